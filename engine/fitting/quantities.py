"""What an interval can be asked for, each on a scale without ends where its error is nearest to normal."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Floats, floats
from engine.laws.law import Law


@dataclass(frozen=True)
class Scale:
    """Beyond `limits`, the way back from the scale underflows or overflows."""

    forth: Callable[[Floats], Floats]
    back: Callable[[Floats], Floats]
    limits: tuple[float, float]


PLAIN = Scale(floats, floats, (-math.inf, math.inf))
LOG = Scale(np.log, np.exp, (-700.0, 700.0))
LOG_HAZARD = Scale(np.log, lambda x: np.exp(-np.exp(x)), (-700.0, 6.5))
"""From the cumulative hazard to its logarithm, and from that back to R."""


@dataclass(frozen=True)
class Quantity:
    """`highest` is the greatest log-likelihood with the quantity held at a value on its scale, if known."""

    measure: Callable[[Law], ArrayLike]
    scale: Scale
    highest: Callable[[float], float] | None = None
    parameter: str | None = None
    """Its name, if the quantity is one of the parameters."""

    @np.errstate(all="ignore")
    def of(self, law: Law) -> Floats:
        return self.scale.forth(floats(self.measure(law)))


def life_scale(law: Law) -> Scale:
    """A normal law's lives may be negative, and have no logarithm."""
    return PLAIN if law.quantile(0.0) < 0 else LOG
