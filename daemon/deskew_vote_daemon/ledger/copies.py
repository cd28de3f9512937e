"""The daemon's own copies of originals, which no scanner or other program can reach.

A copy is taken when a file has settled, and is named in the original's row. It is freed when the
document has been delivered, unless `is_needed` says that a person may still want its pages.
"""

import os
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.ledger.states import AT_REST
from deskew_vote_daemon.system import durable, naming
from deskew_vote_daemon.system.identity import Fingerprint, fingerprint, sha256

KEEP_SECONDS = 30 * 24 * 3600
"""How long a copy is kept at most after its document was last changed."""


@dataclass(frozen=True)
class Copy:
    path: Path
    sha256: str


class NoRoomError(Exception):
    """The disk of the state folder has no room for one more copy."""


class Copies:
    """The copies of one inbox. Only the daemon that watches the inbox makes or removes them."""

    def __init__(self, ledger: Ledger, inbox_id: int, inbox: Inbox) -> None:
        self._ledger = ledger
        self._inbox_id = inbox_id
        self._inbox = inbox
        self.folder = ledger.copies_folder(inbox_id)
        self._unrecorded: set[Path] = set()
        self._bytes = 0

    def take(self, source: Path, found: Fingerprint) -> Copy | None:
        """Copy a file, and return None if it is no longer as it was `found`.

        The caller must `sync` the copy before a row names it, and `release` it in any case.
        Copies leave as much of the disk free as they take, because jobs need room too.
        """
        self.folder.mkdir(exist_ok=True)
        if self._bytes + 2 * found.size > shutil.disk_usage(self.folder).free:
            raise NoRoomError
        name = naming.portable(f"{os.urandom(6).hex()}-{source.name}")
        self._unrecorded.add(path := self.folder / name)
        copy = None
        try:
            digest = durable.copy(source, path, sync=False)
            if fingerprint(source) == found:
                copy = Copy(path, digest)
                self._bytes += found.size
        except FileNotFoundError:
            pass
        except OSError as error:
            if error.errno in durable.NO_ROOM:
                raise NoRoomError from None
            raise
        finally:
            if copy is None:
                self._unrecorded.discard(path)
                path.unlink(missing_ok=True)
        return copy

    def sync(self, copies: Iterable[Copy]) -> None:
        durable.sync_files(self.folder, [copy.path for copy in copies])

    def release(self, copy: Copy) -> None:
        """Leave the copy to the row that names it, or remove it if no row does."""
        self.discard(copy.path)
        self._unrecorded.discard(copy.path)

    @contextmanager
    def of(self, original: Original) -> Iterator[Copy | None]:
        """A new, synced copy of an original from where it lies now, if it is unchanged there."""
        source = original.hidden or original.location
        found = fingerprint(source) if source else None
        copy = self.take(source, found) if source and found else None
        try:
            self.sync([copy] if copy else [])
            same = copy and (
                copy.sha256 == original.sha256
                if original.sha256
                else original.fingerprint.looks_like(found)
            )
            yield copy if same else None
        finally:
            if copy:
                self.release(copy)

    def ensure(self, original: Original) -> Original:
        """Take a copy of an original that has none, if the original is unchanged."""
        if original.copy or original.fingerprint.size > self._inbox.limits.megabytes * 1e6:
            return original
        with self.of(original) as copy, self._ledger.transaction():
            now = self._ledger.originals.get(original.id)
            if copy and now and not now.copy and now.sha256 in (None, copy.sha256):
                return self._ledger.originals.update(now, copy=copy.path, sha256=copy.sha256)
        return original

    def is_needed(self, record: Record, original: Original) -> bool:
        """Whether a document at rest has pages that a person may want and find nowhere else."""
        if record.state == "held":
            return True
        if time.time() > record.changed_at + KEEP_SECONDS:
            return False
        if original.location and original.location != self._inbox.path / original.path:
            return False  # It lies in `_done`, in `_failed` or in the archive.
        if record.state != "done":
            return True
        deletes, reviews = self._inbox.originals == "delete", self._ledger.reviews
        if not original.location and not original.hidden:
            may_grow = record.put_away_at and len(record.originals) > 1  # By another of its files.
            if may_grow or self._inbox.originals == "keep":
                return True
        plan = self._ledger.plans.wanted(record.id)
        dropped = {page.dropped for page in plan.pages if page.dropped} if plan else set()
        if deletes:  # What the rules drop goes to `_dropped`.
            return "by hand" in dropped or reviews.doubts_the_order(record.id)
        return bool(dropped or reviews.undecided(record.id))

    def unname_spare(self, document_id: int) -> list[Path | None]:
        """Take from a document at rest the copies that it no longer needs, to `discard` them."""
        with self._ledger.transaction():
            record = self._ledger.documents.get(document_id)
            if record is None or record.state not in AT_REST:
                return []
            spare = [o for o in record.originals if o.copy and not self.is_needed(record, o)]
            for original in spare:
                self._ledger.originals.update(original, copy=None)
        return [original.copy for original in spare]

    def sweep(self) -> None:
        """Free what is no longer needed, and remove the files that no row names."""
        for document_id in self._ledger.originals.at_rest_with_copies(self._inbox_id):
            self.unname_spare(document_id)
        paths = list(self.folder.glob("*"))
        for path in paths:
            if path not in self._unrecorded:
                self.discard(path)
        self._bytes = sum(found.size for found in map(fingerprint, paths) if found)

    def discard(self, *paths: Path | None) -> None:
        """Remove each copy that no row names any more."""
        for path in filter(None, paths):
            if not self._ledger.originals.names_copy(path):
                with suppress(FileNotFoundError):
                    self._bytes -= path.stat().st_size
                    path.unlink()


def intact_copy(original: Original) -> Path | None:
    """The original's copy, unless somebody has removed or damaged it."""
    return original.copy if original.copy and sha256(original.copy) == original.sha256 else None
