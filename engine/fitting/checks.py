"""Checks on columns of life data, which name the first row at fault."""

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Bools, Floats
from engine.base.errors import InvalidData, Place

MOST_COUNT = 1e12
SHORTEST_TIME, LONGEST_TIME = 1e-100, 1e100


class InvalidCell(InvalidData):
    """Keeps its cause apart from its row, so that a caller who left rows out can renumber it."""

    def __init__(self, row: int, name: str, cause: str) -> None:
        super().__init__(f"Row {row + 1}, column “{name}”: {cause}", Place(row=row, column=name))
        self.row, self.name, self.cause = row, name, cause


def reject(wrong: Bools, name: str, cause: str) -> None:
    if wrong.any():
        raise InvalidCell(int(wrong.argmax()), name, cause)


def column(values: ArrayLike, name: str, length: int | None = None) -> Floats:
    """A private copy, as numbers. Where the `length` is known, one value may stand for all rows."""
    try:
        given = np.asarray(values)
        numbers = given.astype(np.float64) if given.dtype.kind not in "mMc" else None
    except (TypeError, ValueError, OverflowError):
        numbers = None
    if numbers is None or np.ma.is_masked(values):
        wanted = "true or false" if name == "state" else "numbers"
        raise InvalidData(f"The column “{name}” must hold only {wanted}.", Place(column=name))
    if numbers.ndim == 0 and length is not None:
        return np.full(length, numbers)
    if numbers.ndim != 1 or length not in (None, len(numbers)):
        raise InvalidData(f"The column “{name}” must hold one value for each row.", Place(column=name))
    return numbers


def check_ages(ages: Floats, name: str) -> None:
    reject(np.isnan(ages), name, "the time is missing.")
    reject(ages < 0, name, "a time cannot be negative.")
    extreme = (ages > LONGEST_TIME) | ((ages < SHORTEST_TIME) & (ages > 0))
    reject(extreme, name, "a time must be 0, or lie between 1e-100 and 1e100.")


def check_counts(counts: Floats, name: str) -> None:
    whole = (counts >= 0) & (counts <= MOST_COUNT) & (counts == np.floor(counts))
    reject(~whole, name, "a number of units must be a whole number, from 0 to 1e12.")
