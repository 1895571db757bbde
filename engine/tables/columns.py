"""The rows of a data set, held as immutable columns."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Column = NDArray[Any]
"""Either float64, with NaN for an empty cell, or objects that are all `str`."""


class Columns(Mapping[str, Column]):
    """Columns of one length, by name. Edits return new columns and share the untouched ones."""

    def __init__(self, columns: Mapping[str, Column]) -> None:
        lengths = {len(column) for column in columns.values()}
        if len(lengths) > 1:
            raise ValueError("The columns differ in length")
        self.row_count = lengths.pop() if lengths else 0
        self._columns = dict(columns)
        for column in self._columns.values():
            column.setflags(write=False)

    @classmethod
    def from_lists(cls, lists: Mapping[str, Sequence[float | str | None]]) -> Self:
        return cls({name: _column(name, cells) for name, cells in lists.items()})

    def to_lists(self) -> dict[str, list[float | str]]:
        return {name: column.tolist() for name, column in self.items()}

    def with_columns(self, changed: Mapping[str, Column]) -> "Columns":
        return Columns({**self._columns, **changed})

    def __getitem__(self, name: str) -> Column:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Columns) or list(self) != list(other):
            return False
        return all(_same(column, other[name]) for name, column in self.items())


def is_text(column: Column) -> bool:
    return column.dtype == object


def _same(first: Column, second: Column) -> bool:
    if first is second:
        return True
    return np.array_equal(first, second, equal_nan=not (is_text(first) or is_text(second)))


def _column(name: str, cells: Sequence[float | str | None]) -> Column:
    kinds = set(map(type, cells)) - {type(None)}
    if kinds == {str}:
        return np.array([cell or "" for cell in cells], dtype=object)
    if kinds <= {int, float}:
        return np.array(cells, dtype=np.float64)
    raise ValueError(f"The column “{name}” must hold only numbers or only text")
