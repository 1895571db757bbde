"""Integration on a lattice, stretched to be dense at the peak and still reach far into the tails."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from engine.base.arrays import Bools, Floats, floats
from engine.base.errors import NotIdentifiable

LogDensity = Callable[[Floats], Floats]

_GENERATOR = (1, 182667, 469891)  # Of a rank-1 lattice, for sizes that are powers of 2.
_FAR = 345.0  # Half-way, on a free coordinate, to where floats overflow.
_MOST_NODES = 2**19
_ROUGHEST = 0.03


@dataclass(frozen=True, eq=False)
class Frame:
    """Roughly where the density lies: its centre, and a Cholesky factor of its covariance."""

    centre: Floats
    factor: Floats

    @property
    def spread(self) -> Floats:
        return floats(np.linalg.norm(self.factor, axis=1))


@dataclass(frozen=True, eq=False)
class Nodes:
    """Points whose weights sum to 1. `quarters` numbers four interleaved lattices; draws have none."""

    points: Floats
    log_weights: Floats
    quarters: Floats | None = None

    def roughness(self, log_terms: Floats) -> float:
        """A cautious guess at the relative error of a sum of these terms."""
        shares = np.exp(log_terms - log_total(log_terms))
        if self.quarters is None:
            return float(shares.max()) / 2
        uneven = np.abs(4 * (self.quarters * shares).sum(axis=1) - 1).max()
        return float(max(uneven, shares.max() / 2, 10 * shares[self._far].sum()))

    def resolves(self, log_terms: Floats) -> bool:
        return self.roughness(log_terms) < _ROUGHEST

    @property
    def _far(self) -> Bools:
        return np.asarray((np.abs(self.points) > _FAR).any(axis=1))


def log_total(logs: Floats) -> float:
    top = float(logs.max())
    return top + float(np.log(np.exp(logs - top).sum())) if np.isfinite(top) else top


@cache
def _lattice(size: int, dimensions: int) -> tuple[Floats, Floats]:
    """Standard points with tails nearly as heavy as Cauchy's, and the logarithm of the volume of each."""
    cube = (np.arange(size)[:, None] * np.array(_GENERATOR[:dimensions]) % size + 0.5) / size
    if dimensions == 1:
        angles, log_volumes = 18 * cube - 9, np.zeros_like(cube)
    else:
        angles, log_volumes = 0.8 * special.logit(cube), -np.log(cube * (1 - cube))
    return 1.5 * np.sinh(angles), (log_volumes + np.log(np.cosh(angles))).sum(axis=1)


def _placed(frame: Frame, size: int) -> tuple[Floats, Floats]:
    standard, log_volumes = _lattice(size, len(frame.centre))
    return frame.centre + np.einsum("nj,ij->ni", standard, frame.factor), log_volumes


@np.errstate(over="ignore")
def locate(log_density: LogDensity, dimensions: int) -> Frame:
    """Homes in by matching moments. It matches the squared density, whose variance is always finite."""
    frame, settled = Frame(np.zeros(dimensions), np.eye(dimensions)), 0
    for _ in range(60):
        points, log_volumes = _placed(frame, 128 * 2**dimensions)
        logs = 2 * log_density(points)
        if np.isfinite(logs).sum() < 20:
            break
        logs -= logs.max()
        # A peak narrower than the lattice is flattened until enough points see it.
        flattening = max(-np.sort(logs)[-8 * dimensions] / 3, 1.0)
        weights = special.softmax(logs / flattening + log_volumes)
        centre = weights @ points
        covariance = 2 * np.einsum("n,ni,nj->ij", weights, points - centre, points - centre)
        covariance += 1e-4 * frame.factor @ frame.factor.T
        try:
            frame = Frame(centre, floats(np.linalg.cholesky(covariance)))
        except np.linalg.LinAlgError:
            break
        settled += flattening == 1
        if settled == 2:
            break
    return frame


def integrate(log_density: LogDensity, frame: Frame, *, quick: bool) -> Nodes:
    """Refines the lattice until its four quarters agree."""
    size = ((2**10, 2**12, 2**15) if quick else (2**14, 2**15, 2**17))[len(frame.centre) - 1]
    while True:
        points, log_volumes = _placed(frame, size)
        logs = log_density(points) + log_volumes
        kept = np.flatnonzero(np.isfinite(logs))
        if not len(kept):
            break
        nodes = Nodes(points[kept], logs[kept] - log_total(logs), floats(kept % 4 == np.arange(4)[:, None]))
        if nodes.roughness(nodes.log_weights) < (_ROUGHEST if size >= _MOST_NODES or quick else 5e-3):
            return nodes
        if size >= _MOST_NODES:
            break
        size *= 4 if 4 * size <= _MOST_NODES else 2
    raise NotIdentifiable(
        "The data and this prior leave the parameters too loosely determined to integrate over. "
        "Give each parameter a prior that says what is plausible.",
    )
