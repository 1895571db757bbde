"""The `fit` analysis: one law fitted to one data set."""

from dataclasses import replace

from engine.analyses.analysis import Analysis, Context
from engine.analyses.life_data import B10, CONFIDENCE, cautions, fitted, pooling_notes, sample_figures
from engine.analyses.survival_plot import survival_plot
from engine.base.progress import publish
from engine.base.results import Figure, Result, Table, Value
from engine.fitting.fit import Fit
from engine.fitting.goodness import Distances, distances
from engine.laws.law import Law

Intervals = dict[str, tuple[float, float]]
_DISTANCE_TITLES = ("Kolmogorov–Smirnov D", "Cramér–von Mises W²", "Anderson–Darling A²")
_SLOW_ROWS = 20_000


class FitAnalysis(Analysis, frozen=True, tag="fit"):
    data: str
    law: str

    title = "Life data fit"

    def estimate_law(self, context: Context) -> Law:
        return fitted(context, self.data, self.law).law

    def run(self, context: Context) -> Result:
        estimate, unit = fitted(context, self.data, self.law), context.time_unit
        outline = Result(
            notes=pooling_notes(context, self.data) + cautions(estimate, unit),
            figures=_figures(estimate, unit),
            plots=(survival_plot(context, self.data, [estimate.law]),) if context.wants_plots else (),
        )
        if len(estimate.data.counts) > _SLOW_ROWS:
            publish(outline)
        intervals = {name: estimate.interval(name, CONFIDENCE) for name in estimate.parameters}
        intervals["b10"] = estimate.quantile_interval(B10, CONFIDENCE)
        misfit = distances(estimate.data, estimate.law)
        values = {
            **fit_values(estimate),
            **(misfit._asdict() if misfit else dict.fromkeys(Distances._fields)),
            "intervals": intervals,
        }
        tables = _estimates_table(estimate, intervals, unit), _quality_table(estimate, misfit)
        return replace(outline, values=values, tables=tables)


def fit_values(estimate: Fit) -> dict[str, object]:
    """The results that need no further search."""
    return {
        "parameters": estimate.parameters,
        "standard_errors": estimate.standard_errors,
        "log_likelihood": estimate.log_likelihood,
        "aic": estimate.aic,
        "bic": estimate.bic,
        "b10": float(estimate.law.quantile(B10)),
    }


def _figures(estimate: Fit, unit: str) -> tuple[Figure, ...]:
    law = estimate.law
    return (
        *(Figure(p.label, law.parameters[p.name], p.unit(unit)) for p in law.signature),
        Figure("B10 life", float(law.quantile(B10)), unit, "The age by which 10 % have failed"),
        Figure("Median life", float(law.quantile(0.5)), unit),
        Figure("Mean life", law.mean, unit),
        *sample_figures(estimate.data),
    )


def _estimates_table(estimate: Fit, intervals: Intervals, unit: str) -> Table:
    rows: list[tuple[Value, ...]] = [
        (
            f"{p.label} ({p.unit(unit)})" if p.dimension else p.label,
            estimate.parameters[p.name],
            estimate.standard_errors[p.name],
            *intervals[p.name],
        )
        for p in estimate.law.signature
    ]
    rows.append((f"B10 life ({unit})", float(estimate.law.quantile(B10)), None, *intervals["b10"]))
    return Table(
        f"{estimate.law.title} estimates",
        ("Quantity", "Estimate", "Standard error", "Lower", "Upper"),
        rows,
        f"Maximum likelihood, with two-sided {CONFIDENCE * 100:g} % profile-likelihood intervals.",
    )


def _quality_table(estimate: Fit, misfit: Distances | None) -> Table:
    rows = [("Log-likelihood", estimate.log_likelihood), ("AIC", estimate.aic), ("BIC", estimate.bic)]
    if misfit is None:
        return Table("Goodness of fit", ("Measure", "Value"), rows)
    rows.extend(zip(_DISTANCE_TITLES, misfit, strict=True))
    caption = "Tabled p-values do not apply to these distances, since the law was fitted to the same data."
    return Table("Goodness of fit", ("Measure", "Value"), rows, caption)
