"""Where each law's maximum is sought, and how it is told from a limit that the likelihood only nears."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from engine.fitting import existence
from engine.fitting.climbing import SAME_HEIGHT, Found, Problem, highest, plain, rough
from engine.fitting.likelihood import Terms
from engine.fitting.surface_gamma import NarrowGammaSurface
from engine.fitting.surface_generic import first_failed, last_working
from engine.laws.gamma import Gamma
from engine.laws.law import Law
from engine.laws.power_tails import Lomax, Pareto
from engine.laws.weibull import Exponential, Weibull
from engine.laws.weibull_bounded import TruncatedWeibull, Weibull3

_GAPS = np.append(np.linspace(1, 0.3, 8), np.geomspace(0.2, 1e-7, 22))
"""How far before the first failure the support may start, as a share of that failure's age."""
_NARROW = (30.0, 2e5)
"""The Weibull shapes of data that needs the gamma law's narrow surface. Beyond them, its limits are noise."""


def search(family: type[Law], terms: Terms, fixed: Mapping[str, float]) -> Found:
    """A verified maximum. Raises NoMaximum with the reason where there is none."""
    found = _SEARCHES.get(family, plain)(Problem(family, terms, fixed))
    if found.summit.covariance is None:
        raise existence.search_failed(family)
    return found


def _weibull3(problem: Problem) -> Found:
    """The likelihood is unbounded at the first failure, so only a local maximum before it counts."""

    def profile(location: float) -> tuple[float, Law]:
        return problem.best_with("location", location, Weibull, lambda t: np.maximum(t - location, 0.0))

    if "location" in problem.fixed:
        return problem.climb(profile(problem.fixed["location"])[1])
    first = first_failed(problem.terms)
    heights, laws = zip(*map(profile, first * (1 - np.append(1.0, [1 - 1e-3, *_GAPS[1:]]))), strict=True)
    peaks = [problem.climb(laws[at]) for at in _humps(heights)]
    if verified := [peak for peak in peaks if peak.summit.covariance is not None]:
        return highest(*verified)
    raise existence.no_location(first, rises=heights[1] > heights[0])


def _gamma(problem: Problem) -> Found:
    weibull = {} if problem.fixed else rough(Weibull, problem.terms)
    if _NARROW[0] < weibull.get("shape", 0.0) < _NARROW[1]:
        like = Weibull(**weibull)
        surface = NarrowGammaSurface(6 * (like.shape / math.pi) ** 2, like.mean, problem.terms)
        if (summit := surface.summit()).covariance is not None:
            return Found(surface, summit)
    return plain(problem)


def _lomax(problem: Problem) -> Found:
    def profile(scale: float) -> tuple[float, Law]:
        return problem.best_with("scale", scale, Exponential, lambda t: np.log1p(t / scale))

    if problem.fixed:
        return plain(problem)
    first, last = first_failed(problem.terms), last_working(problem.terms)
    scales = np.exp(np.arange(math.log(min(first, last)) - 5, math.log(max(first, last)) + 8, 1.0))
    heights, laws = zip(*map(profile, scales), strict=True)
    limit = plain(Problem(Exponential, problem.terms, {})).summit.value
    peaks = [problem.climb(laws[at]) for at in {0, *_humps(heights)} if at or heights[0] > heights[1]]
    if not peaks or (best := highest(*peaks)).summit.value < limit + SAME_HEIGHT:
        raise existence.exponential_limit()
    return best


def _pareto(problem: Problem) -> Found:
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
    return highest(*cornered, *map(problem.climb, nearby))


def _truncated_weibull(problem: Problem) -> Found:
    terms, last = problem.terms, last_working(problem.terms)
    start = problem.law(**rough(Weibull, terms))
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
    best = highest(*peaks)
    if "limit" not in problem.fixed:
        untruncated = plain(replace(problem, family=Weibull)).summit.value
        if best.summit.value < untruncated + SAME_HEIGHT:
            raise existence.endless_limit()
    if best.summit.covariance is None and "scale" not in problem.fixed:
        raise existence.unsettled_truncation()
    return best


_SEARCHES: dict[type[Law], Callable[[Problem], Found]] = {
    Weibull3: _weibull3,
    Gamma: _gamma,
    Lomax: _lomax,
    Pareto: _pareto,
    TruncatedWeibull: _truncated_weibull,
}


def _humps(heights: tuple[float, ...]) -> list[int]:
    return [at for at in range(1, len(heights) - 1) if heights[at - 1] < heights[at] >= heights[at + 1]]
