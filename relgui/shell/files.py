"""New, Open, Save and Close, and never losing work to any of them."""

from collections.abc import Callable
from pathlib import Path
from typing import cast

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from engine.base.errors import ProjectFileError
from engine.base.progress import Cancelled
from engine.project.file import SUFFIX, TREE_SUFFIX, is_fault_tree, load_project, save_project, with_rows
from engine.project.model import Project
from engine.systems.model import Diagram
from relgui.base.resources import examples
from relgui.base.text import tr
from relgui.shell.dialogs import Button, ask
from relgui.state.workbench import Workbench

_RECENT = 8


def recent_files() -> list[Path]:
    return [Path(path) for path in cast(list[str], QSettings().value("recent", [], list))]


class Files(QObject):
    changed = Signal()
    """A project was opened, saved or closed."""

    def __init__(self, workbench: Workbench, window: QWidget) -> None:
        super().__init__(window)
        self._window, self._workbench, self._document = window, workbench, workbench.document
        self.is_open = False
        self.title = ""

    def new(self) -> bool:
        if not self.may_discard():
            return False
        self._adopt(Project(diagrams={tr("System"): Diagram()}), None, tr("Untitled"))
        return True

    def choose(self) -> None:
        kinds = tr("relgui projects and Open-PSA fault trees (*{0} *{1})").format(SUFFIX, TREE_SUFFIX)
        path, _ = QFileDialog.getOpenFileName(self._window, tr("Open a Project"), self._folder(), kinds)
        if path:
            self.open(Path(path))

    def open(self, path: Path) -> None:
        if not self.may_discard():
            return
        title = tr("Opening {0}").format(path.name)
        self._workbench.worker.cancel_all()
        self._workbench.worker.submit(
            title,
            lambda: with_rows(load_project(path, whole=True)),
            done=self._adopter(path.absolute(), self._document.project),
            failed=self._report,
        )

    def save(self) -> bool:
        return self._write(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        dialog = QFileDialog(self._window, tr("Save the Project"), self._folder(), _filter())
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(SUFFIX)
        dialog.selectFile(self.title + SUFFIX)
        chosen = dialog.selectedFiles() if dialog.exec() else []
        dialog.deleteLater()
        return bool(chosen) and self._write(Path(chosen[0]))

    def close(self) -> None:
        if self.may_discard():
            self._adopt(Project(), None, "")

    def may_discard(self) -> bool:
        _finish_typing()
        if not self._document.modified:
            return True
        question = tr("“{0}” has unsaved changes. Save them?").format(self.title)
        answer = ask(self._window, question, Button.Save | Button.Discard | Button.Cancel)
        return self.save() if answer == Button.Save else answer == Button.Discard

    def _adopter(self, path: Path, given_up: Project) -> Callable[[Project], None]:
        def adopt(project: Project) -> None:
            # Edits made while the file was being read deserve the question again.
            if self._document.project is given_up or self.may_discard():
                read_only = path in examples() or is_fault_tree(path)
                self._adopt(project, None if read_only else path, path.stem)

        return adopt

    def _adopt(self, project: Project, path: Path | None, title: str) -> None:
        self.is_open, self.title = bool(title), title
        self._document.reset(project, path)
        self._remember(path)
        for section in ("diagrams", "analyses", "datasets"):
            if names := list(getattr(project, section)):
                self._workbench.page_wanted.emit(section, names[0])
                break

    def _write(self, path: Path) -> bool:
        """Not in the worker: saving must never wait behind a computation."""
        _finish_typing()
        try:
            save_project(self._document.project, path)
        except ProjectFileError as error:
            self._report(error)
            return False
        self._document.path, self.title = path, path.stem
        self._document.history.setClean()
        self._remember(path)
        self._workbench.message.emit(tr("Saved {0}").format(path))
        return True

    def _remember(self, path: Path | None) -> None:
        if path:
            QSettings().setValue("recent", list(map(str, dict.fromkeys([path, *recent_files()])))[:_RECENT])
        self.changed.emit()

    def _folder(self) -> str:
        return str(next((path.parent for path in recent_files()), Path.home()))

    def _report(self, error: BaseException) -> None:
        if not isinstance(error, Cancelled):
            ask(self._window, str(error))


def _filter() -> str:
    return tr("relgui projects (*{0})").format(SUFFIX)


def _finish_typing() -> None:
    """A field commits when it loses the focus, which a shortcut does not take from it."""
    if focused := QApplication.focusWidget():
        focused.clearFocus()
        focused.setFocus()
