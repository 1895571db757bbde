"""A censored Weibull fit against temperature and voltage, on simulated data, beside two Python peers."""

import warnings
from collections.abc import Iterator
from functools import partial

import lifelines
import numpy as np
import pandas as pd
import surpyval

from benchmarks.harness import print_machine, print_table, timed
from engine.accelerated.fit import fit_accelerated
from engine.accelerated.relations import BOLTZMANN, Stress
from engine.fitting.data import LifeData


def simulated(rows: int) -> pd.DataFrame:
    """The peers get the covariates transformed and centred, which is their best case."""
    random = np.random.default_rng(0)
    kelvin, volts = random.choice([358.0, 378.0, 398.0], rows), random.choice([20.0, 30.0, 40.0], rows)
    heat, strain = (1 / kelvin - 1 / 378) / BOLTZMANN, -np.log(volts / 30)
    lives = 1000 * np.exp(0.7 * heat + 2 * strain) * random.weibull(1.8, rows)
    observed = {"time": np.minimum(lives, 1500), "failed": lives < 1500}
    return pd.DataFrame({**observed, "kelvin": kelvin, "volts": volts, "heat": heat, "strain": strain})


def by_relgui(test: pd.DataFrame) -> float:
    data = LifeData.right_censored(test["time"].to_numpy(), test["failed"].to_numpy())
    stresses = [Stress("kelvin", "arrhenius"), Stress("volts", "inverse-power")]
    levels = {stress.column: test[stress.column].to_numpy() for stress in stresses}
    return fit_accelerated(data, levels, "weibull", stresses).log_likelihood


def by_surpyval(test: pd.DataFrame) -> float:
    censored = (~test["failed"]).to_numpy(int)
    fitted = surpyval.WeibullAFT.fit(test["time"].to_numpy(), test[["heat", "strain"]].to_numpy(), censored)
    return -float(fitted.neg_ll())


def by_lifelines(test: pd.DataFrame) -> float:
    fitted = lifelines.WeibullAFTFitter().fit(test[["time", "failed", "heat", "strain"]], "time", "failed")
    return float(fitted.log_likelihood_)


def measured() -> Iterator[tuple[object, ...]]:
    for rows in (100, 300, 1000):
        test = simulated(rows)
        own, *peers = (timed(partial(way, test), 10, 2.0) for way in (by_relgui, by_surpyval, by_lifelines))
        ratio = min(peer.seconds for peer in peers) / own.seconds
        gain = own.answer - max(peer.answer for peer in peers)
        yield rows, *(1000 * each.seconds for each in (own, *peers)), ratio, gain


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print_machine()
    titles = "Rows", "relgui (ms)", "surpyval (ms)", "lifelines (ms)", "Times faster", "Gain in ln L"
    print_table(titles, measured())
