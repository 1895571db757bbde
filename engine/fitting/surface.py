"""The likelihood of one law on one data set, as a surface to climb; and that surface for any law at all."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import InvalidModel
from engine.base.progress import checkpoint
from engine.fitting.likelihood import Terms, total
from engine.fitting.maximiser import Peak, differentiated, maximise
from engine.laws.law import Law


class Surface(ABC):
    """Its points are in standardised coordinates, so that no search depends on the unit of time."""

    @abstractmethod
    def summit(self) -> Peak: ...

    @abstractmethod
    def free_parameters(self, point: Floats) -> tuple[Floats, Floats]:
        """The law's parameters on their free scales, and their Jacobian."""

    @abstractmethod
    def highest_with(self, index: int, free: float, summit: Peak) -> float:
        """The greatest log-likelihood among laws whose parameter `index` has this free value."""

    @abstractmethod
    def highest_through(self, log_time: float, log_hazard: float, summit: Peak) -> float:
        """The greatest log-likelihood among laws with this ln(−ln R) at this time."""


class GenericSurface(Surface):
    """Asks nothing of a law but its own functions. The origin is a law on the time scale of the data."""

    def __init__(self, family: type[Law], terms: Terms) -> None:
        self._family, self._terms = family, terms
        times, weights = terms.failure_times()
        typical = total(weights, times) / weights.sum()
        starts = {"time": typical, "rate": 1 / typical}
        signature = family.signature
        self._origin = np.array([p.to_free(starts.get(p.dimension, p.default)) for p in signature])
        self._units = np.array(
            [starts.get(p.dimension, 1.0) if p.domain == "real" else 1.0 for p in signature]
        )
        # The parameter that carries the unit of time can move the curve through any point.
        self._pivot = next((index for index, p in enumerate(signature) if p.dimension), 0)

    def summit(self) -> Peak:
        return maximise(differentiated(self._height), np.zeros_like(self._origin))

    def free_parameters(self, point: Floats) -> tuple[Floats, Floats]:
        return self._origin + self._units * point, np.diag(self._units)

    def highest_with(self, index: int, free: float, summit: Peak) -> float:
        held = (free - self._origin[index]) / self._units[index]
        return self._highest(index, lambda _: held, summit)

    def highest_through(self, log_time: float, log_hazard: float, summit: Peak) -> float:
        from scipy.optimize import brentq

        def pivot(others: Floats) -> float:
            def miss(value: float) -> float:
                point = np.insert(others, self._pivot, value)
                reached = self._measure(point, lambda law: np.log(law.cumulative_hazard(np.exp(log_time))))
                return float(np.clip(reached - log_hazard, -1e3, 1e3))

            centre = summit.point[self._pivot]
            for reach in 2.0 ** np.arange(-1, 10):
                if miss(centre - reach) * miss(centre + reach) < 0:
                    return float(brentq(miss, centre - reach, centre + reach, xtol=1e-15, disp=False))
            return math.nan

        return self._highest(self._pivot, pivot, summit)

    def _highest(self, index: int, held: Callable[[Floats], float], summit: Peak) -> float:
        objective = differentiated(lambda others: self._height(np.insert(others, index, held(others))))
        return maximise(objective, np.delete(summit.point, index)).value

    def _height(self, point: Floats) -> float:
        checkpoint()
        return self._measure(point, self._terms.log_likelihood)

    def _measure(self, point: Floats, measure: Callable[[Law], float | Floats]) -> float:
        try:
            return float(measure(self._family.from_free(self.free_parameters(point)[0])))
        except InvalidModel:
            return math.nan
