"""Following an original that somebody has renamed or moved within the inbox."""

from pathlib import Path

from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.system.identity import Fingerprint, fingerprint, sha256
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import printable


def follow_rename(hot_folder: HotFolder, path: Path, found: Fingerprint) -> bool:
    """True if the file is a known original under a new name, and so is no new scan."""
    ledger, file = hot_folder.ledger, hot_folder.inbox.path / path
    candidates = ledger.originals.like(hot_folder.id, found)
    original = next((o for o in candidates if _has_moved(hot_folder, o, file, found)), None)
    if original is None:
        return False
    with ledger.transaction():
        record = ledger.documents.get(original.document_id)
        if record is None or original not in record.originals or record.state == "delivering":
            return True  # Delivery asks for another scan when it misses the file.
        ledger.originals.update(original, path=path, location=file, fingerprint=found, settled=True)
        if original == record.originals[0] and not record.results:
            ledger.documents.update(record, path=path)
    old, new = printable(original.path), printable(path)
    extra = fields(event="renamed", id=record.id, inbox=hot_folder.name, document=old)
    log.info("%s: changed or went away, and was found again as %s", old, new, extra=extra)
    return True


def _has_moved(hot_folder: HotFolder, original: Original, file: Path, found: Fingerprint) -> bool:
    try:
        at_home = fingerprint(hot_folder.inbox.path / original.path)
        left = at_home is None or at_home.inode != found.inode
        return left and (original.sha256 is None or original.sha256 == sha256(file))
    except OSError:
        return False
