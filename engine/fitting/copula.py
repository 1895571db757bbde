"""Fits a copula to paired lifetimes, by the pseudo-likelihood of their right-censored ranks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from engine.base.arrays import Floats, floats
from engine.base.errors import NoMaximum
from engine.base.progress import checkpoint
from engine.copulas.catalogue import COPULAS, copula_of
from engine.copulas.fitting import ClaytonPair, EllipticalPair, FrankPair, GumbelPair, PairCopula
from engine.copulas.group import Group, Joins
from engine.fitting.maximiser import Objective, differentiated, maximise
from engine.fitting.pairs import Pairs

CONFIDENCE = 0.95
JACKKNIFE_GROUPS = 40
_STEP = 1e-4


@dataclass(frozen=True)
class Coordinate:
    """A parameter on a scale fit for climbing, with the reason to give if the climb reaches either end."""

    name: str
    parameter: Callable[[float], float]
    start: float
    least: float
    most: float
    too_low: str
    too_high: str = "the two lives rank almost exactly alike"


_NOT_POSITIVE = "it is fitted for positive dependence only, and finds none"
_OPPOSED = "the two lives rank almost exactly in reverse"
_RHO = Coordinate("rho", math.tanh, 0.2, -4.5, 4.5, _OPPOSED)
_DF = Coordinate(
    "df", math.exp, 2, 0, math.log(100), "df falls below 1", "df passes 100, where it is as good as Gaussian"
)
_FAMILIES: dict[str, tuple[Callable[..., PairCopula], tuple[Coordinate, ...]]] = {
    "clayton": (ClaytonPair, (Coordinate("theta", math.exp, 0, -6, 5, _NOT_POSITIVE),)),
    "gumbel": (GumbelPair, (Coordinate("theta", lambda x: 1 + math.exp(x), -1, -6, 4.5, _NOT_POSITIVE),)),
    "frank": (FrankPair, (Coordinate("theta", math.sinh, 1, -6.3, 6.3, _OPPOSED),)),
    "gaussian": (EllipticalPair, (_RHO,)),
    "student": (EllipticalPair, (_RHO, _DF)),
}


@dataclass(frozen=True)
class Candidate:
    """A `symmetric` family is the same for a pair whether it joins failures or survivals."""

    copula: str
    joins: Joins = "failure"
    symmetric: bool = False

    @property
    def key(self) -> str:
        return self.copula if self.symmetric else f"{self.copula}-{self.joins}"

    @property
    def title(self) -> str:
        title = COPULAS[self.copula].title
        return title if self.symmetric else f"{title} of {self.joins}s"

    def fields(self, point: Floats) -> dict[str, Any]:
        """Those of a dependence group."""
        return {"copula": self.copula, "joins": self.joins, **self.parameters(point)}

    def parameters(self, point: Floats) -> dict[str, float]:
        return {c.name: c.parameter(x) for c, x in zip(_FAMILIES[self.copula][1], point, strict=True)}

    def tau(self, point: Floats) -> float:
        return float(copula_of(pair_group(self.fields(point))).tau)


CANDIDATES = (
    Candidate("clayton", "failure"),
    Candidate("clayton", "survival"),
    Candidate("gumbel", "failure"),
    Candidate("gumbel", "survival"),
    *(Candidate(name, symmetric=True) for name in ("frank", "gaussian", "student")),
)


@dataclass(frozen=True)
class CopulaFit:
    """`log_likelihood` is the gain over independence, whose AIC is therefore 0."""

    candidate: Candidate
    parameters: dict[str, float]
    log_likelihood: float
    tau: float
    tau_interval: tuple[float, float]

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    @property
    def fields(self) -> dict[str, Any]:
        return {"copula": self.candidate.copula, "joins": self.candidate.joins, **self.parameters}


def pair_group(fields: dict[str, Any]) -> Group:
    return Group(("first", "second"), **fields)


def fit_copula(pairs: Pairs, candidate: Candidate) -> CopulaFit:
    coordinates = _FAMILIES[candidate.copula][1]
    peak = maximise(_objective(pairs, candidate), floats([c.start for c in coordinates]))
    if peak.covariance is None:
        raise NoMaximum(f"No maximum: {_reason(coordinates, peak.point)}.")
    interval = _tau_interval(pairs, candidate, peak.point, peak.covariance)
    return CopulaFit(
        candidate, candidate.parameters(peak.point), peak.value, candidate.tau(peak.point), interval
    )


def _objective(pairs: Pairs, candidate: Candidate) -> Objective:
    """Two failures give the density; a survivor gives the chance of outliving its time, given the other."""
    family, coordinates = _FAMILIES[candidate.copula]
    ranks, (first, second) = pairs.ranks(), pairs.failed
    independent = np.log1p(-ranks[~pairs.failed]).sum()
    on_survivals = candidate.symmetric or candidate.joins == "survival"
    at = 1 - ranks if on_survivals else ranks
    both, neither = at[:, first & second], at[:, ~first & ~second]
    one = np.hstack([at[:, first & ~second], at[::-1, second & ~first]])

    @np.errstate(all="ignore")
    def gain(point: Floats) -> float:
        if not all(c.least < x < c.most for c, x in zip(coordinates, point, strict=True)):
            return -math.inf
        copula = family(**candidate.parameters(point))
        outlives, survive = copula.log_conditional(*one), copula.cdf(*neither)
        if not on_survivals:
            outlives, survive = np.log(-np.expm1(outlives)), 1 - neither.sum(axis=0) + survive
        return float(copula.log_density(*both).sum() + outlives.sum() + np.log(survive).sum() - independent)

    return differentiated(gain)


def _reason(coordinates: tuple[Coordinate, ...], point: Floats) -> str:
    for coordinate, x in zip(coordinates, point, strict=True):
        if min(x - coordinate.least, coordinate.most - x) < 0.5:
            return coordinate.too_low if x < coordinate.start else coordinate.too_high
    return "the likelihood has no clear peak"


def _tau_interval(
    pairs: Pairs, candidate: Candidate, point: Floats, covariance: Floats
) -> tuple[float, float]:
    """A grouped jackknife, symmetric in artanh τ. The curvature alone would take the margins as known.

    Each group is left out in turn, the margins are estimated afresh, and one Newton step gives the shift.
    """
    count = min(len(pairs), JACKKNIFE_GROUPS)
    groups = np.random.default_rng(0).permutation(len(pairs)) % count
    shifts = []
    for group in range(count):
        checkpoint()
        local = _objective(pairs.subset(groups != group), candidate)(point)
        if not local.finite:
            raise NoMaximum("No maximum that holds when a few pairs are left out.")
        shifts.append((covariance @ local.gradient)[0] * count / (count - 1))
    centre = math.atanh(candidate.tau(point))
    slope = (math.atanh(candidate.tau(point + _STEP)) - centre) / _STEP
    error = abs(slope) * math.sqrt((count - 1) * np.var(shifts))
    reach = special.stdtrit(count - 1, (1 + CONFIDENCE) / 2) * error
    return max(math.tanh(centre - reach), -1.0 if candidate.symmetric else 0.0), math.tanh(centre + reach)
