"""Originals that change after they were put away.

A writer cannot always be seen: it may be another user's, or on another machine. So for `patience`
seconds every original is watched wherever it went. One that changes goes back into the inbox, where
`admission` tells whether it has grown or is another scan.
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
from deskew_vote_daemon.system.errors import describe
from deskew_vote_daemon.system.holders import is_locked, is_open_for_writing
from deskew_vote_daemon.system.identity import fingerprint, open_regular, sha256
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import printable

_ONCE_SECONDS = 60
"""`--once` waits this long at most to delete an original. What is left, the next run deletes."""
_ABSENT_SECONDS = 7 * 24 * 3600
"""A file that is not there, or cannot be read, may lie on a share that will come back."""


class LateChanges:
    def __init__(self, hot_folder: HotFolder, patience: float) -> None:
        self._hot_folder = hot_folder
        self._ledger = hot_folder.ledger
        self._inbox = hot_folder.inbox.path
        self._patience = patience
        self._looked_at: set[tuple[int, float]] = set()
        """The documents that the latest check has seen past their deadlines, with those deadlines.

        The time of that check would not do: a row's deadline may be over before it is committed.
        """
        self._warned: set[int] = set()

    @property
    def deletes_soon(self) -> bool:
        return any(
            (record.id, self._deadline(record)) not in self._looked_at
            and self._deadline(record) <= time.time() + _ONCE_SECONDS
            for record in self._ledger.documents.watched(self._hot_folder.id)
            if record.state in AT_REST and any(each.hidden for each in record.originals)
        )

    def check(self) -> list[str]:
        """Returns the paths of the files that have to settle again."""
        began = time.time()
        returned: list[str] = []
        watched = self._ledger.documents.watched(self._hot_folder.id)
        watched.sort(key=self._deadline)
        # A name in `_done`, and an inode with it, is used again once someone has freed it.
        owners = {each.location: each for record in watched for each in record.originals}
        for record in (record for record in watched if record.state in AT_REST):
            over = began >= self._deadline(record)
            ours = [o for o in record.originals if o.hidden or owners[o.location] is o]
            try:
                changed = [o for o in ours if self._has_changed(record, o, last_look=over)]
                returned += [str(self._move_back(each)) for each in changed]
                if over and not changed:
                    self._stop_watching(record)
            except OSError as error:
                self._warn(record, error)
        deadlines = ((each.id, self._deadline(each)) for each in watched if each.state in AT_REST)
        self._looked_at = {each for each in deadlines if began >= each[1]}
        return returned

    def _deadline(self, record: Record) -> float:
        return (record.put_away_at or 0) + self._patience

    def _warn(self, record: Record, error: OSError) -> None:
        if record.id not in self._warned:
            self._warned.add(record.id)
            name = printable(record.path)
            extra = fields(event="unwatched", id=record.id, inbox=self._hot_folder.name)
            words = "%s: its original cannot be watched for late changes: %s"
            log.warning(words, name, describe(error), extra=extra)
        if time.time() > self._deadline(record) + _ABSENT_SECONDS:
            self._ledger.documents.update(record, put_away_at=None)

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
        self._warned.discard(record.id)

    def _has_changed(self, record: Record, original: Original, *, last_look: bool) -> bool:
        path, known = original.hidden or original.location, original.fingerprint
        if path is None or path == self._inbox / original.path:
            return False  # The scans of the inbox see a change there.
        if (found := fingerprint(path)) is None:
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

    def _move_back(self, original: Original) -> Path:
        """The path is claimed first, so that after a crash the file is still known."""
        originals, source = self._ledger.originals, original.hidden or original.location
        folder = naming.make_folders(self._inbox, original.path.parent).relative_to(self._inbox)
        names = (folder / name for name in naming.variants(original.path.name))
        path = next(each for each in names if self._is_free(each, original))
        originals.update(original, path=path, claimed=True)
        if source:
            durable.rename_new(source, self._inbox / path)
            with suppress(OSError):
                notes.forget_orphan(source)
        originals.update(
            original, hidden=None, location=original.location if original.hidden else None
        )
        name = printable(path)
        extra = fields(event="changed", inbox=self._hot_folder.name, document=name)
        log.warning("%s: changed after it was put away, so it is taken again", name, extra=extra)
        return path

    def _is_free(self, path: Path, original: Original) -> bool:
        ours = original.claimed and path == original.path
        claimed = self._ledger.originals.claim(self._hot_folder.id, path) is not None
        return not os.path.lexists(self._inbox / path) and (ours or not claimed)


def _is_held(path: Path) -> bool:
    with suppress(FileNotFoundError), open_regular(path) as file:
        return is_locked(file) or is_open_for_writing(file)
    return False
