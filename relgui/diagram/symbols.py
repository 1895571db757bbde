"""The outlines of blocks, centred on the origin, and the course of links."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainterPath, QPolygonF

from engine.systems.model import Position

BLOCK = QRectF(-70, -30, 140, 60)
PORT_RADIUS = 4.0
_GRID = 10
_ARROW = 9.0
_TURN = 50.0


def box() -> QPainterPath:
    return _rounded(BLOCK, 5)


def pill() -> QPainterPath:
    return _rounded(QRectF(-30, -17, 60, 34), 17)


def hexagon() -> QPainterPath:
    corners = [(-60, 0), (-44, -26), (44, -26), (60, 0), (44, 26), (-44, 26)]
    path = QPainterPath()
    path.addPolygon(QPolygonF([QPointF(x, y) for x, y in corners]))
    path.closeSubpath()
    return path


def snapped(point: QPointF) -> Position:
    return float(round(point.x() / _GRID) * _GRID), float(round(point.y() / _GRID) * _GRID)


def route(start: QPointF, tip: QPointF) -> QPainterPath:
    """Leaves and arrives heading right. It ends at the base of the arrowhead."""
    end = tip - QPointF(_ARROW, 0)
    path = QPainterPath(start)
    if tip.x() >= start.x():
        pull = QPointF(max((end.x() - start.x()) / 2, 12), 0)
        path.cubicTo(start + pull, end - pull, end)
        return path
    # A link that runs backwards passes between its two blocks, or above both.
    apart = abs(end.y() - start.y()) > 1.5 * BLOCK.height()
    lane = (start.y() + end.y()) / 2 if apart else min(start.y(), end.y()) - BLOCK.height()
    lane += 6 if end.y() > start.y() else -6  # Keeps the two halves of a two-way link apart.
    turn = QPointF(_TURN / 2, 0)
    first, last = QPointF(start.x(), lane), QPointF(end.x(), lane)
    path.cubicTo(start + turn, first + turn, first)
    path.lineTo(last)
    path.cubicTo(last - turn, end - turn, end)
    return path


def arrowhead() -> QPolygonF:
    return QPolygonF([QPointF(0, 0), QPointF(-_ARROW, -_ARROW / 2), QPointF(-_ARROW, _ARROW / 2)])


def _rounded(rect: QRectF, radius: float) -> QPainterPath:
    path = QPainterPath()
    path.addRoundedRect(rect, radius, radius)
    return path
