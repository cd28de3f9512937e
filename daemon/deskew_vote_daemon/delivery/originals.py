"""Putting an original away, once its results are safe or it has failed.

A scanner that we cannot see may still hold the file. So the file itself is only ever renamed, and
goes on taking what is written to it. What is to be deleted gets a hidden name beside its old one,
and `intake.late_changes` deletes it once it has been still for long enough. If the file has gone
or holds another scan by now, the daemon's own copy is put away instead.
"""

import errno
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from deskew_vote_daemon.config.model import DONE, FAILED
from deskew_vote_daemon.delivery.outbox import subfolder
from deskew_vote_daemon.delivery.placement import Journal, WrongContentError
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.system import durable, naming, notes
from deskew_vote_daemon.system.identity import fingerprint, sha256


class Mover:
    """For one original. Each of its two methods ends with the original's row up to date."""

    def __init__(self, journal: Journal, hot_folder: HotFolder, original: Original) -> None:
        self._journal = journal
        self._hot_folder = hot_folder
        self._inbox = hot_folder.inbox
        self._original = original
        self._source = original.location
        self._removed = False
        """The file has left its place through us."""

    def put_away(self) -> None:
        inbox, home = self._inbox, self._inbox.path / self._original.path
        if inbox.originals == "keep":
            if self._source in (None, home):
                self._end()
            else:  # It has been retried from `_failed`.
                self._return_home()
        elif inbox.originals == "delete":
            if self._is_hidden() or (self._is_intact() and self._hide()):
                self._removed = True
            self._end(location=None)
        else:
            if inbox.archive:
                record = self._journal.record
                root, below = inbox.archive, subfolder(inbox, record.path, record.found_at)
            else:
                root, below = naming.make_exactly(inbox.path / DONE), self._original.path.parent
            self._hot_folder.require_mounted(root, "archive" if inbox.archive else "folder")
            folder = naming.make_folders(root, below)
            self._end(location=self._move(folder, partial(naming.free_path, folder)))

    def put_with_failures(self, cause: str, cure: str) -> None:
        """Its note is written beside it."""
        try:
            root = naming.make_exactly(self._inbox.path / FAILED)
            self._hot_folder.require_mounted(root, "folder")
            folder = naming.make_folders(root, self._original.path.parent)
            with suppress(OSError):
                notes.forget_orphan(folder / self._original.path.name)
            stays = self._source and self._source.is_relative_to(root) and self._is_intact()
            target = self._source if stays else self._move(folder, partial(notes.free_path, folder))
        except OSError as error:
            if self._inbox.originals == "keep" and error.errno in (errno.EROFS, errno.EACCES):
                self._end()  # A read-only inbox is fine where originals stay anyway.
                return
            raise
        if target:
            notes.write(target, cause, cure)
        self._end(location=target)

    def _end(self, **changes: object) -> None:
        """Intake may take the claim away at any time, so delivery never gives one."""
        if self._removed:
            changes["claimed"] = False
            with suppress(OSError):
                if self._source and self._source.is_relative_to(self._inbox.path / FAILED):
                    notes.forget_orphan(self._source)
        with self._journal.ledger.transaction():
            self._journal.note(target=None)
            self._note(put_away=True, **changes)
        self._journal.remove_stage()

    def _return_home(self) -> None:
        """The path is claimed before the file gets there, or intake would take it for a new one."""
        originals, inbox = self._journal.ledger.originals, self._inbox.path
        folder = naming.make_folders(inbox, self._original.path.parent)
        if self._source and self._is_intact():
            with self._journal.ledger.transaction():
                paths = (folder / name for name in naming.variants(self._original.path.name))
                owners = (
                    (p, originals.at(self._hot_folder.id, p.relative_to(inbox))) for p in paths
                )
                target = next(
                    path
                    for path, owner in owners
                    if naming.is_free(path) and (owner is None or owner.id == self._original.id)
                )
                self._note(path=target.relative_to(inbox), claimed=True)
            durable.rename_new(self._source, target)
            self._renamed(target)
        if self._source:
            with suppress(OSError):
                notes.forget_orphan(self._source)
        self._end(location=inbox / self._original.path if self._original.claimed else None)

    def _move(self, folder: Path, free: Callable[[str], Path]) -> Path | None:
        """None if neither the file nor a copy is left."""
        journal, name = self._journal, self._original.path.name
        target = self._renamed_earlier()
        if target is None and not journal.record.stage and journal.record.target:
            journal.note(target=None)
        target = target or journal.placed_earlier(self._original.sha256)
        if target is None and self._source and self._is_intact():
            journal.clear_stage()
            try:
                journal.move(self._source, name, free)
            except OSError as error:
                if error.errno != errno.EXDEV and fingerprint(self._source):
                    raise
            else:
                target = self._renamed_earlier()
        target = target or self._copy(folder, free)
        if self._is_hidden() or (not self._removed and self._is_intact() and self._hide()):
            self._removed = True
        return target

    def _renamed_earlier(self) -> Path | None:
        """The target of a rename, if our file has arrived there. It may have grown since."""
        target = None if self._journal.record.stage else self._journal.record.target
        found = fingerprint(target) if target else None
        if target is None or found is None:
            return None
        known = self._original.fingerprint
        if found.inode != known.inode and (digest := sha256(target)) != self._original.sha256:
            if self._journal.ledger.originals.with_content(self._hot_folder.id, digest or ""):
                return None  # The rename never happened, and another original has got the name.
            # The scanner has replaced the file at the last moment, so this is another scan.
            home = self._inbox.path / self._original.path
            durable.rename_new(target, naming.free_path(home.parent, home.name))
            return None
        if self._source and fingerprint(self._source) and self._source.samefile(target):
            self._source.unlink()  # The second half of a rename by link and unlink.
            durable.sync_folder(self._source.parent)
        self._removed = True
        return self._renamed(target)

    def _copy(self, folder: Path, free: Callable[[str], Path]) -> Path | None:
        original = self._original
        intact = self._source if self._is_intact() else None
        mode = intact.stat().st_mode & 0o777 if intact else None
        for source in filter(None, (original.copy, self._source)):
            with suppress(WrongContentError):
                digest, time_ns = original.sha256 or sha256(source), original.fingerprint.mtime_ns
                return self._journal.place(
                    source, digest, folder, original.path.name, free, time_ns=time_ns, mode=mode
                )
        return None

    def _hide(self) -> bool:
        if self._source is None:
            return False
        name = f".deskew-vote-{self._journal.record.id}-{os.urandom(6).hex()}.original"
        self._note(hidden=(hidden := self._source.with_name(name)))
        try:
            durable.rename_new(self._source, hidden)
        except FileNotFoundError:
            self._note(hidden=None)
            return False
        self._renamed(hidden)
        return True

    def _is_hidden(self) -> bool:
        hidden = self._original.hidden
        if hidden is None or fingerprint(hidden) is None:
            return False
        if self._source and fingerprint(self._source) and self._source.samefile(hidden):
            self._source.unlink()  # As in `_renamed_earlier`.
        return True

    def _renamed(self, path: Path) -> Path:
        """A rename changes the ctime, which must not look like a late change."""
        found = fingerprint(path)
        if found and found.looks_like(self._original.fingerprint):
            self._original = replace(self._original, fingerprint=found)
        return path

    def _is_intact(self) -> bool:
        found = fingerprint(self._source) if self._source else None
        if self._source is None or found is None:
            return False
        known, digest = self._original.fingerprint, self._original.sha256
        if found == known:
            return True
        if found.size != known.size:
            return False
        if same := sha256(self._source) == digest if digest else found.looks_like(known):
            self._note(fingerprint=found)
        return same

    def _note(self, **changes: object) -> None:
        changes.setdefault("fingerprint", self._original.fingerprint)
        self._original = self._journal.ledger.originals.update(self._original, **changes)
