"""The estimators of a study, as a project file states them."""

from typing import Literal, TypeAlias

from msgspec import field

from engine.analyses.life_data import CONFIDENCE
from engine.base.errors import InvalidModel, Place
from engine.base.record import Record
from engine.fitting.intervals import Method
from engine.studies.estimators import Estimator, MaximumLikelihood, RankRegression


class FitChoice(Record, frozen=True, tag_field="kind", tag="fit"):
    """A fit without its data and law. Its intervals are Fisher's unless it says otherwise, for speed."""

    method: Literal["ml", "rank-x", "rank-y"] = "ml"
    fixed: dict[str, float] = field(default_factory=dict)
    confidence: float = CONFIDENCE
    interval: Method = "fisher"


AnyEstimator: TypeAlias = FitChoice


def estimator_of(choice: AnyEstimator) -> Estimator:
    if choice.method == "ml":
        return MaximumLikelihood(choice.confidence, choice.interval, choice.fixed)
    if choice.fixed:
        raise InvalidModel("Only maximum likelihood can hold a parameter fixed.", Place(field="estimators"))
    return RankRegression("x" if choice.method == "rank-x" else "y")
