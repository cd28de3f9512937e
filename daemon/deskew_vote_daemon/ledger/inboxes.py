"""What the ledger knows of each inbox: its folders, its health and its counts."""

import json
import time
from pathlib import Path
from typing import Literal

from deskew_vote_daemon.ledger.database import Database, as_path
from deskew_vote_daemon.system.identity import Fingerprint

Part = Literal["inbox", "outbox", "jobs", "delivery"]


class Inboxes:
    def __init__(self, database: Database) -> None:
        self._database = database

    def find(self, path: Path) -> int | None:
        inbox_id: int | None = self._database.value("SELECT id FROM inboxes WHERE path = ?", path)
        return inbox_id

    def folders(self) -> dict[int, Path]:
        rows = self._database.all("SELECT id, path FROM inboxes ORDER BY id")
        return {inbox_id: as_path(path) for inbox_id, path in rows}

    def register(self, path: Path, outbox: Path) -> int:
        self._database.write(
            "INSERT INTO inboxes (path, outbox) VALUES (?, ?) ON CONFLICT (path) DO NOTHING",
            *(path, outbox),
        )
        return int(self._database.value("SELECT id FROM inboxes WHERE path = ?", path))

    def begin(self, inbox_id: int, outbox: Path) -> None:
        """Forget what was true only while the last daemon ran."""
        with self._database.transaction():
            self._database.run("DELETE FROM faults WHERE inbox_id = ?", inbox_id)
            self._database.run(
                "UPDATE inboxes SET outbox = ?, heartbeat = ?, arriving = 0, left_alone = '[]' "
                "WHERE id = ?",
                *(outbox, time.time(), inbox_id),
            )

    def mount(self, inbox_id: int, folder: Path) -> Path | None:
        sql = "SELECT mount FROM mounts WHERE inbox_id = ? AND folder = ?"
        mount = self._database.value(sql, inbox_id, folder)
        return as_path(mount) if mount else None

    def set_mount(self, inbox_id: int, folder: Path, mount: Path) -> None:
        self._database.write("REPLACE INTO mounts VALUES (?, ?, ?)", inbox_id, folder, mount)

    def was_skipped(self, inbox_id: int, path: Path, found: Fingerprint) -> bool:
        sql = "SELECT 1 FROM skipped WHERE inbox_id = ? AND path = ? AND fingerprint = ?"
        return bool(self._database.value(sql, inbox_id, path, found))

    def set_skipped(self, inbox_id: int, path: Path, found: Fingerprint) -> None:
        self._database.write("REPLACE INTO skipped VALUES (?, ?, ?)", inbox_id, path, found)

    def beat(self, inbox_id: int, when: float) -> None:
        self._database.write("UPDATE inboxes SET heartbeat = ? WHERE id = ?", when, inbox_id)

    def set_arrivals(self, inbox_id: int, count: int, left_alone: list[tuple[str, str]]) -> None:
        self._database.write(
            "UPDATE inboxes SET arriving = ?, left_alone = ? WHERE id = ?",
            *(count, json.dumps(left_alone), inbox_id),
        )

    def set_fault(self, inbox_id: int, part: Part, cause: str) -> None:
        """An empty cause ends the fault."""
        if not cause:
            sql = "DELETE FROM faults WHERE inbox_id = ? AND part = ?"
            self._database.write(sql, inbox_id, part)
            return
        self._database.write(
            "INSERT INTO faults VALUES (?, ?, ?, ?) "
            "ON CONFLICT (inbox_id, part) DO UPDATE SET cause = excluded.cause",
            *(inbox_id, part, cause, time.time()),
        )

    def add_to(self, inbox_id: int, tally: str, amount: float = 1) -> None:
        self._database.write("INSERT INTO tally VALUES (?, ?, ?)", inbox_id, tally, amount)

    def tallies(self, inbox_id: int) -> dict[str, float]:
        rows = self._database.all("SELECT name, value FROM tallies WHERE inbox_id = ?", inbox_id)
        return dict(map(tuple, rows))
