"""The likelihood of one law on one data set, as a surface to climb."""

from abc import ABC, abstractmethod

from engine.base.arrays import Floats
from engine.fitting.maximiser import Peak


class Surface(ABC):
    """Its points are in standardised coordinates, so that no search depends on the unit of time."""

    @abstractmethod
    def summit(self) -> Peak: ...

    @abstractmethod
    def free_parameters(self, point: Floats) -> tuple[Floats, Floats]:
        """The law's parameters on their free scales, and their Jacobian."""

    @abstractmethod
    def highest_with(self, index: int, free: float, summit: Peak) -> float:
        """The greatest log-likelihood among laws whose parameter `index` has this free value."""

    @abstractmethod
    def highest_through(self, log_time: float, log_hazard: float, summit: Peak) -> float:
        """The greatest log-likelihood among laws with this ln(−ln R) at this time."""
