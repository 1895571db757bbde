"""The `bounds` analysis: every bound that applies to a diagram, side by side."""

from functools import partial

from engine.analyses.analysis import Analysis, Context
from engine.analyses.system_model import checked_times, model_notes, plot_times, system_of
from engine.base.errors import Refusal
from engine.base.plots import RELIABILITY_AXIS, Band, Curve, Layer, Plot, time_axis
from engine.base.results import Result, Table, Value, attempt
from engine.systems.bounds import METHODS, Bracket


class BoundsAnalysis(Analysis, frozen=True, tag="bounds"):
    diagram: str
    times: tuple[float, ...] = ()

    title = "Bounds"

    def run(self, context: Context) -> Result:
        system, times, unit = system_of(context, self.diagram), checked_times(self.times), context.time_unit
        found = {name: attempt(partial(method.bracket, system, times)) for name, method in METHODS.items()}
        rows: list[tuple[Value, ...]] = [
            (time, METHODS[name].title, *_ends(bracket, at))
            for at, time in enumerate(self.times)
            for name, bracket in found.items()
        ]
        table = Table("Bounds", (f"Time ({unit})", "Method", "Lower R", "Upper R"), rows)
        plots = []
        if context.wants_plots:
            grid = plot_times(system, times)
            layers: list[Layer] = [Curve("R(t)", grid, system.at(grid).works)]
            for name, method in METHODS.items():
                if not isinstance(found[name], Refusal):
                    worst, best = method.bracket(system, grid)
                    layers.append(Band(method.title, grid, worst.works, best.works))
            plots.append(Plot("Bounds", time_axis(unit), RELIABILITY_AXIS, tuple(layers)))
        values = {"bounds": {name: _values(bracket) for name, bracket in found.items()}}
        return Result(values, model_notes(context, self.diagram), tables=(table,), plots=tuple(plots))


def _ends(bracket: Bracket | Refusal, at: int) -> tuple[Value, Value]:
    if isinstance(bracket, Refusal):
        return bracket, bracket
    return bracket.worst.reliability(at), bracket.best.reliability(at)


def _values(bracket: Bracket | Refusal) -> object:
    if isinstance(bracket, Refusal):
        return bracket
    worst, best = bracket
    return {
        "lower": worst.works,
        "upper": best.works,
        "unreliability": {"lower": best.fails, "upper": worst.fails},
    }
