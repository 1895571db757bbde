"""Distances between a law and a complete sample."""

from typing import NamedTuple

import numpy as np

from engine.fitting.data import LifeData
from engine.fitting.likelihood import total
from engine.laws.law import Law


class Distances(NamedTuple):
    """Kolmogorov–Smirnov D, Cramér–von Mises W² and Anderson–Darling A²."""

    ks: float
    cvm: float
    ad: float


def distances(data: LifeData, law: Law) -> Distances | None:
    """None for censored or truncated data, where these statistics are not defined."""
    if (data.lower != data.upper).any() or data.entry.any():
        return None
    order = np.argsort(data.lower)
    times, counts, n = data.lower[order], data.counts[order], float(data.units)
    after = np.cumsum(counts) / n
    before, middle = after - counts / n, after - counts / (2 * n)
    fitted = law.unreliability(times)
    logs = middle * law.log_unreliability(times) + (1 - middle) * law.log_reliability(times)
    return Distances(
        ks=float(max((after - fitted).max(), (fitted - before).max())),
        cvm=total(counts, (fitted - middle) ** 2 + (counts / n) ** 2 / 12),
        ad=-n - 2 * total(counts, logs),
    )
