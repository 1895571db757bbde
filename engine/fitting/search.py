"""Where each law's maximum is sought, and how it is told from a limit that the likelihood only nears."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import InvalidModel
from engine.fitting import existence
from engine.fitting.likelihood import Points, Spans, Terms, total
from engine.fitting.location_scale import LocationScaleSurface
from engine.fitting.maximiser import Peak
from engine.fitting.surface import Surface
from engine.fitting.surface_generic import LawSurface, first_failed, last_working
from engine.laws.law import Law
from engine.laws.power_tails import Lomax, Pareto
from engine.laws.weibull import Exponential, Weibull
from engine.laws.weibull_bounded import TruncatedWeibull, Weibull3

_SAME_HEIGHT = 1e-6
_GAPS = np.append(np.linspace(1, 0.3, 8), np.geomspace(0.2, 1e-7, 22))
"""How far before the first failure the support may start, as a share of that failure's age."""


class Found(NamedTuple):
    """`boundary` names parameters that rest on an observation, where the likelihood has no curvature."""

    surface: Surface
    summit: Peak
    boundary: tuple[str, ...] = ()


def search(family: type[Law], terms: Terms, fixed: Mapping[str, float]) -> Found:
    """A verified maximum. Raises NoMaximum with the reason where there is none."""
    found = _SEARCHES.get(family, _plain)(_Problem(family, terms, fixed))
    if found.summit.covariance is None:
        raise existence.search_failed(family)
    return found


@dataclass(frozen=True)
class _Problem:
    family: type[Law]
    terms: Terms
    fixed: Mapping[str, float]

    def law(self, **values: float) -> Law:
        """These values, over defaults on the time scale of the data, and under the fixed ones."""
        times, weights = self.terms.failure_times()
        typical = total(weights, times) / weights.sum() if weights.size else last_working(self.terms)
        starts = {"time": typical, "rate": 1 / typical}
        defaults = {p.name: starts.get(p.dimension, p.default) for p in self.family.signature}
        return self.family(**{**defaults, **values, **self.fixed})

    def climb(self, start: Law, boundary: tuple[str, ...] = ()) -> Found:
        surface = LawSurface(start, self.terms, frozenset((*self.fixed, *boundary)))
        return Found(surface, surface.summit(), boundary)

    @np.errstate(all="ignore")
    def best_with(
        self, name: str, value: float, base: type[Law], clock: Callable[[Floats], Floats]
    ) -> tuple[float, Law]:
        """The best law with one parameter held, given a clock on which it is then the simpler law `base`."""
        simple = list(_rough(base, _retimed(self.terms, clock)).values())
        others = [p.name for p in self.family.signature if p.name != name]
        law = self.law(**{name: value}, **dict(zip(others, simple, strict=False)))
        if self.fixed.keys() - {name}:
            surface = LawSurface(law, self.terms, frozenset((*self.fixed, name)))
            law = surface.law_at(surface.summit().point)
        height = self.terms.log_likelihood(law)
        return (height if math.isfinite(height) else -math.inf), law


def _plain(problem: _Problem) -> Found:
    form = problem.family.form
    if form and not problem.fixed:
        surface = LocationScaleSurface(form, problem.terms)
        return Found(surface, surface.summit())
    start = problem.law(**(_rough(problem.family, problem.terms) if form else {}))
    found = problem.climb(start)
    if found.summit.covariance is None and start.time_scale not in (None, *problem.fixed):
        # A steep law may overflow unless it starts from the oldest unit.
        stretched = start.scaled(last_working(problem.terms) / abs(float(start.quantile(0.6))))
        return _highest(found, problem.climb(problem.law(**stretched.parameters)))
    return found


def _weibull3(problem: _Problem) -> Found:
    """The likelihood is unbounded at the first failure, so only a local maximum before it counts."""

    def profile(location: float) -> tuple[float, Law]:
        return problem.best_with("location", location, Weibull, lambda t: np.maximum(t - location, 0.0))

    if "location" in problem.fixed:
        return problem.climb(profile(problem.fixed["location"])[1])
    first = first_failed(problem.terms)
    heights, laws = zip(*map(profile, first * (1 - np.append(1.0, [1 - 1e-3, *_GAPS[1:]]))), strict=True)
    peaks = [problem.climb(laws[at]) for at in _humps(heights)]
    if verified := [peak for peak in peaks if peak.summit.covariance is not None]:
        return _highest(*verified)
    raise existence.no_location(first, rises=heights[1] > heights[0])


def _lomax(problem: _Problem) -> Found:
    def profile(scale: float) -> tuple[float, Law]:
        return problem.best_with("scale", scale, Exponential, lambda t: np.log1p(t / scale))

    if problem.fixed:
        return _plain(problem)
    first, last = first_failed(problem.terms), last_working(problem.terms)
    scales = np.exp(np.arange(math.log(min(first, last)) - 5, math.log(max(first, last)) + 8, 1.0))
    heights, laws = zip(*map(profile, scales), strict=True)
    limit = _plain(_Problem(Exponential, problem.terms, {})).summit.value
    peaks = [problem.climb(laws[at]) for at in {0, *_humps(heights)} if at or heights[0] > heights[1]]
    if not peaks or (best := _highest(*peaks)).summit.value < limit + _SAME_HEIGHT:
        raise existence.exponential_limit()
    return best


def _pareto(problem: _Problem) -> Found:
    def profile(minimum: float) -> tuple[float, Law]:
        return problem.best_with(
            "minimum", minimum, Exponential, lambda t: np.log(np.maximum(t / minimum, 1.0))
        )

    if "minimum" in problem.fixed:
        return problem.climb(profile(problem.fixed["minimum"])[1])
    first, (lower, _, weights) = first_failed(problem.terms), problem.terms.spans
    if not (lower[weights > 0] < first).any():
        return problem.climb(profile(first)[1], ("minimum",))
    # The likelihood has a corner wherever the minimum passes an observed age.
    ages = np.concatenate([lower, problem.terms.survivals.at, [first]])
    corners = np.unique(ages[(ages > 0) & (ages <= first)])[-50:]
    grid = np.unique(
        np.concatenate([corners, first * (1 - _GAPS[1:15]), first * np.geomspace(1e-6, 0.05, 6)])
    )
    heights, laws = zip(*map(profile, grid), strict=True)
    top = int(np.argmax(heights))
    cornered = [problem.climb(laws[top], ("minimum",))] if grid[top] in corners else []
    nearby = [law for law in laws[max(top - 1, 0) : top + 2] if law.parameters["minimum"] not in corners]
    return _highest(*cornered, *map(problem.climb, nearby))


def _truncated_weibull(problem: _Problem) -> Found:
    terms, last = problem.terms, last_working(problem.terms)
    start = problem.law(**_rough(Weibull, terms))
    weibull = Weibull(start.parameters["shape"], start.parameters["scale"])
    peaks = []
    if "limit" in problem.fixed:
        peaks.append(problem.climb(start))
    else:
        if math.isfinite(terms.log_likelihood(resting := problem.law(**weibull.parameters, limit=last))):
            peaks.append(problem.climb(resting, ("limit",)))
        if terms.survivals.at.size or terms.spans.lower.size:
            for further in (0.1, 1.0):
                hazard = weibull.cumulative_hazard(last) + further
                with np.errstate(over="ignore"):
                    limit = np.clip(weibull.scale * hazard ** (1 / weibull.shape), 1.001 * last, 1e6 * last)
                peaks.append(problem.climb(problem.law(**weibull.parameters, limit=float(limit))))
    best = _highest(*peaks)
    if "limit" not in problem.fixed:
        untruncated = _plain(replace(problem, family=Weibull)).summit.value
        if best.summit.value < untruncated + _SAME_HEIGHT:
            raise existence.endless_limit()
    if best.summit.covariance is None and "scale" not in problem.fixed:
        raise existence.unsettled_truncation()
    return best


_SEARCHES: dict[type[Law], Callable[[_Problem], Found]] = {
    Weibull3: _weibull3,
    Lomax: _lomax,
    Pareto: _pareto,
    TruncatedWeibull: _truncated_weibull,
}


def _highest(*peaks: Found) -> Found:
    """A verified peak wins a tie, but not against a ridge that rises above it."""
    return max(
        peaks, key=lambda peak: peak.summit.value + _SAME_HEIGHT * (peak.summit.covariance is not None)
    )


def _humps(heights: tuple[float, ...]) -> list[int]:
    return [at for at in range(1, len(heights) - 1) if heights[at - 1] < heights[at] >= heights[at + 1]]


@np.errstate(all="ignore")
def _rough(family: type[Law], terms: Terms) -> dict[str, float]:
    """The estimates of a law that is quick to fit, as a start for another; none if it has no maximum."""
    assert family.form is not None
    if not (terms.failure_times().at > 0).all() or not terms.failure_times().at.size:
        return {}
    surface = LocationScaleSurface(family.form, terms)
    summit = surface.summit()
    try:
        return (
            family.from_free(surface.free_parameters(summit.point)[0]).parameters
            if summit.covariance is not None
            else {}
        )
    except InvalidModel:
        return {}


def _retimed(terms: Terms, clock: Callable[[Floats], Floats]) -> Terms:
    """Survival to time 0 on the new clock says nothing, and is left out."""
    survived = clock(terms.survivals.at)
    return Terms(
        Points(np.maximum(clock(terms.failures.at), 1e-100), terms.failures.weights),
        Points(survived[survived > 0], terms.survivals.weights[survived > 0]),
        Spans(clock(terms.spans.lower), clock(terms.spans.upper), terms.spans.weights),
    )
