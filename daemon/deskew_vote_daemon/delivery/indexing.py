"""The thread that enters the results which the index lacks, such as those from before it existed.

It enters all names first, and then goes once through the results that are still in the outbox. A
child process reads them.
"""

import json
from collections import deque
from collections.abc import Callable

from deskew_vote_daemon.job.texts import PAGES
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.index import BETWEEN_BATCHES, Text
from deskew_vote_daemon.ledger.results import Result
from deskew_vote_daemon.system.child_process import ChildProcess
from deskew_vote_daemon.system.identity import fingerprint
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import plural
from deskew_vote_daemon.system.threads import Loop

_READING_SECONDS = 120
_PAUSE = 1.0
_AT_REST = 24 * 3600


class Indexer(Loop):
    def __init__(self, hot_folder: HotFolder, is_outbox_there: Callable[[], bool]) -> None:
        super().__init__(f"indexing for {hot_folder.name}", self._warn)
        self._hot_folder = hot_folder
        self._ledger = hot_folder.ledger
        self._index = hot_folder.ledger.index
        self._is_outbox_there = is_outbox_there
        self._reader = ChildProcess(f"{__package__}.indexing_child", _READING_SECONDS)
        self._below = 1 << 62
        self._ahead: deque[tuple[int, int]] = deque()
        self._entered = 0
        self._trouble = ""
        self.is_through = False
        """For `--once`: all has been entered or cleared, or cannot be."""

    def turn(self) -> float:
        inbox_id = self._hot_folder.id
        if self._enter_names():
            return BETWEEN_BATCHES
        if not self._hot_folder.inbox.index:
            return BETWEEN_BATCHES if self._index.clear_some(inbox_id) else self._end()
        self._ahead = self._ahead or deque(self._index.without_text(inbox_id, self._below))
        if not self._ahead:
            return self._end()
        if not self._is_outbox_there():
            return _PAUSE
        document_id, self._below = self._ahead.popleft()
        self._enter_text(document_id, self._below)
        return 0

    def stop(self, seconds: float) -> None:
        super().stop(0)
        self._reader.close()
        super().stop(seconds)

    def _enter_names(self) -> bool:
        if document_ids := self._index.unentered(self._hot_folder.id):
            with self._ledger.transaction():
                for record in filter(None, map(self._ledger.documents.get, document_ids)):
                    self._index.set_names(record)
        return bool(document_ids)

    def _enter_text(self, document_id: int, result_id: int) -> None:
        found = self._find(document_id, result_id)
        if found is None or not (text := self._read(found[1])):
            return
        with self._ledger.transaction():
            now = self._find(document_id, result_id)
            if now and now[1].sha256 == found[1].sha256 and now[0].tidied_at is None:
                self._index.set_text(*now, text)
                self._entered += 1

    def _find(self, document_id: int, result_id: int) -> tuple[Record, Result] | None:
        if (record := self._ledger.documents.get(document_id)) is None:
            return None
        return next(((record, each) for each in record.delivered if each.id == result_id), None)

    def _read(self, result: Result) -> Text | None:
        """Return None for a result that has gone, has changed or cannot be read."""
        try:
            if fingerprint(result.path) is None:
                return None
        except OSError:
            return None
        answer = self._reader.ask(json.dumps([str(result.path), result.sha256]).encode())
        return Text.of(PAGES.validate_json(answer)) if answer else None

    def _end(self) -> float:
        self._reader.kill()
        self._index.remove_traces(self._hot_folder.id)
        if self._entered:
            name, results = self._hot_folder.name, plural(self._entered, "earlier result")
            extra = fields(event="indexed", inbox=name)
            log.info("%s: the text of %s can now be searched", name, results, extra=extra)
        self._entered, self.is_through = 0, True
        return _AT_REST

    def _warn(self, cause: str) -> None:
        if cause and cause != self._trouble:
            log.warning("%s: indexing has to wait: %s", self._hot_folder.name, cause)
        self._trouble = cause
        self.is_through |= bool(cause)
