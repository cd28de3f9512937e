"""The files that a document is made from."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from deskew_vote_daemon.ledger.database import Database, as_row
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

    def of(self, document_id: int) -> tuple[Original, ...]:
        sql = "SELECT * FROM originals WHERE document_id = ? ORDER BY position"
        return tuple(
            as_row(Original, row, fingerprint=Fingerprint.parse(row["fingerprint"]))
            for row in self._database.all(sql, document_id)
        )

    def claim(self, inbox_id: int, path: bytes | Path) -> Claim | None:
        rows = self._database.all(
            "SELECT document_id, state, step, fingerprint, settled "
            "FROM originals JOIN documents ON documents.id = document_id "
            "WHERE originals.inbox_id = ? AND originals.path = ? AND claimed",
            *(inbox_id, path),
        )
        return Claim(*rows[0]) if rows else None

    def add(self, document_id: int, inbox_id: int, **columns: Any) -> None:
        self._database.insert("originals", document_id=document_id, inbox_id=inbox_id, **columns)

    def update(self, original: Original, **changes: Any) -> Original:
        self._database.change("originals", original.id, **changes)
        return replace(original, **changes)

    def move(self, original: Original, document_id: int, position: int, *, is_back: bool) -> None:
        changes = {"document_id": document_id, "position": position, "is_back": is_back}
        self._database.change("originals", original.id, **changes)

    def drop(self, original: Original) -> None:
        self._database.write("DELETE FROM originals WHERE id = ?", original.id)
