"""Slow, plain answers about small systems, straight from the definitions."""

import itertools
import math

from engine.systems.model import ComponentBlock, Consecutive, Diagram, KOutOfN, SubDiagram, Vote


def block_works(block, up, diagrams):
    if isinstance(block, ComponentBlock):
        return block.component in up
    if isinstance(block, SubDiagram):
        return works(diagrams, block.diagram, up)
    counted = "".join("x" if (member in up) == (block.sense == "G") else "." for member in block.members)
    if isinstance(block, KOutOfN):
        reached = counted.count("x") >= block.k
    else:
        reached = "x" * block.k in (counted * 2 if block.circular else counted)
    return reached == (block.sense == "G")


def works(diagrams, name, up):
    diagram, live = diagrams[name], {"in"}
    while True:
        before = len(live)
        for block_id, block in [*diagram.blocks.items(), ("out", Vote(1))]:
            fed = len({source for source, target in diagram.links if target == block_id and source in live})
            if fed >= block.k if isinstance(block, Vote) else fed and block_works(block, up, diagrams):
                live.add(block_id)
        if len(live) == before:
            return "out" in live


def states(names):
    for flags in itertools.product((False, True), repeat=len(names)):
        yield frozenset(itertools.compress(names, flags))


def working_states(diagrams, names):
    return {up for up in states(names) if works(diagrams, "main", up)}


def reliability(working, p):
    return sum(math.prod(p[name] if name in up else 1 - p[name] for name in p) for up in working)


def minimal(sets):
    return {found for found in sets if not any(found - {name} in sets for name in found)}


def cut_sets(working, names):
    return minimal({frozenset(names) - up for up in states(names) if up not in working})


def random_diagram(random, blocks=8, components=6):
    """Has loops, votes and repeated components."""
    made = {
        f"b{at}": Vote(int(random.integers(1, 3)))
        if random.random() < 0.25
        else ComponentBlock(f"c{random.integers(components)}")
        for at in range(blocks)
    }
    density = random.uniform(0.15, 0.4)
    pairs = itertools.product(["in", *made], [*made, "out"])
    links = tuple(pair for pair in pairs if pair != ("in", "out") and random.random() < density)
    return Diagram(made, links)


def random_nested(random, components=6):
    """Diagrams with every kind of group block and a sub-diagram, all sharing components."""

    def group():
        members = tuple(f"c{at}" for at in random.integers(components, size=random.integers(1, 6)))
        k, sense = int(random.integers(len(members))) + 1, str(random.choice(["G", "F"]))
        circular = random.choice([None, False, True])
        return KOutOfN(k, members, sense) if circular is None else Consecutive(k, members, sense, circular)

    inner = Diagram({"A": group(), "B": group()}, drawn("in A B out").links)
    blocks = {"A": group(), "B": SubDiagram("inner"), "C": group(), "D": group(), "E": ComponentBlock("c0")}
    return {"main": Diagram(blocks, BRIDGE.links), "inner": inner}


def drawn(*links):
    """A diagram from links written as “in A B out”, with a component for each name."""
    pairs = tuple(pair for chain in links for pair in itertools.pairwise(chain.split()))
    names = dict.fromkeys(name for pair in pairs for name in pair if name not in ("in", "out"))
    return Diagram({name: ComponentBlock(name) for name in names}, pairs)


BRIDGE = drawn("in A C out", "in B D out", "A E D", "B E C")
