"""What is missing from a diagram, block by block."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from engine.systems.graph import adjacency, breadth_first
from engine.systems.model import IN, OUT, TERMINALS, Block, Component, Diagram, Vote, components_of


@dataclass(frozen=True)
class Problem:
    """A `blocking` problem prevents any result. `block` is a block's id, a terminal, or None."""

    block: str | None
    message: str
    blocking: bool


def wiring_problems(diagram: Diagram) -> Iterator[Problem]:
    """Problems that the blocks and links show by themselves."""
    yield from _malformed(diagram)
    successors, predecessors = adjacency(diagram.links)
    fed = breadth_first(IN, successors.__getitem__)
    feeding = breadth_first(OUT, predecessors.__getitem__)
    if OUT not in fed:
        yield Problem(OUT, "No route leads from In to Out. Link the blocks between them.", True)
    elif OUT in successors[IN]:
        yield Problem(OUT, "In is linked straight to Out, so the system can never fail.", False)
    for name, block in diagram.blocks.items():
        label = block_label(name, block)
        if name not in fed:
            yield Problem(name, f"No route leads from In to “{label}”, so it does not count.", False)
        elif name not in feeding:
            yield Problem(name, f"No route leads from “{label}” to Out, so it does not count.", False)
        yield from _block_problems(name, block, len(predecessors[name]))


def diagram_problems(
    name: str, diagrams: Mapping[str, Diagram], components: Mapping[str, Component]
) -> list[Problem]:
    """Everything to point out on the canvas of one diagram."""
    problems = list(wiring_problems(diagrams[name]))
    for block_id, block in diagrams[name].blocks.items():
        for component in components_of(block):
            if components.get(component, Component()) == Component():
                problems.append(Problem(block_id, f"“{component}” needs a law or a reliability.", True))
    return problems


def block_label(block_id: str, block: Block) -> str:
    """What the user calls this block."""
    return block_id if isinstance(block, Vote) else block.component


def _malformed(diagram: Diagram) -> Iterator[Problem]:
    for terminal in TERMINALS:
        if terminal in diagram.blocks:
            yield Problem(None, f"“{terminal}” is a terminal, and cannot be a block's id.", True)
    for source, target in diagram.links:
        if source == OUT or target == IN:
            yield Problem(None, f"The link from “{source}” to “{target}” runs against a terminal.", True)
        for end in (source, target):
            if end not in diagram.blocks and end not in TERMINALS:
                yield Problem(None, f"A link ends at “{end}”, but there is no such block.", True)


def _block_problems(name: str, block: Block, incoming: int) -> Iterator[Problem]:
    if isinstance(block, Vote) and block.k < 1:
        yield Problem(name, f"“{name}” must need at least 1 live input, not {block.k}.", True)
    elif isinstance(block, Vote) and block.k > incoming:
        message = f"“{name}” needs {block.k} live inputs but has {incoming} linked, so it is never live."
        yield Problem(name, message, False)
