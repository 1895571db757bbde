"""The `system` analysis: a diagram's reliability, and the measures that follow from it."""

from typing import Any, Literal

import msgspec

from engine.analyses.analysis import Analysis, Context
from engine.analyses.system_model import checked_times, plot_times, system_of, wiring_notes
from engine.base.plots import RELIABILITY_AXIS, Curve, Plot, time_axis
from engine.base.results import Figure, Result, Table


class SystemAnalysis(Analysis, frozen=True, tag="system"):
    diagram: str
    times: tuple[float, ...] = ()
    extras: tuple[Literal["mttf"], ...] = msgspec.field(default=(), name="with")

    title = "System reliability"

    def run(self, context: Context) -> Result:
        system, times, unit = system_of(context, self.diagram), checked_times(self.times), context.time_unit
        chances = system.at(times)
        values: dict[str, Any] = {"reliability": chances.works, "unreliability": chances.fails}
        rows = [
            (time, chances.reliability(at), chances.unreliability(at)) for at, time in enumerate(self.times)
        ]
        figures = []
        if "mttf" in self.extras:
            values["mttf"] = system.mttf
            figures.append(Figure("MTTF", system.mttf, unit))
        plots = []
        if context.wants_plots:
            grid = plot_times(system, times)
            curve = Curve("R(t)", grid, system.at(grid).works)
            plots.append(Plot("Reliability", time_axis(unit), RELIABILITY_AXIS, (curve,)))
        table = Table("Reliability", (f"Time ({unit})", "R(t)", "F(t)"), rows)
        return Result(values, wiring_notes(context, self.diagram), tuple(figures), (table,), tuple(plots))
