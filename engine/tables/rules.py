"""What the cells of each clean column may hold. The importer and the table editor share these rules."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.base.numbers import format_exact
from engine.tables.columns import Column

Fault = tuple[int, str]
"""A row, and what is wrong with it."""


@dataclass(frozen=True)
class Rule:
    """A cell is a time, or else a whole number of units. `blank` is what an empty cell means, if allowed."""

    noun: str
    is_time: bool
    blank: float | None = None

    def first_fault(self, values: Floats) -> Fault | None:
        missing = np.isnan(values) & (self.blank is None)
        fractional = (np.floor(values) < values) & (not self.is_time)
        bad = missing | fractional | (values < 0)
        if not bad.any():
            return None
        row = int(bad.argmax())
        if missing[row]:
            return row, f"{self.noun} is missing."
        wanted = "be a whole number" if fractional[row] else "not be negative"
        return row, f"{self.noun} must {wanted}, but is {format_exact(values[row])}."


RULES = {
    "time": Rule("the time", is_time=True),
    "lower": Rule("the lower end", is_time=True, blank=math.nan),
    "upper": Rule("the upper end", is_time=True, blank=math.nan),
    "count": Rule("the count", is_time=False),
    "entry": Rule("the age at entry", is_time=True, blank=0.0),
    "cutoff": Rule("the cut-off age", is_time=True, blank=math.nan),
    "trials": Rule("the number of trials", is_time=False),
    "successes": Rule("the number of successes", is_time=False),
    "removed": Rule("the number removed", is_time=False, blank=0.0),
}

_ORDERED = (
    ("lower", "upper"),
    ("entry", "time"),
    ("entry", "upper"),
    ("time", "cutoff"),
    ("upper", "cutoff"),
)


def first_conflict(columns: Mapping[str, Column]) -> tuple[str, Fault] | None:
    """The first cell that is at odds with another in its row, with its column's name."""
    for earlier, later in _ORDERED:
        if earlier in columns and later in columns and (bad := columns[earlier] > columns[later]).any():
            return earlier, (int(bad.argmax()), f"{RULES[earlier].noun} is later than {RULES[later].noun}.")
    if "lower" in columns and (bad := np.isnan(columns["lower"]) & np.isnan(columns["upper"])).any():
        return "lower", (int(bad.argmax()), "both ends of the interval are open.")
    return None
