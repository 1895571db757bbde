"""Message boxes that show a user's text as it is."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

Button = QMessageBox.StandardButton


def ask(parent: QWidget | None, text: str, buttons: Button = Button.Ok, details: str = "") -> Button:
    box = QMessageBox(QMessageBox.Icon.Warning, "relgui", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDetailedText(details)
    answer = Button(box.exec())
    box.deleteLater()
    return answer
