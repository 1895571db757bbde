"""Components, blocks and diagrams, as a project states them."""

from engine.base.record import Record
from engine.laws.catalogue import StatedLaw

IN, OUT = "in", "out"
TERMINALS = (IN, OUT)

Link = tuple[str, str]
Position = tuple[float, float]


class Component(Record, frozen=True):
    """One physical item, however many blocks show it. One field is set, or none while it is unfinished."""

    law: StatedLaw | None = None
    fit: str | None = None
    reliability: float | None = None


class _Block(Record, frozen=True, tag_field="kind"):
    pass


class ComponentBlock(_Block, frozen=True, tag="component"):
    component: str


class Vote(_Block, frozen=True, tag="vote"):
    """Live when at least k of its incoming links are."""

    k: int


Block = ComponentBlock | Vote


class Diagram(Record, frozen=True):
    """`positions` holds the centres of blocks and terminals. It may lack any of them."""

    blocks: dict[str, Block] = {}
    links: tuple[Link, ...] = ()
    positions: dict[str, Position] = {}


def components_of(block: Block) -> tuple[str, ...]:
    return (block.component,) if isinstance(block, ComponentBlock) else ()
