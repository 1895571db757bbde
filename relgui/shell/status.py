"""The status bar: what the worker is doing, and a way to stop it."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar, QToolButton, QWidget

from relgui.base.text import tr
from relgui.state.workbench import Workbench
from relgui.widgets.actions import action
from relgui.widgets.labels import Label

_QUIET_MILLISECONDS = 250
_MESSAGE_MILLISECONDS = 10_000


class StatusBar(QStatusBar):
    def __init__(self, workbench: Workbench, parent: QWidget) -> None:
        super().__init__(parent)
        self.cancel = action(parent, tr("Cancel Computation"), workbench.worker.cancel_all, "Ctrl+.")
        self.cancel.setIconText(tr("Cancel"))
        self._title = Label("", self, wrap=False)
        self._bar = QProgressBar(self, textVisible=False)
        self._bar.setFixedSize(140, 14)
        button = QToolButton(self)
        button.setDefaultAction(self.cancel)
        self._parts = (self._title, self._bar, button)
        for part in self._parts:
            self.addPermanentWidget(part)
        self.setFixedHeight(self.sizeHint().height())
        # Quick runs come with every edit, and would only make the bar flicker.
        self._delay = QTimer(self, singleShot=True, interval=_QUIET_MILLISECONDS)
        self._delay.timeout.connect(self._show_parts)
        workbench.worker.activity.connect(self._follow)
        workbench.message.connect(self._say)
        self._follow("", None)

    def _say(self, text: str) -> None:
        self.showMessage(text, _MESSAGE_MILLISECONDS)

    def _follow(self, title: str, fraction: float | None) -> None:
        self._title.setText(title)
        self._bar.setRange(0, 0 if fraction is None else 100)
        self._bar.setValue(round(100 * (fraction or 0)))
        self.cancel.setEnabled(bool(title))
        if not title:
            self._delay.stop()
            self._show_parts()
        elif not self._delay.isActive():
            self._delay.start()

    def _show_parts(self) -> None:
        for part in self._parts:
            part.setVisible(self.cancel.isEnabled())
