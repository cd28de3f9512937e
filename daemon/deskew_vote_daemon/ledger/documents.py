"""A document's row. A document is one unit of work: a scan, in one file or in several."""

import sqlite3
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from deskew_vote_daemon.ledger.database import Database, as_path, as_row
from deskew_vote_daemon.ledger.names import called, is_numbered
from deskew_vote_daemon.ledger.originals import Original, Originals
from deskew_vote_daemon.ledger.results import DROPPED_PAGES, Result, Results
from deskew_vote_daemon.ledger.states import State, Step
from deskew_vote_daemon.system.errors import LONGEST_WAIT, backoff
from deskew_vote_daemon.system.text import printable, searchable

_UNFINISHED = "state IN ('queued', 'working', 'delivering')"
_DUE = f"not_before NOT BETWEEN ?1 AND ?1 + {2 * LONGEST_WAIT}"
"""A time further ahead than any back-off means that the clock was set back."""
_EXPIRED = "the original is no longer kept, as the scan is older than keep_days"


@dataclass(frozen=True)
class Record:
    """One row of `documents`, whose columns `schema` explains."""

    id: int
    inbox_id: int
    path: Path
    state: State
    pages: int | None
    found_at: float
    started_at: float | None
    finished_at: float | None
    changed_at: float
    not_before: float
    faults: int
    crashes: int
    cause: str
    cure: str
    note: str
    token: str | None
    outcome: str | None
    step: Step | None
    stage: Path | None
    target: Path | None
    grouped: bool
    group_note: str
    supersedes: str
    put_away_at: float | None
    revision: int
    originals: tuple[Original, ...]
    results: tuple[Result, ...]
    group_doubt: str = ""
    tidied_at: float | None = None
    is_superseded: bool = False

    @property
    def delivered(self) -> tuple[Result, ...]:
        """The results in the outbox."""
        return tuple(result for result in self.results if result.number != DROPPED_PAGES)

    @property
    def dropped_pages(self) -> tuple[Result, ...]:
        """The file in `_dropped`, if there is one."""
        return tuple(result for result in self.results if result.number == DROPPED_PAGES)

    @property
    def names_all_originals(self) -> bool:
        """Whether the ledger still knows a file or a copy for each original."""
        return all(each.location or each.copy for each in self.originals)

    @property
    def has_expired(self) -> bool:
        """Whether it has outlived `keep_days`, and an original is no longer kept."""
        return self.tidied_at is not None and not self.names_all_originals

    @property
    def is_remake(self) -> bool:
        """It was delivered before, and a person has since changed its plan."""
        return self.finished_at is not None and bool(self.results)

    @property
    def notes(self) -> str:
        supersedes = self.supersedes and f"supersedes {self.supersedes}, as the original changed"
        expired = _EXPIRED if self.has_expired else ""
        return "; ".join(filter(None, (supersedes, self.group_note, self.note, expired)))

    @property
    def to_supersede(self) -> str:
        """What would be out of date if an original changed now."""
        return ", ".join(printable(each.path) for each in self.delivered) or self.supersedes


class Documents:
    def __init__(self, database: Database, originals: Originals, results: Results) -> None:
        self._database = database
        self._originals = originals
        self._results = results

    def get(self, document_id: int) -> Record | None:
        if not 0 < document_id < 1 << 63:
            return None
        return next(iter(self._select("id = ?", document_id)), None)

    def in_state(self, inbox_id: int, state: State) -> list[Record]:
        return self._select("inbox_id = ? AND state = ? ORDER BY id", inbox_id, state)

    def failed_at(self, inbox_id: int, path: Path) -> list[Record]:
        """The failed documents that had an original at this path."""
        return self._select(
            "id IN (SELECT document_id FROM originals WHERE inbox_id = ? AND path = ?) "
            "AND +state IN ('failed', 'dismissed')",
            *(inbox_id, path),
        )

    def watched(self, inbox_id: int) -> list[Record]:
        """Those whose originals were put away so lately that a scanner may still write to them."""
        sql = (
            "SELECT * FROM documents INDEXED BY watched WHERE inbox_id = ? AND put_away_at NOT NULL"
        )
        return list(map(self._record, self._database.all(sql, inbox_id)))

    def next_due(
        self, inbox_id: int, state: State, pages: tuple[int, int] = (0, 1 << 62)
    ) -> Record | None:
        """The oldest that is not waiting out a back-off. Pages not yet counted are 0."""
        due = self._select(
            f"{_DUE} AND inbox_id = ?2 AND state = ?3 AND coalesce(pages, 0) BETWEEN ?4 AND ?5 "
            "ORDER BY id LIMIT 1",
            *(time.time(), inbox_id, state, *pages),
        )
        return next(iter(due), None)

    def unfinished(self, inbox_id: int, *, faults_below: int = 1 << 62) -> bool:
        sql = f"SELECT 1 FROM documents WHERE inbox_id = ? AND faults < ? AND {_UNFINISHED} LIMIT 1"
        return bool(self._database.value(sql, inbox_id, faults_below))

    def unfinished_paths(self, inbox_id: int) -> set[str]:
        sql = (
            "SELECT originals.path FROM documents JOIN originals ON document_id = documents.id "
            f"WHERE documents.inbox_id = ? AND (state = 'waiting' OR {_UNFINISHED})"
        )
        return {str(as_path(row[0])) for row in self._database.all(sql, inbox_id)}

    def tokens(self, inbox_id: int) -> set[str]:
        """Of the jobs whose files are still needed."""
        sql = (
            "SELECT token FROM documents "
            "WHERE inbox_id = ? AND state IN ('waiting', 'working', 'delivering')"
        )
        return {row[0] for row in self._database.all(sql, inbox_id)}

    def undelivered(self, inbox_id: int, *, stuck_too: bool = True) -> int:
        """How many results are made, and not yet in the outbox."""
        count: int = self._database.value(
            "SELECT count(*) FROM documents "
            "WHERE inbox_id = ? AND state = 'delivering' AND step = 'result' AND (? OR NOT faults)",
            *(inbox_id, stuck_too),
        )
        return count

    def stuck(self, inbox_id: int, *, faults: int = 1) -> bool:
        """Whether some unfinished document has met so many faults."""
        sql = f"SELECT 1 FROM documents WHERE inbox_id = ? AND faults >= ? AND {_UNFINISHED}"
        return bool(self._database.value(sql + " LIMIT 1", inbox_id, faults))

    def add(self, inbox_id: int, path: Path, **columns: Any) -> int:
        """Returns its id. Its originals are added in the same transaction."""
        times = dict.fromkeys(("found_at", "changed_at"), time.time())
        columns |= {"inbox_id": inbox_id, "path": path, "search": searchable(path)}
        return self._database.insert("documents", **times | columns)

    def update(self, record: Record, **changes: Any) -> Record:
        if "finished_at" in changes:  # A new delivery may put new files away.
            changes.setdefault("tidied_at", None)
        columns = changes | ({"search": searchable(changes["path"])} if "path" in changes else {})
        self._database.change("documents", record.id, **columns)
        return replace(record, **changes)

    def note_names(self, record: Record) -> None:
        """A document is also found by the names of its other originals and of its results."""
        names = [each.path.name for each in record.originals[1:]]
        names += [called(each, each.chosen) for each in record.delivered]
        names = [name for name in names if searchable(name) != searchable(record.path.name)]
        names = [name for name in names if not is_numbered(record.path, name)]
        words = dict.fromkeys(map(searchable, (str(record.path), *names)))
        self._database.change("documents", record.id, search="\n".join(words))

    def postpone(self, record: Record, cause: str) -> Record:
        """The surroundings are at fault, so wait longer each time."""
        faults = record.faults + 1
        wait = backoff(faults)
        return self.update(record, cause=cause, faults=faults, not_before=time.time() + wait)

    def end_waiting(self, inbox_id: int) -> None:
        self._database.write(
            "UPDATE documents SET not_before = 0, faults = 0, cause = '' "
            "WHERE inbox_id = ? AND state IN ('queued', 'delivering') AND faults",
            inbox_id,
        )

    def drop(self, record: Record) -> None:
        self._database.write("DELETE FROM documents WHERE id = ?", record.id)

    def _select(self, condition: str, *values: object) -> list[Record]:
        rows = self._database.all(f"SELECT * FROM documents WHERE {condition}", *values)
        return list(map(self._record, rows))

    def _record(self, row: sqlite3.Row) -> Record:
        results = self._results.of(row["id"], as_path(row["path"]))
        return as_row(Record, row, originals=self._originals.of(row["id"]), results=results)
