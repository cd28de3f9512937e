"""Page reports, the pages that a person should look at, and which of them are decided."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator

from pydantic import TypeAdapter

from deskew_vote_daemon.ledger.database import Database
from ocrmypdf_deskew_vote import PageReport, Report
from ocrmypdf_deskew_vote.stack.plan import Doubt

DOUBTS = TypeAdapter(tuple[Doubt, ...])
_NEAR_THRESHOLD = 0.2
"""A trusted turn is shown too if it lies in this lowest share of the trusted confidences."""


def needs_review(page: PageReport, threshold: float) -> bool:
    """For its skew."""
    if page.action == "turned" and not page.manual:
        return page.confidence < threshold + _NEAR_THRESHOLD * (1 - threshold)
    return page.action == "unsure"


def skew_doubt(page: PageReport) -> Doubt:
    unsure = page.reason or "it is not clear how far to turn it"
    turned = f"it was turned, but with only {page.confidence:.0%} confidence"
    return Doubt(page=page.page, kind="skew", reason=turned if page.action == "turned" else unsure)


def doubts_in(report: Report, threshold: float) -> Iterator[Doubt]:
    for page in report.pages:
        if page.rotation_doubt:
            yield Doubt(page=page.page, kind="rotation", reason=page.rotation_doubt)
        if needs_review(page, threshold):
            yield skew_doubt(page)


def applied_skew(page: PageReport) -> float:
    return page.angle if page.action == "turned" else 0.0


class Reviews:
    """A page has one row, whatever its doubts, and one decision settles them all."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def report(self, document_id: int) -> Report | None:
        text = self._database.value("SELECT report FROM reports WHERE document_id = ?", document_id)
        return Report.model_validate_json(text) if text else None

    def record(
        self, document_id: int, inbox_id: int, report: Report, doubts: Iterable[Doubt]
    ) -> None:
        """Keep a job's report. The pages that it does not cover keep their earlier one."""
        by_page: dict[int, list[Doubt]] = defaultdict(list)
        for doubt in doubts:
            by_page[doubt.page].append(doubt)
        with self._database.transaction():
            run, earlier = self._database.run, self.report(document_id) or report
            pages = {page.page: page for page in (*earlier.pages, *report.pages)}
            whole = Report(pages=tuple(pages[number] for number in sorted(pages)))
            run("REPLACE INTO reports VALUES (?, ?)", document_id, whole.model_dump_json())
            for page in report.pages:
                if found := tuple(by_page[page.page]):
                    run(
                        "INSERT INTO reviews VALUES (?, ?, ?, ?, ?, 0, NULL, NULL, ?) "
                        "ON CONFLICT DO NOTHING",
                        *(document_id, page.page, inbox_id),
                        page.confidence if found[0].kind == "skew" else 0,
                        *(page.model_dump_json(), DOUBTS.dump_json(found).decode()),
                    )
                run(
                    "UPDATE reviews SET applied = ? WHERE document_id = ? AND page = ?",
                    *(applied_skew(page), document_id, page.page),
                )

    def decide(self, document_id: int, page: int, skew: float) -> None:
        self._database.write(
            "UPDATE reviews SET decision = ?, decided_at = ? WHERE document_id = ? AND page = ?",
            *(skew, time.time(), document_id, page),
        )

    def reopen(self, document_id: int, pages: Iterable[int]) -> None:
        """Decisions that could not be carried out go back into the review queue."""
        for page in pages:
            self._database.write(
                "UPDATE reviews SET decision = NULL, decided_at = NULL "
                "WHERE document_id = ? AND page = ?",
                *(document_id, page),
            )

    def withdraw(self, document_id: int) -> None:
        sql = "DELETE FROM reviews WHERE document_id = ? AND decision IS NULL"
        self._database.write(sql, document_id)

    def unapplied(self, document_id: int) -> dict[int, float]:
        sql = "SELECT page, decision FROM reviews WHERE document_id = ? AND decision != applied"
        return dict(map(tuple, self._database.all(sql, document_id)))

    def count(self, document_id: int) -> int:
        return self._count(document_id, "1")

    def undecided(self, document_id: int) -> int:
        return self._count(document_id, "decision IS NULL")

    def doubts_the_order(self, document_id: int) -> bool:
        """Whether it is still an open question which pages belong together."""
        sql = "SELECT doubts FROM reviews WHERE document_id = ? AND decision IS NULL"
        doubts = (DOUBTS.validate_json(row[0]) for row in self._database.all(sql, document_id))
        return any(doubt.kind in ("collation", "separator") for each in doubts for doubt in each)

    def _count(self, document_id: int, condition: str) -> int:
        sql = f"SELECT count(*) FROM reviews WHERE document_id = ? AND {condition}"
        return int(self._database.value(sql, document_id))
