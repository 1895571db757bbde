"""A structure with a life for each of its events."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Bools, Floats, floats
from engine.base.errors import InvalidModel
from engine.systems import curves
from engine.systems.chances import Chances
from engine.systems.lives import Lives
from engine.systems.structure import Structure

_UNDERFLOW = 1e-290


@dataclass(frozen=True, eq=False)
class System:
    structure: Structure
    lives: Lives

    def at(self, times: Floats) -> Chances:
        return self.structure.circuit.chances(self.lives.at(times))

    @np.errstate(invalid="ignore", divide="ignore", over="ignore")
    def density_and_hazard(self, times: Floats) -> tuple[Floats, Floats]:
        chances, birnbaum = self.structure.circuit.birnbaum(self.lives.at(times))
        density = (birnbaum * self.lives.densities(times))[self.relevant].sum(axis=0)
        return density, np.where(chances.works > _UNDERFLOW, density / chances.works, np.nan)

    def given_survival(self, age: float) -> curves.Curve:
        """The curve of the further life of a system that has lasted until `age`."""
        (works,), (fails,) = self.at(floats([age]))
        if works < _UNDERFLOW:
            raise InvalidModel(f"The system cannot last until {age:g}, so it has no life beyond.")

        def further(times: Floats) -> Chances:
            later = self.at(age + times)
            lost = later.fails - fails if fails < 0.5 else works - later.works
            return Chances(later.works / works, lost / works).clipped()

        return further

    def mean_residual_life(self, age: float) -> float:
        return curves.area(self.given_survival(age), self.lives.span(), self.tail_index)

    @cached_property
    def relevant(self) -> Bools:
        """For each event, whether it ever decides the outcome."""
        events, modules = self.structure.events, self.structure.modules
        matters = np.zeros(len(events) + len(modules), dtype=bool)
        matters[-1] = True
        for at, module in reversed(list(enumerate(modules, len(events)))):
            if matters[at] and len(module.bdd):
                matters[np.take(module.inputs, module.bdd.variable)] = True
        return matters[: len(events)]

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
