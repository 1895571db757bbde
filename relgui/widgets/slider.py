"""A field for a number that is pulled rather than typed."""

import math
from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSlider

from relgui.widgets.fields import Field


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling a form must not change the model.


class SliderField(Field[float | None]):
    """Commits (value, pull) as it moves. `pull` is one object from press to release, and None for a key."""

    def __init__(
        self, commit: Callable[[tuple[float, object]], object], low: float, high: float, step: float
    ) -> None:
        self.editor = _Slider(Qt.Orientation.Horizontal)
        super().__init__(self.editor, lambda value: commit((value or 0.0, self._pull)))
        self._step = step
        self._pull: object = None
        self.editor.setRange(math.ceil(round(low / step, 9)), math.floor(round(high / step, 9)))
        self.editor.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.unit.setFixedWidth(self.fontMetrics().horizontalAdvance("-0.0000"))
        self.editor.sliderPressed.connect(self._grip)
        self.editor.sliderReleased.connect(self._let_go)
        self.editor.valueChanged.connect(self._move)

    def show_value(self, value: float | None) -> None:
        self.unit.say("?" if value is None else f"{value:.3g}")
        if value is not None and not self.editor.isSliderDown():
            with QSignalBlocker(self.editor):
                self.editor.setValue(round(value / self._step))

    def _grip(self) -> None:
        self._pull = object()

    def _let_go(self) -> None:
        self._pull = None

    def _move(self, steps: int) -> None:
        self.offer(lambda: round(steps * self._step, 12))
