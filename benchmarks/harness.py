"""Timing, and printing the figures as Markdown. Times are CPU time, which other programs disturb least."""

import os
import platform
import resource
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class Timed(NamedTuple, Generic[T]):
    seconds: float
    answer: T


def timed(work: Callable[[], T], repeats: int = 3, patience: float = 1.0) -> Timed[T]:
    """The best of several runs, child processes included. Repeats stop after `patience` seconds in all."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < patience:
        start = _cpu_seconds()
        answer = work()
        times.append(_cpu_seconds() - start)
    return Timed(min(times), answer)


def print_machine() -> None:
    system = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{system}, Python {platform.python_version()}")


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints each row as soon as it is measured."""
    print()
    _print_row(columns)
    _print_row(["---"] * len(columns))
    for row in rows:
        _print_row(row)


def _print_row(cells: Sequence[object]) -> None:
    texts = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime
