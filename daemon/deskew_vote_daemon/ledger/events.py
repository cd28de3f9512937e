"""The events that each receiver has yet to be told. A row is deleted once it has been."""

import json
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from deskew_vote_daemon.config.receivers import ReceiverName
from deskew_vote_daemon.ledger.database import Database, as_row
from deskew_vote_daemon.system.errors import LONGEST_WAIT, backoff

ORIGINALS_SECONDS = 30
"""An event waits so long at most for its originals to be put away, since a share may hang."""
_FREE = """inbox_id = ?1 AND receiver = ?2 AND NOT EXISTS (
    SELECT 1 FROM json_each(events.follows) CROSS JOIN events AS earlier
    WHERE earlier.event_id = value AND earlier.receiver = ?2)"""
"""An event is free to be told once all that it supersedes has been."""
_DUE = f"not_before NOT BETWEEN ?3 AND ?3 + {2 * LONGEST_WAIT}"
"""A time further ahead than any pause means that the clock was set back."""


@dataclass(frozen=True)
class Event:
    """One row of `events`, whose columns `schema` explains."""

    id: int
    inbox_id: int
    receiver: ReceiverName
    event_id: str
    document_id: int
    subject: str
    body: str
    tries: int
    cause: str


@dataclass(frozen=True)
class ReceiverStatus:
    """How far one receiver of an inbox is behind. Times are seconds since the epoch."""

    name: ReceiverName
    waiting: int
    """The number of events that it has yet to accept."""
    waiting_since: float | None
    failing_since: float | None
    cause: str
    """Which waiting event it has not accepted, and why. It is empty if there is none."""
    told: int
    failed_tries: int


class Events:
    def __init__(self, database: Database) -> None:
        self._database = database

    def begin(self, inbox_id: int, receivers: Collection[ReceiverName]) -> list[Event]:
        """Note which receivers a daemon starts with, and end the pauses of the last one.

        Returns the events of receivers that are no longer set, which are forgotten.
        """
        run, names = self._database.run, json.dumps(list(receivers))
        gone = "inbox_id = ? AND receiver NOT IN (SELECT value FROM json_each(?))"
        with self._database.transaction():
            forgotten = self._select(f"{gone} ORDER BY id", inbox_id, names)
            run(f"DELETE FROM receivers WHERE {gone}", inbox_id, names)
            for name in receivers:
                sql = "INSERT OR IGNORE INTO receivers (inbox_id, receiver) VALUES (?, ?)"
                run(sql, inbox_id, name)
            run(
                "UPDATE events SET tries = 0, not_before = awaits_originals * ? WHERE inbox_id = ?",
                *(time.time() + ORIGINALS_SECONDS, inbox_id),
            )
        return forgotten

    def add(
        self, inbox_id: int, subject: str, body: Mapping[str, Any], *, awaits_originals: bool
    ) -> bool:
        """Queue the object for each receiver of the inbox. Returns whether it has any."""
        follows, now = [each["id"] for each in body["supersedes"] if each["id"]], time.time()
        added = self._database.write(
            "INSERT INTO events (inbox_id, receiver, event_id, document_id, subject, body, "
            "follows, added_at, awaits_originals, not_before) "
            "SELECT inbox_id, receiver, ?, ?, ?, ?, ?, ?, ?, ? FROM receivers WHERE inbox_id = ?",
            *(body["id"], body["scan_id"], subject, json.dumps(body), json.dumps(follows), now),
            *(awaits_originals, now + ORIGINALS_SECONDS if awaits_originals else 0, inbox_id),
        )
        return bool(added)

    def set_originals(self, document_id: int, originals: list[dict[str, Any]]) -> None:
        """The document's events that have waited to know where its originals are now go out."""
        with self._database.transaction():
            for event in self._select("document_id = ? AND awaits_originals", document_id):
                body = json.dumps(json.loads(event.body) | {"originals": originals})
                changes = {"body": body, "awaits_originals": False, "not_before": 0}
                self._database.change("events", event.id, **changes)

    def next_due(self, inbox_id: int, receiver: ReceiverName) -> Event | None:
        """The oldest of those with the fewest tries, so that a refused one holds up no other."""
        condition = f"{_DUE} AND {_FREE} ORDER BY tries, id LIMIT 1"
        return next(iter(self._select(condition, inbox_id, receiver, time.time())), None)

    def fewest_tries(self, inbox_id: int, receiver: ReceiverName) -> int | None:
        """The fewest tries that a free event has had, or None if nothing waits."""
        sql = f"SELECT tries FROM events WHERE {_FREE} ORDER BY tries LIMIT 1"
        tries: int | None = self._database.value(sql, inbox_id, receiver)
        return tries

    def told(self, event: Event) -> None:
        with self._database.transaction():
            self._database.run("DELETE FROM events WHERE id = ?", event.id)
            self._count(event, "told")

    def postpone(self, event: Event, cause: str) -> None:
        """The receiver has not accepted the event, which waits longer each time."""
        now = time.time()
        with self._database.transaction():
            self._database.run(
                "UPDATE events SET tries = tries + 1, not_before = ?, cause = ?, "
                "failing_since = coalesce(failing_since, ?) WHERE id = ?",
                *(now + backoff(event.tries + 1), cause, now, event.id),
            )
            self._count(event, "failed_tries")

    def status(self, inbox_id: int) -> tuple[ReceiverStatus, ...]:
        ours = "FROM events WHERE inbox_id = r.inbox_id AND receiver = r.receiver"
        rows = self._database.all(
            f"""SELECT receiver AS name, told, failed_tries,
                (SELECT count(*) {ours}) AS waiting,
                (SELECT min(added_at) {ours}) AS waiting_since,
                (SELECT min(failing_since) {ours}) AS failing_since,
                coalesce((
                    SELECT receiver || ' has not accepted ' || subject || ': ' || cause
                    {ours} AND cause != '' ORDER BY not_before DESC LIMIT 1
                ), '') AS cause
            FROM receivers AS r WHERE inbox_id = ? ORDER BY receiver""",
            inbox_id,
        )
        return tuple(as_row(ReceiverStatus, row) for row in rows)

    def _count(self, event: Event, column: str) -> None:
        sql = f"UPDATE receivers SET {column} = {column} + 1 WHERE inbox_id = ? AND receiver = ?"
        self._database.run(sql, event.inbox_id, event.receiver)

    def _select(self, condition: str, *values: object) -> list[Event]:
        rows = self._database.all(f"SELECT * FROM events WHERE {condition}", *values)
        return [as_row(Event, row) for row in rows]
