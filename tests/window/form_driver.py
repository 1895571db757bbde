"""Types into an analysis's form as a user would."""

from PySide6.QtCore import Qt


def enter(qtbot, page, label, text):
    editor = page.properties.field(label).editor
    editor.selectAll()
    qtbot.keyClicks(editor, text)
    qtbot.keyClick(editor, Qt.Key.Key_Return)
