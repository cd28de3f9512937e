"""Writing an upload into its inbox: whole or not at all, and over nothing."""

import os
import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.intake.listing import matches
from deskew_vote_daemon.intake.uploads import checks
from deskew_vote_daemon.intake.uploads.traces import Marks, draft_in
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.system import durable, naming
from deskew_vote_daemon.system.errors import InvalidError, RefusedError, SurroundingsError
from deskew_vote_daemon.system.logs import fields, log

AT_ONCE = 16
"""Uploads into one inbox. A share that hangs keeps no more connections than this."""
_CHUNK_BYTES = 1 << 20
_NO_ROOM = "The scan service's disk has no room for this file."
Read = Callable[[int], bytes]
"""Returns at most so many bytes, and none at the end. Raises `InvalidError` if it breaks off."""


class DiskFullError(SurroundingsError):
    """The disk of the inbox, or of the state folder, has no room for the file."""


class Received(NamedTuple):
    name: str
    """What the file is called in the inbox."""
    size: int


class Uploads:
    """The uploads into one inbox. Safe to use from any thread.

    A refusal is a `RefusedError` or a `SurroundingsError`, with a message for the person.
    """

    def __init__(self, ledger: Ledger, inbox_id: int, inbox: Inbox) -> None:
        self.inbox = inbox
        self._ledger = ledger
        self._hot_folder = HotFolder(ledger, inbox_id, inbox, ledger.work_folder(inbox_id))
        self._marks = Marks(ledger.work_folder(inbox_id))
        self._places = threading.Semaphore(AT_ONCE)

    def check(self, given: str, size: int | None) -> str:
        """Return the name that a file would have if it is free. This does not touch the inbox."""
        name = checks.name_in(self.inbox, given)
        if size is not None:
            checks.check_size(self.inbox, size)
        return name

    def receive(self, given: str, size: int | None, read: Read) -> Received:
        """Take a file whose `size` may be unknown. Nothing is read of one that can be refused."""
        name = self.check(given, size)
        with self._in_the_inbox(), draft_in(self.inbox.path) as draft:
            self._hot_folder.require_mounted(self.inbox.path, "inbox")
            disk = shutil.disk_usage(self.inbox.path)
            if disk.total and (size or 0) > disk.free:  # Some shares tell no size at all.
                raise DiskFullError(_NO_ROOM)
            written = self._write(draft, read)
            if size not in (None, written):
                raise InvalidError("The upload broke off. Bring the file in again.")
            name = self._put_in_place(draft, name, written)
        extra = fields(event="uploaded", inbox=self._hot_folder.name, document=name, size=written)
        log.info("%s: brought in through the web", name, extra=extra)
        return Received(name, written)

    def is_arriving(self, name: str) -> bool:
        """Whether an upload of this name lies in the inbox, and is not in the ledger yet."""
        return self._marks.has(name)

    def document_of(self, name: str) -> int | None:
        """Return the id of the latest scan that had a file of this name."""
        sql = "SELECT document_id FROM originals WHERE inbox_id = ? AND path = ? ORDER BY id DESC"
        found: int | None = self._ledger.value(f"{sql} LIMIT 1", self._hot_folder.id, Path(name))
        return found

    @contextmanager
    def _in_the_inbox(self) -> Iterator[None]:
        """Take one of the places, and put the folder's faults into words."""
        if not self._places.acquire(blocking=False):
            raise SurroundingsError("The inbox is busy with other files. Try again in a moment.")
        try:
            yield
        except DiskFullError:
            raise
        except SurroundingsError as error:
            raise SurroundingsError(f"The inbox cannot take files just now: {error}.") from None
        except OSError as error:
            if error.errno in durable.NO_ROOM:
                raise DiskFullError(_NO_ROOM) from None
            why = (
                "its folder is missing" if isinstance(error, FileNotFoundError) else error.strerror
            )
            raise SurroundingsError(f"The inbox cannot take files just now: {why}.") from None
        finally:
            self._places.release()

    def _write(self, draft: Path, read: Read) -> int:
        """Return the file's size."""
        with draft.open("xb") as file:
            chunk = b""
            while len(chunk) < checks.HEAD_BYTES and (more := read(_CHUNK_BYTES)):
                chunk += more
            checks.check_size(self.inbox, len(chunk))
            checks.check_kind(chunk)
            while chunk:
                checks.check_size(self.inbox, file.tell() + len(chunk))
                file.write(chunk)
                chunk = read(_CHUNK_BYTES)
            file.flush()
            os.fsync(file.fileno())
            return file.tell()

    def _put_in_place(self, draft: Path, wanted: str, size: int) -> str:
        """Give the draft the first name that is free, and return that."""
        for name in naming.variants(wanted):
            if not matches(name, self.inbox.patterns):
                break
            if self._is_free(name):
                with suppress(FileExistsError), self._marks.setting(name, size):
                    durable.rename_new(draft, self.inbox.path / name)
                    return name
        raise RefusedError("Another file in the inbox has this name. Rename the file.")

    def _is_free(self, name: str) -> bool:
        """A name that a scan had lately is not free, since its scanner may write to it again."""
        originals, inbox_id = self._ledger.originals, self._hot_folder.id
        known = originals.claim(inbox_id, Path(name)) or originals.lately_at(inbox_id, Path(name))
        return not known and naming.is_free(self.inbox.path / name)
