"""Bounds on the MTTF: the areas under the two edges of a band."""

import math
from dataclasses import replace

import numpy as np

from engine.base.arrays import floats
from engine.systems import curves
from engine.systems.bounds.bracket import Bound, Given

_FAR = floats([1e100, 1e200])


def mttf_bounds(bound: Bound, given: Given) -> tuple[float, float]:
    span = given.low.lives.span()
    # The sharp band learns its covers first, so that the quadrature sees one fixed curve.
    bound(replace(given, solves=16), np.geomspace(*span, 400))
    settled = replace(given, solves=0)
    return (
        _area(lambda times: bound(settled, times).worst, span),
        _area(lambda times: bound(settled, times).best, span),
    )


def _area(edge: curves.Curve, span: curves.Span) -> float:
    """An edge need not end like R itself, so its tail is measured."""
    far, farther = edge(_FAR).works
    tail_index = math.log(far / farther, _FAR[1] / _FAR[0]) if farther > 0 else math.inf
    return curves.area(edge, span, round(tail_index, 9))
