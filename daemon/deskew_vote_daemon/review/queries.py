"""Reading the ledger for people. Each query walks an index, or reads a tally."""

import json
import sqlite3
import time
from collections import defaultdict
from collections.abc import Iterable
from typing import get_args

from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.database import as_path, full_disk
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.reviews import question_in
from deskew_vote_daemon.ledger.states import State
from deskew_vote_daemon.review.search import Search, find
from deskew_vote_daemon.review.views import (
    Document,
    Hit,
    InboxStatus,
    LeftAlone,
    Listing,
    Problem,
    Reason,
    ResultFile,
    ReviewPage,
    Suggestion,
    Totals,
)
from deskew_vote_daemon.review.whereabouts import Whereabouts
from deskew_vote_daemon.system.locks import is_held
from deskew_vote_daemon.system.text import printable, searchable
from ocrmypdf_deskew_vote.stack.plan import PlannedPage

STALLED_SECONDS = 300
_LARGEST = (1 << 63) - 1
_REVIEWS = """
    SELECT reviews.*, documents.path, documents.state, documents.pages
    FROM reviews JOIN documents ON documents.id = document_id"""


class Queries:
    """Sees only the given inboxes, since daemons may share a ledger. An unknown id gives None."""

    def __init__(self, ledger: Ledger, inbox_ids: Iterable[int]) -> None:
        self._ledger = ledger
        self._ids = tuple(inbox_ids)
        self._whereabouts = Whereabouts()
        # The plus keeps SQLite on the index that gives the order.
        self._ours = f"+inbox_id IN ({', '.join(str(int(each)) for each in self._ids or [0])})"

    def inboxes(self) -> tuple[InboxStatus, ...]:
        return tuple(map(self._inbox, self._ids))

    def counts(self) -> dict[State, int]:
        """Documents in each state, over all inboxes."""
        return {state: self._tally(f"state:{state}") for state in get_args(State)}

    def totals(self) -> tuple[Totals, ...]:
        folders = self._ledger.inboxes.folders()
        return tuple(
            _totals(printable(folders[each]), self._ledger.inboxes.tallies(each))
            for each in self._ids
        )

    def documents(
        self, state: State | None = None, *, search: str = "", offset: int = 0, limit: int = 50
    ) -> Listing[Document]:
        """The latest change first, but the queue in the order in which it was joined.

        `search` is any part of the name, in any letter case.
        """
        where, values = self._ours, []
        if state:
            where, values = f"{where} AND state = ?", [str(state)]
        if search:
            where, values = f"{where} AND instr(search, ?)", [*values, searchable(search)]
        source = f"FROM documents INDEXED BY {'by_state' if state else 'by_time'} WHERE {where}"
        order = "changed_at, id" if state in ("waiting", "queued") else "changed_at DESC, id DESC"
        sql = f"SELECT id {source} ORDER BY {order} LIMIT ? OFFSET ?"
        ids = self._ledger.all(sql, *values, _bounded(limit), _bounded(offset))
        if not search:
            total = self._tally(f"state:{state}") if state else sum(self.counts().values())
        elif len(ids) < limit and (ids or offset <= 0):
            total = _bounded(offset) + len(ids)
        else:
            total = self._ledger.value(f"SELECT count(*) {source}", *values)
        return Listing(tuple(filter(None, (self.document(row[0]) for row in ids))), total)

    def find(self, search: Search, *, offset: int = 0, limit: int = 50) -> Listing[Hit]:
        """Return the results that have all words of the search, in their names or their text."""
        return find(
            self._ledger, self._ids, self._files, search, (_bounded(offset), _bounded(limit))
        )

    def in_progress(self, limit: int = 200) -> tuple[Document, ...]:
        """Those that are `working` or `delivering`."""
        working = self.documents("working", limit=limit).items
        return self.documents("delivering", limit=limit).items + working

    def superseding(self, limit: int = 50) -> tuple[Document, ...]:
        """Those that were done again because an original changed, the latest first."""
        sql = f"SELECT id FROM documents WHERE supersedes != '' AND {self._ours} ORDER BY id DESC"
        rows = self._ledger.all(f"{sql} LIMIT ?", _bounded(limit))
        return tuple(filter(None, (self.document(row[0]) for row in rows)))

    def document(self, document_id: int) -> Document | None:
        record = self._record(document_id)
        if record is None:
            return None
        reviews = self._ledger.reviews
        counts = reviews.undecided(record.id), reviews.questions(record.id)
        return _document(record, *counts, self._files(record))

    def review_queue(self, *, offset: int = 0, limit: int = 50) -> Listing[ReviewPage]:
        """The open questions, the likeliest faults first and then the least confident."""
        keys = self._ledger.all(
            "SELECT document_id, page FROM reviews INDEXED BY queue "
            f"WHERE stand_in = page AND {self._ours} "
            "ORDER BY rank, confidence, document_id, page LIMIT ? OFFSET ?",
            *(_bounded(limit), _bounded(offset)),
        )
        pages = tuple(filter(None, (self.review_page(*key) for key in keys)))
        return Listing(pages, self._tally("questions"))

    def review_page(self, document_id: int, page: int) -> ReviewPage | None:
        """Decided or not. None for a page that never needed a review."""
        sql = f"{_REVIEWS} WHERE document_id = ? AND page = ?"
        rows = self._ledger.all(sql, _bounded(document_id), _bounded(page))
        return next(iter(self._review_pages(document_id, rows)), None)

    def review_pages(self, document_id: int) -> tuple[ReviewPage, ...]:
        """All of one document's, decided or not."""
        sql = f"{_REVIEWS} WHERE document_id = ? ORDER BY page"
        rows = self._ledger.all(sql, _bounded(document_id))
        return self._review_pages(document_id, rows)

    def group_of(self, page: ReviewPage) -> tuple[ReviewPage, ...]:
        """The page and those that it stands for, or else those that took one answer with it."""
        if page.decision is None and not page.same_doubt:
            return (page,)
        rows = self._ledger.all(
            f"{_REVIEWS} WHERE document_id = ?1 AND (page = ?2 OR stand_in = ?2 OR answer = "
            "(SELECT answer FROM reviews WHERE document_id = ?1 AND page = ?2)) ORDER BY page",
            *(page.document_id, page.page),
        )
        return self._review_pages(page.document_id, rows) or (page,)

    def _review_pages(self, document_id: int, rows: list[sqlite3.Row]) -> tuple[ReviewPage, ...]:
        if not rows or rows[0]["inbox_id"] not in self._ids:
            return ()
        plan = self._ledger.plans.wanted(document_id)
        planned = {page.page: page for page in plan.pages} if plan else {}
        others: dict[int, list[int]] = defaultdict(list)
        sql = "SELECT stand_in, page FROM reviews WHERE document_id = ? AND stand_in != page"
        for stand_in, page in self._ledger.all(f"{sql} ORDER BY page", document_id):
            others[stand_in].append(page)
        kept = {number for number, page in planned.items() if not page.dropped}
        return tuple(
            _review_page(row, planned.get(row["page"]), others[row["page"]], kept) for row in rows
        )

    def _files(self, record: Record) -> tuple[ResultFile, ...]:
        chosen, plans = self._ledger.chosen_names, self._ledger.plans
        names = (
            chosen.by_result(record.id, plans.applied(record.id)) if chosen.any(record.id) else {}
        )
        outbox = self._ledger.value("SELECT outbox FROM inboxes WHERE id = ?", record.inbox_id)
        return self._whereabouts.of(record, as_path(outbox), names)

    def _record(self, document_id: int) -> Record | None:
        record = self._ledger.documents.get(document_id)
        return record if record and record.inbox_id in self._ids else None

    def _inbox_of(self, document_id: int) -> int:
        sql = "SELECT inbox_id FROM documents WHERE id = ?"
        return int(self._ledger.value(sql, _bounded(document_id)) or 0)

    def _tally(self, name: str) -> int:
        sql = f"SELECT total(value) FROM tallies WHERE name = ? AND {self._ours}"
        return int(self._ledger.value(sql, name))

    def _inbox(self, inbox_id: int) -> InboxStatus:
        (row,) = self._ledger.all("SELECT * FROM inboxes WHERE id = ?", inbox_id)
        sql = "SELECT part, cause, since FROM faults WHERE inbox_id = ? ORDER BY since"
        problems = tuple(Problem(*fault) for fault in self._ledger.all(sql, inbox_id))
        problems += self._full_disk()
        tallies = self._ledger.inboxes.tallies(inbox_id)
        counts = {state: int(tallies.get(f"state:{state}", 0)) for state in get_args(State)}
        running = is_held(self._ledger.work_folder(inbox_id))
        long_ago = time.time() - STALLED_SECONDS
        waiting = counts["queued"] + counts["working"] + counts["delivering"]
        receivers = self._ledger.events.status(inbox_id)
        failing = (Problem(r.name, r.cause, r.failing_since) for r in receivers if r.failing_since)
        return InboxStatus(
            id=inbox_id,
            path=printable(as_path(row["path"])),
            outbox=printable(as_path(row["outbox"])),
            running=running,
            reachable=all(problem.part != "inbox" for problem in problems),
            stalled=(running and row["heartbeat"] < long_ago)
            or any(p.since < long_ago for p in problems if waiting or p.part == "state"),
            problems=(*problems, *failing),
            arriving=row["arriving"],
            left_alone=tuple(LeftAlone(*pair) for pair in json.loads(row["left_alone"])),
            counts=counts,
            to_review=int(tallies.get("undecided", 0)),
            questions=int(tallies.get("questions", 0)),
            receivers=receivers,
        )

    def _full_disk(self) -> tuple[Problem, ...]:
        """Asked of the disk itself, since a full one cannot record that it is full."""
        state = self._ledger.state
        if not (cause := full_disk(state)):
            return ()
        since = max(file.stat().st_mtime for file in (state, *state.glob("*-wal")))
        return (Problem("state", cause, since),)


def _bounded(number: int) -> int:
    return max(0, min(number, _LARGEST))


def _totals(inbox: str, tallies: dict[str, float]) -> Totals:
    done, failed, remade, decisions = (
        int(tallies.get(f"total:{name}", 0)) for name in ("done", "failed", "remade", "decisions")
    )
    pages = {
        name.removeprefix("pages:"): int(value)
        for name, value in tallies.items()
        if name.startswith("pages:")
    }
    return Totals(inbox, done, failed, remade, decisions, tallies.get("total:seconds", 0), pages)


def _document(
    record: Record, to_review: int, questions: int, files: tuple[ResultFile, ...]
) -> Document:
    results = tuple(printable(result.path) for result in record.delivered)
    originals = tuple(
        filter(None, (printable(o.location or o.copy or "") for o in record.originals))
    )
    return Document(
        id=record.id,
        inbox_id=record.inbox_id,
        name=printable(record.path),
        state=record.state,
        pages=record.pages,
        sha256=next((each.sha256 for each in record.originals), None),
        found_at=record.found_at,
        started_at=record.started_at,
        finished_at=record.finished_at,
        changed_at=record.changed_at,
        cause=printable(record.cause),
        cure=printable(record.cure),
        note=printable(record.notes),
        retry_at=record.not_before if record.faults and record.state != "working" else None,
        result=next(iter(results), None),
        original=next(iter(originals), None),
        results=results,
        originals=originals,
        supersedes=record.supersedes,
        to_review=to_review,
        questions=questions,
        revision=record.revision,
        is_duplex=any(each.is_back for each in record.originals)
        and all(each.pages for each in record.originals),
        files=files,
    )


def _review_page(
    row: sqlite3.Row, planned: PlannedPage | None, others: list[int], kept: set[int]
) -> ReviewPage:
    """Dropping the only page that is `kept` would be refused, so it is never suggested."""
    question = question_in(row, is_dropped=bool(planned and planned.dropped))
    report, drops = question.report, question.dropped and kept != {question.page}
    return ReviewPage(
        document_id=row["document_id"],
        name=printable(as_path(row["path"])),
        state=row["state"],
        page=row["page"],
        pages=row["pages"] or row["page"],
        action=report.action,
        angle=report.angle,
        confidence=report.confidence,
        reason=printable(report.reason),
        votes=report.votes,
        applied=row["applied"],
        decision=row["decision"],
        decided_at=row["decided_at"],
        doubts=tuple(Reason(doubt.kind, printable(doubt.reason)) for doubt in question.doubts),
        suggestion=Suggestion(question.skew, question.rotation, drops),
        rotation=report.rotation if not planned or planned.rotation is None else planned.rotation,
        dropped=question.is_dropped,
        same_doubt=tuple(others),
    )
