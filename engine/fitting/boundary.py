"""The likelihood region of a fit whose first or last age of failure rests on an observation."""

import math
from collections.abc import Mapping

import numpy as np

from engine.base.errors import NoMaximum, NotIdentifiable
from engine.fitting.profile import profile_interval
from engine.fitting.region import Region
from engine.fitting.search import search
from engine.fitting.surface_generic import first_failed, last_working
from engine.laws.law import Law

_SLICES = 8
_FARTHEST = 30.0
"""A parameter that can move by this much in its logarithm is not bounded by the data."""


def boundary_critical(risk: float) -> float:
    """The deviance of such a parameter is χ² with two degrees of freedom, where others have one.

    For a quantity that also depends on the other parameters, `risk` bounds the chance on each side.
    """
    return math.sqrt(-2 * math.log(risk))


def boundary_edge(
    region: Region, law: Law, fixed: Mapping[str, float], name: str, critical: float
) -> list[Law]:
    """Laws all round the region, found in slices, each of which holds the parameter `name` at one value."""
    estimate, terms = law.parameters[name], region.terms
    is_first = next(p.edge for p in law.signature if p.name == name) == "first"
    least, most = (0.0, first_failed(terms)) if is_first else (last_working(terms), math.inf)

    def slice_at(shift: float) -> Region:
        value = min(max(estimate * math.exp(shift), least), most)
        try:
            surface, summit, _ = search(region.family, terms, {**fixed, name: value})
        except NoMaximum:
            raise NotIdentifiable(
                f"The other parameters are not settled at every likely {name}. Fix it, if it is known."
            ) from None
        return Region(region.family, terms, surface, summit)

    def drop(shift: float) -> float:
        return region.summit.value - slice_at(shift).summit.value

    limits = (-_FARTHEST, math.log(most / estimate)) if is_first else (math.log(least / estimate), _FARTHEST)
    laws = [law, *region.edge(critical)]
    for end, limit in zip(profile_interval(drop, 0.0, 0.01, critical, limits), limits, strict=True):
        endless = math.isinf(end) and abs(limit) == _FARTHEST
        shares = np.geomspace(1e-4, 1, 2 * _SLICES) if endless else np.linspace(0, 1, _SLICES + 1)[1:]
        for shift in (limit if math.isinf(end) else end) * shares if limit else ():
            part = slice_at(shift)
            left = critical**2 - 2 * (region.summit.value - part.summit.value)
            laws += [
                part.law_of(part.summit.point),
                *(part.edge(math.sqrt(left), coarse=True) if left > 1e-6 else ()),
            ]
    return laws


def is_endless(bound: float, estimate: float) -> bool:
    """Whether a bound, in logarithms, is so far out that it only marks where a search gave up."""
    return abs(bound - estimate) > _FARTHEST - 1e-6
