"""A data set as a project holds it."""

from engine.base.record import Record
from engine.tables.columns import Columns


class Dataset(Record, frozen=True):
    """Where `columns` is given it is the data, and `file` only records where it came from.

    The other fields answer the importer's questions about that file.
    """

    file: str | None = None
    failed: tuple[str, ...] | None = None
    columns: Columns | None = None
