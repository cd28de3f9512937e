"""Page reports, the pages that a person should look at, and what that person decided."""

import json
import time

from deskew_vote_daemon.ledger.database import Database
from deskew_vote_daemon.ledger.documents import Record
from ocrmypdf_deskew_vote import PageReport, Report

_NEAR_THRESHOLD = 0.2
"""A trusted turn is shown too if it lies in this lowest share of the trusted confidences."""


def needs_review(page: PageReport, threshold: float) -> bool:
    if page.action == "turned" and not page.manual:
        return page.confidence < threshold + _NEAR_THRESHOLD * (1 - threshold)
    return page.action == "unsure"


class Reviews:
    def __init__(self, database: Database) -> None:
        self._database = database

    def report(self, document_id: int) -> Report | None:
        text = self._database.value("SELECT report FROM reports WHERE document_id = ?", document_id)
        return Report.model_validate_json(text) if text else None

    def record(self, record: Record, report: Report, threshold: float) -> None:
        """Keep a job's report, and note which decisions it has carried out."""
        with self._database.transaction():
            run = self._database.run
            run("REPLACE INTO reports VALUES (?, ?)", record.id, report.model_dump_json())
            for page in report.pages:
                if needs_review(page, threshold):
                    applied = page.angle if page.action == "turned" else 0.0
                    run(
                        "INSERT INTO reviews VALUES (?, ?, ?, ?, ?, ?, NULL, NULL) "
                        "ON CONFLICT (document_id, page) DO UPDATE SET applied = excluded.applied",
                        *(record.id, page.page, record.inbox_id, page.confidence),
                        *(page.model_dump_json(), applied),
                    )
            for number, skew in json.loads(record.decisions or "{}").items():
                run(
                    "UPDATE reviews SET applied = ? WHERE document_id = ? AND page = ?",
                    *(skew, record.id, int(number)),
                )

    def decide(self, document_id: int, page: int, skew: float) -> None:
        self._database.write(
            "UPDATE reviews SET decision = ?, decided_at = ? WHERE document_id = ? AND page = ?",
            *(skew, time.time(), document_id, page),
        )

    def decisions(self, document_id: int) -> dict[int, float]:
        sql = "SELECT page, decision FROM reviews WHERE document_id = ? AND decision IS NOT NULL"
        return dict(map(tuple, self._database.all(sql, document_id)))

    def reopen(self, document_id: int) -> None:
        """Decisions that could not be carried out go back into the review queue."""
        self._database.write(
            "UPDATE reviews SET decision = NULL, decided_at = NULL "
            "WHERE document_id = ? AND decision != applied",
            document_id,
        )

    def count(self, document_id: int) -> int:
        return self._count(document_id, "1")

    def undecided(self, document_id: int) -> int:
        return self._count(document_id, "decision IS NULL")

    def unapplied(self, document_id: int) -> int:
        return self._count(document_id, "decision != applied")

    def _count(self, document_id: int, condition: str) -> int:
        sql = f"SELECT count(*) FROM reviews WHERE document_id = ? AND {condition}"
        return int(self._database.value(sql, document_id))
