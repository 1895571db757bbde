"""Profile-likelihood intervals: the values of a quantity that a likelihood-ratio test does not reject."""

import math
from collections.abc import Callable
from functools import cache

_MOST_DOUBLINGS = 24
_FARTHEST_ROOT = 100.0


def profile_interval(
    drop: Callable[[float], float],
    estimate: float,
    error: float,
    critical: float,
    limits: tuple[float, float] = (-math.inf, math.inf),
) -> tuple[float, float]:
    """`drop` is how far the log-likelihood falls when the quantity is held at a value.

    At each end, the root of the deviance is `critical`.
    `error`, a rough standard error, only sizes the first step. An end not met within `limits` is infinite.
    """

    @cache
    def excess(value: float) -> float:
        """The root of the deviance is nearly straight in the value, so the search needs few steps."""
        fall = 0.0 if value == estimate else drop(value)
        root = _FARTHEST_ROOT if math.isnan(fall) else min(math.sqrt(2 * max(fall, 0.0)), _FARTHEST_ROOT)
        return root - critical

    start = min(max(estimate, limits[0]), limits[1])
    if excess(start) >= 0:  # The whole interval lies beyond a limit.
        return estimate, estimate
    step = 1.05 * critical * (error if 0 < error < math.inf else 1.0)
    return _end(excess, start, -step, limits[0]), _end(excess, start, step, limits[1])


def _end(excess: Callable[[float], float], start: float, step: float, limit: float) -> float:
    from scipy.optimize import brentq

    inside = start
    for doubling in range(_MOST_DOUBLINGS):
        reach = step * 2**doubling
        trial = start + reach if abs(reach) < abs(limit - start) else limit
        if excess(trial) > 0:
            return float(brentq(excess, inside, trial, xtol=1e-8 * min(abs(step), 10.0), disp=False))
        inside = trial
    return math.copysign(math.inf, step)
