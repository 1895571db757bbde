"""The mean residual life of any law, by quadrature of R(t)/R(age), which neither underflows nor cancels."""

import math
from collections.abc import Callable

import numpy as np

from engine.base.arrays import Floats, floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_TAIL = np.geomspace(1e-15, 0.5, 50)
_FRACTIONS = np.concatenate([[0.0, 1.0], _TAIL, 1 - _TAIL])
_OCTAVES = 2.0 ** np.arange(-80, 160)


@np.errstate(all="ignore")
def residual_life(
    log_reliability: Callable[[Floats], Floats],
    quantile: Callable[[Floats], Floats],
    tail_index: float,
    age: float,
) -> float:
    """Panels end at quantiles and double in width; past the last, R falls like t^−tail_index."""
    start = float(log_reliability(floats(age)))
    if start == -math.inf:
        return 0.0
    marks = quantile(_FRACTIONS) - age
    reach = max(abs(age), marks[np.isfinite(marks)].max())
    edges = np.unique(np.concatenate([[0.0], marks, reach * _OCTAVES]))
    edges = edges[(edges >= 0) & (edges < math.inf)]
    halves = np.diff(edges)[:, None] / 2
    surviving = np.exp(log_reliability(age + edges[:-1, None] + halves * (1 + _NODES)) - start)
    beyond = np.exp(log_reliability(age + edges[-1]) - start) * edges[-1] / (tail_index - 1)
    return float((surviving * halves * _WEIGHTS).sum() + beyond)
