"""Asks which states mean a failure."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from engine.tables.states import AmbiguousStates
from relgui.base.text import tr
from relgui.widgets.labels import Label, heading

Buttons = QDialogButtonBox.StandardButton


class StatesDialog(QDialog):
    answered = Signal(object)
    """The tuple of states that mean a failure."""

    def __init__(self, question: AmbiguousStates, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Failures and survivors"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(420)
        self.states = QListWidget(self)
        self.states.setAccessibleName(tr("States that mean a failure"))
        for state, fails in question.states.items():
            item = QListWidgetItem(state, self.states)
            item.setCheckState(Qt.CheckState.Checked if fails else Qt.CheckState.Unchecked)
        self.states.setSizeAdjustPolicy(QListWidget.SizeAdjustPolicy.AdjustToContents)
        buttons = QDialogButtonBox(Buttons.Ok | Buttons.Cancel, self)
        self.import_button = buttons.button(Buttons.Ok)
        self.import_button.setText(tr("Import"))
        layout = QVBoxLayout(self)
        layout.addWidget(heading(tr("Which states mean a failure?"), self))
        layout.addWidget(Label(question.doubt, self))
        layout.addWidget(self.states)
        layout.addWidget(Label(tr("Tick each one. Rows in any other state become survivors."), self, "muted"))
        layout.addWidget(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.states.itemChanged.connect(self._update_button)
        self._update_button()

    def accept(self) -> None:
        failed = self._ticked()
        super().accept()
        self.answered.emit(failed)

    def _ticked(self) -> tuple[str, ...]:
        items = map(self.states.item, range(self.states.count()))
        return tuple(item.text() for item in items if item.checkState() == Qt.CheckState.Checked)

    def _update_button(self) -> None:
        # A hasty Enter must not turn every unit into a survivor.
        self.import_button.setEnabled(bool(self._ticked()) or self.states.count() == 1)
