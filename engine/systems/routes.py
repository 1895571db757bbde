"""The signal “working blocks join SOURCE to SINK”, with series and parallel parts folded away."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from engine.base.progress import checkpoint
from engine.systems.bdd import FAILS, WORKS
from engine.systems.frontier import SINK, SOURCE, Network, narrow_order
from engine.systems.graph import adjacency, breadth_first
from engine.systems.logic import Gate, Logic


def route_signal(logic: Logic, signals: Mapping[int, int], links: Iterable[tuple[int, int]]) -> int:
    """`signals` tells when each block, numbered from 0, works."""
    graph = _Graph(logic, signals, links)
    for node in [node for node, needs in graph.needs.items() if needs == [WORKS]]:
        graph.bypass(node)
    if SINK in graph.after[SOURCE]:
        return WORKS
    if not graph.needs:
        return FAILS
    while graph.fold_series() | graph.fold_parallel():
        checkpoint()
    return graph.signal()


class _Graph:
    """Only the blocks that lie on some route. Each `needs` all the signals in its list."""

    def __init__(self, logic: Logic, signals: Mapping[int, int], links: Iterable[tuple[int, int]]) -> None:
        self._logic = logic
        usable = [(a, b) for a, b in links if a != b and FAILS not in (signals.get(a), signals.get(b))]
        successors, predecessors = adjacency(usable)
        feeding = breadth_first(SINK, predecessors.__getitem__)
        on_route = {node: None for node in breadth_first(SOURCE, successors.__getitem__) if node in feeding}
        self.needs = {node: [signals[node]] for node in on_route if node >= 0}
        self.after: dict[int, set[int]] = defaultdict(set)
        self.before: dict[int, set[int]] = defaultdict(set)
        for source, target in usable:
            if source in on_route and target in on_route:
                self._link(source, target)

    def bypass(self, node: int) -> None:
        sources, targets = self.before[node], self.after[node]
        self._remove(node)
        for source in sources:
            for target in targets - {source}:
                self._link(source, target)

    def fold_series(self) -> bool:
        size = len(self.needs)
        for node in list(self.needs):
            while node in self.needs and len(self.after[node]) == 1:
                (following,) = self.after[node]
                if following == SINK or len(self.before[following]) > 1:
                    break
                self.needs[node] += self.needs[following]
                self.bypass(following)
        return len(self.needs) < size

    def fold_parallel(self) -> bool:
        twins = defaultdict(list)
        for node in self.needs:
            twins[frozenset(self.before[node]), frozenset(self.after[node])].append(node)
        size = len(self.needs)
        for first, *others in twins.values():
            if others:
                self.needs[first] = [self._logic.parallel(map(self._signal_of, (first, *others)))]
            for node in others:
                self._remove(node)
        return len(self.needs) < size

    def signal(self) -> int:
        if len(self.needs) == 1:
            return self._signal_of(next(iter(self.needs)))
        links = [
            (source, target) for source in (SOURCE, *self.needs) for target in sorted(self.after[source])
        ]
        order = narrow_order(links)
        number = {SOURCE: SOURCE, SINK: SINK} | {node: at for at, node in enumerate(order)}
        network = Network(len(order), tuple(sorted((number[a], number[b]) for a, b in links)))
        return self._logic.gate(Gate(network, tuple(map(self._signal_of, order))))

    def _signal_of(self, node: int) -> int:
        return self._logic.series(self.needs[node])

    def _link(self, source: int, target: int) -> None:
        self.after[source].add(target)
        self.before[target].add(source)

    def _remove(self, node: int) -> None:
        del self.needs[node]
        for source in self.before.pop(node):
            self.after[source].discard(node)
        for target in self.after.pop(node):
            self.before[target].discard(node)
