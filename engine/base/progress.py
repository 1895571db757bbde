"""How a long computation reports to its caller, and how the caller stops it.

The monitor travels in a context variable, so numerical code needs no extra argument.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Cancelled(BaseException):
    """Not an Exception, so that no handler meant for errors can swallow it."""


class Monitor:
    """Watches nothing; subclasses override what they need."""

    def advance(self, fraction: float | None) -> None:
        """Called often. Raises Cancelled to stop the computation."""

    def publish(self, partial: object) -> None:
        """Receives what is known so far."""


_monitor = ContextVar("monitor", default=Monitor())  # noqa: B039 (stateless)


@contextmanager
def monitored(monitor: Monitor) -> Iterator[None]:
    token = _monitor.set(monitor)
    try:
        yield
    finally:
        _monitor.reset(token)


def checkpoint(fraction: float | None = None) -> None:
    """A place where the computation may be cancelled. Pass one at least every 0.1 s."""
    _monitor.get().advance(fraction)


def publish(partial: object) -> None:
    _monitor.get().publish(partial)


class _WithoutPartials(Monitor):
    def __init__(self, outer: Monitor) -> None:
        self._outer = outer

    def advance(self, fraction: float | None) -> None:
        self._outer.advance(fraction)


@contextmanager
def unpublished() -> Iterator[None]:
    """For a computation that serves another: its partial results are not the caller's."""
    with monitored(_WithoutPartials(_monitor.get())):
        yield
