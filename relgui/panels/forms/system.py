"""The forms of the analyses of a diagram."""

from functools import partial
from typing import Any

from engine.analyses.bounds import BoundsAnalysis
from engine.analyses.measures.catalogue import MEASURES, Extra
from engine.analyses.system import SystemAnalysis
from engine.analyses.system_model import checked_times
from relgui.base.text import tr
from relgui.panels.forms.editing import AnalysisForm, Editing
from relgui.widgets.form import Row, count_row, flag_row, number_row, title_row


def _system_rows(editing: Editing[SystemAnalysis]) -> list[Row]:
    analysis, project = editing.analysis, editing.project

    def include(extra: Extra, wanted: bool) -> None:
        editing.change(
            extras=tuple(key for key in MEASURES if (wanted if key == extra else key in analysis.extras))
        )

    def set_age(age: float) -> None:
        checked_times((age,))
        editing.change(age=age)

    rows = [editing.diagram(), editing.times(), *level_rows(editing), title_row(tr("Also give"))]
    for extra, measure in MEASURES.items():
        rows.append(flag_row(tr(measure.title), extra in analysis.extras, partial(include, extra)))
        if extra == "residual" and extra in analysis.extras:
            rows.append(number_row(tr("Age"), analysis.age, set_age, project.time_unit))
    return rows


def level_rows(editing: Editing[Any]) -> list[Row]:
    if editing.analysis.level == 1 and not any(part.levels for part in editing.project.components.values()):
        return []
    hint = tr("The system counts as working while it delivers this level or more.")
    return [count_row(tr("Level"), editing.analysis.level, editing.setter("level"), hint=hint)]


SYSTEM = AnalysisForm(
    SystemAnalysis,
    "diagrams",
    "The exact reliability of a diagram, at the times that you choose.",
    lambda project, diagram: SystemAnalysis(
        diagram, (project.mission_time,), ("mttf", "b_lives", "hazard", "importance")
    ),
    _system_rows,
)
BOUNDS = AnalysisForm(
    BoundsAnalysis,
    "diagrams",
    "Limits on a diagram's reliability that hold under weaker assumptions.",
    lambda project, diagram: BoundsAnalysis(diagram, (project.mission_time,)),
    lambda editing: [editing.diagram(), editing.times()],
)
