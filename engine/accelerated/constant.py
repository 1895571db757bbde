"""The one likelihood, for units that each stay at one stress."""

import math
from dataclasses import replace

import numpy as np

from engine.accelerated.action import shifted
from engine.accelerated.design import Design
from engine.accelerated.model import Model
from engine.accelerated.relations import Levels
from engine.base.arrays import Floats
from engine.fitting.data import LifeData
from engine.fitting.likelihood import Points, Spans, Terms, log_chance_between, total
from engine.fitting.maximiser import OUTSIDE, Local
from engine.laws.standard import LogLocationScale

_NONE = np.zeros(0)
_NO_TERMS = Terms(Points(_NONE, _NONE), Points(_NONE, _NONE), Spans(_NONE, _NONE, _NONE))


class ConstantStress:
    """`rows` gives the row of the data behind each failure, survival and span of `terms`."""

    def __init__(self, data: LifeData, levels: Levels, design: Design) -> None:
        self.covariates, self.known = design.covariates(levels)
        self.terms = terms = Terms.of(data)
        # With row numbers for counts, the weights tell where each term came from.
        numbers = np.arange(1, len(data.counts) + 1)
        traced = Terms.of(
            LifeData.interval_censored(data.lower, data.upper, numbers, entry=data.entry, cutoff=data.cutoff)
        )
        kinds = traced.failures, traced.survivals, traced.spans
        self.rows = [np.abs(kind.weights).astype(np.intp) - 1 for kind in kinds]
        self._parts = (
            replace(_NO_TERMS, failures=terms.failures),
            replace(_NO_TERMS, survivals=terms.survivals),
            replace(_NO_TERMS, spans=terms.spans),
        )

    def log_likelihood(self, model: Model) -> float:
        shifts = self._shifts(model)
        if model.acts_on == "scale":
            (failures, survivals, spans), terms = (shifts[rows] for rows in self.rows), self.terms
            aged = Terms(
                terms.failures._replace(at=terms.failures.at * np.exp(-failures)),
                terms.survivals._replace(at=terms.survivals.at * np.exp(-survivals)),
                Spans(*(end * np.exp(-spans) for end in terms.spans[:2]), terms.spans.weights),
            )
            return aged.log_likelihood(model.law) - total(terms.failures.weights, failures)
        parts = zip(self._parts, self.rows, strict=True)
        return sum(
            part.log_likelihood(shifted(model.law, shifts[rows], "hazard"))
            for part, rows in parts
            if rows.size
        )

    def cumulative_hazard(self, model: Model, times: Floats) -> Floats:
        return shifted(model.law, self._shifts(model), model.acts_on).cumulative_hazard(times)

    def _shifts(self, model: Model) -> Floats:
        return self.covariates @ model.slopes + self.known


class RegressionLikelihood:
    """The same with exact derivatives, where z = (ln t − μ − shift)/σ is a standard variable."""

    @np.errstate(divide="ignore")
    def __init__(self, form: LogLocationScale, test: ConstantStress, typical: float) -> None:
        self._variable, self._terms = form.variable, test.terms
        failures, survivals, spans = test.terms.failures, test.terms.survivals, test.terms.spans
        rows = np.concatenate([*test.rows, test.rows[2]])
        times = np.concatenate([failures.at, survivals.at, spans.lower, spans.upper])
        self._logs = np.log(times / typical) - test.known[rows]
        cuts = np.cumsum([0, *map(len, test.rows), len(spans.weights)]).tolist()
        self._kinds = [slice(start, end) for start, end in zip(cuts, cuts[1:], strict=False)]
        self._count, self._constant = failures.weights.sum(), -total(failures.weights, np.log(failures.at))
        # How each row's location, and ln σ, follow from a point.
        of_mu, of_sigma = np.array(form.weights, dtype=np.float64).T
        self._locations = np.hstack([np.tile(of_mu, (len(rows), 1)), test.covariates[rows]])
        self._spread = np.append(of_sigma, np.zeros(test.covariates.shape[1]))

    def __call__(self, point: Floats) -> Local:
        log_sigma, spread = float(self._spread @ point), self._spread
        if abs(log_sigma) > 50:
            return OUTSIDE
        steepness = math.exp(-log_sigma)
        z = (self._logs - self._locations @ point) * steepness
        # The gradient of −z. An open end has no share in any derivative.
        falls = self._locations * steepness + np.where(np.isfinite(z), z, 0.0)[:, None] * spread
        value, slopes, bends, coupling = self._expand(z, falls)
        gradient = -slopes @ falls
        mixed = np.outer(slopes @ self._locations * steepness, spread)
        hessian = (falls.T * bends) @ falls + mixed - np.outer(spread, gradient) - coupling
        return Local(
            value + self._constant - self._count * log_sigma, gradient - self._count * spread, hessian
        )

    def _expand(self, z: Floats, falls: Floats) -> tuple[float, Floats, Floats, Floats | float]:
        """The sum, its two derivatives in each z, and what the two ends of the spans take off the Hessian."""
        variable, terms = self._variable, self._terms
        failed, survived, low, high = self._kinds
        value, slopes, bends = 0.0, np.empty_like(z), np.empty_like(z)
        for kind, weights, term in (
            (failed, terms.failures.weights, variable.log_density(z[failed])),
            (survived, terms.survivals.weights, variable.log_reliability(z[survived])),
        ):
            value += total(weights, term.value)
            slopes[kind], bends[kind] = weights * term.slope, weights * term.curvature
        if not len(weights := terms.spans.weights):
            return value, slopes, bends, 0.0
        log_chance = log_chance_between(
            (variable.log_reliability(z[low]).value, variable.log_reliability(z[high]).value),
            (variable.log_unreliability(z[low]), variable.log_unreliability(z[high])),
        )
        for sign, end in ((-1, low), (1, high)):
            density = variable.log_density(z[end])
            share = sign * weights * np.exp(density.value - log_chance)
            slopes[end], bends[end] = np.where(np.abs(share) > 0, (share, share * density.slope), 0.0)
        scores = slopes[low, None] * falls[low] + slopes[high, None] * falls[high]
        return value + total(weights, log_chance), slopes, bends, (scores.T / weights) @ scores
