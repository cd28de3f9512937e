"""One inbox at work: its locks, and its intake, queue, delivery, indexing and tidying."""

import time
from collections.abc import Callable
from contextlib import suppress

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.delivery.deliverer import Deliverer
from deskew_vote_daemon.delivery.indexing import Indexer
from deskew_vote_daemon.delivery.tidying import Tidier
from deskew_vote_daemon.dispatch.queue import Queue
from deskew_vote_daemon.intake.finder import Finder
from deskew_vote_daemon.intake.ownership import Ownership
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.review.queries import STALLED_SECONDS
from deskew_vote_daemon.system.errors import StartupError, SurroundingsError, describe
from deskew_vote_daemon.system.locks import FolderLock
from deskew_vote_daemon.system.logs import log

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


class WatchedInbox:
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
        self.hot_folder = HotFolder(
            ledger, inbox_id, inbox, inbox.exchange_folder if remote else work
        )
        self._remote = remote
        self._wake = wake
        self.finder = Finder(self.hot_folder, ownership, self._wake_all, once=once)
        self.deliverer = Deliverer(self.hot_folder, self.finder.fault, self.finder.hint, wake)
        self.queue = Queue(self.hot_folder, self.deliverer.accepts_more, self.deliverer.wake)
        self.indexer = Indexer(self.hot_folder, self.deliverer.is_ready)
        self.tidier = self._make_tidier(once=once)
        self._hangs = False
        self._failed_before = self._failures()

    def start(self) -> None:
        ledger = self.hot_folder.ledger
        if not self.hot_folder.inbox.hold_for_review:
            for record in ledger.documents.in_state(self.hot_folder.id, "held"):
                ledger.states.requeue(record)
        self.finder.start()
        self.deliverer.start()
        self.indexer.start()
        if self.tidier:
            self.tidier.start()

    def stop(self) -> None:
        self.finder.stop(1)
        self.indexer.stop(1)
        if self.tidier:
            self.tidier.stop(1)
        self.deliverer.stop(_JOINING_SECONDS)
        with suppress(OSError):
            self.deliverer.sweep()
            if self._remote:
                self.hot_folder.made_folder.rmdir()

    def beat(self) -> None:
        """Record when both threads last came round. One that hangs cannot say so itself."""
        heartbeat = min(self.finder.heartbeat, self.deliverer.heartbeat)
        hangs = time.time() - heartbeat > STALLED_SECONDS
        if hangs and not self._hangs:
            log.error("%s has stalled: one of its folders does not answer", self.hot_folder.name)
        self._hangs = hangs
        self.hot_folder.ledger.inboxes.beat(self.hot_folder.id, heartbeat)

    @property
    def is_through(self) -> bool:
        """For `--once`: nothing is left that more waiting is likely to finish."""
        if max(self.finder.fault.seconds, self.deliverer.fault.seconds) > _ONCE_SECONDS:
            return True
        if self.queue.faults_in_a_row >= _ONCE_TRIES + 2:
            return True
        has_cleared = self.hot_folder.inbox.index or self.indexer.is_through
        return has_cleared and self._has_tidied() and self._has_delivered()

    @property
    def succeeded(self) -> bool:
        """Nothing has failed since the start, and nothing is left over."""
        return not (
            self._failures() > self._failed_before
            or self.finder.gave_up
            or self.finder.fault.cause
            or self.hot_folder.ledger.documents.in_state(self.hot_folder.id, "waiting")
            or self.hot_folder.ledger.documents.unfinished(self.hot_folder.id)
        )

    def _make_tidier(self, *, once: bool) -> Tidier | None:
        """With `--once` it works last, when intake has stopped watching the old originals."""
        if (days := self.hot_folder.inbox.keep_days) is None:
            return None
        may_begin = self._has_delivered if once else lambda: not self.finder.fault.cause
        return Tidier(self.hot_folder, days, self.deliverer.placing, may_begin, once=once)

    def _has_tidied(self) -> bool:
        """A folder that does not answer is not waited for without end."""
        tidier = self.tidier
        return not tidier or tidier.is_through or time.time() - tidier.heartbeat > STALLED_SECONDS

    def _has_delivered(self) -> bool:
        # A file goes from the finder to the ledger and, if it changes, back through delivery.
        return (
            self._is_drained()
            and self.finder.idle
            and self._is_drained()
            and not self.deliverer.busy
            and self.finder.idle
        )

    def _is_drained(self) -> bool:
        documents = self.hot_folder.ledger.documents
        stuck = documents.stuck(self.hot_folder.id, faults=_ONCE_TRIES)
        stuck = stuck and not self.deliverer.accepts_more()
        return stuck or not documents.unfinished(self.hot_folder.id, faults_below=_ONCE_TRIES)

    def _failures(self) -> float:
        return self.hot_folder.ledger.inboxes.tallies(self.hot_folder.id).get("total:failed", 0)

    def _wake_all(self) -> None:
        self.deliverer.wake()
        self._wake()
