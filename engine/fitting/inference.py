"""From a fit and a request to the bounds on a quantity."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import NotIdentifiable
from engine.fitting.boundary import boundary_critical, boundary_edge, is_endless
from engine.fitting.data import LifeData
from engine.fitting.exact import chi_square_laws
from engine.fitting.intervals import Request, bootstrap_ends, envelope, refits
from engine.fitting.location_scale import LocationScaleSurface
from engine.fitting.profile import profile_interval
from engine.fitting.quantities import LOG, LOG_HAZARD, Quantity
from engine.fitting.region import Region
from engine.fitting.spike import SpikeFreeRegion, has_spike
from engine.laws.law import Law

Ends = tuple[float | Floats, float | Floats]


@dataclass(frozen=True, eq=False)
class Inference:
    """Keeps the laws that it finds, since they serve every quantity."""

    data: LifeData
    law: Law
    fixed: Mapping[str, float]
    boundary: tuple[str, ...]
    region: Region
    refit: Callable[[LifeData], Law]
    _edges: dict[float, list[Law]] = field(default_factory=dict)
    _resamples: dict[int, list[Law]] = field(default_factory=dict)

    @np.errstate(all="ignore")
    def bounds(self, quantity: Quantity, request: Request) -> tuple[Floats, Floats]:
        if request.method != "profile":
            self.require_smooth("This method does not hold there. Use profile likelihood.")
        ways = {
            "profile": self._profile,
            "fisher": self._fisher,
            "bootstrap": self._bootstrap,
            "exact": self._exact,
        }
        return request.bounds(quantity, ways[request.method](quantity, request))

    def require_smooth(self, consequence: str) -> None:
        if self.boundary:
            raise NotIdentifiable(
                f"The estimate of the {self.boundary[0]} rests on an observation, where the likelihood has "
                f"no smooth peak. {consequence}"
            )

    def _profile(self, quantity: Quantity, request: Request) -> Ends:
        regular = not self.boundary or quantity.parameter not in (None, *self.boundary)
        # A boundary estimate errs one way only, so alone it may take all the risk on that side.
        alone = quantity.parameter or not self.region.dimension
        risk = 1 - request.confidence if alone else request.tail
        critical = request.critical if regular else boundary_critical(risk)
        if quantity.of(self.law).ndim:
            return envelope(quantity, self._edge(critical))
        estimate, highest, region = float(quantity.of(self.law)), quantity.highest, self.region
        ends, spike_free = [estimate], self._spike_free
        if highest and regular and not spike_free:
            error, limits, top = float(region.error(quantity)), quantity.scale.limits, region.summit.value
            ends += profile_interval(lambda at: top - highest(at), estimate, error, critical, limits)
            if isinstance(region.surface, LocationScaleSurface):
                return min(ends), max(ends)
        # On an awkward surface either search may stop short, but neither can go too far.
        if self.boundary:
            ends += map(float, envelope(quantity, self._edge(critical)))
        elif spike_free:
            ends += spike_free.extremes(quantity, critical, self._edge(critical))
        else:
            ends += region.extremes(quantity, critical)
        gives_up = not isinstance(region.surface, LocationScaleSurface)
        if gives_up and quantity.scale is LOG and math.isfinite(estimate):
            ends = [math.copysign(math.inf, x - estimate) if is_endless(x, estimate) else x for x in ends]
        return min(ends), max(ends)

    @property
    def _spike_free(self) -> SpikeFreeRegion | None:
        spiked = has_spike(self.law, self.region.terms, self.fixed)
        return SpikeFreeRegion(self.region, self.law, self.fixed) if spiked else None

    def _edge(self, critical: float) -> list[Law]:
        if critical not in self._edges:
            self._edges[critical] = self._find_edge(critical)
        return self._edges[critical]

    def _find_edge(self, critical: float) -> list[Law]:
        if self.boundary:
            return boundary_edge(self.region, self.law, self.fixed, self.boundary[0], critical)
        if spike_free := self._spike_free:
            return spike_free.edge(critical)
        return [self.law, *self.region.edge(critical)]

    def _fisher(self, quantity: Quantity, request: Request) -> Ends:
        estimate, error = quantity.of(self.law), self.region.error(quantity)
        if quantity.scale is LOG_HAZARD and not any(
            p.edge and p.name not in self.fixed for p in self.law.signature
        ):
            error = np.where(np.abs(estimate) == math.inf, 0.0, error)  # R is 0 or 1 for all nearby laws.
        if not np.isfinite(error).all():
            raise NotIdentifiable(
                "The estimate is infinite or beyond an estimated end of life, so it has no standard error. "
                "Use profile likelihood."
            )
        return estimate - request.critical * error, estimate + request.critical * error

    def _bootstrap(self, quantity: Quantity, request: Request) -> Ends:
        if request.seed not in self._resamples:
            self._resamples[request.seed] = refits(self.data, self.law, self.refit, request.seed)
        return bootstrap_ends(quantity, self.law, self._resamples[request.seed], request)

    def _exact(self, quantity: Quantity, request: Request) -> Ends:
        free = tuple(name for name in self.law.parameters if name not in self.fixed)
        return envelope(quantity, chi_square_laws(self.data, self.law, free, request.tail))
