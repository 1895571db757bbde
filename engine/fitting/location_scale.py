"""The likelihood surface of a law that has a location and a scale in log time."""

import math

import numpy as np

from engine.base.arrays import Floats
from engine.fitting.derivatives import StandardLikelihood, WeibullLikelihood
from engine.fitting.likelihood import Points, Spans, Terms, total
from engine.fitting.maximiser import Peak, maximise
from engine.fitting.surface import Surface
from engine.laws.standard import LogLocationScale, SmallestExtremeValue

_ALONG_A = np.array([[1.0], [0.0]])
_LEAST_B = 1e-4
"""Below this, z is all but the same at every time of the data, and σ is as good as infinite."""
_SAME_HEIGHT = 1e-7
_OTHER_SLOPES = (0.1, 8.0)
"""Further values of b to start from, where truncation may give the surface several peaks."""


class LocationScaleSurface(Surface):
    """A point (a, b) is the law with z = b·x − a, where x = (ln t − centre)/width.

    To hold σ, μ, a quantile or R(t) fixed is to stay on a straight line in this plane.
    """

    def __init__(self, form: LogLocationScale, terms: Terms) -> None:
        self._variable = form.variable
        self._weights = np.array(form.weights, dtype=np.float64)
        self._free_sigma = bool(self._weights[:, 1].any())
        self._terms, constant = self._standardise(terms)
        self._concave = bool((terms.survivals.weights > 0).all() and (terms.spans.weights > 0).all())
        closed_form = isinstance(form.variable, SmallestExtremeValue) and not len(terms.spans.weights)
        self._likelihood = (
            WeibullLikelihood(self._terms, constant)
            if closed_form
            else StandardLikelihood(form.variable, self._terms, constant)
        )

    @np.errstate(divide="ignore")
    def _standardise(self, terms: Terms) -> tuple[Terms, float]:
        """Centres on the failures, with a width that keeps every z moderate at b = 1."""
        times, weights = terms.failure_times()
        failed, survived = np.log(times), np.log(terms.survivals.at)
        lower, upper = np.log(terms.spans.lower), np.log(terms.spans.upper)
        centre = total(weights, failed) / weights.sum()
        failed -= centre
        deviation = math.sqrt(total(weights, failed * failed) / weights.sum())
        reach = max(failed.max(), survived.max(initial=centre) - centre, upper.max(initial=centre) - centre)
        width = (max(deviation, reach / 4) or 1.0) if self._free_sigma else 1.0
        self._centre, self._width = centre, width
        exact, counts = failed[: len(terms.failures.at)], terms.failures.weights
        standardised = Terms(
            Points(exact / width, counts),
            Points((survived - centre) / width, terms.survivals.weights),
            Spans((lower - centre) / width, (upper - centre) / width, terms.spans.weights),
        )
        return standardised, -total(counts, exact) - counts.sum() * (centre + math.log(width))

    @np.errstate(all="ignore")
    def summit(self) -> Peak:
        if not self._free_sigma:
            return maximise(self._likelihood, self._start(1.0), _ALONG_A)
        if isinstance(self._likelihood, WeibullLikelihood):
            slopes = maximise(self._likelihood.profile, np.ones(1)).point
        else:
            slopes = np.array([1.0, *_OTHER_SLOPES])
        peak = self._climb([self._start(b) for b in slopes])
        return peak if peak.point[1] > _LEAST_B else Peak(peak.point, peak.value)

    def _start(self, b: float) -> Floats:
        if isinstance(self._likelihood, WeibullLikelihood):
            return np.array([self._likelihood.best_a(b), b])
        return np.array([0.0, b])

    def free_parameters(self, point: Floats) -> tuple[Floats, Floats]:
        a, b = point
        sigma = self._width / b
        location_and_spread = np.array([self._centre + a * sigma, math.log(sigma)])
        jacobian = np.array([[sigma, -a * sigma / b], [0.0, -1 / b]])
        return self._weights @ location_and_spread, self._weights @ jacobian

    @np.errstate(all="ignore")
    def highest_with(self, index: int, free: float, summit: Peak) -> float:
        of_mu, of_sigma = self._weights[index]
        if of_mu:
            return self._highest_at(free / of_mu, 0.0, summit)
        b = max(self._width * np.exp(-free / of_sigma), _LEAST_B)
        if isinstance(self._likelihood, WeibullLikelihood):
            return self._likelihood(self._start(b)).value
        a = _expected(summit, np.array([0.0, 1.0]), b)[0]
        return self._climb([np.array([a, b]), np.array([4 * b, b])], _ALONG_A).value

    @np.errstate(all="ignore")
    def highest_through(self, log_time: float, log_hazard: float, summit: Peak) -> float:
        return self._highest_at(log_time, self._variable.at_log_hazard(log_hazard), summit)

    def _highest_at(self, log_time: float, z: float, summit: Peak) -> float:
        x = (log_time - self._centre) / self._width
        if not self._free_sigma:
            return self._climb([np.array([x - z, 1.0])], np.zeros((2, 0))).value
        guess, safe = _expected(summit, np.array([-1.0, x]), z)[1], 1 / (1 + abs(x))
        slopes = guess, safe, *(safe * factor for factor in _OTHER_SLOPES)
        return self._climb([np.array([b * x - z, b]) for b in slopes], np.array([[x], [1.0]])).value

    def _climb(self, starts: list[Floats], directions: Floats | None = None) -> Peak:
        """The highest point reached from these starts. A concave surface has only one peak."""
        best = Peak(starts[0], -math.inf)
        for start in starts:
            peak = maximise(self._likelihood, start, directions)
            if self._concave and peak.covariance is not None:
                return peak
            if peak.value > best.value + _SAME_HEIGHT:
                best = peak
        return best


def _expected(summit: Peak, normal: Floats, level: float) -> Floats:
    """Where the line normal·point = level would be highest, were the surface quadratic."""
    assert summit.covariance is not None
    shift = summit.covariance @ normal
    return np.asarray(summit.point + shift * (level - normal @ summit.point) / (normal @ shift))
