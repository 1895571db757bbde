"""The `fit-all` analysis: every law fitted to one data set, and ranked."""

from functools import partial

from engine.analyses.analysis import Analysis, Context
from engine.analyses.fit import fit_values
from engine.analyses.life_data import B10, cautions, fitted, observations, sample_figures
from engine.analyses.survival_plot import survival_plot
from engine.base.errors import Refusal
from engine.base.numbers import format_number
from engine.base.results import Figure, Note, Result, Table, Value, attempt
from engine.fitting.fit import Fit
from engine.laws.catalogue import LAWS

_CLOSE_AIC = 2.0


class FitAllAnalysis(Analysis, frozen=True, tag="fit-all"):
    """Its values are `best` (None if no law fits), `ranking`, and `laws` in the order of the table's rows."""

    data: str

    title = "Comparison of laws"

    def run(self, context: Context) -> Result:
        data, unit = observations(context, self.data), context.time_unit
        outcomes = {name: attempt(partial(fitted, context, self.data, name)) for name in LAWS}
        ranked = sorted((fit for fit in outcomes.values() if isinstance(fit, Fit)), key=lambda fit: fit.aic)
        refused = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Refusal)}
        laws = [fit.law for fit in ranked]
        values = {
            "best": laws[0].name if laws else None,
            "ranking": [law.name for law in laws],
            "laws": {**{fit.law.name: fit_values(fit) for fit in ranked}, **refused},
        }
        best = (Figure("Best law by AIC", laws[0].title),) if laws else ()
        return Result(
            values,
            notes=_notes(ranked, refused, unit),
            figures=(*best, *sample_figures(data)),
            tables=(_ranking_table(ranked, refused, unit),),
            plots=(survival_plot(context, self.data, laws),) if context.wants_plots else (),
        )


def _notes(ranked: list[Fit], refused: dict[str, Refusal], unit: str) -> tuple[Note, ...]:
    if not ranked:
        return (Note(next(iter(refused.values())).message, warning=True),)
    notes = cautions(ranked[0], unit)
    close = [fit.law.title for fit in ranked if fit.aic - ranked[0].aic < _CLOSE_AIC]
    if len(close) == 1:
        return notes
    names = f"{', '.join(close[:-1])} and {close[-1]}"
    return (*notes, Note(f"The {names} laws are within 2 in AIC: the data does not choose between them."))


def _ranking_table(ranked: list[Fit], refused: dict[str, Refusal], unit: str) -> Table:
    columns = ("Law", "Parameters", "AIC", "ΔAIC", "BIC", "Log-likelihood", f"B10 life ({unit})")
    rows: list[tuple[Value, ...]] = [
        (
            fit.law.title,
            _parameters(fit, unit),
            fit.aic,
            round(fit.aic - ranked[0].aic, 2),
            fit.bic,
            fit.log_likelihood,
            float(fit.law.quantile(B10)),
        )
        for fit in ranked
    ]
    rows += [(LAWS[name].title, refusal, *[None] * (len(columns) - 2)) for name, refusal in refused.items()]
    return Table(
        "Laws ranked by AIC", columns, rows, "Lower is better. The best of these may still fit poorly."
    )


def _parameters(fit: Fit, unit: str) -> str:
    values = fit.parameters
    return ", ".join(
        f"{p.name} {format_number(values[p.name])} {p.unit(unit)}".strip() for p in fit.law.signature
    )
