"""From raw cells to numbers or text, a whole column at a time."""

import re
from collections.abc import Collection

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import InvalidData
from engine.base.numbers import parse_number
from engine.base.progress import checkpoint
from engine.tables.columns import Column
from engine.tables.grid import RawColumn, cell_text

_CELLS_AT_ONCE = 20_000
_NOT_IN_A_PLAIN_NUMBER = re.compile(r"[^0-9.eE+\-\n]")
_LEADING_ZERO_OR_LONG = re.compile(r"0\d|\d{16}")


def read_numbers(column: RawColumn, empty: Collection[str] = ("",)) -> Floats:
    """NaN for each cell that is one of `empty`."""
    filled = np.flatnonzero(~np.logical_or.reduce([column.cells == mark for mark in empty]))
    comma = _has_decimal_commas(column)
    numbers = np.full(len(column.cells), np.nan)
    for start in range(0, len(filled), _CELLS_AT_ONCE):
        checkpoint()
        positions = filled[start : start + _CELLS_AT_ONCE]
        texts = [str(cell) for cell in column.cells[positions]]
        if comma:
            texts = [text.replace(",", ".") for text in texts]
        plain = _plain_numbers(texts)
        numbers[positions] = [_number(column, at, comma) for at in positions] if plain is None else plain
    return numbers


def read_other(column: RawColumn) -> Column:
    """Numbers if every cell is one, else text. Serial numbers keep their zeros and their digits."""
    is_serial = any(isinstance(cell, str) and _LEADING_ZERO_OR_LONG.match(cell) for cell in column.cells)
    if not is_serial and (column.cells != "").any():
        try:
            return read_numbers(column)
        except InvalidData:
            pass
    return np.array([cell_text(cell) for cell in column.cells], dtype=object)


def _plain_numbers(texts: list[str]) -> Floats | None:
    """The quick way, or None if some cell needs a closer look."""
    if _NOT_IN_A_PLAIN_NUMBER.search("\n".join(texts)):
        return None
    try:
        numbers = np.array(texts, dtype=np.float64)
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() else None


def _number(column: RawColumn, position: int, comma: bool) -> float:
    text = str(column.cells[position])
    try:
        return parse_number(text.replace(",", ".") if comma else text)
    except ValueError as error:
        reason = f"“{text}” is not a number." if comma else str(error)
        raise column.bad_cell(position, reason) from None


def _has_decimal_commas(column: RawColumn) -> bool:
    """Whether some cell proves it. Refuses a column in which a mark may be grouping thousands."""
    text = "\n".join([cell for cell in column.cells if isinstance(cell, str)])
    commas = "," in text and _proves_decimal(",", text)
    if "." in text and (commas or (column.grid.separator == ";" and not _proves_decimal(".", text))):
        position = next(at for at, cell in enumerate(column.cells) if isinstance(cell, str) and "." in cell)
        reason = (
            f"the point in “{column.cells[position]}” may mark decimals or thousands. "
            "Write the whole column with one decimal mark, and no thousands separator."
        )
        raise column.bad_cell(position, reason)
    return commas


def _proves_decimal(mark: str, text: str) -> bool:
    """Whether the mark stands anywhere that a thousands separator could not."""
    mark = re.escape(mark)
    return bool(re.search(rf"{mark}(?!\d{{3}}(?!\d))\d|(?:\d{{4}}|^0){mark}", text, re.MULTILINE))
