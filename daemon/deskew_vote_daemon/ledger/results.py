"""The PDFs that a document has become, and which of its pages went into each."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter

from deskew_vote_daemon.ledger.database import Database, as_path
from deskew_vote_daemon.system import naming
from ocrmypdf_deskew_vote.stack.plan import Plan, PlannedPage

Pages = tuple[PlannedPage, ...]
DROPPED_PAGES = 0
"""The number of the file that holds the dropped pages of an original that is deleted."""
_PAGES = TypeAdapter(Pages)
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
"""Names that Windows, on the other side of a share, cannot open."""


@dataclass(frozen=True)
class Result:
    number: int
    name: str
    """The name that it was meant to have; `path` has another if that was taken."""
    pages: Pages | None
    """None for a signed PDF, and for a result from version 1 of the ledger."""
    path: Path
    sha256: str
    token: str | None
    id: int = 0


def result_names(scan: Path, plan: Plan | None) -> list[str]:
    """One for each document that the plan delivers."""
    barcodes = [document.barcode for document in plan.delivered] if plan else [""]
    return [
        naming.fit(name, ".pdf")
        if (name := _as_name(barcode))
        else naming.fit(scan.stem, f"-{number:03}.pdf" if len(barcodes) > 1 else ".pdf")
        for number, barcode in enumerate(barcodes, 1)
    ]


def _as_name(barcode: str) -> str:
    """Anyone can print a barcode: it names no other folder, and no hidden file."""
    safe = "".join(c if c.isprintable() and c not in '/\\<>:"|?*' else "_" for c in barcode)
    safe = unicodedata.normalize("NFC", safe).strip(". ").lstrip("-~$. ")
    return f"_{safe}" if _DEVICES.fullmatch(safe) else safe


class Results:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, document_id: int, scan: Path) -> tuple[Result, ...]:
        sql = "SELECT * FROM results WHERE document_id = ? ORDER BY number, id"
        return tuple(
            Result(
                number=row["number"],
                name=str(as_path(row["name"])) if row["name"] else result_names(scan, None)[0],
                pages=_PAGES.validate_json(row["pages"]) if row["pages"] else None,
                path=as_path(row["path"]),
                sha256=row["sha256"],
                token=row["token"],
                id=row["id"],
            )
            for row in self._database.all(sql, document_id)
        )

    def add(self, document_id: int, result: Result) -> None:
        pages = result.pages and _PAGES.dump_json(result.pages, exclude_defaults=True).decode()
        self._database.insert(
            "results",
            document_id=document_id,
            number=result.number,
            name=Path(result.name),
            pages=pages,
            path=result.path,
            sha256=result.sha256,
            token=result.token,
        )

    def has(self, digest: str) -> bool:
        """Whether any document's result has this content."""
        return bool(self._database.value("SELECT 1 FROM results WHERE sha256 = ?", digest))

    def latest(self, inbox_id: int, count: int) -> list[Path]:
        """Where an inbox's latest results were delivered."""
        rows = self._database.all(
            "SELECT results.path FROM results CROSS JOIN documents ON documents.id = document_id "
            "WHERE inbox_id = ? AND number ORDER BY results.id DESC LIMIT ?",
            *(inbox_id, count),
        )
        return [as_path(row[0]) for row in rows]

    def drop(self, result: Result) -> None:
        self._database.write("DELETE FROM results WHERE id = ?", result.id)
