"""The forms of the analyses of a diagram."""

from engine.analyses.bounds import BoundsAnalysis
from engine.analyses.system import SystemAnalysis
from relgui.base.text import tr
from relgui.panels.forms.editing import AnalysisForm, Editing
from relgui.widgets.form import Row, flag_row


def _system_rows(editing: Editing[SystemAnalysis]) -> list[Row]:
    mttf = flag_row(
        tr("MTTF"),
        "mttf" in editing.analysis.extras,
        lambda on: editing.change(extras=("mttf",) if on else ()),
    )
    return [editing.diagram(), editing.times(), mttf]


SYSTEM = AnalysisForm(
    SystemAnalysis,
    "diagrams",
    "The exact reliability of a diagram, at the times that you choose.",
    lambda project, diagram: SystemAnalysis(diagram, (project.mission_time,), ("mttf",)),
    _system_rows,
)
BOUNDS = AnalysisForm(
    BoundsAnalysis,
    "diagrams",
    "Limits on a diagram's reliability that hold under weaker assumptions.",
    lambda project, diagram: BoundsAnalysis(diagram, (project.mission_time,)),
    lambda editing: [editing.diagram(), editing.times()],
)
