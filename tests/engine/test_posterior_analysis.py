import numpy as np
import pytest
from msgspec.structs import replace
from scipy import integrate, optimize, stats

from engine.analyses import bayes
from engine.analyses.bayes import BayesAnalysis
from engine.base.errors import ImproperPosterior, InfiniteRisk
from engine.base.progress import Monitor, monitored
from engine.bayes import losses
from engine.bayes.priors import Conjugate
from engine.project.model import Project
from engine.project.runner import Runner
from engine.tables.columns import Columns
from engine.tables.dataset import Dataset

TIMES = np.array([120.0, 340, 410, 560, 800, 950])
PROJECT = Project(
    datasets={
        "lives": Dataset(columns=Columns({"time": TIMES})),
        "shots": Dataset(columns=Columns({"trials": np.array([12.0, 8]), "successes": np.array([11.0, 6])})),
    }
)
EXPONENTIAL = BayesAnalysis("lives", "exponential", Conjugate(2, 1000), times=(100.0,))
RATE = stats.gamma(8, scale=1 / (1000 + TIMES.sum()))


def run(analysis, **changes):
    return Runner(plots=True).run(PROJECT, replace(analysis, **changes))


@pytest.mark.parametrize(("method", "tolerance"), [("quadrature", 1e-9), ("sampler", 0.05)])
def test_both_methods_give_the_conjugate_closed_form(method, tolerance):
    values = run(EXPONENTIAL, method=method).values
    rate = values["parameters"]["rate"]
    assert rate["estimate"] == pytest.approx(RATE.mean(), rel=tolerance)
    assert rate["risk"] == pytest.approx(RATE.var(), rel=2 * tolerance)
    assert rate["interval"] == pytest.approx(RATE.interval(0.95), rel=tolerance)
    survival = (1 + 100 / (1000 + TIMES.sum())) ** -8
    assert values["reliability"]["estimate"] == pytest.approx([survival], rel=tolerance / 10)


def test_short_chains_are_traced_and_warned_of():
    monitor, partials = Monitor(), []
    monitor.publish = partials.append
    with monitored(monitor):
        result = run(EXPONENTIAL, method="sampler", chains=2, draws=600)
    assert [partial.plots[0].layers[0].x[-1] for partial in partials] == [500, 600]
    assert not result.values["converged"]
    assert any(note.warning and "not converged" in note.text for note in result.notes)


def test_the_sampler_gives_no_number_where_none_exists():
    sampler = BayesAnalysis("lives", "rayleigh", loss=losses.Linex(-1), method="sampler", draws=500)
    assert isinstance(run(sampler).values["parameters"]["sigma"], InfiniteRisk)
    with pytest.raises(ImproperPosterior):
        run(sampler, law="truncated-weibull")


def test_a_new_loss_keeps_the_posterior_and_moves_the_law_of_a_block(monkeypatch):
    runner = Runner(plots=True)
    table = runner.run(PROJECT, EXPONENTIAL).tables[1]
    assert table.rows[0][:2] == ("Maximum likelihood", pytest.approx(6 / TIMES.sum()))
    monkeypatch.delattr(bayes, "posterior")
    cautious = replace(EXPONENTIAL, loss=losses.Absolute(1, 9))
    assert runner.run(PROJECT, cautious).figures[0].value == pytest.approx(RATE.ppf(0.9))
    assert cautious.estimate_law(runner.context(PROJECT)).rate == pytest.approx(RATE.ppf(0.9))


@pytest.mark.parametrize(
    ("loss", "cost"),
    [
        (losses.Quadratic(), lambda d, p: (d - p) ** 2),
        (losses.WeightedQuadratic(-1), lambda d, p: (d - p) ** 2 / p**2),
        (losses.Absolute(3, 1), lambda d, p: max(3 * (d - p), p - d)),
        (losses.Linex(4), lambda d, p: np.expm1(4 * (d - p)) - 4 * (d - p)),
        (losses.RelativeLinex(-1, 1), lambda d, p: np.expm1(1 - d / p) + d / p - 1),
        (losses.DeGroot(), lambda d, p: (p / d - 1) ** 2),
        (losses.Entropy(2), lambda d, p: (d / p) ** 2 - 2 * np.log(d / p) - 1),
    ],
)
def test_a_pass_rate_minimises_its_risk(loss, cost):
    def risk(d):
        weighted = integrate.quad(lambda p: cost(d, p) * p**18 * (1 - p) ** 3, 0, 1, points=[d], epsabs=0)
        return weighted[0] * 22 * 21 * 20 * 19 / 6

    best = optimize.minimize_scalar(risk, bounds=(0.5, 1), options={"xatol": 1e-8})
    answer = run(BayesAnalysis("shots", prior=Conjugate(2, 1), loss=loss)).values["parameters"]["reliability"]
    assert (answer["estimate"], answer["risk"]) == pytest.approx((best.x, best.fun), rel=1e-5)
