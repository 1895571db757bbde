"""Labels that show text as text, never as markup."""

from typing import Literal

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QLabel, QWidget

from relgui.base.theme import theme

Tone = Literal["ink", "muted", "warning", "error"]


class Label(QLabel):
    def __init__(
        self, text: str = "", parent: QWidget | None = None, tone: Tone = "ink", wrap: bool = True
    ) -> None:
        super().__init__(parent)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setText(text)
        self.set_tone(tone)

    def set_tone(self, tone: Tone) -> None:
        self._tone = tone
        palette = QPalette()
        for group in (QPalette.ColorGroup.Active, QPalette.ColorGroup.Inactive):
            palette.setColor(group, QPalette.ColorRole.WindowText, QColor(getattr(theme(), tone)))
        self.setPalette(palette)

    def say(self, text: str) -> None:
        """Shows the text, or takes no room if there is none."""
        self.setText(text)
        self.setVisible(bool(text))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.set_tone(self._tone)
        super().changeEvent(event)


def heading(text: str, parent: QWidget | None = None, scale: float = 1.0) -> Label:
    label = Label(text, parent)
    font = label.font()
    font.setBold(True)
    font.setPointSizeF(font.pointSizeF() * scale)
    label.setFont(font)
    return label
