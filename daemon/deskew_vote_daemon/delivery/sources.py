"""Before anything is delivered: are the originals still what the job has read?"""

from contextlib import suppress
from pathlib import Path

from deskew_vote_daemon.config.model import FAILED
from deskew_vote_daemon.ledger.copies import intact_copy
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.system import durable, naming
from deskew_vote_daemon.system.holders import is_locked
from deskew_vote_daemon.system.identity import fingerprint, open_regular, sha256
from deskew_vote_daemon.system.mounts import broken_link_above


def may_be_growing(original: Original) -> bool:
    """Whether the file in the inbox has changed or gone, so that intake must look at it again."""
    if not original.claimed or original.location is None:
        return False
    try:
        found = fingerprint(original.location)
        if found is None or not found.looks_like(original.fingerprint):
            return True
        with open_regular(original.location) as file:
            if is_locked(file):
                return True
        touched = found != original.fingerprint and original.sha256 is not None
        return touched and sha256(original.location) != original.sha256
    except FileNotFoundError:
        return True
    except OSError:
        return False  # The result need not wait for a folder that is closed.


def mend_sources(hot_folder: HotFolder, record: Record) -> tuple[bool, list[Original]]:
    """After a job has missed an original, find each again: as the daemon's copy, or as its file.

    Returns whether the next job will find something else, and the originals that are lost.
    """
    originals, mended, lost = hot_folder.ledger.originals, False, []
    for original in record.originals:
        copy, file = intact_copy(original), original.location
        found = fingerprint(file) if file else None
        intact = file and found and found.size == original.fingerprint.size
        intact = intact and file and original.sha256 in (None, sha256(file))
        if original.copy and not copy:
            original, mended = originals.update(original, copy=None), True
        if intact:
            mended |= bool(record.faults) and not hot_folder.has_workers  # Its share is back.
            continue
        if copy and hot_folder.has_workers:
            exported = hot_folder.exported(original)
            mended |= file is not None or sha256(exported) != original.sha256
            originals.update(original, location=None)
            exported.unlink(missing_ok=True)
            durable.copy(copy, exported)
        elif found and not copy and not original.claimed and not record.is_remake:
            originals.update(original, fingerprint=found, sha256=None)  # A person has mended it.
            mended = True
        elif not copy:
            if file and not found and not record.is_remake:
                _require_folder(hot_folder, file)
            lost.append(original)
    return mended, lost


def _require_folder(hot_folder: HotFolder, file: Path) -> None:
    """A file on a share that is absent is not lost, so its document waits."""
    if link := broken_link_above(file):
        naming.make_exactly(link)
    if file.is_relative_to(failed := hot_folder.inbox.path / FAILED) and failed.is_dir():
        hot_folder.require_mounted(failed, "folder")


def remove_exported(hot_folder: HotFolder, record: Record) -> None:
    for original in record.originals if hot_folder.has_workers else ():
        with suppress(OSError):
            hot_folder.exported(original).unlink()
