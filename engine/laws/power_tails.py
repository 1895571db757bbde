"""Laws whose reliability falls like t^−shape. The mean needs a shape above 1, and the variance above 2."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.base.arrays import Floats, floats
from engine.laws.law import Law, Number, Parameter
from engine.laws.standard import LogLocationScale, StandardLogistic


@dataclass(frozen=True)
class PowerTailed(Law):
    shape: Number

    @property
    def tail_index(self) -> float:
        return float(self.shape)

    @property
    def mean(self) -> float:
        return float(self._finite_mean()) if self.shape > 1 else math.inf

    @property
    def variance(self) -> float:
        return float(self.mean * self.mean * self._relative_variance()) if self.shape > 2 else math.inf

    @abstractmethod
    def _finite_mean(self) -> Number: ...

    @abstractmethod
    def _relative_variance(self) -> Number: ...


@dataclass(frozen=True)
class Lomax(PowerTailed):
    """R(t) = (1 + t/scale)^−shape"""

    scale: Number

    name = "lomax"
    title = "Lomax"
    signature = (Parameter("shape", "Shape α", 3.0), Parameter("scale", "Scale λ", 2e4, dimension="time"))
    time_scale = "scale"

    @np.errstate(over="ignore")
    def log_reliability(self, time: ArrayLike) -> Floats:
        return floats(-self.shape * np.log1p(np.maximum(time, 0.0) / self.scale))

    def log_density(self, time: ArrayLike) -> Floats:
        inside = np.log(self.shape) - np.log(self.scale + np.maximum(time, 0.0)) + self.log_reliability(time)
        return np.where(floats(time) < 0, -np.inf, inside)

    @np.errstate(divide="ignore", over="ignore")
    def quantile(self, fraction: ArrayLike) -> Floats:
        return floats(self.scale * np.expm1(-np.log1p(-floats(fraction)) / self.shape))

    def _finite_mean(self) -> Number:
        return self.scale / (self.shape - 1)

    def _relative_variance(self) -> Number:
        return self.shape / (self.shape - 2)


@dataclass(frozen=True)
class Pareto(PowerTailed):
    """R(t) = (minimum/t)^shape, from the minimum on."""

    minimum: Number

    name = "pareto"
    title = "Pareto"
    signature = (
        Parameter("shape", "Shape α", 3.0),
        Parameter("minimum", "Minimum life", 5e3, dimension="time", edge="first"),
    )
    time_scale = "minimum"

    @np.errstate(over="ignore")
    def log_reliability(self, time: ArrayLike) -> Floats:
        return floats(-self.shape * np.log1p(np.maximum(floats(time) - self.minimum, 0.0) / self.minimum))

    def log_density(self, time: ArrayLike) -> Floats:
        inside = np.log(self.shape) - np.log(np.maximum(time, self.minimum)) + self.log_reliability(time)
        return np.where(floats(time) < self.minimum, -np.inf, inside)

    @np.errstate(divide="ignore", over="ignore")
    def quantile(self, fraction: ArrayLike) -> Floats:
        return floats(self.minimum * np.exp(-np.log1p(-floats(fraction)) / self.shape))

    def _finite_mean(self) -> Number:
        return self.minimum * self.shape / (self.shape - 1)

    def _relative_variance(self) -> Number:
        return 1 / (self.shape * (self.shape - 2))


@dataclass(frozen=True)
class Loglogistic(PowerTailed):
    """R(t) = 1/(1 + (t/scale)^shape)"""

    scale: Number

    name = "loglogistic"
    title = "Log-logistic"
    signature = (Parameter("shape", "Shape β", 3.0), Parameter("scale", "Scale α", 1e4, dimension="time"))
    form = LogLocationScale(StandardLogistic(), weights=((0, -1), (1, 0)))
    time_scale = "scale"

    @np.errstate(divide="ignore", over="ignore")
    def _log_odds(self, time: ArrayLike) -> Floats:
        return floats(self.shape * np.log(np.maximum(time, 0.0) / self.scale))

    def log_reliability(self, time: ArrayLike) -> Floats:
        return floats(special.log_expit(-self._log_odds(time)))

    def log_unreliability(self, time: ArrayLike) -> Floats:
        return floats(special.log_expit(self._log_odds(time)))

    @np.errstate(over="ignore", invalid="ignore")
    def log_density(self, time: ArrayLike) -> Floats:
        age = floats(time) / self.scale
        rising = np.log(self.shape / self.scale) + special.xlogy(self.shape - 1, age)
        return np.where((age < 0) | (age == np.inf), -np.inf, rising + 2 * self.log_reliability(time))

    @np.errstate(over="ignore")
    def quantile(self, fraction: ArrayLike) -> Floats:
        return floats(self.scale * np.exp(special.logit(fraction) / self.shape))

    def _finite_mean(self) -> Number:
        return self.scale / np.sinc(1 / self.shape)

    def _relative_variance(self) -> Number:
        angle = math.pi / self.shape
        return math.tan(angle) / angle - 1
