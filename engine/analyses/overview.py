"""What shows under a diagram while it is edited: the curve first, and the rest as it comes."""

import math
from dataclasses import replace

from engine.analyses.analysis import Analysis, Context
from engine.analyses.system_model import checked_times, plot_times, system_of, wiring_notes
from engine.base.errors import Refusal
from engine.base.numbers import format_number
from engine.base.plots import RELIABILITY_AXIS, Band, Curve, Layer, Marker, Plot, time_axis
from engine.base.progress import publish
from engine.base.results import Figure, Note, Result
from engine.systems.bounds import METHODS


class Overview(Analysis, frozen=True, tag="overview"):
    diagram: str
    mission_time: float

    title = "System reliability"

    def run(self, context: Context) -> Result:
        system, unit = system_of(context, self.diagram), context.time_unit
        mission = checked_times((self.mission_time,))
        chances, grid = system.at(mission), plot_times(system, mission)
        when = f"{format_number(self.mission_time)} {unit}"
        layers: list[Layer] = [
            Curve("R(t)", grid, system.at(grid).works),
            Marker("Mission", self.mission_time),
        ]

        def plotted(result: Result) -> Result:
            return replace(
                result, plots=(Plot("Reliability", time_axis(unit), RELIABILITY_AXIS, tuple(layers)),)
            )

        figures = (
            Figure(f"R({when})", chances.reliability(0), hint="The chance of lasting the mission."),
            Figure(f"F({when})", chances.unreliability(0), hint="The chance of failing within the mission."),
        )
        values = {"reliability": chances.works[0], "unreliability": chances.fails[0]}
        notes = list(wiring_notes(context, self.diagram))
        publish(plotted(Result(values, tuple(notes), (*figures, Figure("MTTF", "…")))))

        mttf = Figure("MTTF", system.mttf, unit, "Mean time to failure: the area under R(t).")
        if math.isinf(system.mttf) and system.tail_index == 0:
            notes.append(Note("The MTTF is infinite, since a route of fixed reliabilities never wears out."))
        result = Result({**values, "mttf": system.mttf}, tuple(notes), (*figures, mttf))
        for method in METHODS.values():
            publish(plotted(result))
            try:
                worst, best = method.bracket(system, grid)
                layers.append(Band(f"{method.title} bounds", grid, worst.works, best.works))
            except Refusal as refusal:
                result = replace(result, notes=(*result.notes, Note(f"No {method.title} band. {refusal}")))
        return plotted(result)
