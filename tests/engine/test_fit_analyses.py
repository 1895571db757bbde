import json

import numpy as np
import pytest

from engine.analyses.fit import FitAnalysis
from engine.analyses.fit_all import FitAllAnalysis
from engine.analyses.nonparametric import NonparametricAnalysis
from engine.base.errors import InvalidData, NoMaximum, Place
from engine.base.results import to_json
from engine.project.model import Project
from engine.project.runner import Runner
from engine.tables.columns import Columns
from engine.tables.dataset import Dataset


def project(**lists):
    return Project(datasets={"bench": Dataset(columns=Columns.from_lists(lists))})


def run(analysis, plots=True, **lists):
    result = Runner(plots).run(project(**lists), analysis)
    json.dumps(to_json(result), allow_nan=False)
    return result


def warnings(result):
    return " ".join(note.text for note in result.notes if note.warning)


def test_a_fit_gives_its_values_and_warns_of_thin_data():
    result = run(FitAnalysis("bench", "exponential"), time=[10, 40, 50], state=list("FFS"), count=[1, 1, 39])
    assert result.values["parameters"] == pytest.approx({"rate": 1e-3})
    assert result.values["b10"] == pytest.approx(-1000 * np.log(0.9))
    assert set(result.values["intervals"]) == {"rate", "b10"}
    assert result.values["ks"] is None
    assert "only 2 failures" in warnings(result)
    assert "B10, median and mean lives are extrapolations" in warnings(result)
    assert [layer.label for layer in result.plots[0].layers][1:] == ["Kaplan–Meier", "Exponential"]


def test_the_law_is_cached_until_a_cell_changes():
    runner, analysis = Runner(), FitAnalysis("bench", "exponential")
    first, again, edited = (analysis.estimate_law(runner.context(project(time=[1, t]))) for t in (3, 3, 7))
    assert again is first
    assert (first.mean, edited.mean) == pytest.approx((2, 4))


def test_a_bad_cell_is_placed_in_its_data_set():
    with pytest.raises(InvalidData, match=r"bench.*Row 2") as refusal:
        run(FitAllAnalysis("bench"), time=[1, -3])
    assert refusal.value.place == Place(dataset="bench", row=1, column="time")


def test_fit_all_finds_the_true_law_and_thins_its_plot():
    result = run(FitAllAnalysis("bench"), time=np.random.default_rng(1).lognormal(3, 1, 5000).tolist())
    assert result.values["best"] == "lognormal"
    aics = [result.values["laws"][name]["aic"] for name in result.values["ranking"]]
    assert aics == sorted(aics)
    assert max(len(layer.x) for layer in result.plots[0].layers) < 1100


def test_a_refused_law_keeps_its_row():
    result = run(FitAllAnalysis("bench"), plots=False, time=[5, 5])
    assert "exponential" in result.values["ranking"]
    assert result.values["laws"]["weibull"]["error"]["kind"] == NoMaximum.kind
    assert "Every failure is at time 5" in {row[0]: row[-1] for row in result.tables[0].rows}["Weibull"]
    assert result.refusals() == []
    assert result.plots == ()


def test_with_no_failure_there_is_no_best_law():
    result = run(FitAllAnalysis("bench"), time=[5, 9], state=["S", "S"])
    assert result.values["best"] is None
    assert "mean life of at least" in warnings(result)


def test_inspections_get_turnbull():
    result = run(
        NonparametricAnalysis("bench", (2, 6)), lower=[None, 2, 6], upper=[2, 6, None], count=[1, 2, 1]
    )
    assert result.values["reliability"] == pytest.approx([0.75, 0.25])
    assert result.plots[0].layers[-1].label == "Turnbull"


def test_ages_that_nobody_watched_are_pointed_out():
    result = run(NonparametricAnalysis("bench"), time=[2, 9], entry=[0, 5])
    assert "between ages 2 and 5" in warnings(result)
    assert "falls to 0" in warnings(result)
