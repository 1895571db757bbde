"""From a named diagram to its structure."""

from collections.abc import Callable

from engine.base.errors import InvalidModel, Place
from engine.systems.bdd import FAILS
from engine.systems.checks import wiring_problems
from engine.systems.logic import Logic
from engine.systems.model import OUT, ComponentBlock, Diagram
from engine.systems.structure import Structure
from engine.systems.wiring import wire


def compile_diagram(name: str, diagram_of: Callable[[str], Diagram]) -> Structure:
    diagram, logic = diagram_of(name), Logic()
    for problem in wiring_problems(diagram):
        if problem.blocking:
            raise InvalidModel(f"Diagram “{name}”: {problem.message}", Place(name, problem.block))
    works = {
        block_id: logic.event(block.component)
        for block_id, block in diagram.blocks.items()
        if isinstance(block, ComponentBlock)
    }
    output = wire(logic, diagram, works)
    if output == FAILS:
        message = f"Diagram “{name}” cannot work even when every block does: a vote lacks live inputs."
        raise InvalidModel(message, Place(name, OUT))
    return Structure.of(logic, output)
