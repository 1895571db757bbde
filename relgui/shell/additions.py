"""Adding diagrams and analyses to the project."""

from engine.base.record import Record
from engine.project import edits
from engine.project.model import Section
from engine.systems.model import Diagram
from relgui.base.text import tr
from relgui.panels.forms.editing import AnalysisForm
from relgui.state.workbench import Workbench


def add_part(workbench: Workbench, section: Section, stem: str, part: Record) -> None:
    project = workbench.document.project
    name = edits.unique_name(stem, getattr(project, section))
    workbench.document.edit(tr("Add “{0}”").format(name), edits.put(project, section, name, part))
    workbench.page_wanted.emit(section, name)


def add_diagram(workbench: Workbench) -> None:
    add_part(workbench, "diagrams", tr("Diagram"), Diagram())


def add_analysis(workbench: Workbench, form: AnalysisForm, in_front: tuple[Section, str] | None) -> None:
    """Its subject is the diagram or data set in front, or that of the analysis in front, or the first."""
    project = workbench.document.project
    if form.subject is None:
        add_part(workbench, "analyses", tr(form.kind.title), form.create(project, ""))
        return
    candidates = getattr(project, form.subject)
    section, name = in_front or (None, "")
    if section == "analyses":
        name = getattr(project.analyses[name], "diagram" if form.subject == "diagrams" else "data", "")
    subject = name if name in candidates else next(iter(candidates))
    add_part(workbench, "analyses", f"{tr(form.kind.title)}: {subject}", form.create(project, subject))
