"""Adding a data set to the project: an empty one, or the rows of a file."""

import os
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QDialog, QMessageBox, QWidget

from engine.base.errors import Refusal
from engine.base.progress import Cancelled
from engine.project import edits
from engine.tables.columns import Columns
from engine.tables.dataset import Dataset
from engine.tables.editing import empty_lifetimes
from engine.tables.importer import read_dataset
from engine.tables.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from engine.tables.states import AmbiguousStates
from relgui.base.text import tr
from relgui.panels.data.states_dialog import StatesDialog
from relgui.panels.data.summary import summary
from relgui.state.workbench import Workbench

SUFFIXES = TEXT_SUFFIXES + WORKBOOK_SUFFIXES
FILE_FILTER = f"Spreadsheets ({' '.join(f'*{suffix}' for suffix in SUFFIXES)});;All files (*)"


def new_dataset(workbench: Workbench) -> None:
    name = edits.unique_name(tr("Data"), workbench.document.project.datasets)
    _put(workbench, tr("New data set"), name, Dataset(columns=empty_lifetimes()))


def import_file(workbench: Workbench, path: str | os.PathLike[str], parent: QWidget | None) -> None:
    """Returns at once. The data set appears when the worker has read it and any question is answered."""
    _Import(workbench, Dataset(file=str(Path(path).absolute())), None, parent).read()


def read_again(workbench: Workbench, name: str, parent: QWidget) -> None:
    """Replaces the rows of a data set with those of its file."""
    _Import(workbench, workbench.document.project.datasets[name], name, parent.window()).read()


def _put(workbench: Workbench, description: str, name: str, dataset: Dataset) -> None:
    workbench.document.edit(description, edits.put(workbench.document.project, "datasets", name, dataset))
    workbench.page_wanted.emit("datasets", name)


class _Import(QObject):
    """One file on its way in. It deletes itself when done, or when another project is opened."""

    def __init__(self, workbench: Workbench, dataset: Dataset, name: str | None, window: QWidget | None):
        super().__init__(workbench)
        self._workbench = workbench
        self._dataset = dataset
        self._name = name
        self._window = window
        self._path = Path(dataset.file or "")
        workbench.document.replaced.connect(self._abandon)

    def read(self) -> None:
        dataset, unit = self._dataset, self._workbench.document.project.time_unit
        self._job = self._workbench.worker.submit(
            tr("Reading {0}").format(self._path.name),
            lambda: read_dataset(dataset, unit),
            done=lambda columns: self._add(columns, unit),
            failed=self._fail,
        )

    def _add(self, columns: Columns, unit: str) -> None:
        project = self._workbench.document.project
        if unit != project.time_unit:
            self.read()
            return
        name = self._name or edits.unique_name(self._path.stem, project.datasets)
        description = tr("Import {0}").format(self._path.name)
        _put(self._workbench, description, name, replace(self._dataset, columns=columns))
        self._workbench.message.emit(tr("Imported {0}: {1}").format(self._path.name, summary(columns)))
        self.deleteLater()

    def _fail(self, error: BaseException) -> None:
        if isinstance(error, AmbiguousStates):
            dialog = StatesDialog(error, self._window)
            dialog.answered.connect(self._answer)
            dialog.rejected.connect(self.deleteLater)
            self._show(dialog)
        elif isinstance(error, Cancelled):
            self.deleteLater()
        else:
            self._explain(error)

    def _answer(self, failed: tuple[str, ...]) -> None:
        self._dataset = replace(self._dataset, failed=failed)
        self.read()

    def _explain(self, error: BaseException) -> None:
        fault = tr("A fault in relgui stopped the import ({0}).").format(repr(error))
        reason = error.message if isinstance(error, Refusal) else fault
        box = QMessageBox(self._window)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.setIcon(QMessageBox.Icon.Warning)
        box.setWindowTitle(tr("Cannot import"))
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f"{reason}\n\n{tr('Nothing was imported.')}")
        box.finished.connect(self.deleteLater)
        self._show(box)

    def _show(self, dialog: QDialog) -> None:
        self._dialog = dialog  # With no window to own it, this keeps it alive.
        dialog.open()

    def _abandon(self) -> None:
        self._job.discard()
        self.deleteLater()
