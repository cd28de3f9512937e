"""The watcher's side: jobs go out through Celery, and their news is read from their leases."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from pydantic import ValidationError

from deskew_vote_daemon.config.model import Config
from deskew_vote_daemon.dispatch.cluster.broker import TASK, check_url, make_app
from deskew_vote_daemon.dispatch.cluster.leases import (
    LEASE_SECONDS,
    SENT,
    TAKEN,
    Leases,
    broker_fault,
)
from deskew_vote_daemon.dispatch.runner import Capacity
from deskew_vote_daemon.job.messages import NEWS, Job, News, Outcome
from deskew_vote_daemon.job.options import not_for_workers
from deskew_vote_daemon.job.progress import Progress
from deskew_vote_daemon.system.errors import StartupError

_BUSY_PAUSE, _IDLE_PAUSE = 0.05, 1.0
_PROGRESS_PAUSE = 0.25
_BACKLOG = 4
"""Jobs that wait in Redis, so that no worker waits for the watcher. The rest wait in the ledger."""


@dataclass
class _Flight:
    standing: bytes = SENT
    progress: bytes | None = None
    missed_since: float | None = None
    """Since when its message has left the queue without a worker taking the job."""


class ClusterRunner:
    """A `Runner` whose own thread does all the talking, so that the daemon never waits on Redis."""

    outlives_daemon = True

    def __init__(self, config: Config, report: Callable[[News], None]) -> None:
        for inbox in config.inbox:
            for key in not_for_workers(inbox.ocr):
                raise StartupError(
                    f"inbox {inbox.path}: ocr.{key} cannot be sent to workers; "
                    "a plugin is given to each of them with --plugin"
                )
        url = check_url(config.broker or "")
        self._leases, self._app = Leases(url), make_app(url)
        self._report = report
        self._orders: deque[tuple[str, Job | _Flight | None]] = deque()
        """To send a job, to expect one that was sent earlier, or to forget one."""
        self._flights: dict[str, _Flight] = {}
        self._woken = threading.Event()
        self._closed = False
        self._counted_at = self._followed_at = -_IDLE_PAUSE
        self.capacity = Capacity(0, 0)
        self.fault = ""
        threading.Thread(target=self._run, name="broker", daemon=True).start()

    def start(self, job: Job) -> None:
        self._order(job.token, job)

    def resume(self, token: str) -> None:
        self._order(token, _Flight())

    def cancel(self, token: str) -> None:
        self._order(token, None)

    def close(self) -> None:
        self._closed = True
        self._woken.set()

    def _order(self, token: str, order: Job | _Flight | None) -> None:
        self._orders.append((token, order))
        self._woken.set()

    def _run(self) -> None:
        while not self._closed:
            self._woken.clear()
            pause = _IDLE_PAUSE
            try:
                self._count_workers()
                self._send()
                self._listen()
                self._follow_progress()
                if self._flights and not self.fault:
                    pause = _BUSY_PAUSE
            except Exception as error:  # Celery, kombu and redis each have their own.
                self.capacity, self.fault = Capacity(0, 0), broker_fault(error)
            self._woken.wait(pause)

    def _count_workers(self) -> None:
        if self.fault or time.monotonic() - self._counted_at >= _IDLE_PAUSE:
            cores, self._counted_at = self._leases.cores(), time.monotonic()
            self.capacity = Capacity(small=cores + max(_BACKLOG, cores // 2), large=max(1, cores))
            self.fault = "" if cores else "no worker is connected to the broker"

    def _send(self) -> None:
        while self._orders:
            token, order = self._orders[0]
            if order is None:
                self._leases.remove([token])
                self._flights.pop(token, None)
            elif isinstance(order, Job):
                self._leases.post(token)
                self._app.send_task(TASK, [order.model_dump(mode="json")], argsrepr=token)
                self._flights[token] = _Flight()
            else:
                self._flights[token] = order
            self._orders.popleft()

    def _listen(self) -> None:
        """Goes from the newest job to the oldest: the queue is in order, so one that is still
        `SENT` although a later one has been taken is no longer in it."""
        tokens = list(self._flights)[::-1]
        passed = bool(tokens) and self._leases.queue_is_empty()
        ended = []
        for token, standing in zip(tokens, self._leases.read(tokens), strict=True):
            news = self._news_of(token, standing, passed)
            passed = passed or standing not in (SENT, None)
            if news:
                self._report(news)
            if isinstance(news, Outcome):
                del self._flights[token]
                ended.append(token)
        self._leases.remove(ended)

    def _follow_progress(self) -> None:
        if time.monotonic() < self._followed_at + _PROGRESS_PAUSE:
            return
        self._followed_at = time.monotonic()
        counted = [token for token, flight in self._flights.items() if flight.standing != SENT]
        for token, progress in zip(counted, self._leases.read_progress(counted), strict=True):
            if progress and progress != self._flights[token].progress:
                self._flights[token].progress = progress
                with suppress(ValidationError):  # A later version may tell it otherwise.
                    news = Progress.model_validate_json(progress)
                    self._report(news.model_copy(update={"token": token}))

    def _news_of(self, token: str, standing: bytes | None, passed: bool) -> News | None:
        flight, now = self._flights[token], time.monotonic()
        if standing == SENT and passed:
            flight.missed_since = flight.missed_since or now
            standing = None if now - flight.missed_since > LEASE_SECONDS else standing
        if standing is None:
            return Outcome(token=token, kind="lost")
        if standing in (SENT, TAKEN, flight.standing):
            return None
        flight.standing = standing
        try:
            return NEWS.validate_json(standing).model_copy(update={"token": token})
        except ValidationError:
            cause = "a worker's answer cannot be read; install the same version on every machine"
            return Outcome(token=token, kind="fault", cause=cause)
