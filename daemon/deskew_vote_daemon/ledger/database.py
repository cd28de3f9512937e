"""Opening the ledger, and transactions on it from any thread."""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from deskew_vote_daemon.ledger import schema
from deskew_vote_daemon.system.errors import StartupError, describe
from deskew_vote_daemon.system.identity import Fingerprint
from deskew_vote_daemon.system.locks import FolderLock, is_held
from deskew_vote_daemon.system.logs import log
from deskew_vote_daemon.system.text import printable

FILE_NAME = "ledger.sqlite3"
_BUSY_SECONDS = 30
_FULL_BYTES = 1 << 20
Row = TypeVar("Row")


class Database:
    """Each thread gets a connection of its own. In WAL mode, no reader holds up a writer."""

    def __init__(self, state: Path, *, create: bool = True) -> None:
        self.state = state
        self._path = state / FILE_NAME
        self._local = threading.local()
        self._writer = threading.RLock()
        try:
            if not self._path.exists():
                self._create(allowed=create)
            self._migrate()
        except (OSError, sqlite3.Error) as error:
            cause = full_disk(state) or describe(error)
            raise StartupError(f"cannot open the ledger {self._path}: {cause}") from None

    def run(self, sql: str, *values: object) -> sqlite3.Cursor:
        return self._connection().execute(sql, [_stored(value) for value in values])

    def all(self, sql: str, *values: object) -> list[sqlite3.Row]:
        return self.run(sql, *values).fetchall()

    def value(self, sql: str, *values: object) -> Any:
        """The first column of the first row, or None."""
        rows = self.all(sql, *values)
        return rows[0][0] if rows else None

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """On the disk when the outermost block ends, or not at all."""
        connection = self._connection()
        if connection.in_transaction:
            yield
            return
        with self._writer:  # SQLite's own waiting sleeps, and is not fair.
            connection.execute("BEGIN IMMEDIATE")
            try:
                yield
                connection.commit()
            finally:
                connection.rollback()

    def write(self, sql: str, *values: object) -> int:
        """Returns the number of rows changed."""
        with self.transaction():
            return self.run(sql, *values).rowcount

    def insert(self, table: str, **columns: object) -> int:
        """Returns the new row's id."""
        marks = ", ".join("?" * len(columns))
        with self.transaction():
            sql = f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({marks})"
            return self.run(sql, *columns.values()).lastrowid or 0

    def change(self, table: str, row_id: int, **columns: object) -> None:
        assignments = ", ".join(f"{name} = ?" for name in columns)
        self.write(f"UPDATE {table} SET {assignments} WHERE id = ?", *columns.values(), row_id)

    def work_folder(self, inbox_id: int) -> Path:
        """Holds an inbox's results until they are delivered. Its daemon has a lock on it."""
        return self.state / "work" / str(inbox_id)

    def copies_folder(self, inbox_id: int) -> Path:
        """Holds the daemon's own copies of an inbox's originals."""
        return self.work_folder(inbox_id) / "originals"

    def _connection(self) -> sqlite3.Connection:
        connection: sqlite3.Connection | None = getattr(self._local, "connection", None)
        if connection is None:
            connection = sqlite3.connect(self._path, timeout=_BUSY_SECONDS, isolation_level=None)
            connection.row_factory = sqlite3.Row
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA foreign_keys = ON")
            connection.execute("PRAGMA secure_delete = ON")  # Cleared text must leave the file.
            self._local.connection = connection
        return connection

    def _create(self, *, allowed: bool) -> None:
        if not allowed:
            raise StartupError(
                f"there is no ledger in {self.state}; give the --state or --config of `watch`"
            )
        self.state.mkdir(mode=0o700, parents=True, exist_ok=True)
        for copy in self.state.glob("work/*/originals/*"):
            # The ledger that named it is lost, and it may be all that is left of a scan.
            (recovered := self.state / "recovered").mkdir(exist_ok=True)
            copy.rename(recovered / copy.name)
            log.warning(
                "the ledger is new; an earlier copy of a scan is at %s", recovered / copy.name
            )
        self._path.touch(mode=0o600)

    def _migrate(self) -> None:
        if self._version() == len(schema.MIGRATIONS):
            return
        turn = FolderLock(self.state, patience=_BUSY_SECONDS)
        try:
            if self._version() < len(schema.MIGRATIONS) and any(
                map(is_held, self.state.glob("work/*"))
            ):
                raise StartupError(
                    f"the ledger {self._path} must be migrated, but an older daemon is still "
                    "using it; stop that first"
                )
            self.all("PRAGMA journal_mode = WAL")
            self.run("PRAGMA foreign_keys = OFF")  # Or replacing a table would empty others.
            for version in range(self._version(), len(schema.MIGRATIONS)):
                script = schema.MIGRATIONS[version]
                self._connection().executescript(
                    f"BEGIN IMMEDIATE; {script}; PRAGMA user_version = {version + 1}; COMMIT"
                )
        finally:
            self._connection().rollback()
            self.run("PRAGMA foreign_keys = ON")
            turn.release()

    def _version(self) -> int:
        version: int = self.value("PRAGMA user_version")
        if version > len(schema.MIGRATIONS):
            raise StartupError(
                f"the ledger {self._path} has version {version}, and this program reads up to "
                f"version {len(schema.MIGRATIONS)}; upgrade ocrmypdf-deskew-vote"
            )
        return version


def full_disk(state: Path) -> str:
    """Says so if the state folder's disk is full. SQLite may call that an I/O error."""
    try:
        disk = os.statvfs(state)
    except OSError:
        return ""
    if disk.f_bavail * disk.f_frsize >= _FULL_BYTES and (disk.f_favail or not disk.f_files):
        return ""
    return f"the disk of the state folder {printable(state)} is full; free some space on it"


def _stored(value: object) -> object:
    if isinstance(value, Path):
        return bytes(value)
    return str(value) if isinstance(value, Fingerprint) else value


def as_path(value: bytes) -> Path:
    return Path(os.fsdecode(value))


def as_row(kind: type[Row], row: sqlite3.Row, **given: object) -> Row:
    """A dataclass from the columns of its fields' names. Every BLOB is a path."""
    values = {f.name: row[f.name] for f in fields(kind) if f.name not in given}  # type: ignore[arg-type]
    paths = {name: as_path(value) for name, value in values.items() if type(value) is bytes}
    return kind(**values | paths | given)
