"""The page that edits one diagram."""

from functools import partial

from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QMenu, QSplitter, QToolBar, QVBoxLayout, QWidget

from engine.systems.model import TERMINALS
from relgui.base.text import tr
from relgui.diagram import edits
from relgui.diagram.draft import Draft
from relgui.diagram.edits import Part
from relgui.diagram.kinds import KINDS, node_name
from relgui.diagram.properties import Properties
from relgui.diagram.view import DiagramView
from relgui.diagram.viewport import ZOOM_STEP
from relgui.state.workbench import Workbench
from relgui.widgets.actions import Actions, action, fill
from relgui.widgets.page import Page

_Keys = QKeySequence.StandardKey


class DiagramEditor(Page):
    """`splitter` holds the canvas, and has room under it for results."""

    properties: Properties

    def __init__(self, workbench: Workbench, name: str, parent: QWidget | None = None) -> None:
        super().__init__(workbench, name, parent)
        self.draft = Draft(self)
        self.view = DiagramView(self.draft, self)
        self.properties = Properties(self.draft, self)
        self.properties.hide()  # Until the window docks it.
        self.splitter = QSplitter(Qt.Orientation.Vertical, self)
        self.setFocusProxy(self.view)

        self._rename = action(self.view, tr("&Rename Block"), self.view.rename_selected, "F2")
        self._delete = action(self.view, tr("&Delete"), self.delete_selected, icon="delete")
        self._delete.setShortcuts([QKeySequence("Del"), QKeySequence("Backspace")])
        select_all = action(self.view, tr("Select &All"), self.select_all, _Keys.SelectAll)
        zooms = self._zoom_actions()
        self.edit_actions = [self._rename, self._delete, None, select_all]
        self.menu_title = tr("&Diagram")
        self.menu_actions = [*self._add_actions(), None, *zooms]
        self.context_actions: Actions = []
        """Joins the context menu of a block."""
        self.view.menu_wanted.connect(self._show_menu)
        self._lay_out([*zooms, None, self._delete])

        self.draft.changed.connect(self._enable_actions)
        self.draft.selection_changed.connect(self._enable_actions)
        self._enable_actions()

    def add_block(self, kind: str) -> None:
        """Puts a new block at a free spot, in sight."""
        x, y = self.view.free_spot()
        self.view.fitting = False
        KINDS[kind].add(self.draft, (x, y))
        self.view.ensureVisible(x, y, 0, 0, 40, 40)
        self.view.setFocus()

    def select_all(self) -> None:
        self.draft.select(self.draft.now.parts)

    def delete_selected(self) -> None:
        if parts := self._deletable():
            self.draft.apply(self._deletion(parts), edits.delete, parts)

    def _show_menu(self, at: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fill(menu, [*(self.context_actions if self.draft.selected_block else ()), None, *self.edit_actions])
        menu.popup(at)

    def _deletable(self) -> frozenset[Part]:
        return self.draft.selection.difference(TERMINALS)

    def _deletion(self, parts: frozenset[Part]) -> str:
        part, *others = parts
        if others:
            return tr("Delete {0} items").format(len(parts))
        if isinstance(part, tuple):
            return tr("Delete a link")
        return tr("Delete “{0}”").format(node_name(self.draft.now, part))

    def _enable_actions(self) -> None:
        self._rename.setEnabled(self.draft.selected_block is not None)
        self._delete.setEnabled(bool(self._deletable()))

    def _add_actions(self) -> Actions:
        return [
            action(
                self, tr("Add {0}").format(tr(kind.label)), partial(self.add_block, key), icon=f"block-{key}"
            )
            for key, kind in KINDS.items()
        ]

    def _zoom_actions(self) -> Actions:
        view = self.view
        return [
            action(self, tr("Zoom &In"), partial(view.zoom_by, ZOOM_STEP), _Keys.ZoomIn, "zoom-in"),
            action(self, tr("Zoom &Out"), partial(view.zoom_by, 1 / ZOOM_STEP), _Keys.ZoomOut, "zoom-out"),
            action(self, tr("Zoom to &Fit"), view.zoom_to_fit, "Ctrl+0", "zoom-fit"),
        ]

    def _lay_out(self, tools: Actions) -> None:
        canvas = QWidget(self.splitter)
        bar = QToolBar(canvas)
        bar.setOrientation(Qt.Orientation.Vertical)
        bar.setIconSize(QSize(20, 20))
        fill(bar, tools)
        row, page = QHBoxLayout(canvas), QVBoxLayout(self)
        row.addWidget(self.view)
        row.addWidget(bar)
        page.addWidget(self.splitter)
        for layout in (row, page):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)
        self.splitter.setCollapsible(0, False)
