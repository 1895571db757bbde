"""The project's diagrams, data sets and analyses, by name."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QAbstractItemView, QMenu, QTreeWidget, QTreeWidgetItem, QWidget

from engine.base.errors import Refusal
from engine.project import edits
from engine.project.model import Section
from relgui.base.resources import icon
from relgui.base.text import plain_tip, tr
from relgui.state.workbench import Workbench
from relgui.widgets.actions import Actions, action, fill

_HEADINGS: dict[Section, str] = {"diagrams": "Diagrams", "datasets": "Data sets", "analyses": "Analyses"}
_NAME = Qt.ItemDataRole.UserRole


class ProjectTree(QTreeWidget):
    def __init__(self, workbench: Workbench, parent: QWidget) -> None:
        super().__init__(parent)
        self._workbench, self._document = workbench, workbench.document
        self.additions: dict[Section, Actions] = {}
        """What the context menu offers to add to each section."""
        self.setAccessibleName(tr("Project"))
        self.setHeaderHidden(True)
        self.setIndentation(14)
        self.setEditTriggers(QAbstractItemView.EditTrigger.DoubleClicked)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self._folders = {section: self._folder(tr(heading)) for section, heading in _HEADINGS.items()}
        self.part_actions: Actions = [
            action(self, tr("Rename in Project"), self._start_rename, "F2"),
            action(self, tr("Remove from Project"), self._remove, "Del"),
        ]
        self.itemClicked.connect(self._open)
        self.itemActivated.connect(self._open)
        self.itemChanged.connect(self._finish_rename, Qt.ConnectionType.QueuedConnection)
        self.customContextMenuRequested.connect(self._show_menu)
        self._document.changed.connect(self._mirror)

    def item_of(self, section: Section, name: str) -> QTreeWidgetItem | None:
        return next((item for item in self._items(section) if item.data(0, _NAME) == name), None)

    def point_at(self, section: Section, name: str) -> None:
        if item := self.item_of(section, name):
            self.setCurrentItem(item)

    def _folder(self, title: str) -> QTreeWidgetItem:
        folder = QTreeWidgetItem(self, [title])
        font = folder.font(0)
        font.setBold(True)
        folder.setFont(0, font)
        folder.setExpanded(True)
        return folder

    def _items(self, section: Section) -> list[QTreeWidgetItem]:
        folder = self._folders[section]
        return list(filter(None, map(folder.child, range(folder.childCount()))))

    def _section(self, item: QTreeWidgetItem) -> Section:
        return next(section for section, folder in self._folders.items() if folder in (item, item.parent()))

    def _mirror(self) -> None:
        self.blockSignals(True)
        for section, folder in self._folders.items():
            names = list(getattr(self._document.project, section))
            if names != [item.data(0, _NAME) for item in self._items(section)]:
                self._list(folder, section, names)
        self.blockSignals(False)

    def _list(self, folder: QTreeWidgetItem, section: Section, names: list[str]) -> None:
        symbol = icon(section)
        while folder.childCount() > len(names):
            folder.takeChild(len(names))
        for at, name in enumerate(names):
            item = folder.child(at) or QTreeWidgetItem(folder)
            item.setText(0, name)
            item.setData(0, _NAME, name)
            item.setIcon(0, symbol)
            item.setToolTip(0, plain_tip(name))
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)

    def _open(self, item: QTreeWidgetItem) -> None:
        if item.parent():
            self._workbench.page_wanted.emit(self._section(item), item.data(0, _NAME))

    def _start_rename(self) -> None:
        if (item := self.currentItem()) and item.parent():
            self.editItem(item)

    def _finish_rename(self) -> None:
        for section in self._folders:
            for item in self._items(section):
                old, new = item.data(0, _NAME), item.text(0)
                if new != old:
                    item.setText(0, old)
                    try:
                        self._document.rename(tr("Rename “{0}”").format(old), section, old, new.strip())
                    except Refusal as refusal:
                        self._workbench.message.emit(refusal.message)

    def _remove(self) -> None:
        if (item := self.currentItem()) and item.parent():
            name = item.data(0, _NAME)
            project = edits.remove(self._document.project, self._section(item), name)
            self._document.edit(tr("Remove “{0}”").format(name), project)
            self._workbench.message.emit(tr("Removed “{0}”. Undo brings it back.").format(name))

    def _show_menu(self, point: QPoint) -> None:
        if item := self.itemAt(point):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            fill(menu, [*(self.part_actions if item.parent() else ()), None])
            fill(menu, self.additions.get(self._section(item), ()))
            menu.popup(self.viewport().mapToGlobal(point))
