"""Queueing a failed document again. This works whether or not a daemon is running."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.system import durable, naming, notes
from deskew_vote_daemon.system.errors import RefusedError, describe
from deskew_vote_daemon.system.identity import fingerprint
from deskew_vote_daemon.system.text import printable


def retry(ledger: Ledger, inbox: Path, record: Record, *, keep_plan: bool = False) -> None:
    """Move whatever is now under the originals' names in `_failed` back into the inbox.

    A group goes on without a file that someone has taken out. A crash half way leaves files in
    the inbox, where they are found as any other.
    """
    name = printable(record.path)
    if record.state not in ("failed", "dismissed"):
        raise RefusedError(f"{name} has not failed")
    try:
        # A share that hangs does so here, and not under the ledger's lock.
        there = [each for each in record.originals if _is_there(each, inbox)]
        if there:
            with ledger.transaction():  # Or the daemon might take the files for new ones.
                _requeue(ledger, inbox, record, there, keep_plan=keep_plan)
    except OSError as error:
        raise RefusedError(f"{name} cannot be moved back: {describe(error)}") from None
    except sqlite3.IntegrityError:  # The path is claimed; the daemon finds the file anew.
        _drop_if_failed(ledger, record)
    if not there:
        _drop_if_failed(ledger, record)
        where = printable(record.originals[0].location or inbox)
        raise RefusedError(f"{name} is no longer at {where}, so it is off the list")


def _is_there(original: Original, inbox: Path) -> bool:
    failed = original.location
    if failed is not None and inbox.is_dir() and fingerprint(failed) is None:
        notes.forget_orphan(failed)
        return False
    return failed is not None


def _requeue(
    ledger: Ledger, inbox: Path, record: Record, there: list[Original], *, keep_plan: bool
) -> None:
    now = ledger.documents.get(record.id)
    if now is None or now.state not in ("failed", "dismissed"):
        raise RefusedError(f"{printable(record.path)} has not failed")
    back = {each: _move_back(each, each.location, inbox) for each in there if each.location}
    for original in record.originals:
        if original not in back:
            ledger.originals.drop(original)
            continue
        ledger.originals.update(
            original,
            path=back[original].relative_to(inbox),
            location=back[original],
            claimed=True,
            put_away=False,
            fingerprint=fingerprint(back[original]) or original.fingerprint,
            sha256=original.sha256 if keep_plan else None,
        )
    if not keep_plan:
        ledger.plans.forget(record.id)
    ledger.states.begin_anew(record, "queued", path=back[there[0]].relative_to(inbox))


def _move_back(original: Original, failed: Path, inbox: Path) -> Path:
    if original.claimed:
        return failed
    back = naming.free_path(naming.make_folders(inbox, original.path.parent), original.path.name)
    durable.rename_new(failed, back)
    with suppress(OSError):
        notes.forget_orphan(failed)
    return back


def _drop_if_failed(ledger: Ledger, record: Record) -> None:
    sql = "DELETE FROM documents WHERE id = ? AND state IN ('failed', 'dismissed')"
    ledger.write(sql, record.id)
