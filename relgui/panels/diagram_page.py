"""A diagram's editor, with its reliability live underneath."""

from msgspec.structs import replace
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from engine.analyses.overview import Overview
from engine.analyses.system_model import checked_times
from engine.project.model import Project
from relgui.base.text import tr
from relgui.diagram.editor import DiagramEditor
from relgui.panels.result_view import ResultView
from relgui.state.live import LiveResult
from relgui.state.workbench import Workbench
from relgui.widgets.fields import number_field
from relgui.widgets.labels import Label, heading


class DiagramPage(DiagramEditor):
    def __init__(self, workbench: Workbench, name: str, parent: QWidget | None = None) -> None:
        super().__init__(workbench, name, parent)
        self.live = LiveResult(workbench, self._question, self)
        self.results = ResultView(self.live, self, compact=True)
        self.mission_time = number_field(self._set_mission_time)
        self.mission_time.editor.setAccessibleName(tr("Mission time"))
        self.mission_time.editor.setFixedWidth(90)
        self.menu_actions = [*self.menu_actions, None, *self.results.menu_actions]
        self._add_strip()
        self.document.changed.connect(self._show_mission_time)
        self._show_mission_time()

    def _question(self, project: Project) -> Overview | None:
        return Overview(self.name, project.mission_time) if self.name in project.diagrams else None

    def _add_strip(self) -> None:
        strip = QWidget(self.splitter)
        self.header = QHBoxLayout()
        self.header.setContentsMargins(8, 0, 8, 2)
        self.header.setSpacing(6)
        self.header.addWidget(heading(tr("System reliability"), strip), 1)
        self.header.addWidget(Label(tr("Mission time"), strip, wrap=False))
        self.header.addWidget(self.mission_time)
        layout = QVBoxLayout(strip)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(self.header)
        layout.addWidget(self.results, 1)
        self.splitter.setSizes([5600, 4400])

    def _set_mission_time(self, time: float) -> None:
        checked_times((time,))
        self.document.edit(tr("Change the mission time"), replace(self.document.project, mission_time=time))

    def _show_mission_time(self) -> None:
        self.mission_time.show_value(self.document.project.mission_time)
        self.mission_time.unit.say(self.document.project.time_unit)
