"""The likelihood surface of a law with a first or a last age of failure."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.base.arrays import Floats, floats
from engine.base.errors import InvalidModel
from engine.base.progress import checkpoint
from engine.fitting.likelihood import Terms
from engine.fitting.maximiser import Peak
from engine.fitting.surface_generic import LawSurface, first_failed, heights, last_working
from engine.laws.law import Law, Parameter

_CLEARANCE = 1e-10
"""How far an end stays from the observation that it cannot pass, as a share of that age."""
_FARTHEST = 40.0
_LARGEST_MISS = 1e-7
_STEP = 1e-8
_WORST = 1e6


class EndedSurface(LawSurface):
    """An end in `resting` stays on its observation for the estimate, but is still uncertain, and may move."""

    def __init__(self, start: Law, terms: Terms, fixed: frozenset[str], resting: tuple[str, ...]) -> None:
        super().__init__(start, terms, fixed.union(resting))
        self._free = [p for p in start.signature if p.name not in fixed]

    @np.errstate(all="ignore")
    def highest_through(self, log_time: float, log_hazard: float, summit: Peak) -> float:
        """Holds a quantile, which unlike the hazard is finite and smooth on both sides of an end."""
        best, fraction = self.law_at(summit.point), float(-np.expm1(-np.exp(log_hazard)))
        stretch = np.clip(log_time - np.log(best.quantile(fraction)), -_FARTHEST, _FARTHEST)
        highest = -math.inf
        for start in np.zeros(len(self._free)), stretch * floats([bool(p.dimension) for p in self._free]):
            height, settled = self._highest_from(start, best, fraction, log_time)
            highest = max(highest, height)
            if settled:
                break
        return highest

    def _highest_from(self, start: Floats, best: Law, fraction: float, log_time: float) -> tuple[float, bool]:
        """A point holds the logarithm of each free parameter's ratio to its value in `best`."""
        from scipy.optimize import minimize

        failures = self._terms.failure_times().weights.sum()
        bounds = np.array([self._range(p, best.parameters[p.name]) for p in self._free])
        steps = floats([-_STEP if p.edge == "first" else _STEP for p in self._free])

        @lru_cache(maxsize=1)
        def around(*point: float) -> tuple[tuple[float, Floats], ...]:
            """The loss and the miss, each with its gradient, from one stacked law."""
            checkpoint()
            ratios = np.exp(point + np.vstack([0 * steps, np.diag(steps)])).T[:, :, None]
            moved = {p.name: best.parameters[p.name] * r for p, r in zip(self._free, ratios, strict=True)}
            laws = replace(best, **moved)
            losses = np.nan_to_num(-heights(self._terms, laws) / failures, nan=_WORST, posinf=_WORST)
            misses = np.clip(np.log(laws.quantile(fraction)).ravel() - log_time, -_WORST, _WORST)
            return tuple((float(rows[0]), (rows[1:] - rows[0]) / steps) for rows in (losses, misses))

        try:
            found = minimize(
                lambda x: around(*x)[0],
                np.clip(start, *bounds.T),
                jac=True,
                method="SLSQP",
                bounds=bounds,
                constraints={
                    "type": "eq",
                    "fun": lambda x: around(*x)[1][0],
                    "jac": lambda x: around(*x)[1][1],
                },
                options={"ftol": 1e-9, "maxiter": 60},
            )
            (loss, _), (miss, _) = around(*found.x)
        except InvalidModel:
            return -math.inf, False
        height = -loss * failures if abs(miss) < _LARGEST_MISS else -math.inf
        return height, bool(found.success and found.nit > 1)

    def _range(self, parameter: Parameter, value: float) -> tuple[float, float]:
        if parameter.edge == "first":
            return -_FARTHEST, float(np.log(first_failed(self._terms) / value)) - _CLEARANCE
        if parameter.edge == "last":
            return math.log(last_working(self._terms) / value) + _CLEARANCE, _FARTHEST
        return -_FARTHEST, _FARTHEST
