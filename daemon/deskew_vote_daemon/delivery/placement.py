"""Making a copy appear under its final name: whole, synced, once, and over nothing.

The copy is written without a name in the folder where it belongs, so that no other program sees it
early. Its `target` is noted in the ledger, and then it gets that name in one of three ways:

- Where the state folder is on the same mount, the copy is first linked there, and then renamed.
- On another mount it is linked to its target directly.
- On a share that has no unnamed files, it is written under a hidden name, and renamed.

After a crash, the file at the target proves that the step happened. If a program has taken it away,
only the state folder is believed: the link that is no longer there, or a receipt that is written
the moment after the step. With neither, the file is delivered again, and the log says so.
"""

import errno
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.system import durable, naming
from deskew_vote_daemon.system.identity import fingerprint, open_regular, sha256
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.mounts import mount_of
from deskew_vote_daemon.system.text import printable

_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
_TAKEN = "another program takes hidden files away; make it leave names that begin with a dot"
_robbed: set[Path | None] = set()
"""The outboxes from which a program has taken a hidden file."""


class WrongContentError(Exception):
    """The file to be placed is missing, or is not what its hash says."""


class Journal:
    """One document's row, as the log of its delivery. Its files are placed one at a time."""

    def __init__(self, ledger: Ledger, record: Record) -> None:
        self.ledger = ledger
        self.record = record
        work = ledger.work_folder(record.inbox_id)
        self._link = work / f"{record.id}.staged"
        self._receipt = work / f"{record.id}.receipt"

    def note(self, **changes: object) -> None:
        self.record = self.ledger.documents.update(self.record, **changes)

    def reload(self) -> Record:
        self.record = self.ledger.documents.get(self.record.id) or self.record
        return self.record

    def placed_earlier(self, digest: str | None) -> Path | None:
        """The name that an interrupted delivery has already given to the file, if it has."""
        stage, target = self.record.stage, self.record.target
        if target is None or stage is None:
            return None
        if stage.suffix == self._link.suffix:
            # Where a rename is a link and an unlink, the crash may have come between the two.
            if not self._link.exists() or self._link.stat().st_nlink > 1:
                return target
            return target if self._has_receipt(target) else None
        if self._has_receipt(target) or (digest and sha256(target) == digest):
            return target
        if stage == self._receipt or not stage.is_file():
            name, where = printable(self.record.path), printable(target)
            log.warning(
                "%s: %s may have been taken during a crash; what is delivered now supersedes it",
                *(name, where),
                extra=fields(event="again", id=self.record.id, document=name, supersedes=where),
            )
        return None

    def clear_stage(self) -> None:
        """Forget the target first, since taking the copy away would look like a delivery."""
        if self.record.target:
            self.note(target=None)
        self.remove_stage()

    def remove_stage(self) -> None:
        stage = self.record.stage
        for path in {self._link, self._receipt, stage or self._link}:
            with suppress(FileNotFoundError, NotADirectoryError):
                if path.is_dir():  # Versions up to 2 of the ledger staged a copy in a folder.
                    shutil.rmtree(path)
                elif path.exists():
                    path.unlink()

    def place(
        self,
        source: Path,
        digest: str | None,
        folder: Path,
        name: str,
        free: Callable[[str], Path],
        *,
        outbox: Path | None = None,
        time_ns: int | None = None,
        mode: int | None = None,
        check: Callable[[], None] = lambda: None,
        instead_of: Callable[[], Path | None] = lambda: None,
    ) -> Path:
        """Copy `source` into the folder, under the path that `free` finds for `name`.

        When the copy is ready, `check` may raise, and `instead_of` may name a file to replace.
        """
        self.clear_stage()
        try:
            if unnamed := durable.open_unnamed(folder):
                with unnamed:
                    _fill(unnamed, source, digest, time_ns, mode)
                    check()
                    if durable.give_name(unnamed, self._link):
                        durable.sync_folder(self._link.parent)
                        return self._rename(self._link, name, free, instead_of())
                    if not instead_of() and (target := self._link_directly(unnamed, name, free)):
                        return target
            for where in _hiding_places(folder, outbox):
                self.note(stage=(hidden := where / f".deskew-vote-{os.urandom(8).hex()}.tmp"))
                with hidden.open("xb") as file:
                    _fill(file, source, digest, time_ns, mode)
                check()
                try:
                    return self._rename(hidden, name, free, instead_of())
                except FileNotFoundError:
                    if hidden.exists() or self.record.target or not folder.is_dir():
                        raise
                    _robbed.add(outbox)
            raise FileNotFoundError(errno.ENOENT, _TAKEN)
        except Exception:
            if self.record.target is None:
                self.remove_stage()  # On a full disk, half a copy is in everyone's way.
            raise

    def move(self, source: Path, name: str, free: Callable[[str], Path]) -> Path:
        """Rename a file that is no copy to the path that `free` finds for `name`."""
        return self._with_free_name(None, name, free, lambda to: durable.rename_new(source, to))

    def _rename(
        self, stage: Path, name: str, free: Callable[[str], Path], instead_of: Path | None
    ) -> Path:
        with self._receipts() as give:
            if instead_of is None:
                return self._with_free_name(
                    stage, name, free, lambda to: durable.rename_new(stage, to, lambda: give(to))
                )
            self.note(stage=stage, target=instead_of)
            try:
                stage.replace(instead_of)
            except OSError:
                self.note(target=None)
                raise
            give(instead_of)
        durable.sync_folder(instead_of.parent)
        return instead_of

    def _link_directly(self, file: BinaryIO, name: str, free: Callable[[str], Path]) -> Path | None:
        """None if the file system has no links."""
        with self._receipts() as give:

            def link(target: Path) -> None:
                if durable.give_name(file, target):
                    give(target)

            target = self._with_free_name(self._receipt, name, free, link)
        if not self._has_receipt(target):
            self.clear_stage()
            return None
        with suppress(OSError):  # Programs that watch a folder wait for a file to be closed.
            os.close(os.open(target, os.O_WRONLY | os.O_NOFOLLOW | os.O_NONBLOCK))
        durable.sync_folder(target.parent)
        return target

    def _with_free_name(
        self,
        stage: Path | None,
        name: str,
        free: Callable[[str], Path],
        give_name: Callable[[Path], None],
    ) -> Path:
        """A name that the file system refuses is replaced by the nearest that it allows."""
        while True:
            target = free(name)
            try:
                self.note(stage=stage, target=target)
                give_name(target)
                return target
            except FileExistsError:
                continue
            except OSError as error:
                if not (self._has_receipt(target) if stage else os.path.lexists(target)):
                    self.note(target=None)  # A rename that failed is never a delivery.
                if not naming.is_refused_name(error) or name == naming.portable(name):
                    raise
                name = naming.portable(name)

    @contextmanager
    def _receipts(self) -> Iterator[Callable[[Path], None]]:
        """The file is opened beforehand, so that one write is all that follows the step."""
        boot = _boot_id()
        with self._receipt.open("wb", buffering=0) as file:

            def give(target: Path) -> None:
                file.write(boot + bytes(target))

            yield give

    def _has_receipt(self, target: Path) -> bool:
        """A power cut may have undone the step and left the receipt, so it holds for one boot."""
        found = fingerprint(self._receipt)
        return found is not None and self._receipt.read_bytes() == _boot_id() + bytes(target)


def _hiding_places(folder: Path, outbox: Path | None) -> Iterator[Path]:
    """The folder itself, or else the one above the outbox, which its consumer does not watch."""
    above = outbox.parent if outbox else folder
    usable = outbox and mount_of(above) == mount_of(folder) and os.access(above, os.W_OK)
    if not (usable and outbox in _robbed):
        yield folder
    if usable:
        yield above


def _fill(
    file: BinaryIO, source: Path, digest: str | None, time_ns: int | None, mode: int | None
) -> None:
    if mode is not None:
        with suppress(OSError):  # Not every share keeps modes.
            os.chmod(file.fileno(), mode)
    try:
        reader = open_regular(source)
    except FileNotFoundError:
        raise WrongContentError from None
    with reader:
        if durable.pour(reader, file) != digest:
            raise WrongContentError
    if time_ns is not None:
        with suppress(OSError):  # Not every share lets a time be set.
            os.utime(file.fileno(), ns=(time_ns, time_ns))
    os.fsync(file.fileno())


def _boot_id() -> bytes:
    try:
        return _BOOT_ID.read_bytes()
    except OSError:
        return b"%d\n" % os.getpid()
