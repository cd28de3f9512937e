"""A document's row."""

import sqlite3
import time
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from deskew_vote_daemon.ledger.database import Database, as_path
from deskew_vote_daemon.ledger.states import State, Step
from deskew_vote_daemon.system.errors import LONGEST_WAIT, backoff
from deskew_vote_daemon.system.identity import Fingerprint
from deskew_vote_daemon.system.text import searchable

_UNFINISHED = "state IN ('queued', 'working', 'delivering')"
_DUE = f"not_before NOT BETWEEN ?1 AND ?1 + {2 * LONGEST_WAIT}"
"""A time further ahead than any back-off means that the clock was set back."""


@dataclass(frozen=True)
class Record:
    """One row of `documents`, whose columns `schema` explains."""

    id: int
    inbox_id: int
    path: Path
    claimed: bool
    fingerprint: Fingerprint
    sha256: str | None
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
    original: Path | None
    result: Path | None
    result_sha256: str | None
    token: str | None
    decisions: str | None
    outcome: str | None
    step: Step | None
    stage: Path | None
    target: Path | None

    @classmethod
    def from_row(cls, row: sqlite3.Row) -> Self:
        values = {field.name: row[field.name] for field in fields(cls)}
        values |= {name: as_path(value) for name, value in values.items() if type(value) is bytes}
        values["fingerprint"] = Fingerprint.parse(row["fingerprint"])
        return cls(**values)

    @property
    def is_remake(self) -> bool:
        """It was delivered before, and a person has since decided on other angles."""
        return self.finished_at is not None and self.result is not None


class Claim(NamedTuple):
    """As much of a row as a scan needs to know that it has seen a file before."""

    id: int
    state: State
    fingerprint: str
    step: Step | None


class Documents:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, document_id: int) -> Record | None:
        if not 0 < document_id < 1 << 63:
            return None
        return next(iter(self._select("id = ?", document_id)), None)

    def in_state(self, inbox_id: int, state: State) -> list[Record]:
        return self._select("inbox_id = ? AND state = ? ORDER BY id", inbox_id, state)

    def failed_at(self, inbox_id: int, path: Path) -> list[Record]:
        return self._select("inbox_id = ? AND path = ? AND state = 'failed'", inbox_id, path)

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

    def claim(self, inbox_id: int, path: bytes | Path) -> Claim | None:
        rows = self._database.all(
            "SELECT id, state, fingerprint, step FROM documents "
            "WHERE inbox_id = ? AND path = ? AND claimed",
            *(inbox_id, path),
        )
        return Claim(*rows[0]) if rows else None

    def unfinished(self, inbox_id: int, *, faults_below: int = 1 << 62) -> bool:
        sql = f"SELECT 1 FROM documents WHERE inbox_id = ? AND faults < ? AND {_UNFINISHED} LIMIT 1"
        return bool(self._database.value(sql, inbox_id, faults_below))

    def unfinished_paths(self, inbox_id: int) -> set[str]:
        sql = f"SELECT path FROM documents WHERE inbox_id = ? AND {_UNFINISHED}"
        return {str(as_path(row[0])) for row in self._database.all(sql, inbox_id)}

    def tokens(self, inbox_id: int) -> set[str]:
        """Of the jobs whose files are still needed."""
        sql = (
            "SELECT token FROM documents WHERE inbox_id = ? AND state IN ('working', 'delivering')"
        )
        return {row[0] for row in self._database.all(sql, inbox_id)}

    def undelivered(self, inbox_id: int) -> int:
        """How many results are made, and not yet in the outbox."""
        count: int = self._database.value(
            "SELECT count(*) FROM documents "
            "WHERE inbox_id = ? AND state = 'delivering' AND step = 'result'",
            inbox_id,
        )
        return count

    def stuck(self, inbox_id: int, *, faults: int = 1) -> bool:
        """Whether some unfinished document has met so many faults."""
        sql = f"SELECT 1 FROM documents WHERE inbox_id = ? AND faults >= ? AND {_UNFINISHED}"
        return bool(self._database.value(sql + " LIMIT 1", inbox_id, faults))

    def add(self, inbox_id: int, inbox: Path, path: Path, fingerprint: Fingerprint) -> None:
        """Queue the file, unless a document has claimed its path."""
        now = time.time()
        self._database.write(
            "INSERT INTO documents "
            "(inbox_id, path, search, fingerprint, original, found_at, changed_at) "
            "VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
            *(inbox_id, path, searchable(path), fingerprint, inbox / path, now, now),
        )

    def update(self, record: Record, **changes: Any) -> Record:
        columns = changes | ({"search": searchable(changes["path"])} if "path" in changes else {})
        assignments = ", ".join(f"{name} = ?" for name in columns)
        self._database.write(
            f"UPDATE documents SET {assignments} WHERE id = ?", *columns.values(), record.id
        )
        return replace(record, **changes)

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
        return [Record.from_row(row) for row in rows]
