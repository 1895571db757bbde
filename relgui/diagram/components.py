"""A component as the editor shows it: a short caption, and the rows that set its reliability."""

from collections.abc import Iterator
from functools import partial

from engine.base.errors import InvalidModel, Refusal
from engine.base.numbers import format_number
from engine.base.results import attempt
from engine.laws.catalogue import LAWS, StatedLaw
from engine.laws.law import Parameter
from engine.project import edits
from engine.project.model import Project
from engine.systems.model import Component
from relgui.base.text import tr
from relgui.diagram.draft import Draft
from relgui.widgets.form import Row, button_row, choice_row, note_row, number_row, optional_number_row

_FIXED, _FIT = "fixed", "fit"
_FIRST_RELIABILITY = 0.99


def component_caption(project: Project, name: str) -> str:
    component = project.components.get(name, Component())
    if component.law is not None:
        return _law_caption(component.law, project.time_unit)
    if component.fit is not None:
        return tr("From the fit") + "\n" + component.fit
    if component.reliability is not None:
        return f"R = {format_number(component.reliability)}"
    return tr("No law yet")


def rename_component(draft: Draft, old: str, new: str) -> None:
    def rename(project: Project, _: str) -> Project:
        # A block may name a component that the file does not define.
        defined = edits.put(project, "components", old, project.components.get(old, Component()))
        return edits.rename(defined, "components", old, new)

    if new != old:
        draft.apply(tr("Rename “{0}” to “{1}”").format(old, new), rename)


class ComponentRows:
    """The rows that say where one component's reliability comes from."""

    def __init__(self, draft: Draft, name: str) -> None:
        self._draft, self._name = draft, name
        self._project = draft.now.project
        self._component = self._project.components.get(name, Component())
        self._fits = [name for name, analysis in self._project.analyses.items() if analysis.estimates_law()]

    def __iter__(self) -> Iterator[Row]:
        component = self._component
        if component.law is not None:
            yield self._source_row(component.law.name)
            yield from self._law_rows(component.law)
        elif component.fit is not None:
            yield self._source_row(_FIT)
            yield from self._fit_rows(component.fit)
        elif component.reliability is not None:
            yield self._source_row(_FIXED)
            hint = tr("The probability that it works, from 0 to 1, the same at all times.")
            yield number_row(tr("Reliability"), component.reliability, self._set_reliability, hint=hint)
        else:
            yield self._source_row(None)

    def _source_row(self, source: str | None) -> Row:
        choices = [(name, tr(family.title)) for name, family in LAWS.items()]
        choices += [(_FIXED, tr("Fixed reliability")), (_FIT, tr("Fitted to data"))]
        hint = tr("A lifetime law, a fixed reliability, or the law that a fit estimates from your data.")
        return choice_row(tr("Law"), source, self._set_source, choices, hint)

    def _law_rows(self, law: StatedLaw) -> Iterator[Row]:
        for parameter in LAWS[law.name].signature if law.name in LAWS else ():
            value, unit = law.parameters.get(parameter.name), parameter.unit(self._project.time_unit)
            yield optional_number_row(
                tr(parameter.label), value, partial(self._set_parameter, law, parameter), unit
            )
        if isinstance(refusal := attempt(law.build), Refusal):
            yield note_row(refusal.message, "error")

    def _fit_rows(self, fit: str) -> Iterator[Row]:
        yield choice_row(tr("Fit"), fit, self._set_fit, [(name, name) for name in self._fits])
        if fit in self._fits:
            yield button_row(
                tr("Open the fit"), partial(self._draft.workbench.page_wanted.emit, "analyses", fit)
            )
        else:
            yield note_row(tr("There is no fit called “{0}”. Choose another.").format(fit), "error")

    def _set_source(self, source: str) -> None:
        if source == _FIXED:
            self._set_reliability(_FIRST_RELIABILITY)
        elif source != _FIT:
            self._set(Component(law=StatedLaw.default(source)))
        elif self._fits:
            self._set_fit(self._fits[0])
        else:
            raise InvalidModel(tr("This project has no fit yet. Import failure times and fit a law first."))

    def _set_parameter(self, law: StatedLaw, parameter: Parameter, value: float | None) -> None:
        if value is None:
            raise InvalidModel(tr("Type a number."))
        parameter.check(value)
        given = law.parameters | {parameter.name: value}
        known = {p.name: given[p.name] for p in LAWS[law.name].signature if p.name in given}
        self._set(Component(law=StatedLaw(law.name, known)))

    def _set_reliability(self, reliability: float) -> None:
        if not 0 <= reliability <= 1:
            raise InvalidModel(tr("A reliability lies between 0 and 1. For 95 %, type 0.95."))
        self._set(Component(reliability=reliability))

    def _set_fit(self, fit: str) -> None:
        self._set(Component(fit=fit))

    def _set(self, component: Component) -> None:
        self._draft.apply(
            tr("Change the law of “{0}”").format(self._name),
            lambda project, _: edits.put(project, "components", self._name, component),
        )


def _law_caption(law: StatedLaw, time_unit: str) -> str:
    if law.name not in LAWS:
        return law.name
    family = LAWS[law.name]
    values = [
        _parameter_caption(p, law.parameters[p.name], time_unit)
        for p in family.signature
        if p.name in law.parameters
    ]
    return tr(family.title) + "\n" + ", ".join(values)


def _parameter_caption(parameter: Parameter, value: float, time_unit: str) -> str:
    symbol = parameter.label.split()[-1]
    unit = parameter.unit(time_unit).replace("1/", "/", 1)
    return f"{symbol} {format_number(value, 4)} {unit}".rstrip()
