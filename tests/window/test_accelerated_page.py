import math

import pytest

from engine.project.model import Project
from engine.systems.model import Component
from engine.tables.columns import Columns
from engine.tables.dataset import Dataset
from relgui.diagram.components.rows import ComponentRows
from relgui.panels.analysis_page import AnalysisPage
from relgui.panels.data.offers import offer_rows
from relgui.state.live import Status
from tests.window.form_driver import enter


@pytest.fixture
def page(qtbot, workbench):
    oven = Dataset(columns=Columns.from_lists({"time": [20, 80, 200], "Temperature": [400, 400, 400.0]}))
    workbench.document.edit("Add", Project(datasets={"oven": oven}))
    offer_rows(workbench, "oven", "accelerated")[1].commit(None)
    shown = AnalysisPage(workbench, "Accelerated test: oven")
    qtbot.addWidget(shown)
    shown.show()
    choose(shown, "Law", "Exponential")
    choose(shown, "Relation", "Arrhenius")
    choose(shown, "Unit", "K")
    return shown


def choose(page, label, text):
    editor = page.properties.field(label).editor
    editor.activated.emit(editor.findText(text))


def test_a_known_activation_energy_answers_from_one_level(qtbot, page):
    enter(qtbot, page, "Use level", "300")
    enter(qtbot, page, "Activation energy (eV)", "0,5")
    qtbot.waitUntil(lambda: page.live.status is Status.CURRENT, timeout=20_000)
    expected = 100 * math.exp(0.5 / 8.617333262e-5 * (1 / 300 - 1 / 400))
    assert page.live.result.values["use"]["mean"] == pytest.approx(expected, rel=1e-5)
    choose(page, "Relation", "Exponential")
    assert page.document.project.analyses[page.name].fixed == {}


def test_a_use_level_below_absolute_zero_stays_out_of_the_project(qtbot, page):
    enter(qtbot, page, "Use level", "-5")
    assert "absolute zero" in page.properties.field("Use level").problem.text()
    assert page.document.project.analyses[page.name].use == {}


def test_a_component_takes_and_drops_its_own_use_level(page):
    def row(label):
        return next(each for each in ComponentRows(page.document, ["C"]) if each.label == label)

    row("Law").commit("fit")
    row("Use Temperature").commit(320)
    assert page.document.project.components["C"] == Component(fit=page.name, use={"Temperature": 320})
    row("Use Temperature").commit(None)
    assert page.document.project.components["C"] == Component(fit=page.name)
