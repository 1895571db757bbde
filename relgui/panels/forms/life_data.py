"""The forms of the analyses of lifetimes."""

from engine.analyses.fit import FitAnalysis
from engine.analyses.fit_all import FitAllAnalysis
from engine.analyses.nonparametric import NonparametricAnalysis
from engine.laws.catalogue import LAWS
from relgui.base.text import tr
from relgui.panels.forms.editing import AnalysisForm, Editing
from relgui.widgets.form import Row


def _fit_rows(editing: Editing[FitAnalysis]) -> list[Row]:
    laws = [(name, tr(family.title)) for name, family in LAWS.items()]
    return [editing.data(), editing.choice(tr("Law"), "law", laws)]


FIT = AnalysisForm(
    FitAnalysis,
    "datasets",
    "Fits one law to lifetimes. A block can then take this fit as its law.",
    lambda _, data: FitAnalysis(data, "weibull"),
    _fit_rows,
)
FIT_ALL = AnalysisForm(
    FitAllAnalysis,
    "datasets",
    "Fits every law to the same lifetimes, and ranks them.",
    lambda _, data: FitAllAnalysis(data),
    lambda editing: [editing.data()],
)
NONPARAMETRIC = AnalysisForm(
    NonparametricAnalysis,
    "datasets",
    "Estimates survival from lifetimes without assuming any law.",
    lambda _, data: NonparametricAnalysis(data),
    lambda editing: [editing.data(), editing.times()],
)
