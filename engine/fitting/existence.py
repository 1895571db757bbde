"""Data on which a likelihood has no maximum: the reason, and what the data does support."""

import math

import numpy as np

from engine.base.errors import NoMaximum
from engine.base.numbers import format_number
from engine.fitting.data import LifeData
from engine.fitting.likelihood import total
from engine.laws.law import Law

_INSTEAD = "The exponential law, whose shape is fixed, can still be fitted."


def require_maximum(data: LifeData, family: type[Law]) -> None:
    """Raises NoMaximum in the cases that can be told without a search."""
    first_failed = float(data.upper.min())
    # To be alive on entry says nothing, since only such units are seen.
    last_working = float((data.lower * (data.lower > data.entry)).max())
    if first_failed == math.inf:
        raise NoMaximum(_no_failure(data))
    if last_working == 0:
        raise NoMaximum(
            "Every unit had already failed when first inspected, so ever shorter lives fit ever better. "
            f"The data shows only that lives are shorter than the inspection times, the first of which is "
            f"{format_number(first_failed)}. Inspect earlier."
        )
    if len(family.signature) == 1:
        return
    if last_working <= first_failed:
        raise NoMaximum(f"{_no_scatter(data, family, last_working, first_failed)} {_INSTEAD}")
    if _failures_do_not_grow(data):
        raise NoMaximum(
            "Each unit was inspected once, and those found failed were no older than those found working, "
            f"so the {family.title} likelihood keeps rising as the scatter of lives grows. {_INSTEAD}"
        )


def search_failed(family: type[Law]) -> NoMaximum:
    instead = f" {_INSTEAD}" if len(family.signature) > 1 else ""
    return NoMaximum(
        f"No maximum of the {family.title} likelihood could be verified: it levels off, or keeps rising, "
        f"as the parameters run to extremes. This data does not settle them.{instead}"
    )


def _no_failure(data: LifeData) -> str:
    reason = "No unit failed, so ever longer lives fit ever better and no law can be estimated."
    exposure = total(data.counts, data.lower - data.entry)
    if not exposure:
        return reason
    return (
        f"{reason} If the failure rate is constant, the total time on test of {format_number(exposure)} "
        f"shows a mean life of at least {format_number(exposure / -math.log(0.05))}, with 95 % confidence."
    )


def _no_scatter(data: LifeData, family: type[Law], last_working: float, first_failed: float) -> str:
    start, end = format_number(last_working), format_number(first_failed)
    if (data.lower == data.upper).any() and (data.upper[data.upper < np.inf] == first_failed).all():
        fact = f"Every failure is at time {end}, and no unit is known to have lasted longer"
    elif last_working == first_failed:
        fact = f"All the failures could have happened at time {end}"
    else:
        fact = f"The intervals all overlap, so every failure could be at one time between {start} and {end}"
    return (
        f"{fact}. That shows nothing of how lives scatter, and the {family.title} likelihood has no maximum."
    )


def _failures_do_not_grow(data: LifeData) -> bool:
    """For units that were each inspected once, a maximum needs the failed to be the older in mean log age."""
    failed = data.upper < np.inf
    if (failed & (data.lower > 0)).any() or data.entry.any():
        return False
    working = data.lower > 0
    failed_age = np.average(np.log(data.upper[failed]), weights=data.counts[failed])
    return bool(failed_age <= np.average(np.log(data.lower[working]), weights=data.counts[working]))
