"""A data set in a few words."""

import numpy as np

from engine.base.numbers import format_count
from engine.tables.columns import Columns, is_text
from engine.tables.kinds import kind_of
from engine.tables.tally import tally
from relgui.base.text import tr


def counted(count: int, one: str, many: str) -> str:
    return one if count == 1 else many.format(format_count(count))


def summary(columns: Columns) -> str:
    match kind_of(columns):
        case "pairs":
            return tr("Paired lifetimes, rows: {0}").format(format_count(columns.row_count))
        case "pass-fail":
            passed = counted(_total(columns, "successes"), tr("1 success"), tr("{0} successes"))
            return f"{counted(_total(columns, 'trials'), tr('1 trial'), tr('{0} trials'))}, {passed}"
        case "repairs":
            units = counted(len(set(columns["unit"].tolist())), tr("1 unit"), tr("{0} units"))
            return f"{units}, {_failures(int(np.sum(columns['event'] == 'failure')))}"
    failures, survivors = tally(columns)
    return f"{_failures(failures)}, {counted(survivors, tr('1 survivor'), tr('{0} survivors'))}"


def _failures(count: int) -> str:
    return counted(count, tr("1 failure"), tr("{0} failures"))


def _total(columns: Columns, name: str) -> int:
    return int(np.nansum(columns[name])) if name in columns and not is_text(columns[name]) else 0
