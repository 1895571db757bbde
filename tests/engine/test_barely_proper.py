import pytest

from engine.analyses.bayes import BayesAnalysis
from engine.bayes.priors import Jeffreys
from engine.project.model import Project
from engine.project.runner import Runner
from engine.tables.columns import Columns
from engine.tables.dataset import Dataset


@pytest.mark.parametrize(("states", "warns"), [("FFSSS", True), ("FFFSS", False)])
def test_two_failures_under_jeffreys_prior_come_with_a_warning(states, warns):
    columns = Columns.from_lists({"time": [300, 500, 600, 600, 600], "state": list(states)})
    analysis = BayesAnalysis(data="d", law="weibull", prior=Jeffreys())
    notes = Runner().run(Project(datasets={"d": Dataset(columns=columns)}), analysis).notes
    assert any(note.warning and "too long" in note.text for note in notes) == warns
