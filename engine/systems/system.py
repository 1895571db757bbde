"""A structure with a life for each of its events."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, floats
from engine.systems import curves
from engine.systems.chances import Chances
from engine.systems.lives import Lives
from engine.systems.structure import Structure


@dataclass(frozen=True, eq=False)
class System:
    structure: Structure
    lives: Lives

    def at(self, times: Floats) -> Chances:
        return self.structure.circuit.chances(self.lives.at(times))

    @cached_property
    def tail_index(self) -> float:
        """R ends like its longest-lived path, along which the members' indices add."""
        circuit = self.structure.circuit
        indices = floats([life.tail_index for life in self.lives.each])
        least = circuit.sweep(np.inf, 0.0, indices, lambda tested, low, high: np.minimum(low, tested + high))
        return float(least[circuit.root])

    @cached_property
    def mttf(self) -> float:
        return curves.area(self.at, self.lives.span(), self.tail_index)

    @cached_property
    def horizon(self) -> float | None:
        """A round time by which R has made nearly all of its fall, or None if it never falls."""
        first, last = self.at(floats([0.0, 1e300])).fails
        if last <= first:
            return None
        fractions = first + (last - first) * floats([0.5, 0.98])
        median, late = curves.times_at(self.at, fractions, self.lives.span(), precision=0.1)
        return round_up(min(late, 7 * median)) if 0 < median < math.inf else None


def round_up(time: float) -> float:
    decade = 10.0 ** math.floor(math.log10(time))
    return next(step * decade for step in (1, 1.5, 2, 3, 4, 5, 6, 8, 10, 15) if step * decade >= time)
