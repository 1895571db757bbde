"""Walks over directed graphs. None recurses, so depth is no limit."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def adjacency(links: Iterable[tuple[Node, Node]]) -> tuple[dict[Node, list[Node]], dict[Node, list[Node]]]:
    """The successors and the predecessors of each node. A repeated link counts once."""
    successors: dict[Node, list[Node]] = defaultdict(list)
    predecessors: dict[Node, list[Node]] = defaultdict(list)
    for source, target in dict.fromkeys(links):
        successors[source].append(target)
        predecessors[target].append(source)
    return successors, predecessors


def breadth_first(start: Node, neighbours: Callable[[Node], Iterable[Node]]) -> dict[Node, int]:
    """Everything reachable from `start` with its distance, nearest first."""
    distance = {start: 0}
    queue = [start]
    for node in queue:
        for neighbour in neighbours(node):
            if neighbour not in distance:
                distance[neighbour] = distance[node] + 1
                queue.append(neighbour)
    return distance


def children_first(root: Node, children: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """Everything below `root`, each after its children unless a loop prevents it."""
    order = []
    seen = {root}
    stack = [(root, iter(children(root)))]
    while stack:
        node, remaining = stack[-1]
        for child in remaining:
            if child not in seen:
                seen.add(child)
                stack.append((child, iter(children(child))))
                break
        else:
            order.append(node)
            stack.pop()
    return order
