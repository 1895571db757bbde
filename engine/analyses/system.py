from engine.analyses.analysis import Analysis


class SystemAnalysis(Analysis, frozen=True, tag="system"):
    diagram: str
