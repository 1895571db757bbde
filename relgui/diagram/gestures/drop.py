"""Bringing a new block from the palette."""

from typing import Any

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QPen

from engine.systems.model import Position
from relgui.base.theme import tinted
from relgui.diagram import symbols
from relgui.diagram.gestures.gesture import Gesture
from relgui.diagram.kinds import BlockKind
from relgui.diagram.viewport import Viewport


class DropBlock(Gesture):
    def __init__(self, view: Viewport, kind: BlockKind[Any]) -> None:
        super().__init__(view)
        self._kind = kind
        accent = self.canvas.colours.accent
        pen = QPen(QColor(accent), 1.5, Qt.PenStyle.DashLine)
        self._ghost = self.canvas.addPath(kind.outline(), pen, tinted(accent, 0.12))
        self._ghost.setZValue(3)

    def move(self, pixel: QPoint) -> None:
        self._ghost.setPos(*self._landing(pixel))

    def clear(self) -> None:
        self.canvas.removeItem(self._ghost)

    def finish(self, pixel: QPoint) -> None:
        self._kind.add(self.draft, self._landing(pixel))
        self.view.setFocus()

    def _landing(self, pixel: QPoint) -> Position:
        return symbols.snapped(self.view.mapToScene(pixel))
