"""Putting an original away, once its result is safe or it has failed."""

import errno
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from deskew_vote_daemon.config.model import DONE, FAILED, Inbox
from deskew_vote_daemon.delivery import notes
from deskew_vote_daemon.delivery.outbox import subfolder
from deskew_vote_daemon.delivery.placement import Journal, WrongContentError
from deskew_vote_daemon.system import durable, naming
from deskew_vote_daemon.system.identity import fingerprint, sha256


class ReplacedError(Exception):
    """The file in the inbox is no longer the document. It stays, to be found as a new one."""


class VanishedError(Exception):
    """Nothing is at the document's path: someone took it, or its share is not mounted."""


def put_away(journal: Journal, inbox: Inbox) -> Path | None:
    """Returns where the original is now, or None if it is deleted."""
    record = journal.record
    source = inbox.path / record.path
    if inbox.originals == "keep":
        return source
    if inbox.originals == "delete":
        _delete(journal, source)
        return None
    if inbox.archive:
        folder = naming.make_folders(inbox.archive, subfolder(inbox, record))
    else:
        folder = naming.make_folders(inbox.path, DONE / record.path.parent)
    return _move(journal, source, folder, partial(naming.free_path, folder))


def put_with_failures(journal: Journal, inbox: Inbox, cause: str, cure: str) -> Path:
    """Returns where the original is now. Its note is beside it by then."""
    source = inbox.path / journal.record.path
    try:
        folder = naming.make_folders(inbox.path, FAILED / journal.record.path.parent)
    except OSError as error:
        if inbox.originals == "keep" and error.errno in (errno.EROFS, errno.EACCES):
            return source  # A read-only inbox is fine where originals stay anyway.
        raise
    with suppress(OSError):
        notes.forget_orphan(folder / source.name)
    target = _move(journal, source, folder, partial(notes.free_path, folder))
    notes.write(target, cause, cure)
    return target


def _delete(journal: Journal, source: Path) -> None:
    if journal.record.target and not _is_untouched(journal, source):
        return  # Deleted just before a crash.
    _require_original(journal, source)
    journal.note(target=source)
    _remove_if_untouched(journal, source)


def _move(journal: Journal, source: Path, folder: Path, free: Callable[[str], Path]) -> Path:
    target = journal.placed_earlier(journal.record.sha256)
    if target is None:
        _require_original(journal, source)
        journal.clear_stage()
        try:
            return _rename(journal, source, free)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
        target = _copy(journal, source, folder, free)
    _remove_if_untouched(journal, source)
    journal.remove_stage()
    return target


def _rename(journal: Journal, source: Path, free: Callable[[str], Path]) -> Path:
    if journal.record.stage:
        journal.note(stage=None)
    target = journal.move(source, source.name, free)
    if not journal.record.fingerprint.looks_like(fingerprint(target)):
        # The scanner came back in the instant between our look and the move.
        durable.rename_new(target, naming.free_path(source.parent, source.name))
        raise ReplacedError
    return target


def _copy(journal: Journal, source: Path, folder: Path, free: Callable[[str], Path]) -> Path:
    try:
        staged = journal.stage_copy(source, journal.record.sha256, folder)
    except WrongContentError:
        raise ReplacedError from None
    with suppress(OSError):  # Not every share keeps times and modes.
        shutil.copystat(source, staged)
    return journal.move(staged, source.name, free)


def _require_original(journal: Journal, source: Path) -> None:
    found = fingerprint(source)
    if found is None:
        raise VanishedError
    if found != journal.record.fingerprint:
        if sha256(source) != journal.record.sha256:
            raise ReplacedError
        journal.note(fingerprint=found)


def _is_untouched(journal: Journal, source: Path) -> bool:
    """A hard link changes the ctime, so that is not compared."""
    found, known = fingerprint(source), journal.record.fingerprint
    return found is not None and found.looks_like(known) and found.inode == known.inode


def _remove_if_untouched(journal: Journal, source: Path) -> None:
    if _is_untouched(journal, source):
        os.unlink(source)
        durable.sync_folder(source.parent)
