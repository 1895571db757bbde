"""Life data: every kind of observation in one form, validated once."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Floats
from engine.base.errors import InvalidData
from engine.fitting.checks import check_ages, check_counts, column, reject


@dataclass(frozen=True, eq=False, init=False)
class LifeData:
    """Row i says that `counts[i]` units, watched from age `entry[i]`, failed in (`lower[i]`, `upper[i]`].

    Equal ends are an exact time, an infinite `upper` a survivor, and a `lower` of 0 a unit found failed.
    Build it with `exact`, `right_censored`, `progressive` or `interval_censored`; they raise InvalidData.
    """

    lower: Floats
    upper: Floats
    counts: Floats
    entry: Floats

    def __init__(self) -> None:
        raise TypeError("Use a named constructor, such as LifeData.right_censored(times, failed)")

    @classmethod
    def exact(
        cls, times: ArrayLike, counts: ArrayLike | None = None, *, entry: ArrayLike | None = None
    ) -> Self:
        """Every unit failed, at a known time."""
        return cls.right_censored(times, True, counts, entry=entry)

    @classmethod
    def right_censored(
        cls,
        times: ArrayLike,
        failed: ArrayLike,
        counts: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
    ) -> Self:
        """At its time, a unit either failed or was last seen working."""
        ages = column(times, "time")
        check_ages(ages, "time")
        states = column(failed, "state", len(ages))
        failure = states == 1
        reject(~failure & (states != 0), "state", "“failed” must be true or false.")
        reject(failure & (ages == 0), "time", _FAILURE_AT_ZERO)
        return cls._checked(ages, np.where(failure, ages, np.inf), counts, entry)

    @classmethod
    def progressive(cls, times: ArrayLike, removed: ArrayLike) -> Self:
        """At each failure time, `removed` survivors were withdrawn from the test."""
        ages = cls.exact(times).lower
        withdrawn = column(removed, "removed", len(ages))
        check_counts(withdrawn, "removed")
        failed = np.repeat([True, False], len(ages))
        return cls.right_censored(np.tile(ages, 2), failed, np.concatenate([np.ones_like(ages), withdrawn]))

    @classmethod
    def interval_censored(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        counts: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
    ) -> Self:
        """A unit worked at `lower` and had failed by `upper`. NaN or None is an open end."""
        start = column(lower, "lower")
        end = column(upper, "upper", len(start))
        open_start, open_end = np.isnan(start), np.isnan(end)
        reject(open_start & open_end, "lower", "both ends are empty. Give at least one.")
        start[open_start] = 0.0 if entry is None else column(entry, "entry", len(start))[open_start]
        end[open_end] = np.inf
        check_ages(np.where(open_start, 0.0, start), "lower")
        check_ages(np.where(end == np.inf, 0.0, end), "upper")
        reject(end == 0, "upper", _FAILURE_AT_ZERO)
        reject(~open_start & (end < start), "upper", "the upper end is before the lower end.")
        return cls._checked(start, end, counts, entry)

    @classmethod
    def _checked(
        cls, lower: Floats, upper: Floats, counts: ArrayLike | None, entry: ArrayLike | None
    ) -> Self:
        weights, since = np.ones(len(lower)), np.zeros(len(lower))
        if entry is not None:
            since = column(entry, "entry", len(lower))
            check_ages(since, "entry")
            reject((since > lower) | (since >= upper), "entry", "the entry age must come before the time.")
        arrays = [lower, upper, weights, since]
        if counts is not None:
            arrays[2] = weights = column(counts, "count", len(lower))
            check_counts(weights, "count")
            arrays = [array[weights > 0] for array in arrays]
        if not len(arrays[0]):
            raise InvalidData("There are no observations. Enter at least one time.")
        data = object.__new__(cls)
        for name, array in zip(("lower", "upper", "counts", "entry"), arrays, strict=True):
            array.setflags(write=False)
            object.__setattr__(data, name, array)
        return data

    @property
    def units(self) -> int:
        return int(self.counts.sum())

    @property
    def failures(self) -> int:
        """The units known to have failed, at an exact time or not."""
        return int((self.counts * (self.upper < np.inf)).sum())

    def __repr__(self) -> str:
        return f"LifeData(units={self.units}, failures={self.failures})"


_FAILURE_AT_ZERO = (
    "a failure at time 0 has no lifetime. Give the time by which it had failed, "
    "or leave out units that were dead on arrival."
)
