"""Each document's results as of its last events, from which the next events are worked out.

They are kept without a receiver too, so that one that is added later hears only of what changes.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from deskew_vote_daemon.ledger.database import Database, as_row


@dataclass(frozen=True)
class PublishedResult:
    """One row of `published`, whose columns `schema` explains."""

    event_id: str | None
    path: Path
    sha256: str
    pages: tuple[int, ...] | None
    originals: int
    is_repeated: bool = False


class Published:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, document_id: int) -> list[PublishedResult]:
        sql = "SELECT * FROM published WHERE document_id = ? ORDER BY rowid"
        return [
            as_row(PublishedResult, row, pages=row["pages"] and tuple(json.loads(row["pages"])))
            for row in self._database.all(sql, document_id)
        ]

    def note_repeat(self, document_id: int, path: Path) -> None:
        """A file has been delivered to a path of which the receivers may have been told before."""
        sql = "UPDATE published SET is_repeated = 1 WHERE document_id = ? AND path = ?"
        self._database.write(sql, document_id, path)

    def set(self, document_id: int, results: Iterable[PublishedResult]) -> None:
        with self._database.transaction():
            self._database.run("DELETE FROM published WHERE document_id = ?", document_id)
            for each in results:
                pages = json.dumps(each.pages) if each.pages else None
                columns = vars(each) | {"document_id": document_id, "pages": pages}
                self._database.insert("published", **columns)
