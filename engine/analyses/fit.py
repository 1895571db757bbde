"""The `fit` analysis: one law fitted to one data set."""

from engine.analyses.analysis import Analysis, Context
from engine.laws.law import Law


class FitAnalysis(Analysis, frozen=True, tag="fit"):
    data: str
    law: str

    title = "Life data fit"

    def estimate_law(self, context: Context) -> Law:
        raise NotImplementedError
