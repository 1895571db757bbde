"""The `nonparametric` analysis: survival with no law assumed."""

import math
from collections.abc import Iterator

import numpy as np

from engine.analyses.analysis import Analysis, Context
from engine.analyses.life_data import CONFIDENCE, observations, observed_curve, sample_figures
from engine.analyses.survival_plot import survival_plot, thinned
from engine.base.arrays import Floats, floats
from engine.base.errors import InvalidModel, Place
from engine.base.numbers import format_number
from engine.base.results import Note, Result, Table
from engine.fitting.data import LifeData
from engine.fitting.nonparametric import SurvivalCurve, confidence_band


class NonparametricAnalysis(Analysis, frozen=True, tag="nonparametric"):
    """Without `times`, it answers at the steps of the curve."""

    data: str
    times: tuple[float, ...] = ()

    title = "Nonparametric estimate"

    def run(self, context: Context) -> Result:
        if not all(0 <= time < math.inf for time in self.times):
            raise InvalidModel("The times must be finite and not negative.", Place(field="times"))
        data, curve = observations(context, self.data), observed_curve(context, self.data)
        times = floats(self.times) if self.times else curve.ends[thinned(len(curve.ends))]
        reliability, errors = curve.at(times)
        return Result(
            {"method": curve.method, "times": times, "reliability": reliability, "standard_errors": errors},
            notes=_notes(data, curve, reliability, context.time_unit),
            figures=sample_figures(data),
            tables=(_table(curve, times, context.time_unit),),
            plots=(survival_plot(context, self.data),) if context.wants_plots else (),
        )


def _table(curve: SurvivalCurve, times: Floats, unit: str) -> Table:
    reliability, errors = curve.at(times)
    titles = (f"Time ({unit})", "Reliability", "Standard error", "Lower", "Upper")
    cells = np.column_stack([times, reliability, errors, *confidence_band(reliability, errors, CONFIDENCE)])
    if curve.method == "Turnbull":
        return Table("Turnbull estimate", titles[:2], cells[:, :2].tolist())
    caption = f"Greenwood errors, and pointwise {CONFIDENCE * 100:g} % limits on the log-log scale."
    return Table(f"{curve.method} estimate", titles, cells.tolist(), caption)


def _notes(data: LifeData, curve: SurvivalCurve, reliability: Floats, unit: str) -> tuple[Note, ...]:
    notes = []
    if not data.failures:
        notes.append(Note("No unit failed, so the estimate stays at 1 and has no limits.", warning=True))
    if np.isnan(reliability).any():
        text = (
            f"R is undefined past the last observation, at {format_number(curve.horizon)} {unit}, "
            "and inside an interval where units failed at unknown times."
        )
        notes.append(Note(text))
    return (*notes, *_truncation_notes(data, curve, unit))


def _truncation_notes(data: LifeData, curve: SurvivalCurve, unit: str) -> Iterator[Note]:
    if not data.entry.any():
        return
    entries = np.sort(data.entry)
    exits = np.append(0.0, np.sort(np.where(data.upper < np.inf, data.upper, data.lower))[:-1])
    if (unwatched := entries > exits).any():
        start, end = (format_number(ages[unwatched.argmax()]) for ages in (exits, entries))
        text = f"No unit was watched between ages {start} and {end} {unit}. R assumes that none fails there."
        yield Note(text, warning=True)
    if (curve.reliability[curve.ends <= entries[-1]] == 0).any():
        text = "So few units were at risk that R falls to 0 before others enter. It ignores those others."
        yield Note(text, warning=True)
