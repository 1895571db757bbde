"""The likelihood region of a three-parameter Weibull law, kept clear of the spike at the first failure.

With a shape below 1, the likelihood grows without end as the location nears that failure, and would reject
nothing. So the region holds only laws with a shape of 1 or more, and a location from 0 to the first failure.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, floats
from engine.base.errors import NoMaximum, NotIdentifiable
from engine.base.progress import checkpoint
from engine.fitting.likelihood import Terms
from engine.fitting.profile import profile_interval
from engine.fitting.quantities import PLAIN, Quantity
from engine.fitting.region import Region
from engine.fitting.search import search
from engine.fitting.surface_generic import first_failed
from engine.laws.law import Law
from engine.laws.weibull_bounded import Weibull3

LEAST_SHAPE = 1.0
_NEAREST = 1 - 1e-9
"""The latest location, as a share of the first failure's age."""
_SHARES = (0.0, 0.03, 0.15, 0.35, 0.6, 0.8, 0.93, 0.99, 1.0)
"""Where the likely locations are sliced."""
_FARTHEST = 40.0
_WORST = 1e6


def has_spike(law: Law, terms: Terms, fixed: Mapping[str, float]) -> bool:
    """The likelihood is bounded if the first failure is known only to an interval."""
    free = isinstance(law, Weibull3) and not fixed.keys() & {"shape", "location"}
    return free and first_failed(terms) in terms.failures.at


@dataclass(frozen=True, eq=False)
class SpikeFreeRegion:
    region: Region
    law: Law
    fixed: Mapping[str, float]

    def edge(self, critical: float) -> list[Law]:
        """Laws all round the region, found in slices, each of which holds the location at one value."""
        if self.law.parameters["shape"] <= LEAST_SHAPE:
            raise NotIdentifiable(
                "With a shape below 1, the likelihood is unbounded at the first failure and sets no limits. "
                "Fix the location, or fit the two-parameter Weibull law."
            )
        estimate, latest = self.law.parameters["location"], self._latest
        error = float(self.region.error(Quantity(lambda law: law.parameters["location"], PLAIN)))
        low, high = np.clip(profile_interval(self._drop, estimate, error, critical, (0.0, latest)), 0, latest)
        laws = [self.law]
        for location in (low * (1 - share) + high * share for share in _SHARES):
            for part in self._slice(location=location), self._slice(location=location, shape=LEAST_SHAPE):
                left = critical**2 - 2 * (self.region.summit.value - part.summit.value)
                laws += [part.law_of(part.summit.point)] if left > -1e-5 else []
                laws += part.edge(math.sqrt(left), coarse=True) if left > 1e-5 else []
        return [law for law in laws if law.parameters["shape"] >= LEAST_SHAPE]

    def extremes(self, quantity: Quantity, critical: float, edge: list[Law]) -> tuple[float, float]:
        """The least and the greatest value in the region, refined from those on its `edge`."""
        values = floats([quantity.of(law) for law in edge])
        low = self._farthest(quantity, critical, edge[values.argmin()], -1)
        return low, self._farthest(quantity, critical, edge[values.argmax()], 1)

    @property
    def _latest(self) -> float:
        return _NEAREST * first_failed(self.region.terms)

    def _slice(self, **held: float) -> Region:
        family, terms = self.region.family, self.region.terms
        try:
            surface, summit, _ = search(family, terms, {**self.fixed, **held})
        except NoMaximum:
            raise NotIdentifiable(
                "The other parameters are not settled at every likely location. Fix it, if it is known."
            ) from None
        return Region(family, terms, surface, summit)

    def _drop(self, location: float) -> float:
        part = self._slice(location=location)
        if part.law_of(part.summit.point).parameters["shape"] < LEAST_SHAPE:
            part = self._slice(location=location, shape=LEAST_SHAPE)
        return self.region.summit.value - part.summit.value

    def _farthest(self, quantity: Quantity, critical: float, start: Law, sign: int) -> float:
        """A point holds the logarithms of the shape's and the scale's growth, and the location's move."""
        from scipy.optimize import minimize

        shape, scale, location = (start.parameters[name] for name in ("shape", "scale", "location"))
        floor, reached = self.region.summit.value - critical**2 / 2, float(quantity.of(start))
        if not math.isfinite(reached):
            return reached

        def law_at(point: Floats) -> Law:
            moved = shape * math.exp(point[0]), scale * math.exp(point[1]), location + scale * point[2]
            return replace(start, **dict(zip(start.parameters, np.maximum(moved, 0.0), strict=True)))

        def spare(point: Floats) -> float:
            checkpoint()
            height = self.region.terms.log_likelihood(law_at(point))
            return height - floor if math.isfinite(height) else -_WORST

        def shortfall(point: Floats) -> float:
            return float(np.clip(-sign * quantity.of(law_at(point)), -_WORST, _WORST))

        bounds = [
            (math.log(LEAST_SHAPE / shape), _FARTHEST),
            (0.0, 0.0) if "scale" in self.fixed else (-_FARTHEST, _FARTHEST),
            (-location / scale, (self._latest - location) / scale),
        ]
        within, options = {"type": "ineq", "fun": spare}, {"ftol": 1e-9, "maxiter": 60}
        found = minimize(shortfall, np.zeros(3), bounds=bounds, constraints=within, options=options).x
        refined = float(quantity.of(law_at(found))) if spare(found) > -1e-5 else reached
        return sign * max(sign * reached, sign * refined)
