"""Repair histories, from times since the start, times between failures, or dates."""

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Bools, Floats
from engine.tables import vocabulary
from engine.tables.asking import ask
from engine.tables.cells import part_of
from engine.tables.columns import Column
from engine.tables.grid import RawColumn, cell_text
from engine.tables.headers import read_header
from engine.tables.layouts import Clean, allow_only, read_names, require
from engine.tables.roles import Layout
from engine.tables.states import SURVIVED, read_states
from engine.tables.values import Values
from engine.tables.vocabulary import plain

Histories = list[NDArray[np.intp]]
"""The rows of each unit, in the file's order."""

_REPAIRS = {"": "", **{word: kind for kind, words in vocabulary.REPAIRS.items() for word in words}}


def read_histories(layout: Layout, values: Values) -> Clean:
    source = ("time",) if "time" in layout else ("end", "start")
    require(layout, source[0])
    allow_only(layout, "unit", "event", "repair", "clock", *source)
    clock = layout[source[0]]
    units = read_names(layout["unit"]) if "unit" in layout else np.full(len(clock.cells), "1", dtype=object)
    histories = _histories(units)
    starts = _starts(layout, len(units))
    if "time" in layout:
        times, ended = values.marked_times(clock)
        if not _is_cumulative(clock, times, histories, values):
            for rows in histories:
                times[rows] = np.cumsum(times[rows])
        if (late := starts & (times > 0)).any():
            raise clock.bad_cell(int(late.argmax()), "a unit's history must start at time 0.")
    else:
        times = values.elapsed(_origins(layout, values, histories, starts), clock)
        ended = np.zeros(len(times), dtype=bool)
    kept = np.flatnonzero(~starts)
    if "event" in layout:
        ended[kept] |= read_states(part_of(layout["event"], kept), values.dataset.failed) == SURVIVED
    clean = {"unit": units, "time": times, "event": np.where(ended, "end", "failure").astype(object)}
    if "repair" in layout:
        clean["repair"] = _repairs(layout["repair"])
    return Clean({name: column[kept] for name, column in clean.items()}, kept)


def _histories(units: Column) -> Histories:
    rows: dict[str, list[int]] = {}
    for row, unit in enumerate(units):
        rows.setdefault(unit, []).append(row)
    return [np.array(each) for each in rows.values()]


def _starts(layout: Layout, height: int) -> Bools:
    starts = np.zeros(height, dtype=bool)
    for column in layout.all("event"):
        words = {cell for cell in set(column.cells) if plain(cell_text(cell)) in vocabulary.START_EVENTS}
        starts[:] = [cell in words for cell in column.cells]
    return starts


def _is_cumulative(column: RawColumn, times: Floats, histories: Histories, values: Values) -> bool:
    if values.dataset.cumulative is not None:
        return values.dataset.cumulative
    words = read_header(column.header).words
    if words in vocabulary.BETWEEN_HEADERS:
        return False
    if words in vocabulary.CUMULATIVE_HEADERS or all((np.diff(times[rows]) >= 0).all() for rows in histories):
        return True
    text = "A unit's times do not rise from row to row. From when do they count?"
    choices = ((True, "From the unit's start"), (False, "From its previous failure"))
    raise ask(column.where(), "cumulative", text, choices)


def _origins(layout: Layout, values: Values, histories: Histories, starts: Bools) -> Floats:
    """The date on which each row's unit started: from a column, or from an event of its own."""
    column = layout["start" if "start" in layout else "end"]
    dates = values.dates(column)
    origins = np.empty(len(dates))
    for rows in histories:
        found = np.unique(dates[rows if "start" in layout else rows[starts[rows]]])
        if len(found) != 1:
            reason = "this unit needs one start date: in a column “start date”, or as an event “start”."
            raise column.bad_cell(int(rows[0]), reason)
        origins[rows] = found[0]
    return origins


def _repairs(column: RawColumn) -> Column:
    kinds = {cell: _REPAIRS.get(plain(cell_text(cell))) for cell in dict.fromkeys(column.cells)}
    for cell, kind in kinds.items():
        if kind is None:
            reason = f"“{cell_text(cell)}” is not a kind of repair. Write perfect or minimal."
            raise column.bad_cell(int((column.cells == cell).argmax()), reason)
    return np.array([kinds[cell] for cell in column.cells], dtype=object)
