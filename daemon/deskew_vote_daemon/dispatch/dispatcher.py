"""Handing queued documents to the runner, and their outcomes to delivery.

This touches only the state folder and the runner, never a share.
"""

from collections import deque
from dataclasses import dataclass

from deskew_vote_daemon.dispatch.board import Board
from deskew_vote_daemon.dispatch.jobs import job_for
from deskew_vote_daemon.dispatch.queue import Queue
from deskew_vote_daemon.dispatch.runner import SMALL_PAGES, Runner
from deskew_vote_daemon.job.messages import Counted, News, Outcome, new_token
from deskew_vote_daemon.job.progress import Progress
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.system.logs import log

_PAGES = {False: (0, SMALL_PAGES), True: (SMALL_PAGES + 1, 1 << 62)}
_MOST_CRASHES = 3
"""One crash may be bad luck, such as the kernel's choice when memory runs out."""
_CURE = "The file may be corrupt. Scan it again, or open it and save it as a new PDF."


@dataclass
class _Active:
    queue: Queue
    record: Record
    progress: Progress | None = None

    @property
    def is_large(self) -> bool:
        return (self.record.pages or 0) > SMALL_PAGES


class Dispatcher:
    def __init__(
        self, ledger: Ledger, queues: list[Queue], runner: Runner, news: deque[News]
    ) -> None:
        self._ledger = ledger
        self._documents = ledger.documents
        self._states = ledger.states
        self._queues = deque(queues)
        self._runner = runner
        self._active: dict[str, _Active] = {}
        self._news = news
        self._boards = {queue: Board(ledger.work_folder(queue.hot_folder.id)) for queue in queues}
        for queue in queues:
            for record in self._documents.in_state(queue.hot_folder.id, "working"):
                self._active[str(record.token)] = _Active(queue, record)
                runner.resume(str(record.token))

    @property
    def busy(self) -> bool:
        return bool(self._active)

    def hear(self) -> None:
        """News that the ledger cannot take now is kept for the next call."""
        while self._news:
            news = self._news[0]
            if active := self._active.get(news.token):
                if isinstance(news, Progress):
                    active.progress = news
                elif isinstance(news, Counted):
                    self._counted(active, news)
                else:
                    self._ended(active, news)
            self._news.popleft()
        for queue in self._queues:
            if queue.last_fault and not self._documents.unfinished(queue.hot_folder.id):
                queue.job_ended("")
            queue.fault.set(self._runner.fault or queue.last_fault)
        self._show_progress()

    def dispatch(self) -> None:
        for large in (False, True):
            while self._has_room(large) and self._start_next(large):
                pass

    def requeue_active(self) -> None:
        """The runner has been closed, and its jobs with it."""
        for active in self._active.values():
            self._states.requeue(active.record)
        self._active.clear()
        self._show_progress()

    def _show_progress(self) -> None:
        for queue, board in self._boards.items():
            jobs = (each for each in self._active.values() if each.queue is queue)
            board.show({j.record.id: (j.record.started_at, j.progress) for j in jobs if j.progress})

    def _has_room(self, large: bool) -> bool:
        capacity = self._runner.capacity
        taken = sum(active.is_large == large for active in self._active.values())
        return taken < (capacity.large if large else capacity.small)

    def _start_next(self, large: bool) -> bool:
        """The inboxes take turns."""
        for _ in range(len(self._queues)):
            self._queues.rotate(-1)
            queue = self._queues[-1]
            record = self._documents.next_due(queue.hot_folder.id, "queued", _PAGES[large])
            if record and queue.takes_jobs:
                self._start(queue, record)
                return True
        return False

    def _start(self, queue: Queue, record: Record) -> None:
        token = new_token()
        with self._ledger.transaction():
            if self._documents.get(record.id) != record:
                return
            job = job_for(queue.hot_folder, record, token)
            record = self._states.start_job(record, token=token)
        self._active[token] = _Active(queue, record)
        self._runner.start(job)

    def _counted(self, active: _Active, news: Counted) -> None:
        """Only a job may open a document, so only now do we know which kind it is."""
        if news.pages > SMALL_PAGES and not active.is_large and not self._has_room(large=True):
            self._states.requeue(active.record, pages=news.pages)
            self._runner.cancel(news.token)
            del self._active[news.token]
        elif news.pages != active.record.pages:
            active.record = self._documents.update(active.record, pages=news.pages)

    def _ended(self, active: _Active, outcome: Outcome) -> None:
        record = active.record
        if outcome.kind == "crashed" and record.crashes + 1 >= _MOST_CRASHES:
            cause = f"The job failed {_MOST_CRASHES} times, the last time with: {outcome.cause}"
            outcome = outcome.model_copy(update={"kind": "failed", "cause": cause, "cure": _CURE})
        with self._ledger.transaction():
            if outcome.kind == "lost":
                self._states.requeue(record, pages=outcome.pages or record.pages)
            elif outcome.kind == "crashed":
                log.debug("%s: trying again, because %s", record.path, outcome.cause)
                self._states.requeue(record, crashes=record.crashes + 1)
            elif outcome.kind == "fault":
                self._documents.postpone(self._states.requeue(record), outcome.cause)
            else:
                self._states.start_delivery(
                    record,
                    "result" if outcome.kind == "made" else "failure",
                    outcome=outcome.model_dump_json(),
                    pages=outcome.pages or record.pages,
                )
        del self._active[outcome.token]
        if outcome.kind != "lost":
            active.queue.job_ended(outcome.cause if outcome.kind == "fault" else "")
        active.queue.deliver()
