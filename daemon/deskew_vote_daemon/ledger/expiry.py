"""Which documents have outlived `keep_days`, and how the removal of their files is noted.

The path of an original moves from `location` to `hidden` before its file is removed. From then on
no edit is accepted that needs the file, and after a crash the ledger still names it.
"""

import time
from pathlib import Path

from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.ledger.results import DROPPED_PAGES

_EARLIEST = 1_700_000_000
"""November 2023. No ledger is older, so an earlier time comes from a clock that was not set."""
_CLOCK_SLACK = 3600
"""A clock that goes back by fewer seconds than this is not taken to be wrong."""
_OLD = """
    inbox_id = ?1 AND tidied_at IS NULL AND finished_at < ?2 AND state = 'done' AND NOT EXISTS (
        SELECT 1 FROM reviews
        WHERE document_id = documents.id AND (decision IS NULL OR decided_at >= ?2)
    )"""


class Expiry:
    """The queries for one inbox. A `cutoff` is the time before which a document counts as old."""

    def __init__(self, ledger: Ledger, inbox_id: int) -> None:
        self._ledger = ledger
        self._inbox_id = inbox_id

    def old(self, cutoff: float) -> list[int]:
        """Return the ids of the delivered documents that are old and have no open question."""
        sql = f"SELECT id FROM documents INDEXED BY untidied WHERE {_OLD} ORDER BY finished_at"
        return [row[0] for row in self._ledger.all(sql, self._inbox_id, cutoff)]

    def due(self, document_id: int, cutoff: float) -> Record | None:
        """Return the document if it is old, and neither a person nor a scanner has work on it."""
        sql = f"SELECT 1 FROM documents WHERE {_OLD} AND id = ?3 AND put_away_at IS NULL"
        if not self._ledger.value(sql, self._inbox_id, cutoff, document_id):
            return None
        record = self._ledger.documents.get(document_id)
        if record is None or self._ledger.plans.is_pending(document_id):
            return None
        return None if any(map(self._ledger.originals.has_grown, record.originals)) else record

    def correct_times(self) -> int:
        """Date from now each document that claims to have been finished before an earlier one came.

        The clock was behind when such a document was put away. Returns how many there were.
        """
        now = time.time()
        rows = self._ledger.all(
            "SELECT id, finished_at FROM (SELECT id, inbox_id, state, finished_at, tidied_at, "
            "max(CASE WHEN found_at <= ?1 THEN found_at ELSE 0 END) OVER (ORDER BY id) AS latest "
            "FROM documents) WHERE inbox_id = ?2 AND state = 'done' AND tidied_at IS NULL "
            "AND finished_at < min(?1, max(latest, ?3)) - ?4",
            *(now, self._inbox_id, _EARLIEST, _CLOCK_SLACK),
        )
        sql = "UPDATE documents SET finished_at = ? WHERE id = ? AND finished_at = ?"
        if rows:
            with self._ledger.transaction():
                for row in rows:
                    self._ledger.run(sql, now, *row)
        return len(rows)

    def is_shared(self, record: Record, digest: str | None, path: Path, real_path: Path) -> bool:
        """Whether the file is also a result, or may belong to another document of any inbox."""
        sql = (
            "SELECT 1 FROM originals WHERE sha256 = ?2 AND location IN (?3, ?4) "
            "AND document_id != ?1 "
            "UNION ALL SELECT 1 FROM results WHERE sha256 = ?2 AND path IN (?3, ?4) "
            "AND (document_id != ?1 OR number != ?5) "
            "UNION ALL SELECT 1 FROM documents WHERE state = 'delivering' AND target IN (?3, ?4)"
        )
        return bool(self._ledger.value(sql, record.id, digest, path, real_path, DROPPED_PAGES))

    def begin(self, record: Record, originals: list[Original], cutoff: float) -> bool:
        """Give up these originals and all copies. Returns False if the document has changed."""
        with self._ledger.transaction():
            if self.due(record.id, cutoff) != record:
                return False
            for original in originals:
                self._ledger.originals.update(original, location=None, hidden=original.location)
            for original in (each for each in record.originals if each.copy):
                self._ledger.originals.update(original, copy=None)
        return True

    def take_back(self, original: Original) -> None:
        """Let an original be used again, since its file could not be removed after `begin`."""
        sql = (
            "UPDATE originals SET location = coalesce(location, hidden), hidden = NULL "
            "WHERE id = ? AND hidden = ?"
        )
        self._ledger.write(sql, original.id, original.location)

    def end(self, record: Record) -> None:
        """Note that the document's files are dealt with, unless it is being delivered again."""
        with self._ledger.transaction():
            now = self._ledger.documents.get(record.id)
            if now is None or (now.state, now.finished_at) != ("done", record.finished_at):
                return
            for original in (each for each in now.originals if each.hidden):
                self._ledger.originals.update(original, hidden=None)
            for result in now.dropped_pages:
                self._ledger.results.drop(result)
            self._ledger.index.clear_scan(now)
            self._ledger.documents.update(now, tidied_at=time.time())
