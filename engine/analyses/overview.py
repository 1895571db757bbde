"""What shows under a diagram while it is edited: the curve first, and the rest as it comes."""

from dataclasses import replace

from engine.analyses.analysis import Analysis, Context
from engine.analyses.measures import importance, life
from engine.analyses.measures.catalogue import MEASURES
from engine.analyses.measures.levels import levels
from engine.analyses.measures.subject import Subject
from engine.analyses.system_model import checked_times, idle_events, model_notes
from engine.analyses.what_if import what_if
from engine.base.errors import InvalidModel, Refusal
from engine.base.plots import RELIABILITY_AXIS, Band, Curve, Layer, Marker
from engine.base.progress import publish
from engine.base.results import Figure, Note, Result
from engine.systems.bounds import METHODS
from engine.systems.system import System

VIEWS = {
    "reliability": "Reliability",
    "hazard": "Hazard and density",
    **{key: f"{kind.title} importance" for key, kind in importance.KINDS.items()},
    "cut_sets": "Minimal cut sets",
    "path_sets": "Minimal path sets",
    "levels": "Levels",
}


class Overview(Analysis, frozen=True, tag="overview"):
    """`forced` holds the blocks of a what-if, each with whether it is taken to work."""

    diagram: str
    mission_time: float
    view: str = "reliability"
    forced: tuple[tuple[str, bool], ...] = ()

    title = "System reliability"

    def run(self, context: Context) -> Result:
        subject = Subject(context, self.diagram, checked_times((self.mission_time,)))
        if self.view == "reliability":
            return self._reliability(subject)
        if self.view in importance.KINDS:
            ranked = importance.importance(subject, self.view)
            kind = importance.KINDS[self.view]
            note = Note(f"{kind.title}: {kind.formula}. The stronger a block's colour, the more it matters.")
            return replace(ranked, notes=(note,), tables=(replace(ranked.tables[0], caption=""),))
        if self.view != "levels":
            return MEASURES[self.view].compute(replace(subject, plots=True))  # type: ignore[index]
        if (found := levels(subject)).tables:
            return replace(found, notes=())
        raise InvalidModel("No component has levels. Choose “Multi-state” as a component's law.")

    def _reliability(self, subject: Subject) -> Result:
        system, grid = subject.system, subject.grid
        layers: list[Layer] = [
            Curve("R(t)", grid, system.at(grid).works),
            Marker("Mission", self.mission_time),
        ]
        result = _at_mission(subject, system, "")
        changed = what_if(subject.context, self.diagram, dict(self.forced)) if self.forced else None
        if changed:
            layers.append(Curve("What if", grid, changed.at(grid).works, "dashed", colour=4))

        def plotted(known: Result) -> Result:
            return replace(known, plots=(subject.plot("Reliability", RELIABILITY_AXIS, *layers),))

        publish(plotted(result + Result(figures=(Figure("MTTF", "…"),))))
        notes = model_notes(subject.context, self.diagram) + levels(subject).notes
        result += life.mttf(subject) + Result({"idle": idle_events(system)}, notes)
        if changed:
            result += _at_mission(subject, changed, "What if: ")
            result += Result(figures=(Figure("What if: MTTF", changed.mttf, subject.unit),))
        for method in METHODS.values():
            publish(plotted(result))
            try:
                worst, best = method.bracket(system, grid)
                layers.append(Band(f"{method.title} bounds", grid, worst.works, best.works))
            except Refusal as refusal:
                result += Result(notes=(Note(f"No {method.title} band. {refusal}"),))
        return plotted(result)


def _at_mission(subject: Subject, system: System, prefix: str) -> Result:
    chances, when = system.at(subject.times), subject.when(subject.times[0])
    figures = (
        Figure(f"{prefix}R({when})", chances.reliability(0), hint="The chance of lasting the mission."),
        Figure(
            f"{prefix}F({when})", chances.unreliability(0), hint="The chance of failing within the mission."
        ),
    )
    return Result({"what_if" if prefix else "reliability": chances.works[0]}, figures=figures)
