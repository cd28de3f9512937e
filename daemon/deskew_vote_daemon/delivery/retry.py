"""Queueing a failed document again. This works whether or not a daemon is running."""

from contextlib import suppress
from pathlib import Path

from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.system import notes
from deskew_vote_daemon.system.errors import RefusedError, describe
from deskew_vote_daemon.system.identity import Fingerprint, fingerprint
from deskew_vote_daemon.system.mounts import broken_link_above
from deskew_vote_daemon.system.text import printable


def retry(ledger: Ledger, inbox: Path, record: Record, *, keep_plan: bool = False) -> None:
    """Queue whatever is now under the originals' names in `_failed`.

    The files stay there until they are delivered, since a scanner may want their names in the
    inbox. A group goes on without a file that someone has taken out.
    """
    name = printable(record.path)
    if record.state not in ("failed", "dismissed"):
        raise RefusedError(f"{name} has not failed")
    try:
        # A share that hangs does so here, and not under the ledger's lock.
        if not inbox.is_dir():
            raise RefusedError(f"{name} cannot be retried while {printable(inbox)} is missing")
        found = {each: _found(each) for each in record.originals}
    except OSError as error:
        raise RefusedError(f"{name} cannot be retried: {describe(error)}") from None
    there = [each for each in record.originals if found[each] or each.copy]
    with ledger.transaction():
        now = ledger.documents.get(record.id)
        if now is None or now.state not in ("failed", "dismissed"):
            raise RefusedError(f"{name} has not failed")
        if now.originals != record.originals:
            raise RefusedError(f"the files of {name} have just changed; try again")
        if there:
            _requeue(ledger, record, {each: found[each] for each in there}, keep_plan=keep_plan)
            return
        ledger.documents.drop(record)
    where = printable(record.originals[0].location or inbox)
    raise RefusedError(f"{name} is no longer at {where}, so it is off the list")


def _found(original: Original) -> Fingerprint | None:
    if original.location is None:
        return None
    found = fingerprint(original.location)
    if found is None and (link := broken_link_above(original.location)):
        raise RefusedError(f"{printable(link)} is a link to a folder that is not there")
    if found is None:
        with suppress(OSError):
            notes.forget_orphan(original.location)
    return found


def _requeue(
    ledger: Ledger, record: Record, there: dict[Original, Fingerprint | None], *, keep_plan: bool
) -> None:
    for original in record.originals:
        if original not in there:
            ledger.originals.drop(original)
            continue
        changes: dict[str, object] = {"put_away": False}
        found = there[original]
        in_inbox = original.claimed and original.copy
        if found and found != original.fingerprint and not keep_plan and not in_inbox:
            changes |= {"fingerprint": found, "sha256": None, "copy": None, "page_digests": None}
        ledger.originals.update(original, **changes)
    if not keep_plan:
        ledger.plans.forget(record.id)
    ledger.states.begin_anew(record, "queued", path=next(iter(there)).path)
