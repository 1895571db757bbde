"""What a posterior can be asked about."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from engine.base.arrays import Floats, floats
from engine.laws.law import Law


@dataclass(frozen=True)
class Quantity:
    kind: Literal["parameter", "reliability", "hazard", "life"]
    name: str
    at: float = 0.0

    @classmethod
    def parameter(cls, name: str) -> Self:
        return cls("parameter", name)

    @classmethod
    def reliability(cls, time: float) -> Self:
        return cls("reliability", f"R({time:g})", time)

    @classmethod
    def hazard(cls, time: float) -> Self:
        return cls("hazard", f"the hazard at {time:g}", time)

    @classmethod
    def life(cls, fraction: float) -> Self:
        """The age by which this fraction has failed."""
        return cls("life", f"B{100 * fraction:g}", fraction)

    @np.errstate(all="ignore")
    def of(self, law: Law) -> Floats:
        if self.kind == "parameter":
            return floats(law.parameters[self.name])
        measure = {"reliability": law.reliability, "hazard": law.hazard, "life": law.quantile}[self.kind]
        return measure(self.at)
