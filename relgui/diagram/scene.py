"""The scene mirrors the draft, touching only the items that differ from it."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QLineF, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGraphicsScene

from engine.systems.model import Link, Position
from relgui.base.theme import theme
from relgui.diagram.draft import Draft
from relgui.diagram.edits import Part
from relgui.diagram.items import LinkItem, NodeItem, Side
from relgui.diagram.looks import look_of
from relgui.diagram.overlay import Mark

_MOST_INSIDE = 12.0
"""However far the view is zoomed out, a port claims no more of its block than this."""


@dataclass(frozen=True)
class Hit:
    """What lies under the pointer. `port` is set on a port of a block or a terminal."""

    part: Part | None = None
    port: Side | None = None


NOTHING = Hit()


class DiagramScene(QGraphicsScene):
    def __init__(self, draft: Draft, parent: QObject) -> None:
        super().__init__(parent)
        self.nodes: dict[str, NodeItem] = {}
        self.links: dict[Link, LinkItem] = {}
        self.colours = theme()
        self._draft = draft
        self._selected: frozenset[Part] = frozenset()
        self._hovered = NOTHING
        self._marks: dict[str, Mark] = {}
        # Keeping an index up to date costs more, while blocks are dragged, than it saves.
        self.setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        draft.changed.connect(self.mirror)
        draft.selection_changed.connect(self._show_selection)
        self.mirror()

    def mirror(self) -> None:
        now = self._draft.now
        stale, self.colours = self.colours != theme(), theme()
        self.setBackgroundBrush(QColor(self.colours.paper))
        self._keep(self.nodes, () if stale else now.positions)
        self._keep(self.links, () if stale else now.links)
        disturbed = {node for node, at in now.positions.items() if self._mirror_node(node, at)}
        for link in now.links:
            if link not in self.links:
                self.links[link] = LinkItem(link, self.colours)
                self.addItem(self.links[link])
                self._stretch(link)
        self._stretch_around(disturbed)
        self._emphasise(self._selected)
        self._show_selection()

    def show_marks(self, marks: Mapping[str, Mark]) -> None:
        before, self._marks = self._marks, dict(marks)
        for node in self.nodes.keys() & {*before, *marks}:
            if before.get(node) != marks.get(node):
                self.nodes[node].display(look_of(self._draft.now, node, marks.get(node)))

    def place(self, positions: Mapping[str, Position]) -> None:
        """Moves items without editing the project, while a drag lasts."""
        for node, at in positions.items():
            self.nodes[node].setPos(*at)
        self._stretch_around(positions)

    def hover(self, hit: Hit) -> None:
        if hit != self._hovered:
            left, self._hovered = self._hovered, hit
            self._emphasise([left.part, hit.part])

    def hit(self, point: QPointF, reach: float) -> Hit:
        """The port, else the block, else the link, within `reach` of the point."""
        near = self._items_in(QRectF(point, point).adjusted(-reach, -reach, reach, reach))
        nodes = [item for item in near if isinstance(item, NodeItem)]
        for node in nodes:
            limit = min(reach, _MOST_INSIDE) if node.contains(point - node.pos()) else reach
            for side in node.ports:
                if QLineF(point, node.port_position(side)).length() <= limit:
                    return Hit(node.part, side)
        for node in nodes:
            if node.contains(point - node.pos()):
                return Hit(node.part)
        links = [item for item in near if isinstance(item, LinkItem)]
        for share in (0.2, 0.4, 0.7):  # Where links converge, the nearest wins.
            for link in links:
                if link.corridor(share * reach).contains(point):
                    return Hit(link.part)
        return NOTHING

    def nodes_in(self, area: QRectF) -> list[str]:
        return [item.part for item in self._items_in(area) if isinstance(item, NodeItem)]

    def links_in(self, area: QRectF) -> list[Link]:
        """Those wholly inside."""
        links = (item for item in self._items_in(area) if isinstance(item, LinkItem))
        return [link.part for link in links if area.contains(link.boundingRect())]

    def _items_in(self, area: QRectF) -> list[Any]:
        return self.items(area, Qt.ItemSelectionMode.IntersectsItemBoundingRect)

    def _keep(self, items: dict[Any, Any], parts: Iterable[Part]) -> None:
        for part in items.keys() - parts:
            self.removeItem(items.pop(part))

    def _mirror_node(self, node: str, at: Position) -> bool:
        """Returns whether its links may have to follow."""
        if node not in self.nodes:
            self.nodes[node] = NodeItem(node, self.colours)
            self.addItem(self.nodes[node])
        item = self.nodes[node]
        moved = (item.x(), item.y()) != at
        if moved:
            item.setPos(*at)
        return item.display(look_of(self._draft.now, node, self._marks.get(node))) or moved

    def _stretch_around(self, nodes: Collection[str]) -> None:
        for link in self.links:
            if link[0] in nodes or link[1] in nodes:
                self._stretch(link)

    def _stretch(self, link: Link) -> None:
        source, target = self.nodes[link[0]], self.nodes[link[1]]
        self.links[link].stretch(source.port_position(Side.OUTPUT), target.port_position(Side.INPUT))

    def _show_selection(self) -> None:
        before, self._selected = self._selected, self._draft.selection
        self._emphasise(before ^ self._selected)

    def _emphasise(self, parts: Iterable[Part | None]) -> None:
        for part in parts:
            item = self.links.get(part) if isinstance(part, tuple) else self.nodes.get(part or "")
            if item is not None:
                hovered = part == self._hovered.part
                item.emphasise(part in self._selected, hovered, self._hovered.port if hovered else None)
