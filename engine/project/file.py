"""Reading and writing `.relgui` files."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from engine.base.atomic import write_atomically
from engine.base.errors import ProjectFileError, Refusal
from engine.base.results import attempt, to_json
from engine.project.codec import decode, encode
from engine.project.imports import import_failure, tree_project, with_tree, without_tree
from engine.project.model import Project
from engine.project.runner import run_project
from engine.tables.dataset import Dataset
from engine.tables.importer import read_dataset

SUFFIX = ".relgui"
TREE_SUFFIX = ".xml"
MOST_BYTES = 500_000_000
_LIST_OF_NUMBERS = re.compile(rb"\[\n[-+.,e\d\s]+\]")


def load_project(path: str | os.PathLike[str], whole: bool = False) -> Project:
    """Reads a project or a fault tree. In memory, the paths of data files are absolute.

    Raises ProjectFileError. A tree that is refused does so only if the project is wanted `whole`, as it
    is for editing; otherwise the analyses that need the tree are refused.
    """
    path = Path(path).absolute()
    project, tree = _read(path)
    project = _with_paths(project, lambda file: os.path.normpath(path.parent / file))
    try:
        return project if tree is None else with_tree(project, path.parent / tree)
    except Refusal as refusal:
        if whole:
            raise ProjectFileError(f"Cannot open {path.name}. {refusal.message}") from None
        return without_tree(project, refusal)


def is_fault_tree(path: Path) -> bool:
    return path.suffix.lower() == TREE_SUFFIX


def save_project(project: Project, path: str | os.PathLike[str]) -> None:
    """Writes the project with the rows of its data sets. On ProjectFileError the old file is whole."""
    path = Path(path).absolute()
    if is_fault_tree(path):
        raise ProjectFileError(f"Cannot save {path.name}: a project is no fault tree. Name it *{SUFFIX}.")
    if reason := import_failure(project):
        raise ProjectFileError(f"Cannot save {path.name}. {reason}")
    content = encode(_with_paths(with_rows(project), lambda file: _relative(file, path.parent)))
    text = msgspec.json.format(msgspec.json.encode(content), indent=1)
    text = _LIST_OF_NUMBERS.sub(lambda found: b"".join(found[0].split()), text)
    try:
        write_atomically(path, text + b"\n")
    except OSError as error:
        raise ProjectFileError(f"Cannot save {path.name}: {error.strerror}. Nothing was changed.") from None


def run_file(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Runs every analysis of a project file, and returns what `relgui-cli run --json` prints."""
    return {name: to_json(outcome) for name, outcome in run_project(load_project(path)).items()}


def with_rows(project: Project) -> Project:
    """Reads in the data sets that only name a file. One that is refused stays as it is."""

    def filled(dataset: Dataset) -> Dataset:
        if dataset.columns is not None:
            return dataset
        columns = attempt(lambda: read_dataset(dataset, project.time_unit))
        return dataset if isinstance(columns, Refusal) else replace(dataset, columns=columns)

    return replace(project, datasets={name: filled(dataset) for name, dataset in project.datasets.items()})


def _read(path: Path) -> tuple[Project, str | None]:
    """The project, and the file that it imports."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise ProjectFileError(f"It is larger than the limit of {MOST_BYTES // 10**6} MB.")
        if is_fault_tree(path):
            return tree_project(), path.name
        content = msgspec.json.decode(path.read_text(encoding="utf-8-sig"))
        tree = content.pop("import", None) if isinstance(content, dict) else None
        if not isinstance(tree, str | None):
            raise ProjectFileError('Its "import" must be the name of an Open-PSA file.')
        return decode(content), tree
    except OSError as error:
        raise ProjectFileError(f"Cannot open {path.name}: {error.strerror}.") from None
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise ProjectFileError(f"{path.name} is damaged, or is not a relgui project: {error}.") from None
    except ProjectFileError as error:
        raise ProjectFileError(f"Cannot open {path.name}. {error}") from None


def _with_paths(project: Project, convert: Callable[[str], str]) -> Project:
    datasets = {
        name: replace(dataset, file=convert(dataset.file)) if dataset.file else dataset
        for name, dataset in project.datasets.items()
    }
    return replace(project, datasets=datasets)


def _relative(file: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # On another Windows drive.
        return file
