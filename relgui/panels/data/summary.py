"""A data set in a few words."""

from engine.base.numbers import format_count
from engine.tables.columns import Columns
from engine.tables.pairs import are_paired
from engine.tables.tally import tally
from relgui.base.text import tr


def summary(columns: Columns) -> str:
    if are_paired(columns):
        return tr("Paired lifetimes, rows: {0}").format(format_count(columns.row_count))
    failures, survivors = tally(columns)
    failed = tr("1 failure") if failures == 1 else tr("{0} failures").format(format_count(failures))
    survived = tr("1 survivor") if survivors == 1 else tr("{0} survivors").format(format_count(survivors))
    return f"{failed}, {survived}"
