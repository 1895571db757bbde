"""Shows any result: its notes, figures, plots and tables."""

from PySide6.QtWidgets import QWidget

from relgui.state.live import LiveResult


class ResultView(QWidget):
    """Follows a live result, and keeps it active while on screen. `compact` suits a strip under an editor."""

    def __init__(self, live: LiveResult, parent: QWidget | None = None, compact: bool = False) -> None:
        super().__init__(parent)
