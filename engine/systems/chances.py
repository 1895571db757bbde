"""Probabilities that keep their digits at both ends."""

from typing import NamedTuple

import numpy as np

from engine.base.arrays import Floats
from engine.base.numbers import Probability


class Chances(NamedTuple):
    """R and F, each computed on its own, since 1 − R loses a small F. The last axis is time."""

    works: Floats
    fails: Floats

    @classmethod
    def from_log_works(cls, log_works: Floats) -> "Chances":
        return cls(np.exp(log_works), 0.0 - np.expm1(log_works))

    def swapped(self) -> "Chances":
        return Chances(self.fails, self.works)

    def part(self, index: object) -> "Chances":
        return Chances(self.works[index], self.fails[index])  # type: ignore[call-overload]

    def clipped(self) -> "Chances":
        return Chances(np.clip(self.works, 0.0, 1.0), np.clip(self.fails, 0.0, 1.0))

    @np.errstate(divide="ignore", invalid="ignore")
    def log_works(self) -> Floats:
        return np.where(self.fails < 0.5, np.log1p(-self.fails), np.log(self.works))

    def reliability(self, index: int) -> Probability:
        return Probability(float(self.works[index]), float(self.fails[index]))

    def unreliability(self, index: int) -> Probability:
        return self.swapped().reliability(index)
