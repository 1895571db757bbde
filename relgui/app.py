"""Starts the program."""

import argparse
import logging
import os
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from engine.base.version import VERSION
from relgui.base.qt_libraries import missing_libraries_message


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if options.self_test and sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    if advice := missing_libraries_message():
        print(advice, file=sys.stderr)
        return 1
    return _run(options.file, options.self_test)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "relgui", description="A workbench for system reliability and life data."
    )
    parser.add_argument("file", nargs="?", type=Path, help="a project to open, or a spreadsheet to import")
    parser.add_argument(
        "--self-test", action="store_true", help="open an example, check its results and exit"
    )
    parser.add_argument("--version", action="version", version=f"relgui {VERSION}")
    return parser


def _run(file: Path | None, self_test: bool) -> int:
    # Qt is imported only now that its libraries are known to load.
    from pyqtgraph.util.garbage_collector import GarbageCollector
    from PySide6.QtWidgets import QApplication

    from relgui.self_test import run_self_test
    from relgui.shell.window import MainWindow

    application = QApplication(sys.argv[:1])
    application.setApplicationName("relgui")
    application.setOrganizationName("relgui")
    # Python would otherwise collect cycles on whichever thread allocates, destroying widgets off their own.
    collector = GarbageCollector(interval=1.0)
    sys.setswitchinterval(0.001)  # The window gets its turn sooner while the worker is busy.
    window = MainWindow()
    window.show()
    try:
        if self_test:
            return run_self_test(window)
        sys.excepthook = _report_unexpected
        if file:
            window.open_file(file.absolute())
        return application.exec()
    finally:
        window.workbench.worker.stop()
        collector.timer.stop()


def _report_unexpected(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    from PySide6.QtWidgets import QApplication

    from relgui.base.text import tr
    from relgui.shell.dialogs import ask

    logging.getLogger("relgui").error("Unexpected error", exc_info=(kind, error, trace))
    if not QApplication.activeModalWidget():
        text = tr("Something went wrong inside relgui. Your project is still open, and can be saved.")
        ask(QApplication.activeWindow(), text, details="".join(traceback.format_exception(error)))
