import numpy as np
import pytest
from scipy import stats

from engine.analyses.bayes import BayesAnalysis
from engine.bayes.losses import Absolute
from engine.bayes.priors import Independent, Marginal
from engine.project.model import Project
from engine.tables.columns import Columns
from engine.tables.dataset import Dataset
from relgui.panels.analysis_page import AnalysisPage
from relgui.state.live import Status


def test_a_belief_and_a_price_are_stated_in_the_form(qtbot, workbench):
    prior = Independent(rate=Marginal("power", exponent=-1.0))
    project = Project(
        datasets={"d": Dataset(columns=Columns({"time": np.array([100.0, 300, 600])}))},
        analyses={"b": BayesAnalysis("d", "exponential", prior, Absolute())},
    )
    workbench.document.edit("Set up", project)
    page = AnalysisPage(workbench, "b")
    qtbot.addWidget(page)
    page.live.set_active(True)

    def enter(label, text):
        field = page.properties.field(label)
        field.editor.setText(text)
        field.finish()
        return field

    enter("Cost if too low", "9")
    qtbot.waitUntil(lambda: page.live.status is Status.CURRENT, timeout=30_000)
    assert page.live.result.figures[0].value == pytest.approx(stats.gamma.ppf(0.9, 3) / 1000, rel=1e-3)
    assert "rising order" in enter("9 in 10 within", "3; 1").problem.text()
    assert enter("9 in 10 within", "0.001;0.004").editor.text() == "0.001; 0.004"
    assert workbench.document.project.analyses["b"].prior.rate == Marginal.between(0.001, 0.004)
