"""Gives each column of a table its role, and refuses a table whose meaning is in doubt."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.base.errors import InvalidData
from engine.tables import vocabulary
from engine.tables.grid import RawColumn, cell_text
from engine.tables.headers import is_telling, read_header
from engine.tables.units import known_unit
from engine.tables.vocabulary import plain

_MOST_STATES = 3
_STATE_WORDS = vocabulary.FAILURE_STATES | vocabulary.SURVIVOR_STATES


@dataclass(frozen=True)
class Layout:
    roles: dict[str, RawColumn]
    """By the name of the clean column that each becomes."""
    others: list[RawColumn]
    state_is_guessed: bool = False
    """The state column was picked for its cells, under a header that is not known."""


def assign_roles(columns: Sequence[RawColumn]) -> Layout:
    roles: dict[str, RawColumn] = {}
    others: dict[str, RawColumn] = {}
    for column in columns:
        role = read_header(column.header).role
        held = (roles if role else others).setdefault(role or column.header, column)
        if held is not column:
            raise InvalidData(
                f"{column.where()}: this and “{held.header}” both read as “{role or held.header}”. "
                "Rename or delete one."
            )
    _check_combination(roles)
    _check_not_repairs(roles, list(others.values()))
    unknown = [column for column in others.values() if not read_header(column.header).is_descriptive]
    guessed = _guess_state(roles, unknown)
    if guessed:
        roles["state"] = others.pop(guessed.header)
    for column in others.values():
        _check_no_total(column)
        _check_not_units(column)
        if column in unknown:
            _check_harmless(column, roles)
    return Layout(roles, list(others.values()), guessed is not None)


def check_beside_pairs(column: RawColumn) -> None:
    """Refuses a further column of a table of pairs, if it may change what the times mean."""
    _check_no_total(column)
    _check_not_units(column)
    header = read_header(column.header)
    if header.role or (is_telling(header.words) and not header.is_descriptive):
        raise InvalidData(
            f"{column.where()}: this may bear on the lifetimes, but pairs take only times, states and a "
            "count. If it does not, rename it “note”."
        )


def _check_combination(roles: dict[str, RawColumn]) -> None:
    ends = [roles[end] for end in ("lower", "upper") if end in roles]
    if len(ends) == 1:
        raise InvalidData(f"{ends[0].where()}: inspections need both a “lower” and an “upper” column.")
    for role in ("time", "state", "removed"):
        if ends and role in roles:
            raise InvalidData(
                f"{roles[role].where()}: this does not go with “lower” and “upper”. For a survivor, leave "
                "“upper” empty; for an exact time, make both ends equal."
            )


def _check_not_repairs(roles: dict[str, RawColumn], others: Sequence[RawColumn]) -> None:
    """The times of a repair history count from the unit's start: they are no lifetimes."""
    for column in others:
        words = plain(column.header)
        names_units = words in vocabulary.UNIT_HEADERS and "entry" not in roles
        if words in vocabulary.REPAIR_HEADERS or (names_units and len(set(column.cells)) < len(column.cells)):
            raise InvalidData(
                f"{column.where()}: this looks like a repair history, with several events for a unit, "
                "which cannot be read as lifetimes. If each row is a life of its own, delete the column."
            )


def _guess_state(roles: dict[str, RawColumn], unknown: Sequence[RawColumn]) -> RawColumn | None:
    """Without a state column every row is a failure, so nothing that might be one is passed over."""
    if roles.keys() & {"state", "removed", "lower"}:
        return None
    candidates = [column for column in unknown if _may_be_states(column)]
    if len(candidates) > 1:
        raise InvalidData(
            f"{candidates[0].where()}: this or “{candidates[1].header}” may tell failures from survivors. "
            "Rename the right one “state”, or add a “state” column."
        )
    return candidates[0] if candidates else None


def _may_be_states(column: RawColumn) -> bool:
    distinct = set(column.cells)
    if distinct == {""}:
        return False
    words = (word for cell in distinct for word in plain(cell_text(cell)).split())
    return len(distinct) <= _MOST_STATES or any(word in _STATE_WORDS or is_telling(word) for word in words)


def _check_no_total(column: RawColumn) -> None:
    texts = (cell for cell in set(column.cells) if isinstance(cell, str) and cell[:1].isalpha())
    if totals := {text for text in texts if plain(text).partition(" ")[0] in vocabulary.TOTAL_WORDS}:
        position = next(at for at, cell in enumerate(column.cells) if cell in totals)
        raise column.bad_cell(position, "this row looks like a summary of the others. Delete it.")


def _check_not_units(column: RawColumn) -> None:
    texts = (cell for cell in column.cells if cell != "")
    is_about_units = "unit" in plain(column.header)
    first = cell_text(next(texts, ""))
    if known_unit(first) and (len(first) > 1 or is_about_units):
        raise InvalidData(
            f"{column.where()}: this column seems to give the unit of each time. Put the unit in the "
            f"header of the times, like “time ({first})”, and delete the column."
        )


def _check_harmless(column: RawColumn, roles: dict[str, RawColumn]) -> None:
    distinct = {cell_text(cell) for cell in set(column.cells)}
    if distinct != {""} and is_telling(plain(column.header)):
        raise InvalidData(
            f"{column.where()}: this header is not known, and may bear on the lifetimes. Rename it "
            f"{', '.join(f'“{role}”' for role in vocabulary.ROLE_HEADERS)} if it is one of these, "
            "or else “note”."
        )
    repeats = len(distinct) < len(column.cells)
    if "count" not in roles and repeats and "1" in distinct and all(map(_is_positive_integer, distinct)):
        raise InvalidData(
            f"{column.where()}: these may be numbers of units. If so, rename the column “count”; "
            "if not, add a “count” column of ones."
        )


def _is_positive_integer(text: str) -> bool:
    return text.isdecimal() and text != "0"
