"""The dialog for what holds throughout a project."""

from msgspec.structs import replace
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from relgui.base.text import tr
from relgui.state.document import Document
from relgui.widgets.form import Form, note_row, text_row


class ProjectSettings(QDialog):
    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document = document
        self.setWindowTitle(tr("Time Unit"))
        self.setMinimumWidth(420)
        self.form = Form(self)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close, self)
        buttons.rejected.connect(self.close)
        layout = QVBoxLayout(self)
        layout.addWidget(self.form)
        layout.addWidget(buttons)
        document.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        project = self._document.project
        rows = [
            text_row(tr("Time unit"), project.time_unit, self._set_unit),
            note_row(tr("Such as h, min, d, year, km or cycles. Imported times are converted to it.")),
        ]
        if project.components or project.datasets:
            warning = tr("Numbers already in the project keep their values, and are read in the new unit.")
            rows.append(note_row(warning, "warning"))
        self.form.show_rows(rows)

    def _set_unit(self, unit: str) -> None:
        if not unit:
            raise ValueError(tr("Type a unit."))
        self._document.edit(tr("Change the time unit"), replace(self._document.project, time_unit=unit))
