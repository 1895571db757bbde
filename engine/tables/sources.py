"""From a file to grids of raw cells: one for a text file, one for each sheet of a workbook."""

import codecs
import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np

from engine.base.errors import InvalidData, TooLarge
from engine.base.progress import checkpoint
from engine.tables.grid import Grid, RawCells

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
MOST_BYTES = 200_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_CELLS = 20_000_000

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ROWS_AT_ONCE = 20_000
_SAMPLE_CHARACTERS = 20_000
# An xlsx cell that holds an error, or a formula with no stored result.
_VALUELESS_CELL = re.compile(
    rb'<c r="(\w+)"(?:[^>]* t="e"|(?![^>]*t="str")[^>]*><f[^>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>)'
)
_DECIMAL_COMMA = re.compile(r"\s*\d+,\d+\s*")


def read_grids(path: Path) -> list[Grid]:
    content = _content(path)
    if content.startswith((_ZIP, _COMPOUND_FILE)):
        return _workbook_grids(path.name, content)
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        raise InvalidData(f"{path.name} is damaged, or is not a workbook despite its name.")
    return [text_grid(path.name, _decode(path.name, content))]


def text_grid(name: str, text: str) -> Grid:
    separator = _separator(text[:_SAMPLE_CHARACTERS].splitlines())
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return Grid(name, _gather(name, reader, text.count("\n")), separator=separator)
    except csv.Error as error:
        raise InvalidData(f"{name}, line {reader.line_num}: check the quotation marks ({error}).") from None


def _content(path: Path) -> bytes:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise TooLarge(f"{path.name} is larger than the limit of {MOST_BYTES // 10**6} MB.")
        content = path.read_bytes()
    except PermissionError:
        raise InvalidData(f"{path.name} is locked by another program, or you may not read it.") from None
    except OSError as error:
        raise InvalidData(f"Cannot open {path}: {error.strerror}.") from None
    if not content:
        raise InvalidData(f"{path.name} is empty.")
    return content


def _decode(name: str, content: bytes) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if wide else ("utf-8-sig", "cp1252"):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text
    raise InvalidData(f"{name} is neither a workbook nor text in a known encoding. Save it as UTF-8 CSV.")


def _separator(lines: Sequence[str]) -> str:
    """The mark found on most lines. A lone column of decimal commas has none, so any other serves."""
    lines_with = {mark: [line for line in lines if mark in line] for mark in "\t;,"}
    if all(map(_DECIMAL_COMMA.fullmatch, lines_with[","])):
        del lines_with[","]
    return max(lines_with, key=lambda mark: len(lines_with[mark]))


def _workbook_grids(name: str, content: bytes) -> list[Grid]:
    import python_calamine as calamine

    try:
        if content.startswith(_ZIP):
            _check_archive(name, content)
        workbook = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = []
        for about in workbook.sheets_metadata:
            checkpoint()
            if about.typ == calamine.SheetTypeEnum.WorkSheet:
                sheet = workbook.get_sheet_by_name(about.name)
                last_row, last_column = sheet.end or (0, 0)
                _check_cell_count(name, (last_row + 1) * (last_column + 1))
                rows = sheet.to_python(skip_empty_area=False)
                grids.append(Grid(name, _gather(name, iter(rows), len(rows)), sheet=about.name))
    except calamine.PasswordError:
        raise InvalidData(f"{name} is protected by a password. Save a copy without one.") from None
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise InvalidData(f"{name} is damaged, or is not a workbook ({error}).") from None
    return grids


def _check_archive(name: str, content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise TooLarge(f"{name} unpacks to more than the limit of {MOST_UNPACKED_BYTES // 10**6} MB.")
        # calamine gives such cells as empty, and an empty upper end would read as a survivor.
        for member in archive.namelist():
            checkpoint()
            if member.startswith("xl/worksheets/") and (cell := _VALUELESS_CELL.search(archive.read(member))):
                raise InvalidData(
                    f"{name}: cell {cell[1].decode()} of a sheet holds an error such as #N/A, or a formula "
                    "that was never calculated. Correct it, and save the workbook again."
                )


def _check_cell_count(name: str, count: int) -> None:
    if count > MOST_CELLS:
        raise TooLarge(f"{name} spans more than the limit of {MOST_CELLS // 10**6} million cells in a sheet.")


def _gather(name: str, rows: Iterator[Sequence[object]], expected: int) -> RawCells:
    """Rows of any lengths as one rectangle."""
    columns: list[list[object]] = []
    height = 0
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        checkpoint(min(1.0, height / max(expected, 1)))
        width = max(len(columns), *map(len, batch))
        _check_cell_count(name, (height + len(batch)) * width)
        columns += [[""] * height for _ in range(width - len(columns))]
        for column, cells in zip_longest(columns, zip_longest(*batch, fillvalue="")):
            column += [c.strip() if isinstance(c, str) else c for c in cells or [""] * len(batch)]
        height += len(batch)
    return np.array(columns, dtype=object).reshape(len(columns), height).T


def grid_of_text(text: str, name: str = "Pasted text") -> Grid:
    return text_grid(name, text)
