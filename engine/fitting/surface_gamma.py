"""The likelihood surface of a gamma law whose lives scatter very little."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Floats, floats
from engine.fitting.likelihood import Terms
from engine.fitting.surface_generic import LawSurface
from engine.laws.gamma import Gamma

_STIRLING_FROM = 100.0


class _NarrowGamma(Gamma):
    @np.errstate(all="ignore")
    def log_density(self, time: ArrayLike) -> Floats:
        """By Stirling's series. The usual terms, of size shape·ln(shape), cancel and leave only rounding."""
        shape, excess = self.shape, floats(time) / (self.shape * self.scale) - 1
        peak = np.log(shape / (2 * np.pi)) / 2 - (1 - 1 / (30 * shape * shape)) / (12 * shape)
        narrow = peak - shape * (excess - np.log1p(excess)) - np.log(floats(time))
        return np.where(shape > _STIRLING_FROM, narrow, super().log_density(time))


class NarrowGammaSurface(LawSurface):
    """Shape and scale lie along a thin ridge, so a point moves the shape, and the mean in deviations."""

    def __init__(self, shape: float, mean: float, terms: Terms) -> None:
        super().__init__(_NarrowGamma(shape, mean / shape), terms)
        self._shape, self._mean, self._scatter = shape, mean, 1 / math.sqrt(shape)

    def _values(self, point: Floats) -> Mapping[str, float]:
        shape = self._shape * np.exp(point[0])
        return {"shape": shape, "scale": self._mean * np.exp(self._scatter * point[1]) / shape}

    def free_parameters(self, point: Floats) -> tuple[Floats, Floats]:
        return super().free_parameters(point)[0], np.array([[1.0, 0.0], [-1.0, self._scatter]])
