"""Fitting a law to life data by maximum likelihood."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import InvalidModel, Place
from engine.fitting.data import LifeData
from engine.fitting.existence import require_maximum, search_failed
from engine.fitting.likelihood import Terms
from engine.fitting.location_scale import LocationScaleSurface
from engine.fitting.maximiser import Peak
from engine.fitting.profile import profile_interval
from engine.fitting.surface import GenericSurface, Surface
from engine.laws.catalogue import law_family
from engine.laws.law import Law

# Beyond these, the exponential of a number, and R as a function of ln(−ln R), underflow or overflow.
_LOG_LIMITS = (-700.0, 700.0)
_LOG_HAZARD_LIMITS = (-700.0, 6.5)


@dataclass(frozen=True, eq=False)
class Fit:
    """A verified maximum of the likelihood, as `fit` returns it.

    Intervals are two-sided, by profile likelihood. An end that the data does not bound is 0 or infinite.
    """

    law: Law
    log_likelihood: float
    data: LifeData
    _surface: Surface = field(repr=False)
    _summit: Peak = field(repr=False)
    _free: Floats = field(repr=False)
    _free_covariance: Floats = field(repr=False)

    @property
    def parameters(self) -> dict[str, float]:
        return self.law.parameters

    @property
    def standard_errors(self) -> dict[str, float]:
        """From the observed information."""
        errors = self._slopes() * np.sqrt(self._free_covariance.diagonal())
        return dict(zip(self.parameters, errors.tolist(), strict=True))

    @property
    @np.errstate(over="ignore")
    def covariance(self) -> Floats:
        """The inverse of the observed information, in the order of `parameters`."""
        return self._free_covariance * np.outer(self._slopes(), self._slopes())

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """The sample size is the number of units, failed or not."""
        return math.log(self.data.units) * len(self.parameters) - 2 * self.log_likelihood

    def interval(self, parameter: str, confidence: float = 0.95) -> tuple[float, float]:
        """For the parameter of this name."""
        names = list(self.parameters)
        if parameter not in names:
            raise InvalidModel(f"The {self.law.title} law has {', '.join(names)}, but no “{parameter}”.")
        index = names.index(parameter)
        described = self.law.signature[index]
        low, high = profile_interval(
            lambda free: self.log_likelihood - self._surface.highest_with(index, free, self._summit),
            self._free[index],
            math.sqrt(self._free_covariance[index, index]),
            confidence,
            (-math.inf, math.inf) if described.domain == "real" else _LOG_LIMITS,
        )
        return described.from_free(low), described.from_free(high)

    @np.errstate(all="ignore")
    def quantile_interval(self, fraction: float, confidence: float = 0.95) -> tuple[float, float]:
        """For the time by which this fraction has failed: 0.1 gives the B10 life."""
        if not 0 < fraction < 1:
            message = f"The fraction failed must lie between 0 and 1, not {fraction}."
            raise InvalidModel(message, Place(field="fraction"))
        log_hazard = math.log(-math.log1p(-fraction))
        low, high = profile_interval(
            lambda log_time: self._drop_through(log_time, log_hazard),
            *self._with_error(lambda law: np.log(law.quantile(fraction))),
            confidence,
            _LOG_LIMITS,
        )
        return float(np.exp(low)), float(np.exp(high))

    @np.errstate(all="ignore")
    def reliability_interval(self, time: float, confidence: float = 0.95) -> tuple[float, float]:
        """For R at this time."""
        if not 0 <= time < math.inf:
            raise InvalidModel(f"The time must be finite and not negative, not {time}.", Place(field="time"))
        low, high = profile_interval(
            lambda log_hazard: self._drop_through(math.log(time), log_hazard) if time else math.inf,
            *self._with_error(lambda law: np.log(law.cumulative_hazard(time))),
            confidence,
            _LOG_HAZARD_LIMITS,
        )
        return float(np.exp(-np.exp(high))), float(np.exp(-np.exp(low)))

    def _drop_through(self, log_time: float, log_hazard: float) -> float:
        return self.log_likelihood - self._surface.highest_through(log_time, log_hazard, self._summit)

    def _with_error(self, quantity: Callable[[Law], Floats]) -> tuple[float, float]:
        """A quantity's estimate, and its standard error by the delta method."""
        estimate = quantity(self.law)
        steps = 1e-5 * np.sqrt(self._free_covariance.diagonal())
        nearby = np.array([quantity(self.law.from_free(self._free + step)) for step in np.diag(steps)])
        slopes = (nearby - estimate) / steps
        return float(estimate), float(np.sqrt(slopes @ self._free_covariance @ slopes))

    def _slopes(self) -> Floats:
        """Of each parameter against its free scale."""
        return np.array([1.0 if p.domain == "real" else self.parameters[p.name] for p in self.law.signature])


def fit(data: LifeData, law: str) -> Fit:
    """The law of this name under which the data is likeliest. Raises NoMaximum where there is none."""
    if not isinstance(data, LifeData):
        raise TypeError("The data must be LifeData, such as LifeData.right_censored(times, failed)")
    family = law_family(law)
    require_maximum(data, family)
    terms = Terms.of(data)
    surface = LocationScaleSurface(family.form, terms) if family.form else GenericSurface(family, terms)
    summit = surface.summit()
    if summit.covariance is None:
        raise search_failed(family)
    free, jacobian = surface.free_parameters(summit.point)
    if any(
        p.domain != "real" and abs(x) > _LOG_LIMITS[1] for p, x in zip(family.signature, free, strict=True)
    ):
        raise search_failed(family)
    covariance = jacobian @ summit.covariance @ jacobian.T
    return Fit(family.from_free(free), float(summit.value), data, surface, summit, free, covariance)
