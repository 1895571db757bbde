"""The `system` analysis: a diagram's reliability, and the measures that follow from it."""

import msgspec

from engine.analyses.analysis import Analysis, Context
from engine.analyses.measures.catalogue import MEASURES, Extra, measured
from engine.analyses.measures.levels import levels
from engine.analyses.measures.life import reliability
from engine.analyses.measures.subject import Subject
from engine.analyses.system_model import checked_level, checked_times, model_notes
from engine.base.progress import publish
from engine.base.results import Result


class SystemAnalysis(Analysis, frozen=True, tag="system"):
    diagram: str
    times: tuple[float, ...] = ()
    extras: tuple[Extra, ...] = msgspec.field(default=(), name="with")
    level: int = 1
    age: float = 0.0

    title = "System reliability"

    def run(self, context: Context) -> Result:
        level, (age,) = checked_level(context, self.diagram, self.level), checked_times((self.age,))
        subject = Subject(context, self.diagram, checked_times(self.times), level, age, context.wants_plots)
        result = reliability(subject) + Result(notes=model_notes(context, self.diagram)) + levels(subject)
        for extra in MEASURES:
            if extra in self.extras:
                publish(result)
                result += measured(extra, subject)
        return result
