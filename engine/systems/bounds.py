"""Bounds on a system's reliability that rest on its minimal paths and cuts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Floats
from engine.systems.chances import Chances
from engine.systems.minimal_sets import MinimalSets
from engine.systems.structure import Structure
from engine.systems.system import System


class Bracket(NamedTuple):
    """`worst` has the least R and the greatest F, and `best` the reverse."""

    worst: Chances
    best: Chances


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    assumption: str
    bracket: Callable[[System, Floats], Bracket]


def _frechet(system: System, times: Floats) -> Bracket:
    def best_path(tested: Floats, low: Floats, high: Floats) -> Floats:
        # 1 − Σq, taken from the smaller p so that a small result keeps its digits.
        works = np.minimum(tested[:, 0], high[:, 0]) - np.minimum(tested[:, 1], high[:, 1])
        fails = tested[:, 1] + high[:, 1]
        return np.stack([np.maximum(low[:, 0], works), np.minimum(low[:, 1], fails)], axis=1)

    circuit, events = system.structure.circuit, system.lives.at(times)
    return Bracket(
        circuit.chances(events, best_path), circuit.dual.chances(events.swapped(), best_path).swapped()
    )


def _esary_proschan(system: System, times: Floats) -> Bracket:
    def none_complete(sets: MinimalSets, members: Chances) -> Chances:
        complete = Chances.from_log_works(sets.membership @ members.log_works())
        return Chances.from_log_works(complete.swapped().log_works().sum(axis=0))

    structure: Structure = system.structure
    events = system.lives.at(times)
    return Bracket(
        none_complete(structure.cut_sets, events.swapped()),
        none_complete(structure.path_sets, events).swapped(),
    )


METHODS = {
    method.name: method
    for method in (
        Method("frechet", "Fréchet", "Holds whatever the dependence between components.", _frechet),
        Method(
            "esary_proschan",
            "Esary–Proschan",
            "Holds when components are independent, or tend to fail together.",
            _esary_proschan,
        ),
    )
}
