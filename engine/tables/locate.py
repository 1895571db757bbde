"""Finds the table among a file's grids."""

from collections.abc import Sequence

import numpy as np

from engine.base.errors import InvalidData
from engine.tables.grid import Grid, RawColumn, cell_text
from engine.tables.headers import is_telling, read_header
from engine.tables.pairs import are_paired
from engine.tables.units import known_unit
from engine.tables.vocabulary import plain

_ROWS_SEARCHED = 50


def locate_table(file: str, grids: Sequence[Grid]) -> list[RawColumn]:
    """The columns of the file's one table. Only blank rows, titles and sheets of prose are passed over."""
    filled = [grid for grid in grids if (grid.cells != "").any()]
    if not filled:
        raise InvalidData(f"{file} is empty.")
    headed = [(grid, row) for grid in filled if (row := _header_row(grid)) is not None]
    if not headed:
        raise InvalidData(
            f"{file}: no column of times was found. Give the table a first row of headers, "
            "with “time” and “state”, or with “lower” and “upper”. For paired lifetimes, use "
            "“time_1”, “state_1”, “time_2” and “state_2”."
        )
    grid, header_row = headed[0]
    for other in filled:
        if other is not grid and (other in dict(headed) or _holds_numbers(other)):
            raise InvalidData(
                f"{file}: the sheets “{grid.sheet}” and “{other.sheet}” both hold data. "
                "Save the one that you want as a file of its own."
            )
    for row in range(header_row):
        _check_title(grid, row)
    return _columns(grid, header_row)


def _header_row(grid: Grid) -> int | None:
    for row, cells in enumerate(grid.cells[:_ROWS_SEARCHED]):
        roles = {read_header(cell).role for cell in cells if cell and isinstance(cell, str)}
        if roles & {"time", "lower", "upper"}:
            return row
    for row, cells in enumerate(grid.cells[:_ROWS_SEARCHED]):
        if are_paired(cell for cell in cells if isinstance(cell, str)):
            return row
    return None


def _holds_numbers(grid: Grid) -> bool:
    return not all(isinstance(cell, str) for cell in grid.cells.flat)


def _check_title(grid: Grid, row: int) -> None:
    """A line such as “20 units on test” or “All times in minutes” changes what the table means."""
    texts = [cell_text(cell) for cell in grid.cells[row] if cell != ""]
    words = plain(" ".join(texts))
    names_a_unit = any(known_unit(word) for word in words.split() if word not in ("d", "s", "an"))
    is_prose = len(texts) == 1 and any(word.isalpha() for word in words.split())
    if texts and (not is_prose or names_a_unit or is_telling(words)):
        raise InvalidData(
            f"{grid.where(row)}: “{' '.join(texts)[:80]}” stands above the headers, and may bear on the "
            "data. Put what it says into the table, or delete the row."
        )


def _columns(grid: Grid, header_row: int) -> list[RawColumn]:
    filled = grid.cells[header_row + 1 :] != ""
    rows = np.flatnonzero(filled.any(axis=1)) + header_row + 1
    if not rows.size:
        raise InvalidData(f"{grid.where()}: there are no rows under the headers.")
    columns = []
    for index, header in enumerate(map(cell_text, grid.cells[header_row])):
        if header:
            columns.append(RawColumn(grid, index, header, rows, grid.cells[rows, index]))
        elif filled[:, index].any():
            row = header_row + 1 + int(filled[:, index].argmax())
            hint = " A decimal comma needs semicolons between the cells." if grid.separator == "," else ""
            raise InvalidData(f"{grid.where(row, index)}: this cell's column has no header.{hint}")
    return columns
