"""The files that a document is made from."""

import sqlite3
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from deskew_vote_daemon.ledger.database import Database, as_path, as_row
from deskew_vote_daemon.system.identity import Fingerprint


@dataclass(frozen=True)
class Original:
    """One row of `originals`, whose columns `schema` explains."""

    id: int
    is_back: bool
    path: Path
    claimed: bool
    settled: bool
    began_ns: int
    fingerprint: Fingerprint
    sha256: str | None
    pages: int | None
    put_away: bool
    location: Path | None
    hidden: Path | None
    document_id: int = 0
    position: int = 1
    copy: Path | None = None
    page_digests: str | None = None
    damaged: bool = False
    grown_from: int | None = None


class Claim(NamedTuple):
    """As much as a scan needs to know that it has seen a file before."""

    document_id: int
    state: str
    step: str | None
    fingerprint: str
    settled: bool


class Originals:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, original_id: int) -> Original | None:
        return next(iter(self._select("id = ?", original_id)), None)

    def of(self, document_id: int) -> tuple[Original, ...]:
        return self._select("document_id = ? ORDER BY position", document_id)

    def at(self, inbox_id: int, path: Path) -> Original | None:
        """The original that the file at this path was when it was last looked at."""
        found = self._select("inbox_id = ? AND path = ? AND claimed", inbox_id, path)
        return next(iter(found), None)

    def lately_at(self, inbox_id: int, path: Path) -> Original | None:
        """The last original at this path, if it was put away so lately that it may still grow."""
        found = self._select(
            "id = (SELECT max(id) FROM originals WHERE inbox_id = ? AND path = ?) AND EXISTS ("
            "SELECT 1 FROM documents WHERE documents.id = document_id "
            "AND (put_away_at IS NOT NULL OR state = 'delivering'))",
            *(inbox_id, path),
        )
        return next(iter(found), None)

    def like(self, inbox_id: int, found: Fingerprint) -> tuple[Original, ...]:
        """The originals in the inbox that a rename could have made this file of."""
        start = f"{found.size} {found.mtime_ns} {found.inode} "
        condition = "inbox_id = ? AND claimed AND fingerprint BETWEEN ? AND ?"
        return self._select(condition, inbox_id, start, f"{start}~")

    def with_content(self, inbox_id: int, digest: str) -> tuple[Original, ...]:
        """The latest two, which is enough to find one beside the original in question."""
        condition = "sha256 = ? AND +inbox_id = ? ORDER BY id DESC LIMIT 2"
        return self._select(condition, digest, inbox_id)

    def has_grown(self, original: Original) -> bool:
        """Whether a longer version waits to take this original's place."""
        return bool(self._select("grown_from = ?", original.id))

    def without_copies(self, inbox_id: int) -> tuple[Original, ...]:
        """The originals that have no copy although their documents still wait."""
        return self._select(
            "copy IS NULL AND document_id IN (SELECT id FROM documents "
            "WHERE inbox_id = ? AND state IN ('waiting', 'queued', 'held'))",
            inbox_id,
        )

    def at_rest_with_copies(self, inbox_id: int) -> list[int]:
        """The ids of their documents."""
        rows = self._database.all(
            "SELECT DISTINCT document_id FROM originals INDEXED BY copies "
            "CROSS JOIN documents ON documents.id = document_id WHERE copy IS NOT NULL "
            "AND originals.inbox_id = ? AND state IN ('done', 'failed', 'dismissed')",
            inbox_id,
        )
        return [row[0] for row in rows]

    def names_copy(self, copy: Path) -> bool:
        return bool(self._database.value("SELECT 1 FROM originals WHERE copy = ?", Path(copy.name)))

    def claim(self, inbox_id: int, path: bytes | Path) -> Claim | None:
        rows = self._database.all(
            "SELECT document_id, state, step, fingerprint, settled "
            "FROM originals JOIN documents ON documents.id = document_id "
            "WHERE originals.inbox_id = ? AND originals.path = ? AND claimed",
            *(inbox_id, path),
        )
        return Claim(*rows[0]) if rows else None

    def add(self, document_id: int, inbox_id: int, **columns: Any) -> None:
        columns |= {"document_id": document_id, "inbox_id": inbox_id}
        self._database.insert("originals", **_as_stored(columns))

    def update(self, original: Original, **changes: Any) -> Original:
        self._database.change("originals", original.id, **_as_stored(changes))
        return replace(original, **changes)

    def move(self, original: Original, document_id: int, position: int, *, is_back: bool) -> None:
        changes = {"document_id": document_id, "position": position, "is_back": is_back}
        self._database.change("originals", original.id, **changes)

    def drop(self, original: Original) -> None:
        self._database.write("DELETE FROM originals WHERE id = ?", original.id)

    def _select(self, condition: str, *values: object) -> tuple[Original, ...]:
        rows = self._database.all(f"SELECT * FROM originals WHERE {condition}", *values)
        return tuple(map(self._original, rows))

    def _original(self, row: sqlite3.Row) -> Original:
        name = row["copy"]
        copy = self._database.copies_folder(row["inbox_id"]) / as_path(name) if name else None
        return as_row(Original, row, fingerprint=Fingerprint.parse(row["fingerprint"]), copy=copy)


def _as_stored(columns: dict[str, Any]) -> dict[str, Any]:
    """Only a copy's name is stored, so that the state folder can be moved."""
    return columns | {"copy": Path(columns["copy"].name)} if columns.get("copy") else columns
