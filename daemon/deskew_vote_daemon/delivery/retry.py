"""Queueing a failed document again. This works whether or not a daemon is running."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from deskew_vote_daemon.delivery import notes
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.system import durable, naming
from deskew_vote_daemon.system.errors import RefusedError, describe
from deskew_vote_daemon.system.identity import fingerprint
from deskew_vote_daemon.system.text import printable


def retry(ledger: Ledger, inbox: Path, record: Record) -> None:
    """Move whatever is now under the document's name in `_failed` back into the inbox.

    A crash half way leaves the file in the inbox, where it is found as any other.
    """
    name, failed = printable(record.path), record.original
    if record.state != "failed" or failed is None:
        raise RefusedError(f"{name} has not failed")
    try:
        if inbox.is_dir() and fingerprint(failed) is None:
            notes.forget_orphan(failed)
            _drop_if_failed(ledger, record)
            raise RefusedError(f"{name} is no longer at {printable(failed)}, so it is off the list")
        back = failed if record.claimed else _move_back(failed, inbox, record.path)
        found = fingerprint(back)
    except OSError as error:
        raise RefusedError(f"{name} cannot be moved back: {describe(error)}") from None
    try:
        ledger.states.retry(
            record,
            path=back.relative_to(inbox),
            original=back,
            claimed=True,
            fingerprint=found or record.fingerprint,
        )
    except sqlite3.IntegrityError:  # The daemon has seen it already.
        _drop_if_failed(ledger, record)


def _move_back(failed: Path, inbox: Path, path: Path) -> Path:
    back = naming.free_path(naming.make_folders(inbox, path.parent), path.name)
    durable.rename_new(failed, back)
    with suppress(OSError):
        notes.forget_orphan(failed)
    return back


def _drop_if_failed(ledger: Ledger, record: Record) -> None:
    ledger.write("DELETE FROM documents WHERE id = ? AND state = 'failed'", record.id)
