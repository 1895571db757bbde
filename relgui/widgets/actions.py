"""Making actions in one line."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QToolBar, QWidget

from relgui.base.resources import icon as load_icon

Actions = list[QAction | None]
"""None stands for a separator."""


def action(
    owner: QWidget,
    text: str,
    run: Callable[[], object],
    shortcut: QKeySequence.StandardKey | str | None = None,
    icon: str | None = None,
) -> QAction:
    """An action whose shortcut works while the focus is within `owner`."""
    made = QAction(text, owner)
    made.triggered.connect(lambda: run())
    if isinstance(shortcut, str):
        made.setShortcut(QKeySequence(shortcut))
    elif shortcut is not None:
        made.setShortcuts(shortcut)
    if not owner.inherits("QMainWindow"):
        made.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
    if icon:
        made.setIcon(load_icon(icon))
    owner.addAction(made)
    return made


def fill(holder: QMenu | QToolBar, actions: Iterable[QAction | None]) -> None:
    for item in actions:
        if item is None:
            holder.addSeparator()
        else:
            holder.addAction(item)
