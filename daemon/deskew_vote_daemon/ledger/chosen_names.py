"""The names that people have chosen for a scan's documents.

A name is stored with the pages that it was given to, and so follows them through later edits. It is
stored without `.pdf`. A result's row says under which chosen name it is in the outbox, and
`documents.rename_at` that the two may differ.
"""

import json
import threading
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from weakref import WeakValueDictionary

from deskew_vote_daemon.ledger.database import Database
from deskew_vote_daemon.system.errors import LONGEST_WAIT
from ocrmypdf_deskew_vote.stack.plan import Plan

Numbers = Sequence[int]


class ChosenNames:
    """A scan without a plan, such as a signed PDF, counts as one document of one page."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._locks: WeakValueDictionary[int, threading.Lock] = WeakValueDictionary()
        self._making_lock = threading.Lock()

    def any(self, document_id: int) -> bool:
        sql = "SELECT 1 FROM chosen_names WHERE document_id = ? LIMIT 1"
        return bool(self._database.value(sql, document_id))

    def of(self, document_id: int, plan: Plan | None) -> list[str]:
        """Return the name of each of the plan's documents, or nothing where none was chosen."""
        sql = "SELECT name, pages FROM chosen_names WHERE document_id = ? ORDER BY rowid"
        stored = [(name, json.loads(pages)) for name, pages in self._database.all(sql, document_id)]
        return followed(stored, page_numbers(plan))

    def by_result(self, document_id: int, plan: Plan | None) -> dict[int, str]:
        """Return the same for the documents that keep a page, by the numbers of their results."""
        names = self.of(document_id, plan)
        if plan:
            names = [name for name, each in zip(names, plan.documents, strict=True) if each.kept]
        return dict(enumerate(names, 1))

    def set(self, document_id: int, plan: Plan | None, names: Sequence[str]) -> None:
        """Store a name, or nothing, for each of the plan's documents."""
        with self._database.transaction():
            self._database.run("DELETE FROM chosen_names WHERE document_id = ?", document_id)
            for name, pages in zip(names, page_numbers(plan), strict=True):
                if name:
                    row = {"document_id": document_id, "name": name, "pages": json.dumps(pages)}
                    self._database.insert("chosen_names", **row)

    def pass_on(self, document_id: int, successor_id: int) -> None:
        """Give the names to a longer version of the scan, whose pages have the same numbers."""
        sql = (
            "INSERT INTO chosen_names SELECT ?, name, pages FROM chosen_names WHERE document_id = ?"
        )
        self._database.write(sql, successor_id, document_id)

    def rename_in(self, document_id: int, seconds: float | None) -> None:
        """Have delivery look at the scan's names after so long, or with None no more."""
        when = None if seconds is None else time.time() + seconds
        self._database.change("documents", document_id, rename_at=when)

    def next_due(self, inbox_id: int) -> int | None:
        """Return a delivered scan whose results have yet to be given their chosen names."""
        document_id: int | None = self._database.value(
            "SELECT id FROM documents INDEXED BY renames WHERE inbox_id = ?1 AND state = 'done' "
            f"AND rename_at NOT NULL AND rename_at NOT BETWEEN ?2 AND ?2 + {2 * LONGEST_WAIT}",
            *(inbox_id, time.time()),
        )
        return document_id

    def lock(self, document_id: int) -> threading.Lock:
        """Return the lock of the thread that may change this scan's files in the outbox."""
        with self._making_lock:
            return self._locks.setdefault(document_id, threading.Lock())


def page_numbers(plan: Plan | None) -> list[list[int]]:
    return [[page.page for page in each.pages] for each in plan.documents] if plan else [[1]]


def followed(names: Iterable[tuple[str, Numbers]], documents: Sequence[Numbers]) -> list[str]:
    """Give each name to the document that carries on its pages. The first to claim one keeps it."""
    found = [""] * len(documents)
    homes = {page: index for index, pages in enumerate(documents) for page in pages}
    heirs = [(name, _heir(pages, documents, homes)) for name, pages in names]
    for name, heir in heirs:
        if heir is not None and not found[heir]:
            found[heir] = name
    return found


def _heir(pages: Numbers, documents: Sequence[Numbers], homes: dict[int, int]) -> int | None:
    """Return the first document that is mostly made of these pages, or else the one with all.

    So a name stays with the first part after a split, and does not leave with one page that moves.
    """
    shares = Counter(homes[page] for page in pages if page in homes)
    if len(shares) == 1:
        return next(iter(shares))
    return next((at for at, count in shares.items() if 2 * count > len(documents[at])), None)
