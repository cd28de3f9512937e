"""One inbox at work: its locks, its finder and its courier."""

import time
from collections.abc import Callable
from contextlib import suppress

from deskew_vote_daemon.backoff import backoff
from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.delivery.courier import Courier
from deskew_vote_daemon.errors import StartupError, SurroundingsError, describe
from deskew_vote_daemon.files.locks import FolderLock
from deskew_vote_daemon.intake.finder import Finder
from deskew_vote_daemon.intake.ownership import Ownership
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.queries import STALLED_SECONDS
from deskew_vote_daemon.logs import log
from deskew_vote_daemon.place import Place

_ONCE_TRIES = 4
_ONCE_SECONDS = 7
"""With `--once`, a fault of the surroundings gets this many tries, or this long."""
_JOINING_SECONDS = 20


def take_ownership(inbox: Inbox, *, may_be_absent: bool) -> Ownership:
    """An inbox that has been watched before may be a share that is not mounted yet."""
    ownership = Ownership(inbox.path)
    try:
        ownership.renew()
    except SurroundingsError as error:
        raise StartupError(str(error)) from None
    except OSError as error:
        if not may_be_absent:
            raise StartupError(f"cannot watch the inbox {inbox.path}: {error.strerror}") from None
    return ownership


class Station:
    """Making one takes the inbox's locks, and touches no document until `start`."""

    def __init__(
        self, ledger: Ledger, inbox: Inbox, wake: Callable[[], None], *, once: bool, remote: bool
    ) -> None:
        known = ledger.inboxes.find(inbox.path) is not None
        ownership = take_ownership(inbox, may_be_absent=known and not once)
        inbox_id = ledger.inboxes.register(inbox.path, inbox.outbox)
        work = ledger.work_folder(inbox_id)
        try:
            work.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock = FolderLock(work)
        except BlockingIOError:
            raise StartupError(f"another daemon is already watching {inbox.path}") from None
        except OSError as error:
            raise StartupError(f"cannot use the state folder: {describe(error)}") from None
        ledger.inboxes.begin(inbox_id, inbox.outbox)
        self.place = Place(ledger, inbox_id, inbox, inbox.exchange_folder if remote else work)
        self._remote = remote
        self._wake = wake
        self.finder = Finder(self.place, ownership, self._wake_all, once=once)
        self.courier = Courier(self.place, self.finder, wake)
        self.job_fault = self.place.fault("jobs")
        self.last_job_fault = ""
        self._faults_in_a_row = 0
        self._paused_until = 0.0
        self._hangs = False
        self._failed_before = self._failures()

    def start(self) -> None:
        documents = self.place.ledger.documents
        if not self.place.inbox.hold_for_review:
            for record in documents.in_state(self.place.id, "held"):
                documents.requeue(record)
        self.finder.start()
        self.courier.start()

    def stop(self) -> None:
        self.finder.stop(1)
        self.courier.stop(_JOINING_SECONDS)
        with suppress(OSError):
            self.courier.sweep()
            if self._remote:
                self.place.made_folder.rmdir()

    @property
    def takes_jobs(self) -> bool:
        return time.monotonic() >= self._paused_until and self.courier.accepts_more

    def beat(self) -> None:
        """Record when both threads last came round. One that hangs cannot say so itself."""
        heartbeat = min(self.finder.heartbeat, self.courier.heartbeat)
        hangs = time.time() - heartbeat > STALLED_SECONDS
        if hangs and not self._hangs:
            log.error("%s has stalled: one of its folders does not answer", self.place.name)
        self._hangs = hangs
        self.place.ledger.inboxes.beat(self.place.id, heartbeat)

    def job_ended(self, fault: str) -> None:
        """Faults in a row pause the whole inbox, or a long queue would spin on them."""
        self._faults_in_a_row = self._faults_in_a_row + 1 if fault else 0
        pause = backoff(self._faults_in_a_row - 2) if self._faults_in_a_row > 2 else 0
        self._paused_until = time.monotonic() + pause
        self.last_job_fault = fault

    @property
    def is_through(self) -> bool:
        """For `--once`: nothing is left that more waiting is likely to finish."""
        if max(self.finder.fault.seconds, self.courier.fault.seconds) > _ONCE_SECONDS:
            return True
        if self._faults_in_a_row >= _ONCE_TRIES + 2:
            return True
        # A file goes from the finder to the ledger and, if it changes, back by way of the courier.
        return (
            self.finder.idle and self._is_drained() and not self.courier.busy and self.finder.idle
        )

    @property
    def succeeded(self) -> bool:
        """Nothing has failed since the start, and nothing is left over."""
        return not (
            self._failures() > self._failed_before
            or self.finder.gave_up
            or self.finder.fault.cause
            or self.place.ledger.documents.unfinished(self.place.id)
        )

    def _is_drained(self) -> bool:
        documents = self.place.ledger.documents
        stuck = documents.stuck(self.place.id, faults=_ONCE_TRIES) and not self.courier.accepts_more
        return stuck or not documents.unfinished(self.place.id, faults_below=_ONCE_TRIES)

    def _failures(self) -> float:
        return self.place.ledger.inboxes.tallies(self.place.id).get("total:failed", 0)

    def _wake_all(self) -> None:
        self.courier.wake()
        self._wake()
