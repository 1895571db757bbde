"""Edits that rewire a diagram around a block or a link. They expect every block to have a position."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from engine.base.errors import InvalidModel
from engine.project.edits import change
from engine.project.model import Project
from engine.systems.model import IN, OUT, TERMINALS, Diagram, Link, Position, Vote
from relgui.base.text import tr
from relgui.diagram import arrange, edits
from relgui.diagram.edits import Part


def opposite(link: Link) -> Link:
    return link[1], link[0]


def spliced_links(diagram: Diagram, block: str, target: Part) -> list[Link]:
    """The links that put a block in series on a link, or in parallel with another block."""
    if isinstance(target, tuple):
        ways = [way for way in (target, opposite(target)) if way in diagram.links]
        return [half for source, end in ways for half in ((source, block), (block, end))]
    links = [(a, b) for a, b in diagram.links if a != b and {a, b} <= diagram.positions.keys()]
    return [(block, b) if a == target else (a, block) for a, b in links if target in (a, b)]


def splice(project: Project, name: str, block: str, target: Part) -> Project:
    """Puts an unlinked block in series on a link, or in parallel with a block, and makes room for it."""
    diagram = project.diagrams[name]
    if isinstance(target, tuple):
        kept = [link for link in diagram.links if link not in (target, opposite(target))]
        moved = arrange.between(diagram.positions, block, target)
    else:
        kept, moved = list(diagram.links), arrange.below(diagram.positions, block, target)
    return _relink(project, name, [*kept, *spliced_links(diagram, block, target)], moved)


def delete_and_close(project: Project, name: str, parts: Collection[Part]) -> Project:
    """Deletes the parts, and joins the neighbours of each block that stood in series."""
    diagram = project.diagrams[name]
    blocks = [block for block in diagram.blocks if block in parts]
    net = _Net(diagram)
    joins = [link for block in blocks for link in net.remove(block)]
    joins = [(a, b) for a, b in joins if b in net.after[a]]
    backwards = [opposite(part) for part in parts if isinstance(part, tuple)]
    project = edits.delete(project, name, [*parts, *backwards])
    left = project.diagrams[name]
    closing = joins and len(blocks) == 1
    moved = arrange.closed_up(left.positions, diagram.positions[blocks[0]][0]) if closing else {}
    return _relink(project, name, [*left.links, *joins], moved)


def add_links(project: Project, name: str, links: Iterable[Link]) -> Project:
    """Those that exist already are passed over."""
    for link in links:
        if link not in project.diagrams[name].links:
            project = edits.add_link(project, name, link)
    return project


def set_two_way(project: Project, name: str, links: Collection[Link], two_way: bool) -> Project:
    backwards = [opposite(link) for link in links]
    return add_links(project, name, backwards) if two_way else edits.delete(project, name, backwards)


def reverse(project: Project, name: str, links: Collection[Link]) -> Project:
    if not all(map(turnable, links)):
        raise InvalidModel(tr("Links lead away from In and towards Out."))
    turned = [opposite(link) if link in links else link for link in project.diagrams[name].links]
    return _relink(project, name, turned, {})


def turnable(link: Link) -> bool:
    return link[0] != link[1] and set(link).isdisjoint(TERMINALS)


def _relink(project: Project, name: str, links: Iterable[Link], moved: dict[str, Position]) -> Project:
    project = change(project, "diagrams", name, links=tuple(dict.fromkeys(links)))
    return edits.move(project, name, moved)


class _Net:
    """Who feeds whom, while blocks are taken out one by one."""

    def __init__(self, diagram: Diagram) -> None:
        self.before: dict[str, set[str]] = defaultdict(set)
        self.after: dict[str, set[str]] = defaultdict(set)
        self._votes = {node for node, block in diagram.blocks.items() if isinstance(block, Vote)}
        self._join(diagram.links)

    def remove(self, block: str) -> list[Link]:
        """Returns the links that close the gap."""
        joins = []
        if self._in_series(block):
            pairs = ((a, b) for a in self.before[block] for b in self.after[block])
            joins = sorted(pair for pair in pairs if pair != (IN, OUT))
        for feeder in self.before.pop(block, ()):
            self.after[feeder].discard(block)
        for fed in self.after.pop(block, ()):
            self.before[fed].discard(block)
        self._join(joins)
        return joins

    def _in_series(self, block: str) -> bool:
        """It is the only way on from its feeders, or the only way to those it feeds."""
        feeders, fed = self.before[block], self.after[block]
        # A vote counts its inputs, so a join must neither multiply them nor stand in for the count.
        if feeders & fed or (len(feeders) > 1 and not self._votes.isdisjoint({block, *fed})):
            return False
        return all(len(self.after[a]) == 1 for a in feeders) or all(len(self.before[b]) == 1 for b in fed)

    def _join(self, links: Iterable[Link]) -> None:
        for source, target in links:
            self.after[source].add(target)
            self.before[target].add(source)
