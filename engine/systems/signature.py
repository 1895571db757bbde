"""The signature of a structure, in exact integer arithmetic."""

from fractions import Fraction
from itertools import pairwise
from math import comb

import numpy as np

from engine.base.errors import TooLarge
from engine.base.progress import checkpoint
from engine.systems.structure import Structure

_MOST_BITS = 3_000_000_000
_MOST_EVENTS = 500


def signature(structure: Structure) -> list[float]:
    """Entry j is the chance that failure j + 1 stops the system, when all orders are equally likely."""
    n, top = len(structure.events), structure.modules[-1]
    if top.needed and len(top.inputs) == n:
        return [float(failures == n - top.needed) for failures in range(n)]
    if n > _MOST_EVENTS or len(structure.circuit) * 2 * n * n > _MOST_BITS:
        raise TooLarge(f"The signature of these {n} components is too costly. Ask for a sub-diagram's.")
    survival = [Fraction(states, comb(n, up)) for up, states in enumerate(_working_states(structure))]
    return [float(before - after) for before, after in pairwise(reversed(survival))]


def _working_states(structure: Structure) -> list[int]:
    """How many states work, for each number of working events."""
    counts = np.zeros(len(structure.events) + 1, dtype=object)
    for power, coefficient in enumerate(_polynomial(structure)):
        checkpoint()
        counts[1:] += counts[:-1].copy()  # Times (p + q), which makes all terms of one degree.
        counts[power] += coefficient
    return list(counts)


def _polynomial(structure: Structure) -> list[int]:
    """The coefficients of R(p), read as the digits of its value at one enormous p."""
    n, circuit = len(structure.events), structure.circuit
    bits = 2 * n + 2
    events = np.full(n, 1 << bits, dtype=object)
    value = circuit.sweep(0, 1, events, lambda p, low, high: low + p * (high - low))[circuit.root]
    coefficients, half = [], 1 << (bits - 1)
    for _ in range(n + 1):
        coefficients.append(((value + half) & (2 * half - 1)) - half)
        value = (value + half) >> bits
    return coefficients
