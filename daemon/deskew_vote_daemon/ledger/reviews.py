"""Page reports, the pages that a person should look at, and which of them are decided."""

import sqlite3
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from pydantic import TypeAdapter

from deskew_vote_daemon.ledger.database import Database
from deskew_vote_daemon.ledger.questions import Question, grouped
from deskew_vote_daemon.ledger.ranks import rank_of
from ocrmypdf_deskew_vote import PageReport, Report
from ocrmypdf_deskew_vote.stack.plan import Doubt, Plan

DOUBTS = TypeAdapter(tuple[Doubt, ...])
ORDER_KINDS = frozenset({"collation", "separator", "start", "missing"})
"""The kinds of doubt about which pages belong together."""


def skew_doubt(page: PageReport) -> Doubt:
    """Return the doubt about a page's angle. Reports from version 1 of the ledger name none."""
    unsure = page.reason or "it is not clear how far to turn it"
    turned = f"it was turned, but with only {page.confidence:.0%} confidence"
    reason = page.skew_doubt or (turned if page.action == "turned" else unsure)
    return Doubt(page=page.page, kind="skew", reason=reason)


def doubts_in(report: Report, has_skew_doubts: bool = True) -> Iterator[Doubt]:
    """Yield the doubts in a report. In one from an earlier release, each unsure page is one."""
    for page in report.pages:
        if page.rotation_doubt:
            yield Doubt(page=page.page, kind="rotation", reason=page.rotation_doubt)
        if page.skew_doubt if has_skew_doubts else page.action == "unsure":
            yield skew_doubt(page)


def applied_skew(page: PageReport) -> float:
    return page.angle if page.action == "turned" else 0.0


def question_in(row: sqlite3.Row, *, is_dropped: bool) -> Question:
    """Read a row of `reviews`. One from version 1 of the ledger has no doubts stored."""
    report = PageReport.model_validate_json(row["report"])
    doubts = DOUBTS.validate_json(row["doubts"]) or (skew_doubt(report),)
    kinds = {doubt.kind for doubt in doubts}
    skew, rotation = applied_skew(report), report.rotation
    if "blank" in kinds:  # Nobody is asked how to turn a page that may be blank.
        doubts = tuple(doubt for doubt in doubts if doubt.kind not in ("skew", "rotation"))
        return Question(report, doubts, skew, rotation, dropped=True, is_dropped=is_dropped)
    if "skew" in kinds:
        skew = report.skew_guess if report.skew_doubt else report.angle
    if "rotation" in kinds:
        rotation = report.rotation_guess
    return Question(report, doubts, skew, rotation, dropped=is_dropped, is_dropped=is_dropped)


class Reviews:
    """A page has one row, whatever its doubts, and one decision settles them all.

    The queue holds the rows that are their own `stand_in`. Each change ends with `arrange`.
    """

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
                        "INSERT INTO reviews (document_id, page, inbox_id, confidence, report, "
                        "doubts, applied) VALUES (?, ?, ?, ?, ?, ?, 0) ON CONFLICT DO NOTHING",
                        *(document_id, page.page, inbox_id),
                        page.confidence if found[0].kind == "skew" else 0,
                        *(page.model_dump_json(), DOUBTS.dump_json(found).decode()),
                    )
                run(
                    "UPDATE reviews SET applied = ? WHERE document_id = ? AND page = ?",
                    *(applied_skew(page), document_id, page.page),
                )
            self.arrange(document_id)

    def decide(
        self, document_id: int, skews: Mapping[int, float], *, together: bool = False
    ) -> None:
        """Settle each page with its skew. Those that are settled `together` took one answer."""
        with self._database.transaction():
            sql = "SELECT coalesce(max(answer), 0) + 1 FROM reviews WHERE document_id = ?"
            answer = self._database.value(sql, document_id) if together else None
            for page, skew in skews.items():
                self._database.run(
                    "UPDATE reviews SET decision = ?, decided_at = ?, answer = ?, stand_in = NULL "
                    "WHERE document_id = ? AND page = ?",
                    *(skew, time.time(), answer, document_id, page),
                )
            self.arrange(document_id)

    def reopen(self, document_id: int, pages: Iterable[int]) -> None:
        """Decisions that could not be carried out go back into the review queue."""
        with self._database.transaction():
            for page in pages:
                self._database.run(
                    "UPDATE reviews SET decision = NULL, decided_at = NULL, answer = NULL "
                    "WHERE document_id = ? AND page = ?",
                    *(document_id, page),
                )
            self.arrange(document_id)

    def arrange(self, document_id: int) -> None:
        """Group and rank a scan's undecided pages. The first page of a group stands for it."""
        with self._database.transaction():
            sql = "SELECT * FROM reviews WHERE document_id = ? AND decision IS NULL"
            rows = {row["page"]: row for row in self._database.all(sql, document_id)}
            dropped = self._dropped(document_id) if rows else set()
            questions = (question_in(row, is_dropped=page in dropped) for page, row in rows.items())
            for group in grouped(questions):
                place = int(min(map(rank_of, group))), min(each.page for each in group)
                for row in (rows[each.page] for each in group):
                    if (row["rank"], row["stand_in"]) != place:
                        self._database.run(
                            "UPDATE reviews SET rank = ?, stand_in = ? "
                            "WHERE document_id = ? AND page = ?",
                            *(*place, document_id, row["page"]),
                        )

    def arrange_unranked(self) -> None:
        """Finish a migration, whose SQL cannot rank or group. Otherwise this writes nothing."""
        sql = "SELECT DISTINCT document_id FROM reviews WHERE stand_in = page AND rank IS NULL"
        if unranked := self._database.all(sql):
            with self._database.transaction():
                for (document_id,) in unranked:
                    self.arrange(document_id)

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

    def questions(self, document_id: int) -> int:
        return self._count(document_id, "stand_in = page")

    def doubts_the_order(self, document_id: int) -> bool:
        """Whether it is still an open question which pages belong together."""
        sql = "SELECT doubts FROM reviews WHERE document_id = ? AND decision IS NULL"
        doubts = (DOUBTS.validate_json(row[0]) for row in self._database.all(sql, document_id))
        return any(doubt.kind in ORDER_KINDS for each in doubts for doubt in each)

    def _dropped(self, document_id: int) -> set[int]:
        text = self._database.value("SELECT wanted FROM plans WHERE document_id = ?", document_id)
        pages = Plan.model_validate_json(text).pages if text else ()
        return {page.page for page in pages if page.dropped}

    def _count(self, document_id: int, condition: str) -> int:
        sql = f"SELECT count(*) FROM reviews WHERE document_id = ? AND {condition}"
        return int(self._database.value(sql, document_id))
