"""Every law's functions and moments, checked against each other and against SciPy's."""

import numpy as np
import pytest
from scipy import integrate, stats

from engine.base.errors import InvalidModel
from engine.laws.catalogue import LAWS, make_law

CASES = [
    (make_law("exponential", rate=0.02), stats.expon(scale=50)),
    (make_law("weibull", shape=0.7, scale=90), stats.weibull_min(0.7, scale=90)),
    (make_law("weibull", shape=3.5, scale=90), stats.weibull_min(3.5, scale=90)),
    (make_law("lognormal", mu=4, sigma=0.6), stats.lognorm(0.6, scale=np.exp(4))),
]
each_law = pytest.mark.parametrize("law", [law for law, _ in CASES], ids=repr)


def test_every_law_has_a_case():
    assert {law.name for law, _ in CASES} == set(LAWS)


@pytest.mark.parametrize(("law", "peer"), CASES)
def test_functions_match_scipy_in_both_tails(law, peer):
    times = np.array([1e-6, 1.0, 60.0, 400.0])
    np.testing.assert_allclose(law.reliability(times), peer.sf(times), rtol=1e-10)
    np.testing.assert_allclose(law.unreliability(times), peer.cdf(times), rtol=1e-10)
    np.testing.assert_allclose(law.log_density(times), peer.logpdf(times), rtol=1e-10)


@each_law
def test_quantile_inverts_unreliability(law):
    fractions = np.array([1e-15, 0.1, 0.5, 0.999])
    np.testing.assert_allclose(law.unreliability(law.quantile(fractions)), fractions, rtol=1e-10)


@each_law
def test_moments_match_quadrature(law):
    mean = integrate.quad(law.reliability, 0, np.inf)[0]
    square = integrate.quad(lambda time: 2 * time * law.reliability(time), 0, np.inf)[0]
    assert (law.mean, law.variance) == pytest.approx((mean, square - mean**2), rel=1e-6)


@each_law
def test_the_ends_of_time(law):
    assert law.reliability([0, np.inf]).tolist() == [1, 0]


@pytest.mark.parametrize("shape", [0, -1, np.nan, np.inf])
def test_a_bad_parameter_is_named(shape):
    with pytest.raises(InvalidModel, match="shape"):
        make_law("weibull", shape=shape, scale=1)
