"""The PDFs that a document has become, and which of its pages went into each."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from deskew_vote_daemon.ledger.database import Database, as_path
from deskew_vote_daemon.system.identity import Fingerprint
from ocrmypdf_deskew_vote.stack.names import result_names
from ocrmypdf_deskew_vote.stack.plan import PlannedPage

Pages = tuple[PlannedPage, ...]
DROPPED_PAGES = 0
"""The number of the file that holds the dropped pages of an original that is deleted."""
_PAGES = TypeAdapter(Pages)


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
    fields: Mapping[str, str] = field(default_factory=dict)
    """The values for its name, such as `date`, if the inbox names or hands on its results."""
    chosen: str = ""
    new_path: Path | None = None
    written: Fingerprint | None = None
    again: bool = False
    """`schema` explains these four."""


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
                fields=json.loads(row["fields"]),
                chosen=row["chosen"],
                new_path=as_path(row["new_path"]) if row["new_path"] else None,
                written=Fingerprint.parse(row["written"]) if row["written"] else None,
                again=bool(row["again"]),
            )
            for row in self._database.all(sql, document_id)
        )

    def add(self, document_id: int, result: Result) -> Result:
        """Return the result with the id of its new row."""
        pages = result.pages and _PAGES.dump_json(result.pages, exclude_defaults=True).decode()
        result_id = self._database.insert(
            "results",
            document_id=document_id,
            number=result.number,
            name=Path(result.name),
            pages=pages,
            path=result.path,
            sha256=result.sha256,
            token=result.token,
            fields=json.dumps(dict(result.fields)),
            chosen=result.chosen,
            written=result.written,
        )
        return replace(result, id=result_id)

    def update(self, result: Result, **changes: Any) -> Result:
        self._database.change("results", result.id, **changes)
        return replace(result, **changes)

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
