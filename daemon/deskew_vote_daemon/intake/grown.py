"""Letting the longer version of a scan take the place of the shorter one.

The longer version waits as a document of its own until no job or delivery works on the shorter one.
"""

from contextlib import ExitStack, suppress
from dataclasses import asdict, replace
from pathlib import Path

from deskew_vote_daemon.ledger.copies import NoRoomError
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.system import notes
from deskew_vote_daemon.system.identity import sha256
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import printable


def take_place(hot_folder: HotFolder, waiting_id: int) -> bool:
    """False if the waiting document has to go on waiting."""
    ledger = hot_folder.ledger
    waiting = ledger.documents.get(waiting_id)
    shorter = ledger.originals.get(waiting.originals[0].grown_from or 0) if waiting else None
    record = ledger.documents.get(shorter.document_id) if shorter else None
    if waiting is None or shorter is None or record is None:
        return True
    ledger.slips.forget_pages(record.id)
    if record.state == "done":
        return _supersede(hot_folder, record, shorter, waiting)
    if record.results or record.state in ("working", "delivering"):
        return False
    return _replace(hot_folder, record, shorter, waiting)


def _replace(hot_folder: HotFolder, record: Record, shorter: Original, waiting: Record) -> bool:
    """Nothing has been delivered, so the document begins anew with the longer file."""
    ledger, longer = hot_folder.ledger, waiting.originals[0]
    failed = record.state in ("failed", "dismissed")
    regroup = failed and len(record.originals) == 1 and hot_folder.inbox.stack.groups_files
    with ledger.transaction():
        if ledger.documents.get(record.id) != record:
            return False
        for original in record.originals if failed else ():
            ledger.originals.update(original, put_away=False)
        ledger.originals.move(longer, record.id, shorter.position, is_back=shorter.is_back)
        ledger.originals.update(longer, began_ns=shorter.began_ns, grown_from=shorter.grown_from)
        ledger.originals.drop(shorter)
        ledger.documents.drop(waiting)
        ledger.plans.forget(record.id)
        ledger.states.begin_anew(record, "waiting", grouped=record.grouped and not regroup)
    hot_folder.copies.discard(shorter.copy)
    if failed and shorter.location and not shorter.claimed:
        with suppress(OSError):  # The longer file has all its pages, so it is no failure any more.
            if sha256(shorter.location) == shorter.sha256:
                shorter.location.unlink()
                notes.forget_orphan(shorter.location)
    return True


def _supersede(hot_folder: HotFolder, record: Record, shorter: Original, waiting: Record) -> bool:
    """The results stand. The longer file and the scan's other files become a new document."""
    ledger, longer = hot_folder.ledger, waiting.originals[0]
    with ExitStack() as copies:
        others = [each for each in record.originals if each.id != shorter.id]
        found = {each: _found_again(hot_folder, each, copies) for each in others}
        missing = ", ".join(printable(each.path.name) for each in others if not found[each])
        doubt = (
            f"{printable(longer.path.name)} has grown, but {missing} of the same scan has gone, "
            "so keep the earlier result too"
        )
        with ledger.transaction():
            if ledger.documents.get(record.id) != record:
                return False
            ledger.originals.move(longer, waiting.id, shorter.position, is_back=shorter.is_back)
            ledger.originals.update(longer, grown_from=None)
            for original in filter(None, found.values()):
                ledger.originals.update(original, claimed=False, location=None, hidden=None)
                columns = asdict(original) | {"fingerprint": original.fingerprint}
                del columns["id"], columns["document_id"]
                ledger.originals.add(waiting.id, hot_folder.id, **columns)
            ledger.documents.update(
                waiting,
                path=record.path,
                grouped=True,
                supersedes=record.to_supersede,
                group_note=record.group_note,
                group_doubt=doubt if missing else record.group_doubt,
            )
            ledger.names.pass_on(record.id, waiting.id)
            if shorter == record.originals[-1] and not (missing or shorter.is_back):
                ledger.chosen_names.pass_on(record.id, waiting.id)
            ledger.barcodes.set(record.id, ())
            ledger.reviews.withdraw(record.id)
            note = "superseded, as the original changed after it was put away"
            ledger.documents.update(record, step=None, note=note)
    name = printable(record.path)
    extra = fields(event="changed", id=record.id, inbox=hot_folder.name, document=name)
    log.warning("%s: has grown since it was delivered, so it is done again", name, extra=extra)
    return True


def _found_again(hot_folder: HotFolder, original: Original, copies: ExitStack) -> Original | None:
    """The original with a copy, or else as it is if it is unchanged, or else None."""
    if original.copy:
        return original
    with suppress(OSError):
        try:
            copy = copies.enter_context(hot_folder.copies.of(original))
        except NoRoomError:
            return original if sha256(original.location or Path()) == original.sha256 else None
        return replace(original, copy=copy.path) if copy else None
    return None
