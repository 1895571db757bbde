"""What a group's copula means for two of its members: simulated lives, and the tail coefficients."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from engine.copulas.catalogue import copula_of
from engine.copulas.group import Group
from relgui.base.text import tr
from relgui.base.theme import theme, tinted
from relgui.widgets.fields import Field

_PAIRS, _SEED, _SIDE = 400, 1, 130


def life_ranks(group: Group) -> NDArray[np.float64]:
    """A row is two members' lives, from 0 (the earliest failure) to 1. A fixed seed keeps it steady."""
    drawn = np.asarray(copula_of(group).sample(_PAIRS, 2, np.random.default_rng(_SEED)), dtype=np.float64)
    return drawn if group.joins == "failure" else 1 - drawn


def early_and_late(group: Group) -> tuple[float, float]:
    """Joining survivals turns the copula round: its lower tail is then the late failures."""
    lower, upper = copula_of(group).tail_dependence
    return (lower, upper) if group.joins == "failure" else (upper, lower)


class Preview(Field[Group]):
    def __init__(self) -> None:
        self.scatter = _Scatter()
        super().__init__(self.scatter, lambda _: None)
        self._shown: Group | None = None

    def show_value(self, value: Group) -> None:
        if value != self._shown:
            self._shown = value
            self.scatter.show_ranks(life_ranks(value))
            text = tr("Tail dependence\n\nEarly failures\n{0:.3g}\n\nLate failures\n{1:.3g}")
            self.unit.say(text.format(*early_and_late(value)))


class _Scatter(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._ranks: list[list[float]] = []
        self.setMinimumSize(_SIDE + self.fontMetrics().height(), _SIDE + self.fontMetrics().height())

    def show_ranks(self, ranks: NDArray[np.float64]) -> None:
        self._ranks = ranks.tolist()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, line = theme(), self.fontMetrics().height()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(line, _SIDE)
            painter.setPen(QColor(colours.grid))
            painter.setBrush(QColor(colours.paper))
            painter.drawRect(QRectF(0, -_SIDE, _SIDE, _SIDE))
            painter.setPen(QPen(tinted(colours.accent, 0.65), 3, c=Qt.PenCapStyle.RoundCap))
            painter.drawPoints(QPolygonF([QPointF(x * _SIDE, -y * _SIDE) for x, y in self._ranks]))
            painter.setPen(QColor(colours.muted))
            centred = Qt.AlignmentFlag.AlignCenter
            painter.drawText(QRectF(0, 0, _SIDE, line), centred, tr("One's life rank →"))
            painter.rotate(-90)
            painter.drawText(QRectF(0, -line, _SIDE, line), centred, tr("Another's →"))
