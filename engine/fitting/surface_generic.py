"""The likelihood surface of any law at all, with any of its parameters held."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from engine.base.arrays import Floats, floats
from engine.base.errors import InvalidModel
from engine.base.progress import checkpoint
from engine.fitting.likelihood import Terms, log_chance_between
from engine.fitting.maximiser import OUTSIDE, Local, Peak, differentiated, maximise
from engine.fitting.surface import Surface
from engine.laws.law import Law, Parameter

_STEP = 1e-4
_MOST_STACKED_ROWS = 2000


@dataclass(frozen=True)
class _Axis:
    """A parameter is `anchor + reach·e^x`, or `anchor + reach·x` if it is real."""

    anchor: float
    reach: float
    real: bool = False

    def value(self, x: Floats) -> Floats:
        return self.anchor + self.reach * (x if self.real else np.exp(x))

    def free_slope(self, x: Floats) -> float:
        return self.reach if self.real else float(self.reach * np.exp(x) / self.value(x))


class LawSurface(Surface):
    """Asks nothing of a law but its own functions. The origin is `start`, whose `held` parameters stay."""

    def __init__(self, start: Law, terms: Terms, held: frozenset[str] = frozenset()) -> None:
        self._start, self._terms, self._held = start, terms, held
        self._axes = {p.name: self._axis(p) for p in start.signature if p.name not in held}
        self._rows = len(terms.failures.at) + len(terms.survivals.at) + len(terms.spans.lower)

    def _axis(self, parameter: Parameter) -> _Axis:
        value = self._start.parameters[parameter.name]
        if parameter.domain == "real":
            return _Axis(value, self._start.parameters["sigma"] if parameter.dimension else 1.0, real=True)
        # An end of the support is measured from the observation that it cannot pass.
        anchor = (
            {"first": first_failed, "last": last_working}[parameter.edge](self._terms)
            if parameter.edge
            else 0.0
        )
        return _Axis(anchor, value - anchor)

    @np.errstate(all="ignore")
    def summit(self) -> Peak:
        if not self._axes:
            value = self._terms.log_likelihood(self._start)
            return Peak(np.zeros(0), value, np.zeros((0, 0)) if math.isfinite(value) else None)
        return maximise(self._local, np.zeros(len(self._axes)))

    @np.errstate(all="ignore")
    def law_at(self, point: Floats) -> Law:
        """Given a row of points for each coordinate, a stacked law."""
        return type(self._start)(**self._values(point))

    def _values(self, point: Floats) -> Mapping[str, float]:
        moved = {name: axis.value(x) for (name, axis), x in zip(self._axes.items(), point, strict=True)}
        return {**self._start.parameters, **moved}  # type: ignore[dict-item]

    @np.errstate(all="ignore")
    def free_parameters(self, point: Floats) -> tuple[Floats, Floats]:
        values = self._values(point)
        jacobian = np.zeros((len(values), len(point)))
        for column, (name, axis) in enumerate(self._axes.items()):
            jacobian[list(values).index(name), column] = axis.free_slope(point[column])
        return floats([_free_value(p, values[p.name]) for p in self._start.signature]), jacobian

    def highest_with(self, index: int, free: float, summit: Peak) -> float:
        parameter, best = self._start.signature[index], self.law_at(summit.point)
        try:
            start = type(best)(**{**best.parameters, parameter.name: parameter.from_free(free)})
        except InvalidModel:
            return -math.inf
        return LawSurface(start, self._terms, self._held | {parameter.name}).summit().value

    @np.errstate(all="ignore")
    def highest_through(self, log_time: float, log_hazard: float, summit: Peak) -> float:
        from scipy.optimize import brentq

        names, scale = list(self._axes), self._start.time_scale
        pivot = names.index(scale) if scale in names else 0

        def height(others: Floats) -> float:
            def miss(value: float) -> float:
                point = np.insert(others, pivot, value)
                reached = self._measure(point, lambda law: np.log(law.cumulative_hazard(np.exp(log_time))))
                return float(np.clip(reached - log_hazard, -1e3, 1e3))

            centre = summit.point[pivot]
            for reach in 2.0 ** np.arange(-1, 10):
                if miss(centre - reach) * miss(centre + reach) < 0:
                    root = brentq(miss, centre - reach, centre + reach, xtol=1e-15, disp=False)
                    return self._measure(np.insert(others, pivot, root), self._terms.log_likelihood)
            return math.nan

        others = np.delete(summit.point, pivot)
        return maximise(differentiated(height), others).value if others.size else height(others)

    def _measure(self, point: Floats, measure: Callable[[Law], float | Floats]) -> float:
        checkpoint()
        try:
            return float(measure(self.law_at(point)))
        except InvalidModel:
            return math.nan

    def _local(self, point: Floats) -> Local:
        """On few rows, calls cost more than sums, so all the differences are taken with one stacked law."""
        if self._rows > _MOST_STACKED_ROWS:
            return differentiated(lambda at: self._measure(at, self._terms.log_likelihood))(point)
        offsets, slopes, bends = _stencil(len(point))
        try:
            levels = heights(self._terms, self.law_at((point + offsets).T[:, :, None]))
        except InvalidModel:
            return OUTSIDE
        rises, value = levels - levels[0], float(levels[0])
        return Local(value, slopes @ rises, bends @ rises, 1e-14 * (1 + abs(value)) / _STEP**2)


def first_failed(terms: Terms) -> float:
    """The earliest age by which a unit is known to have failed."""
    ends = np.append(terms.failures.at, terms.spans.upper[terms.spans.weights > 0])
    return float(ends.min(initial=math.inf))


def last_working(terms: Terms) -> float:
    """The latest age that a unit is known to have reached."""
    return float(np.concatenate([terms.failures.at, terms.survivals.at, terms.spans.lower]).max(initial=0.0))


def _free_value(parameter: Parameter, value: float) -> float:
    """An end is rounded outwards, or the observation that it rests on would become impossible."""
    if not parameter.edge:
        return parameter.to_free(value)
    free, outwards = parameter.to_free(max(value, 0.0)), 1 if parameter.edge == "last" else -1
    while value > 0 and outwards * (parameter.from_free(free) - value) < 0:
        free += outwards * math.ulp(max(abs(free), 1.0))
    return free


def heights(terms: Terms, laws: Law) -> Floats:
    """The log-likelihood of each row of a stacked law."""
    parts = []
    if terms.failures.at.size:
        parts.append(laws.log_density(terms.failures.at) * terms.failures.weights)
    if terms.survivals.at.size:
        parts.append(laws.log_reliability(terms.survivals.at) * terms.survivals.weights)
    if terms.spans.lower.size:
        lower, upper, weights = terms.spans
        lower = np.where(lower > 0, lower, -np.inf)
        works = laws.log_reliability(lower), laws.log_reliability(upper)
        fails = laws.log_unreliability(lower), laws.log_unreliability(upper)
        parts.append(log_chance_between(works, fails) * weights)
    return floats(sum(part.sum(axis=-1) for part in parts))


@cache
def _stencil(size: int) -> tuple[Floats, Floats, Floats]:
    """Offsets, and the weights that turn the rises there into a gradient and a Hessian."""
    axes = np.eye(size)
    half = np.vstack([axes, axes / 2, *(one + other for one, other in combinations(axes, 2))])
    picks = np.eye(1 + 2 * len(half))
    ahead, behind = picks[1 : 1 + len(half)], picks[1 + len(half) :]
    odd, even = ahead - behind, ahead + behind
    bends = axes[:, :, None] * even[:size]
    for row, (i, j) in enumerate(combinations(range(size), 2), start=2 * size):
        bends[i, j] = bends[j, i] = (even[row] - even[i] - even[j]) / 2
    slopes = (8 * odd[size : 2 * size] - odd[:size]) / 6
    return _STEP * np.vstack([np.zeros(size), half, -half]), slopes / _STEP, bends / _STEP**2
