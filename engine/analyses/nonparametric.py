"""The `nonparametric` analysis: survival with no law assumed."""

from engine.analyses.analysis import Analysis


class NonparametricAnalysis(Analysis, frozen=True, tag="nonparametric"):
    data: str
    times: tuple[float, ...] = ()

    title = "Nonparametric estimate"
