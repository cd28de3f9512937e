"""Putting an original away, once its results are safe or it has failed.

A scanner that we cannot see may still hold the file. So the file itself is only ever renamed, and
goes on taking what is written to it. What is to be deleted gets a hidden name beside its old one,
and `intake.late_changes` deletes it once it has been still for long enough.
"""

import errno
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from deskew_vote_daemon.config.model import DONE, FAILED, Inbox
from deskew_vote_daemon.delivery.outbox import subfolder
from deskew_vote_daemon.delivery.placement import Journal, WrongContentError
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.system import durable, naming, notes
from deskew_vote_daemon.system.identity import fingerprint, sha256


class ReplacedError(Exception):
    """The file in the inbox is no longer what the job read."""


class VanishedError(Exception):
    """Nothing is at the original's path: someone took it, or its share is not mounted."""


class Mover:
    """For one original. Its methods return where that is now, or None if it is deleted."""

    def __init__(self, journal: Journal, inbox: Inbox, original: Original) -> None:
        self._journal = journal
        self._inbox = inbox
        self._source = inbox.path / original.path
        self.original = original

    def put_away(self) -> Path | None:
        inbox = self._inbox
        if inbox.originals == "keep":
            return self._source
        if inbox.originals == "delete":
            if not self._is_hidden():
                self._require_original()
                self._hide()
            return None
        if inbox.archive:
            folder = naming.make_folders(inbox.archive, subfolder(inbox, self._journal.record))
        else:
            folder = naming.make_folders(inbox.path, DONE / self.original.path.parent)
        return self._move(folder, partial(naming.free_path, folder))

    def put_with_failures(self, cause: str, cure: str) -> Path:
        """Its note is beside it by then."""
        try:
            folder = naming.make_folders(self._inbox.path, FAILED / self.original.path.parent)
        except OSError as error:
            if self._inbox.originals == "keep" and error.errno in (errno.EROFS, errno.EACCES):
                return self._source  # A read-only inbox is fine where originals stay anyway.
            raise
        with suppress(OSError):
            notes.forget_orphan(folder / self._source.name)
        target = self._move(folder, partial(notes.free_path, folder))
        notes.write(target, cause, cure)
        return target

    def _move(self, folder: Path, free: Callable[[str], Path]) -> Path:
        journal = self._journal
        target = self._moved_earlier()
        if target is None:
            self._require_original()
            journal.clear_stage()
            try:
                return self._rename(free)
            except OSError as error:
                if error.errno != errno.EXDEV:
                    raise
            target = self._copy(folder, free)
        if self._holds_inode(self._source) and not self._is_hidden():
            if os.path.lexists(target) and self._source.samefile(target):
                self._source.unlink()  # The second half of a rename by link and unlink.
                durable.sync_folder(self._source.parent)
            else:
                self._hide()
        journal.remove_stage()
        return target

    def _moved_earlier(self) -> Path | None:
        """A renamed file may have grown since, so its hash is not the only proof."""
        record = self._journal.record
        renamed = record.target and not record.stage and fingerprint(record.target)
        if (
            record.target
            and renamed
            and (self._holds_inode(record.target) or not fingerprint(self._source))
        ):
            return record.target
        return self._journal.placed_earlier(self.original.sha256)

    def _rename(self, free: Callable[[str], Path]) -> Path:
        if self._journal.record.stage:
            self._journal.note(stage=None)
        return self._renamed(self._journal.move(self._source, self._source.name, free))

    def _copy(self, folder: Path, free: Callable[[str], Path]) -> Path:
        digest = self.original.sha256 or sha256(self._source)
        try:
            staged = self._journal.stage_copy(self._source, digest, folder)
        except WrongContentError:
            raise ReplacedError from None
        with suppress(OSError):  # Not every share keeps times and modes.
            shutil.copystat(self._source, staged)
        return self._journal.move(staged, self._source.name, free)

    def _hide(self) -> None:
        name = f".deskew-vote-{self._journal.record.id}-{os.urandom(6).hex()}.original"
        self._note(hidden=(hidden := self._source.with_name(name)))
        durable.rename_new(self._source, hidden)
        self._renamed(hidden)

    def _is_hidden(self) -> bool:
        hidden = self.original.hidden
        if hidden is None or fingerprint(hidden) is None:
            return False
        if fingerprint(self._source) and self._source.samefile(hidden):
            self._source.unlink()  # As in `_move`.
        return True

    def _renamed(self, path: Path) -> Path:
        """A rename changes the ctime, which must not look like a late change."""
        found = fingerprint(path)
        if found and found.looks_like(self.original.fingerprint):
            self.original = replace(self.original, fingerprint=found)
        return path

    def _require_original(self) -> None:
        found = fingerprint(self._source)
        if found is None:
            raise VanishedError
        if found != self.original.fingerprint:
            if sha256(self._source) != self.original.sha256:
                raise ReplacedError
            self._note(fingerprint=found)

    def _holds_inode(self, path: Path) -> bool:
        found = fingerprint(path)
        return found is not None and found.inode == self.original.fingerprint.inode

    def _note(self, **changes: object) -> None:
        self.original = self._journal.ledger.originals.update(self.original, **changes)
