from engine.analyses.analysis import Analysis


class BoundsAnalysis(Analysis, frozen=True, tag="bounds"):
    diagram: str
