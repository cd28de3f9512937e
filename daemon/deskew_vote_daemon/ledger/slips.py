"""The last thing that went wrong with duplex in each folder, while it may still mislead."""

from dataclasses import dataclass
from pathlib import Path

from deskew_vote_daemon.ledger.database import Database, as_row


@dataclass(frozen=True)
class Slip:
    """One row of `slips`, whose columns `schema` explains."""

    reason: str
    ended: float
    pages: int | None
    mismatch: bool = False
    document_id: int = 0


class Slips:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, inbox_id: int, folder: Path) -> Slip | None:
        sql = "SELECT * FROM slips WHERE inbox_id = ? AND folder = ?"
        return next((as_row(Slip, row) for row in self._database.all(sql, inbox_id, folder)), None)

    def forget_pages(self, document_id: int) -> None:
        """A file of this document has grown."""
        if self._database.value("SELECT max(pages) FROM slips WHERE document_id = ?", document_id):
            self._database.write("UPDATE slips SET pages = NULL WHERE document_id = ?", document_id)

    def set(self, inbox_id: int, folder: Path, slip: Slip | None) -> None:
        if slip is None:
            sql = "DELETE FROM slips WHERE inbox_id = ? AND folder = ?"
            self._database.write(sql, inbox_id, folder)
            return
        self._database.write(
            "REPLACE INTO slips VALUES (?, ?, ?, ?, ?, ?, ?)",
            *(inbox_id, folder, slip.reason, slip.ended, slip.pages),
            *(slip.mismatch, slip.document_id),
        )
