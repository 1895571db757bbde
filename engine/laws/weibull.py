"""The Weibull law and its cases of constant and of linear hazard."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.base.arrays import Floats, floats
from engine.laws.law import Law, Number, Parameter
from engine.laws.standard import LogLocationScale, SmallestExtremeValue


@dataclass(frozen=True)
class Exponential(Law):
    """R(t) = exp(−rate·t)"""

    rate: Number

    name = "exponential"
    title = "Exponential"
    signature = (Parameter("rate", "Failure rate λ", 1e-4, dimension="rate"),)
    form = LogLocationScale(SmallestExtremeValue(), weights=((-1, 0),))
    time_scale = "rate"

    @np.errstate(over="ignore")
    def log_reliability(self, time: ArrayLike) -> Floats:
        return floats(-self.rate * np.maximum(time, 0.0))

    def log_density(self, time: ArrayLike) -> Floats:
        return np.where(floats(time) < 0, -np.inf, np.log(self.rate) + self.log_reliability(time))

    @np.errstate(divide="ignore")
    def quantile(self, fraction: ArrayLike) -> Floats:
        return floats(-np.log1p(-floats(fraction)) / self.rate)

    @property
    def mean(self) -> float:
        return float(1 / self.rate)

    @property
    def variance(self) -> float:
        return self.mean * self.mean


@dataclass(frozen=True)
class Weibull(Law):
    """R(t) = exp(−(t/scale)^shape)"""

    shape: Number
    scale: Number

    name = "weibull"
    title = "Weibull"
    signature = (Parameter("shape", "Shape β", 1.5), Parameter("scale", "Scale η", 1e4, dimension="time"))
    form = LogLocationScale(SmallestExtremeValue(), weights=((0, -1), (1, 0)))
    time_scale = "scale"

    @np.errstate(over="ignore")
    def log_reliability(self, time: ArrayLike) -> Floats:
        return floats(-((np.maximum(time, 0.0) / self.scale) ** self.shape))

    @np.errstate(over="ignore", invalid="ignore")
    def log_density(self, time: ArrayLike) -> Floats:
        age = floats(time) / self.scale
        inside = np.log(self.shape / self.scale) + special.xlogy(self.shape - 1, age) - age**self.shape
        return np.where((age < 0) | (age == np.inf), -np.inf, inside)

    @np.errstate(divide="ignore", over="ignore")
    def quantile(self, fraction: ArrayLike) -> Floats:
        return floats(self.scale * (-np.log1p(-floats(fraction))) ** (1 / self.shape))

    @property
    @np.errstate(over="ignore")
    def mean(self) -> float:
        return float(self.scale * special.gamma(1 + 1 / self.shape))

    @property
    @np.errstate(over="ignore")
    def variance(self) -> float:
        excess = special.gammaln(1 + 2 / self.shape) - 2 * special.gammaln(1 + 1 / self.shape)
        return float(np.square(self.mean) * np.expm1(excess))


@dataclass(frozen=True)
class Rayleigh(Law):
    """R(t) = exp(−t²/2σ²)"""

    sigma: Number

    name = "rayleigh"
    title = "Rayleigh"
    signature = (Parameter("sigma", "Scale σ", 1e4, dimension="time"),)
    time_scale = "sigma"

    @property
    def _weibull(self) -> Weibull:
        return Weibull(2.0, self.sigma * 2**0.5)

    def log_reliability(self, time: ArrayLike) -> Floats:
        return self._weibull.log_reliability(time)

    def log_density(self, time: ArrayLike) -> Floats:
        return self._weibull.log_density(time)

    def quantile(self, fraction: ArrayLike) -> Floats:
        return self._weibull.quantile(fraction)

    @property
    def mean(self) -> float:
        return self._weibull.mean

    @property
    def variance(self) -> float:
        return self._weibull.variance
