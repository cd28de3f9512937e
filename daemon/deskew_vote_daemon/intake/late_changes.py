"""Originals that change after they were put away.

A writer cannot always be seen: it may be another user's, or on another machine. So for `patience`
seconds every original is watched wherever it went. If it changes, all originals of its document go
back into the inbox, as a new document that supersedes the earlier results. Those stay, since the
change may as well have been another scan written over the first.
"""

import os
import time
from contextlib import suppress
from pathlib import Path

from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.ledger.states import AT_REST
from deskew_vote_daemon.system import durable, naming, notes
from deskew_vote_daemon.system.holders import is_locked, is_open_for_writing
from deskew_vote_daemon.system.identity import fingerprint, open_regular, sha256
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import printable

_ONCE_SECONDS = 60
"""`--once` waits this long at most to delete an original. What is left, the next run deletes."""
_ABSENT_SECONDS = 7 * 24 * 3600
"""A hidden file that is not there may lie on a share that is not mounted."""


class LateChanges:
    def __init__(self, hot_folder: HotFolder, patience: float) -> None:
        self._hot_folder = hot_folder
        self._ledger = hot_folder.ledger
        self._inbox = hot_folder.inbox.path
        self._patience = patience
        self._checked_at = 0.0

    @property
    def deletes_soon(self) -> bool:
        return any(
            self._checked_at < self._deadline(record) <= time.time() + _ONCE_SECONDS
            for record in self._ledger.documents.watched(self._hot_folder.id)
            if record.state in AT_REST and any(each.hidden for each in record.originals)
        )

    def check(self) -> list[str]:
        """Returns the paths of the files that have to settle again."""
        began = time.time()
        returned = []
        watched = self._ledger.documents.watched(self._hot_folder.id)
        watched.sort(key=self._deadline)
        # A name in `_done`, and an inode with it, is used again once someone has freed it.
        owners = {each.location: each for record in watched for each in record.originals}
        for record in watched:
            if record.state not in AT_REST:
                continue
            over = began >= self._deadline(record)
            ours = (o for o in record.originals if o.hidden or owners[o.location] is o)
            if any(self._has_changed(record, each, last_look=over) for each in ours):
                self._do_again(record)
                returned += [str(each.path) for each in record.originals]
            elif over:
                self._stop_watching(record)
        returned += self._move_back()
        self._checked_at = began
        return returned

    def _deadline(self, record: Record) -> float:
        return (record.put_away_at or 0) + self._patience

    def _stop_watching(self, record: Record) -> None:
        hidden = [each.hidden for each in record.originals if each.hidden]
        there = list(filter(fingerprint, hidden))
        absent = hidden and not there and time.time() < self._deadline(record) + _ABSENT_SECONDS
        if absent or any(map(_is_held, there)):
            return
        for file in there:
            file.unlink()
            durable.sync_folder(file.parent)
        with self._ledger.transaction():
            for original in (each for each in record.originals if each.hidden):
                self._ledger.originals.update(original, hidden=None)
            self._ledger.documents.update(record, put_away_at=None)

    def _has_changed(self, record: Record, original: Original, *, last_look: bool) -> bool:
        path, known = original.hidden or original.location, original.fingerprint
        found = fingerprint(path) if path else None
        if path is None or found is None:
            return False
        if not original.hidden and found.inode != known.inode:
            return False  # Another file has taken the name.
        if record.state != "done" and not original.hidden:
            return found.size > known.size  # A person who mends a failed file also retries it.
        if found == known and not (last_look and original.hidden):
            return False
        if found.size != known.size or sha256(path) != (original.sha256 or sha256(path)):
            return True
        if not original.claimed and found != known:
            self._ledger.originals.update(original, fingerprint=found)
        return False

    def _do_again(self, record: Record) -> None:
        """Only the ledger changes here. `_move_back` follows it, also after a crash."""
        ledger, inbox_id = self._ledger, self._hot_folder.id
        with ledger.transaction():
            if ledger.documents.get(record.id) != record:
                return
            fresh = ledger.documents.add(
                inbox_id,
                record.path,
                state="waiting",
                supersedes=record.to_supersede,
                group_note=record.group_note,
            )
            for position, original in enumerate(record.originals, 1):
                copy = original.location if original.hidden else None
                ledger.originals.update(original, claimed=False, hidden=None, location=copy)
                ledger.originals.add(
                    fresh,
                    inbox_id,
                    position=position,
                    is_back=original.is_back,
                    path=original.path,
                    claimed=original.claimed,
                    settled=False,
                    fingerprint=original.fingerprint,
                    location=original.hidden or original.location,
                )
            if record.state == "done":
                ledger.reviews.withdraw(record.id)
                note = "superseded, as the original changed after it was put away"
                ledger.documents.update(record, put_away_at=None, step=None, note=note)
            else:
                ledger.documents.drop(record)
        name = printable(record.path)
        extra = fields(event="changed", id=record.id, inbox=self._hot_folder.name, document=name)
        log.warning("%s: changed after it was put away, so it is done again", name, extra=extra)

    def _move_back(self) -> list[str]:
        returned = []
        for record in self._ledger.documents.in_state(self._hot_folder.id, "waiting"):
            for original in record.originals:
                home = self._inbox / original.path
                if original.location and not (original.claimed and original.location == home):
                    returned.append(str(self._move(original, original.location)))
        return returned

    def _move(self, original: Original, source: Path) -> Path:
        originals, path = self._ledger.originals, original.path
        if fingerprint(source):
            folder = naming.make_folders(self._inbox, path.parent).relative_to(self._inbox)
            names = (folder / name for name in naming.variants(path.name))
            path = next(each for each in names if self._is_free(each, original))
            original = originals.update(original, path=path, claimed=True)
            durable.rename_new(source, self._inbox / path)
            with suppress(OSError):
                notes.forget_orphan(source)
        originals.update(original, location=self._inbox / path if original.claimed else None)
        return path

    def _is_free(self, path: Path, original: Original) -> bool:
        ours = original.claimed and path == original.path
        claimed = self._ledger.originals.claim(self._hot_folder.id, path) is not None
        return not os.path.lexists(self._inbox / path) and (ours or not claimed)


def _is_held(path: Path) -> bool:
    with suppress(FileNotFoundError), open_regular(path) as file:
        return is_locked(file) or is_open_for_writing(file)
    return False
