"""The index in which results are found by their names and their text.

A result's entry is written in the transaction that records the result, and goes with its row.
"""

import math
import time
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from deskew_vote_daemon.ledger import words
from deskew_vote_daemon.ledger.database import Database
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.names import called
from deskew_vote_daemon.ledger.results import Result
from deskew_vote_daemon.system.text import printable

_BATCH = 200
"""So many entries are changed in one transaction, which then holds up no delivery for long."""
_MERGED_PAGES = 500
"""So many pages of the index are merged in one transaction, for the same reason."""
BETWEEN_BATCHES = 0.02
"""Seconds in which others can write to the ledger."""


class Text(NamedTuple):
    """A result's text, and the words of it."""

    text: str
    body: str

    @classmethod
    def of(cls, pages: Iterable[str]) -> "Text":
        text = words.text_of(pages)
        return cls(text, words.body_of(text))


class Index:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, record: Record, result: Result, text: Text | None) -> None:
        """Enter a new result. Without a text it is found by its names."""
        if record.is_superseded:
            return
        with self._database.transaction():
            row = {"result_id": result.id, "inbox_id": record.inbox_id, "found_at": record.found_at}
            self._database.insert("entries", **row, holds="nothing")
            self._write(record, result, text)

    def set_names(self, record: Record) -> None:
        """Enter the names that the scan's results have now."""
        with self._database.transaction():
            for result in record.delivered:
                sql = "SELECT names FROM words WHERE rowid = ?"
                if self._database.value(sql, result.id) != _names(record, result):
                    self._write(record, result, self.text(result.id))

    def set_text(self, record: Record, result: Result, text: Text) -> None:
        with self._database.transaction():
            self._write(record, result, text)

    def text(self, result_id: int) -> Text | None:
        sql = "SELECT text, body FROM words WHERE rowid = ? AND text NOT NULL"
        return next((Text(*row) for row in self._database.all(sql, result_id)), None)

    def supersede(self, successor_id: int) -> None:
        """A grown scan has been delivered, so the results of the shorter one are found no more."""
        with self._database.transaction():
            run = self._database.run
            run("UPDATE documents SET is_superseded = 1 WHERE successor = ?", successor_id)
            run(
                "DELETE FROM entries WHERE result_id IN (SELECT results.id FROM documents "
                "JOIN results ON document_id = documents.id WHERE successor = ?)",
                successor_id,
            )

    def find(
        self,
        terms: Sequence[words.Term],
        inbox_ids: Collection[int],
        times: tuple[float, float],
        offset: int,
        limit: int,
    ) -> tuple[list[tuple[int, int]], int]:
        """Return a stretch of the hits as the ids of scan and result, and the number of all.

        Those that have all terms in their names come first, and then the latest delivered. That is
        the order of the index itself, so nothing has to be sorted.
        """
        hits = _Hits(self._database, inbox_ids, times)
        query = words.query_for(terms)
        named = query and f"names : ({query})"
        found, total = hits.stretch(named, offset, limit), hits.count(query)
        if query and len(found) < limit and offset + len(found) < total:
            skipped = 0 if found or not offset else offset - hits.count(named)
            found += hits.stretch(f"({query}) NOT {named}", skipped, limit - len(found))
        sql = "SELECT document_id FROM results WHERE id = ?"
        return [(self._database.value(sql, each) or 0, each) for each in found], total

    def unentered(self, inbox_id: int) -> list[int]:
        """Return some of the scans from before the index, whose names it does not have yet."""
        rows = self._database.all(
            "SELECT DISTINCT document_id FROM entries CROSS JOIN results ON id = result_id "
            "WHERE inbox_id = ? AND holds = 'nothing' ORDER BY result_id DESC LIMIT ?",
            *(inbox_id, _BATCH),
        )
        return [row[0] for row in rows]

    def without_text(self, inbox_id: int, below: int) -> list[tuple[int, int]]:
        """Return the ids of scan and result for some that lack their text, the latest first."""
        rows = self._database.all(
            "SELECT document_id, result_id FROM entries "
            "CROSS JOIN results ON results.id = result_id "
            "CROSS JOIN documents ON documents.id = document_id "
            "WHERE entries.inbox_id = ? AND holds = 'names' AND result_id < ? "
            "AND tidied_at IS NULL ORDER BY result_id DESC LIMIT ?",
            *(inbox_id, below, _BATCH),
        )
        return [(row[0], row[1]) for row in rows]

    def clear_scan(self, record: Record) -> None:
        self._clear(record.inbox_id, [each.id for each in record.delivered if self.text(each.id)])

    def clear_some(self, inbox_id: int) -> bool:
        """Clear the text of some of an inbox's results. Returns whether there was any."""
        sql = "SELECT result_id FROM entries WHERE inbox_id = ? AND holds = 'text' LIMIT ?"
        result_ids = [row[0] for row in self._database.all(sql, inbox_id, _BATCH)]
        self._clear(inbox_id, result_ids)
        return bool(result_ids)

    def remove_traces(self, inbox_id: int) -> None:
        """Make cleared text leave the ledger's files. Until a merge, FTS5 only marks it as gone."""
        database = self._database
        if not (traces := database.value("SELECT traces FROM inboxes WHERE id = ?", inbox_id)):
            return
        pages = -_MERGED_PAGES  # A negative number begins a merge of all segments.
        while True:
            before = database.value("SELECT total_changes()")
            database.write("INSERT INTO words (words, rank) VALUES ('merge', ?)", pages)
            if database.value("SELECT total_changes()") - before < 2:
                break
            pages = _MERGED_PAGES
            time.sleep(BETWEEN_BATCHES)
        database.write(
            "UPDATE inboxes SET traces = 0 WHERE id = ? AND traces = ?", inbox_id, traces
        )
        database.all("PRAGMA wal_checkpoint(TRUNCATE)")

    def _clear(self, inbox_id: int, result_ids: Sequence[int]) -> None:
        if not result_ids:
            return
        with self._database.transaction():
            run = self._database.run
            for result_id in result_ids:
                run("UPDATE words SET body = '', text = NULL WHERE rowid = ?", result_id)
                run("UPDATE entries SET holds = 'names' WHERE result_id = ?", result_id)
            run("UPDATE inboxes SET traces = traces + 1 WHERE id = ?", inbox_id)

    def _write(self, record: Record, result: Result, text: Text | None) -> None:
        """A result that has no entry is superseded, and stays out of the index."""
        sql = "UPDATE entries SET holds = ? WHERE result_id = ?"
        if self._database.write(sql, "text" if text else "names", result.id):
            self._database.run(
                "REPLACE INTO words (rowid, names, text, body) VALUES (?, ?, ?, ?)",
                *(result.id, _names(record, result), *(text or (None, ""))),
            )


class _Hits:
    """The results of some inboxes and times that match an FTS5 query, or all for an empty one."""

    def __init__(
        self, database: Database, inbox_ids: Collection[int], times: tuple[float, float]
    ) -> None:
        self._database = database
        self._times = times
        ours = ", ".join(str(int(each)) for each in inbox_ids)
        self._within = f"+inbox_id IN ({ours}) AND found_at >= ? AND found_at < ?"
        has_others = database.value(f"SELECT 1 FROM inboxes WHERE id NOT IN ({ours})")
        self._is_narrowed = has_others or times != (-math.inf, math.inf)

    def count(self, query: str) -> int:
        _, source, values = self._source(query)
        return int(self._database.value(f"SELECT count(*) FROM {source}", *values))

    def stretch(self, query: str, offset: int, limit: int) -> list[int]:
        key, source, values = self._source(query)
        sql = f"SELECT {key} FROM {source} ORDER BY {key} DESC LIMIT ? OFFSET ?"
        return [row[0] for row in self._database.all(sql, *values, limit, offset)]

    def _source(self, query: str) -> tuple[str, str, Sequence[object]]:
        """Return the column with the result's id, what to select it from, and the values."""
        if not query:
            return "result_id", f"entries WHERE {self._within}", self._times
        if not self._is_narrowed:
            return "rowid", "words WHERE words MATCH ?", [query]
        joined = "words CROSS JOIN entries ON result_id = words.rowid WHERE words MATCH ?"
        return "words.rowid", f"{joined} AND {self._within}", [query, *self._times]


def _names(record: Record, result: Result) -> str:
    barcodes = [page.barcode for page in result.pages or ()] + [result.fields.get("barcode", "")]
    originals = [str(each.path) for each in record.originals]
    names = [called(result, result.chosen), *originals, *barcodes]
    return words.names_of(printable(name) for name in dict.fromkeys(names))
