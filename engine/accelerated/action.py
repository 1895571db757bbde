"""How stress changes a law: it stretches time, or it multiplies the hazard."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.accelerated.records import ActsOn
from engine.base.arrays import Floats, floats
from engine.laws.law import Law, Number, Parameter
from engine.laws.power_tails import Lomax
from engine.laws.residual import residual_life
from engine.laws.weibull import Weibull

_HAZARD_POWERS = {"exponential": 1.0, "rayleigh": 2.0}
_BISECTIONS = 64


def depends_on_use(law: str, acts_on: ActsOn) -> bool:
    """Whether the use stress is part of the model, so that a new one needs a new fit."""
    return acts_on == "hazard" and law not in (Weibull.name, *_HAZARD_POWERS)


def hazard_power(law: Law) -> Number | None:
    """The β for which the cumulative hazard is proportional to t^β, if there is one."""
    return law.shape if isinstance(law, Weibull) else _HAZARD_POWERS.get(law.name)


@np.errstate(over="ignore")
def shifted(law: Law, shift: Number, acts_on: ActsOn) -> Law:
    """Lives e^shift times as long, or a hazard e^shift times as low."""
    if acts_on == "scale":
        return law.scaled(np.exp(shift))
    if (power := hazard_power(law)) is not None:
        return law.scaled(np.exp(shift / power))
    if isinstance(law, Lomax):
        return replace(law, shape=law.shape * np.exp(-shift))
    return Powered(law, np.exp(-shift)) if np.any(shift) else law


@dataclass(frozen=True)
class Powered(Law):
    """R = R₀^multiplier, for a law whose family does not hold that power of it."""

    base: Law
    multiplier: Number

    name = "powered"
    title = "Proportional hazard"
    signature = (Parameter("multiplier", "Hazard multiplier λ", 1.0),)

    @property
    def parameters(self) -> dict[str, float]:
        return {**self.base.parameters, "multiplier": self.multiplier}

    def log_reliability(self, time: ArrayLike) -> Floats:
        return floats(self.multiplier * self.base.log_reliability(time))

    @np.errstate(invalid="ignore")
    def log_density(self, time: ArrayLike) -> Floats:
        log_r = self.base.log_reliability(time)
        inside = np.log(self.multiplier) + self.base.log_density(time) + (self.multiplier - 1) * log_r
        return np.where(log_r == -np.inf, -np.inf, inside)

    @np.errstate(all="ignore")
    def quantile(self, fraction: ArrayLike) -> Floats:
        log_r = np.log1p(-floats(fraction)) / self.multiplier
        near = self.base.quantile(-np.expm1(log_r))
        far = (log_r < -10) & (log_r > -np.inf)
        return np.where(far, self._far_quantile(log_r), near) if far.any() else near

    def _far_quantile(self, log_r: Floats) -> Floats:
        """By bisection in log time, where the base law's F is too near 1 to be inverted."""
        low, high = np.full_like(log_r, -700.0), np.full_like(log_r, 700.0)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            early = self.base.log_reliability(np.exp(middle)) > log_r
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        return np.where(high < 700, np.exp(high), np.inf)

    @property
    def tail_index(self) -> float:
        return float(self.base.tail_index * self.multiplier)

    @cached_property
    def mean(self) -> float:
        start = min(0.0, float(self.quantile(1e-15)))
        return start + float(self.mean_residual_life(start))

    @property
    def variance(self) -> float:
        """E T² is the mean of the law of T²; the normal law's negative lives count as 0."""
        if self.tail_index <= 2:
            return np.inf
        square = residual_life(
            lambda x: self.log_reliability(np.sqrt(x)),
            lambda fraction: np.maximum(self.quantile(fraction), 0.0) ** 2,
            self.tail_index / 2,
            0.0,
        )
        return square * float(self.reliability(0.0)) - self.mean**2
