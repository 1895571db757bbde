"""A project's diagram as a system, ready to evaluate."""

from dataclasses import replace

import numpy as np

from engine.analyses.analysis import Context
from engine.base.arrays import Floats, floats
from engine.base.errors import InvalidModel, Place, Refusal
from engine.base.progress import unpublished
from engine.base.results import Note
from engine.systems.checks import wiring_problems
from engine.systems.compiler import compile_diagram
from engine.systems.lives import Fixed, Life, Lives
from engine.systems.system import System, round_up

MOST_TIMES = 10_000
_PLOT_POINTS = 161


def system_of(context: Context, diagram: str) -> System:
    def build() -> System:
        structure = context.cached(
            ("structure", diagram), lambda: compile_diagram(diagram, context.diagram)
        ).structure
        return System(structure, Lives([life_of(context, name) for name in structure.events]))

    return context.cached(("system", diagram), build)


def life_of(context: Context, name: str) -> Life:
    component = context.component(name)
    try:
        match component.law, component.fit, component.reliability:
            case law, None, None if law:
                return law.build()
            case None, str(fit), None:
                with unpublished():
                    return context.analysis(fit).estimate_law(context)
            case None, None, reliability if reliability is not None:
                if not 0 <= reliability <= 1:
                    raise InvalidModel(f"A reliability lies from 0 to 1, and {reliability} does not.")
                return Fixed(reliability, 1 - reliability)
        raise InvalidModel("Give it one of a law, a fit or a fixed reliability.")
    except Refusal as refusal:
        raise refusal.within(f"Component “{name}”", replace(refusal.place, component=name)) from None


def wiring_notes(context: Context, diagram: str) -> tuple[Note, ...]:
    problems = [problem.message for problem in wiring_problems(context.diagram(diagram))]
    more = [f"{len(problems) - 2} more blocks are marked on the diagram."] if len(problems) > 3 else []
    return tuple(Note(text, warning=True) for text in (problems[:2] + more if more else problems))


def checked_times(times: tuple[float, ...]) -> Floats:
    if len(times) > MOST_TIMES:
        raise InvalidModel(f"At most {MOST_TIMES} times can be asked for at once.", Place(field="times"))
    if wrong := [time for time in times if not 0 <= time < np.inf]:
        raise InvalidModel(f"A time must be zero or more, not {wrong[0]}.", Place(field="times"))
    return floats(times)


def plot_times(system: System, wanted: Floats) -> Floats:
    """Times that show the whole fall of R, and the `wanted` ones."""
    end = max(system.horizon or 0.0, round_up(1.05 * wanted.max()) if wanted.any() else 0.0) or 1.0
    # The early points serve a logarithmic axis, and a fall that ends long before the wanted times.
    return np.union1d(np.linspace(0, end, _PLOT_POINTS), np.geomspace(end * 1e-4, end * 0.05, 28))
