"""The first-page barcodes that scans have had."""

from collections.abc import Iterable, Iterator

from deskew_vote_daemon.ledger.database import Database, as_path
from deskew_vote_daemon.system.text import clock, printable


class Barcodes:
    def __init__(self, database: Database) -> None:
        self._database = database

    def set(self, document_id: int, barcodes: Iterable[str]) -> None:
        with self._database.transaction():
            self._database.run("DELETE FROM barcodes WHERE document_id = ?", document_id)
            for barcode in barcodes:
                self._database.run("REPLACE INTO barcodes VALUES (?, ?)", document_id, barcode)

    def repeats(self, document_id: int) -> Iterator[str]:
        """A note for each of a scan's barcodes that an earlier scan had."""
        rows = self._database.all(
            "SELECT ours.barcode, path, found_at, max(documents.id) FROM barcodes AS ours "
            "JOIN barcodes AS theirs ON theirs.barcode = ours.barcode "
            "JOIN documents ON documents.id = theirs.document_id "
            "WHERE ours.document_id = ?1 AND theirs.document_id < ?1 GROUP BY ours.barcode",
            document_id,
        )
        for barcode, path, found_at, _ in rows:
            earlier = f"{printable(as_path(path))} of {clock(found_at)}"
            yield f"the barcode {printable(barcode)} was also on the earlier scan {earlier}"
