"""Reads a data set's file into clean columns.

file → grids of raw cells (`sources`) → the table (`locate`) → roles (`roles`) → values (`convert`, `states`)

Each step refuses what it cannot read for certain.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import InvalidData, Refusal
from engine.tables.columns import Column, Columns
from engine.tables.convert import read_numbers, read_other
from engine.tables.dataset import Dataset
from engine.tables.grid import Grid, RawColumn
from engine.tables.headers import read_header
from engine.tables.locate import locate_table
from engine.tables.pairs import are_paired, state_label, time_label
from engine.tables.report import Report
from engine.tables.roles import Layout, assign_roles, check_beside_pairs
from engine.tables.rules import RULES, first_conflict
from engine.tables.sources import read_grids
from engine.tables.states import FAILED, read_states
from engine.tables.units import conversion
from engine.tables.vocabulary import OPEN_ENDS, ROLE_HEADERS


def read_report(dataset: Dataset, time_unit: str, grids: Sequence[Grid] | None = None) -> Report:
    report = Report()
    try:
        grids = read_grids(Path(dataset.file or "")) if grids is None else grids
        report.grid, report.sheets = grids[0], tuple(grid.sheet for grid in grids if grid.sheet)
        report.columns = read_dataset(dataset, time_unit)
    except Refusal as refusal:
        report.refusal = refusal
    return report


def read_dataset(dataset: Dataset, time_unit: str) -> Columns:
    """`time`, `state` and `count`, or `lower`, `upper` and `count`; then whatever else the file has.

    A table of pairs keeps its own headers and units.
    """
    if not dataset.file:
        raise InvalidData("It has no rows, and names no file.")
    path = Path(dataset.file)
    table = locate_table(path.name, read_grids(path))
    if are_paired(column.header for column in table):
        return _read_pairs(table, dataset, time_unit)
    layout = assign_roles(table)
    clean = _defaults(layout) | _numbers(layout, time_unit)
    if "state" in layout.roles:
        clean["state"] = read_states(layout.roles["state"], dataset.failed, layout.state_is_guessed)
    elif dataset.failed is not None:
        raise InvalidData(f"{path.name} has no column of states for the option “failed” to apply to.")
    if conflict := first_conflict(clean):
        role, fault = conflict
        raise layout.roles[role].bad_cell(*fault)
    ordered = {role: clean[role] for role in ROLE_HEADERS if role in clean}
    return Columns(ordered | {column.header: read_other(column) for column in layout.others})


def _read_pairs(table: list[RawColumn], dataset: Dataset, time_unit: str) -> Columns:
    clean: dict[str, Column] = {}
    for column in table:
        name = "count" if read_header(column.header).role == "count" else column.header
        if name in clean:
            raise InvalidData(f"{column.where()}: another column has this header. Rename or delete one.")
        if name == "count":
            clean[name] = _read_role(name, column, time_unit)
        elif time_label(name):
            clean[name] = read_numbers(column)
            if fault := RULES["time"].first_fault(clean[name]):
                raise column.bad_cell(*fault)
        elif state_label(name) is not None and not read_header(name).is_descriptive:
            clean[name] = read_states(column, dataset.failed)
        else:
            check_beside_pairs(column)
            clean[name] = read_other(column)
    return Columns(clean)


def _defaults(layout: Layout) -> dict[str, Column]:
    height = len(next(iter(layout.roles.values())).cells)
    states = {"state": np.array([FAILED] * height, dtype=object)} if "time" in layout.roles else {}
    return {"count": np.ones(height), **states}


def _numbers(layout: Layout, time_unit: str) -> dict[str, Column]:
    raw = {role: column for role, column in layout.roles.items() if role in RULES}
    _check_units_stated_alike([column for role, column in raw.items() if RULES[role].is_time], time_unit)
    return {role: _read_role(role, column, time_unit) for role, column in raw.items()}


def _read_role(role: str, column: RawColumn, time_unit: str) -> Floats:
    rule = RULES[role]
    values = read_numbers(column, OPEN_ENDS.get(role, ("",)))
    if fault := rule.first_fault(values):
        raise column.bad_cell(*fault)
    if rule.blank is not None:
        values[np.isnan(values)] = rule.blank
    unit = read_header(column.header).unit
    if not unit:
        return values
    if not rule.is_time:
        raise InvalidData(f"{column.where()}: {rule.noun} is a number of units, and cannot be in “{unit}”.")
    factor = conversion(unit, time_unit)
    if factor is None:
        raise InvalidData(
            f"{column.where()}: “{unit}” cannot be converted to the time unit, “{time_unit}”. "
            f"Make “{unit}” the time unit, or correct the header."
        )
    return values * factor.numerator / factor.denominator


def _check_units_stated_alike(times: list[RawColumn], time_unit: str) -> None:
    """Beside a column in days, one with no unit may be in days or in the project's unit."""
    units = {column: read_header(column.header).unit for column in times}
    bare = [column for column, unit in units.items() if not unit]
    if bare and any(unit and conversion(unit, time_unit) != 1 for unit in units.values()):
        raise InvalidData(
            f"{bare[0].where()}: another column of times states its unit. State this one's too."
        )
