"""The one thread that runs every computation."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from shiboken6 import isValid

from engine.base.errors import ProjectFileError, Refusal
from engine.base.progress import Cancelled, Monitor, monitored

_PROGRESS_SECONDS = 0.1
_log = logging.getLogger(__name__)

Receiver = Callable[[Any], None]
_Post = Callable[["Job", str, object], None]


class Job(Monitor):
    """A computation and the receivers of its news, which are called on the window's thread."""

    def __init__(self, title: str, work: Callable[[], object], receivers: dict[str, Receiver], post: _Post):
        self.title = title
        self.work = work
        self.receivers = receivers
        self.cancelled = False
        self.owner: QObject | None = None
        self.latest_partial: object = None
        self._post = post
        self._reported = 0.0

    def discard(self) -> None:
        """Stops the job. No receiver is called again, even for news already on its way."""
        self.cancelled = True
        self.receivers = {}

    def advance(self, fraction: float | None) -> None:
        if self.cancelled:
            raise Cancelled
        if fraction is not None and time.monotonic() - self._reported > _PROGRESS_SECONDS:
            self._reported = time.monotonic()
            self._post(self, "progress", fraction)

    def publish(self, partial: object) -> None:
        self.latest_partial = partial
        self._post(self, "partial", partial)


class Worker(QObject):
    """Runs jobs one at a time, in order. Call `stop` before the program ends."""

    activity = Signal(str, object)
    """The title of the running job and its progress or None; an empty title when idle."""
    _news = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._queue: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._unfinished: list[Job] = []
        self._news.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._thread = threading.Thread(target=self._serve, name="relgui-worker", daemon=True)
        self._thread.start()

    @property
    def busy(self) -> bool:
        return bool(self._unfinished)

    def submit(
        self,
        title: str,
        work: Callable[[], object],
        done: Receiver,
        failed: Callable[[BaseException], None],
        partial: Receiver = lambda _: None,
        owner: QObject | None = None,
    ) -> Job:
        """`failed` gets a refusal, an unexpected error, or Cancelled if the user stopped the job.

        No receiver is called once `owner` has been deleted.
        """
        job = Job(title, work, {"done": done, "failed": failed, "partial": partial}, self._post)
        job.owner = owner
        self._unfinished.append(job)
        self._queue.put(job)
        if len(self._unfinished) == 1:
            self.activity.emit(title, None)
        return job

    def cancel_all(self) -> None:
        for job in self._unfinished:
            job.cancelled = True

    def stop(self) -> None:
        for job in self._unfinished:
            job.discard()
        self._queue.put(None)
        self._thread.join()

    def _serve(self) -> None:
        while job := self._queue.get():
            try:
                with monitored(job):
                    job.advance(None)
                    self._post(job, "done", job.work())
            except (Cancelled, Refusal, ProjectFileError) as stop:
                self._post(job, "failed", stop.with_traceback(None))
            except BaseException as error:  # A panic in a Rust library is no Exception.
                _log.exception("%s failed", job.title)
                self._post(job, "failed", error)

    def _post(self, job: Job, kind: str, payload: object) -> None:
        self._news.emit((job, kind, payload))

    def _deliver(self, news: tuple[Job, str, object]) -> None:
        job, kind, payload = news
        if job.owner is not None and not isValid(job.owner):
            job.discard()
        if kind == "partial" and payload is not job.latest_partial:
            return  # The window would fall ever further behind a quick publisher.
        receiver = job.receivers.get(kind)
        if kind == "progress":
            self.activity.emit(job.title, payload)
        elif kind != "partial":
            self._unfinished.remove(job)
            job.receivers, job.owner = {}, None  # Qt objects must not be released by the worker's thread.
        try:
            if receiver:
                receiver(payload)
        finally:
            if kind in ("done", "failed"):
                self.activity.emit(self._unfinished[0].title if self._unfinished else "", None)
