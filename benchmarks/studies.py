"""A study of 10,000 censored Weibull samples of 50 units, beside a loop over scipy.stats' fit."""

from scipy import stats

from benchmarks.harness import print_machine, print_table, timed
from engine.laws.catalogue import make_law
from engine.studies.estimators import MaximumLikelihood
from engine.studies.plans import TypeOne
from engine.studies.study import Study
from engine.studies.truth import Truth

UNITS, REPLICATIONS, PEER_REPLICATIONS = 50, 10_000, 20


def main() -> None:
    truth = Truth(make_law("weibull", shape=2, scale=1000), (500.0,))
    study = Study(truth, TypeOne(1000), (UNITS,), {"ml": MaximumLikelihood()}, REPLICATIONS)
    samples = study.simulate(UNITS, range(PEER_REPLICATIONS))
    data = list(map(stats.CensoredData.right_censored, samples.times, ~samples.failed))
    ours = timed(lambda: list(study.run())).seconds
    peer = timed(lambda: [stats.weibull_min.fit(sample, floc=0) for sample in data]).seconds
    peer *= REPLICATIONS / PEER_REPLICATIONS
    print_machine()
    columns = "relgui (s)", f"scipy.stats, scaled up from {PEER_REPLICATIONS} fits (s)", "Ratio"
    print_table(columns, [(ours, peer, peer / ours)])


if __name__ == "__main__":
    main()
