"""A data set's rows, beside every law fitted to them, or every copula if they are pairs."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QToolBar, QVBoxLayout, QWidget

from engine.analyses.analysis import Analysis
from engine.analyses.copula_fit import CopulaFitAnalysis
from engine.analyses.fit import FitAnalysis
from engine.analyses.fit_all import FitAllAnalysis
from engine.base.errors import Refusal
from engine.laws.catalogue import LAWS
from engine.project import edits
from engine.tables.columns import Columns
from engine.tables.dataset import Dataset
from engine.tables.pairs import are_paired
from relgui.base.text import tr
from relgui.panels.data.importing import read_again
from relgui.panels.data.summary import summary
from relgui.panels.data.table import DataTable
from relgui.panels.forms.dependence import apply_rows, column_rows
from relgui.panels.forms.editing import Editing
from relgui.panels.result_view import ResultView
from relgui.state.live import LiveResult, Status
from relgui.state.workbench import Workbench
from relgui.widgets import form
from relgui.widgets.actions import fill
from relgui.widgets.labels import Label
from relgui.widgets.page import Page

_NO_COLUMNS = Columns({})
_TABLE_WIDTH, _RESULTS_WIDTH = 330, 520


class DataPage(Page):
    def __init__(self, workbench: Workbench, name: str, parent: QWidget | None = None) -> None:
        super().__init__(workbench, name, parent)
        self._chosen_law: str | None = None
        self._best_law = "weibull"
        self._summary = ""
        self.table = DataTable(self._commit, self)
        self.problem = Label("", self, "error")
        self.problem.hide()
        self.live = LiveResult(workbench, lambda _: self._copula_fit or FitAllAnalysis(data=self.name), self)
        self.results = ResultView(self.live, self)
        self.form = self.properties = form.Form(self)
        self.form.hide()  # Until the window gives it a place.
        self.edit_actions = self.table.row_actions
        self._editor = self._lay_out()
        self.table.complaint.connect(self.problem.say)
        self.document.changed.connect(self._show_dataset)
        self.live.updated.connect(self._show_result)
        self._show_dataset()

    @property
    def _dataset(self) -> Dataset | None:
        return self.document.project.datasets.get(self.name)

    @property
    def _fit(self) -> FitAnalysis:
        return FitAnalysis(data=self.name, law=self._chosen_law or self._best_law)

    @property
    def _added_copula_fit(self) -> str | None:
        analyses = self.document.project.analyses.items()
        return next(
            (n for n, a in analyses if isinstance(a, CopulaFitAnalysis) and a.data == self.name), None
        )

    @property
    def _copula_fit(self) -> Analysis | None:
        """None unless the rows are pairs."""
        columns = self._dataset.columns if self._dataset else None
        if columns is None:
            return None
        if (added := self._added_copula_fit) and "time" not in columns and "lower" not in columns:
            return self.document.project.analyses[added]
        return CopulaFitAnalysis.suggested(self.name, columns) if are_paired(columns) else None

    def _lay_out(self) -> QWidget:
        editor = QWidget(self)
        tools = QToolBar(editor)
        tools.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        tools.setIconSize(tools.iconSize() * 0.75)
        fill(tools, self.table.row_actions)
        self.problem.setMargin(6)
        _stack(editor, tools, self.table, self.problem)
        splitter = QSplitter(self)
        splitter.setChildrenCollapsible(False)
        splitter.addWidget(editor)
        splitter.addWidget(self.results)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([_TABLE_WIDTH, _RESULTS_WIDTH])
        _stack(self, splitter)
        self.setFocusProxy(self.table)
        return editor

    def _commit(self, description: str, columns: Columns) -> None:
        if self._dataset is not None and self._dataset.columns is not None:
            project = edits.change(self.document.project, "datasets", self.name, columns=columns)
            self.document.edit(description, project)

    def _show_dataset(self) -> None:
        if (dataset := self._dataset) is None:
            return
        columns = _NO_COLUMNS if dataset.columns is None else dataset.columns
        if columns is not self.table.source.columns:
            self._summary = summary(columns)
            self.problem.say("")
        self.table.source.show_columns(columns, self.document.project.time_unit)
        # With no rows to show, the results have the whole page to say why.
        self._editor.setHidden(dataset.columns is None)
        self._show_form()

    def _show_result(self) -> None:
        result = self.live.result if self.live.status is not Status.OUTDATED else None
        refusals = [self.live.error, *(result.refusals() if result else ())]
        placed = (r for r in refusals if isinstance(r, Refusal) and r.place.row is not None)
        self.table.source.mark(next(placed, None))
        if result and isinstance(best := result.values.get("best"), str):
            self._best_law = best
        self._show_form()

    def _show_form(self) -> None:
        if (dataset := self._dataset) is None:
            return
        rows = [form.title_row(tr("Data set")), form.text_row(tr("Name"), self.name, self._rename)]
        if dataset.file:
            rows.append(_source_row(dataset.file))
        if dataset.columns is not None:
            rows.append(form.note_row(self._summary, "ink"))
            rows += self._copula_rows() if self._copula_fit else self._fit_rows()
        elif dataset.file:
            rows.append(form.note_row(tr("Its rows have not been read from the file."), "warning"))
            rows.append(form.button_row(tr("Read the file again"), self._read_again))
        self.form.show_rows(rows)

    def _fit_rows(self) -> list[form.Row]:
        laws = [(name, tr(family.title)) for name, family in LAWS.items()]
        hint = tr("Follows the best fit until you choose a law")
        rows = [
            form.title_row(tr("Use a fit in a diagram")),
            form.choice_row(tr("Law"), self._fit.law, self._choose_law, laws, hint),
        ]
        analyses = self.document.project.analyses
        if added := next((name for name, analysis in analyses.items() if analysis == self._fit), None):
            return [*rows, form.note_row(_ready(added), "ink")]
        return [*rows, form.button_row(tr("Add this fit"), self._add_fit)]

    def _copula_rows(self) -> list[form.Row]:
        added, result = self._added_copula_fit, self.live.result
        current = self.live.status is Status.CURRENT and result is not None and "families" in result.values
        hint = tr("Keeps it among the analyses, and lets you choose its columns")
        add = form.button_row(tr("Add this copula fit"), self._add_copula_fit, hint)
        return [
            form.title_row(tr("Copula fit")),
            *(column_rows(Editing(self.document, added)) if added else [add]),
            *apply_rows(self.document, result if current else None),
        ]

    def _add_copula_fit(self) -> None:
        if analysis := self._copula_fit:
            project = self.document.project
            name = edits.unique_name(tr("Copula fit of {0}").format(self.name), project.analyses)
            self.document.edit(tr("Add a fit"), edits.put(project, "analyses", name, analysis))

    def _rename(self, name: str) -> None:
        self.document.rename(tr("Rename the data set"), "datasets", self.name, name)

    def _read_again(self) -> None:
        read_again(self.workbench, self.name, self)

    def _choose_law(self, law: str) -> None:
        self._chosen_law = law
        self._show_form()

    def _add_fit(self) -> None:
        project, fit = self.document.project, self._fit
        self._chosen_law = fit.law
        stem = tr("{0} fit of {1}").format(tr(LAWS[fit.law].title), self.name)
        name = edits.unique_name(stem, project.analyses)
        self.document.edit(tr("Add a fit"), edits.put(project, "analyses", name, fit))
        self.workbench.message.emit(_ready(name))


def _source_row(file: str) -> form.Row:
    text = tr("Imported from {0}").format(Path(file).name)
    return replace(form.note_row(text), hint=file)


def _ready(name: str) -> str:
    return tr("“{0}” can now be chosen as the law of a block. It follows every edit to these rows.").format(
        name
    )


def _stack(holder: QWidget, *widgets: QWidget) -> None:
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for widget in widgets:
        layout.addWidget(widget)
