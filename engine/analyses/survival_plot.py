"""The plot of fitted laws over the survival curve of their data."""

from collections.abc import Sequence

import numpy as np

from engine.analyses.analysis import Context
from engine.analyses.life_data import CONFIDENCE, last_age, observations, observed_curve
from engine.base.arrays import Ints
from engine.base.errors import Refusal
from engine.base.plots import RELIABILITY_AXIS, Band, Curve, Layer, Plot, time_axis
from engine.base.results import attempt
from engine.fitting.nonparametric import SurvivalCurve, confidence_band
from engine.laws.catalogue import LAWS
from engine.laws.law import Law

MOST_STEPS = 1000
_LAW_POINTS = 200


def survival_plot(context: Context, dataset: str, laws: Sequence[Law] = ()) -> Plot:
    """Each law keeps its colour from plot to plot, whatever its rank."""
    curve = attempt(lambda: observed_curve(context, dataset))
    layers = [] if isinstance(curve, Refusal) else _observed_layers(curve)
    end = 1.05 * last_age(observations(context, dataset))
    times = end * np.linspace(0, 1, _LAW_POINTS) ** 2  # Denser early, where a small shape falls steeply.
    for law in laws:
        layers.append(Curve(law.title, times, law.reliability(times), colour=1 + list(LAWS).index(law.name)))
    return Plot("Reliability", time_axis(context.time_unit), RELIABILITY_AXIS, tuple(layers))


def thinned(steps: int) -> Ints:
    """The steps to show: all, or an even choice that keeps the first and the last."""
    return np.linspace(0, steps - 1, min(steps, MOST_STEPS)).round().astype(np.intp)


def _observed_layers(curve: SurvivalCurve) -> list[Layer]:
    shown = thinned(len(curve.ends))
    after = curve.reliability[shown]
    last = after[-1] if len(after) else 1.0
    if (curve.starts < curve.ends).any():
        # Where R falls within an interval is unknown, so the line slopes across it.
        before = np.append(1.0, curve.reliability)[shown]
        x = np.r_[0.0, np.column_stack([curve.starts[shown], curve.ends[shown]]).ravel(), curve.horizon]
        return [Curve(curve.method, x, np.r_[1.0, np.column_stack([before, after]).ravel(), last], colour=0)]
    x = np.r_[0.0, curve.ends[shown], curve.horizon]
    layers: list[Layer] = [Curve(curve.method, x, np.r_[1.0, after, last], "steps", colour=0)]
    lower, upper = confidence_band(after, curve.standard_errors[shown], CONFIDENCE)
    if known := int(np.isfinite(lower).sum()):
        held = np.minimum(np.arange(known + 1), known - 1)
        label = f"{CONFIDENCE * 100:g} % limits, pointwise"
        layers.insert(0, Band(label, x[1 : known + 2], lower[held], upper[held], steps=True, colour=0))
    return layers
