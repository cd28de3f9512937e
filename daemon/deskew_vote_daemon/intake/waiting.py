"""Queueing the documents that wait: for the rest of their group, or for a file to settle again."""

import os
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from deskew_vote_daemon.intake.grouping import File, Group, group
from deskew_vote_daemon.intake.settling import Arrival
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.system.identity import Fingerprint, fingerprint
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import printable


class Waiting:
    """Each file waits as a document of its own, and the first takes the others in."""

    def __init__(self, hot_folder: HotFolder) -> None:
        self._hot_folder = hot_folder
        self._ledger = hot_folder.ledger
        self._inbox = hot_folder.inbox
        self.next_due = float("inf")
        """When a group will be complete if nothing comes, in seconds since the epoch."""

    def release(self, arriving: Mapping[str, Arrival], listed_at: float, *, closing: bool) -> bool:
        """True if a document was queued."""
        self.next_due, queued = float("inf"), False
        loose: dict[str, Record] = {}
        for record in self._present():
            unsettled = [each.path for each in record.originals if not each.settled]
            if not record.grouped:
                loose[str(record.path)] = record
            elif unsettled:
                self._tell(record, f"{printable(unsettled[0])}, which has changed, to be still")
            else:
                self._ledger.states.requeue(record, cause="", path=record.originals[0].path)
                queued = True
        for files in self._by_folder(loose, arriving):
            for found in group(files, self._inbox.stack, listed_at, closing=closing):
                members = [loose[f.name] for f in found.fronts + found.backs if f.name in loose]
                if found.waits_for:
                    self.next_due = min(self.next_due, found.until)
                    with self._ledger.transaction():
                        for record in members:
                            self._tell(record, found.waits_for, quietly=record is not members[0])
                else:
                    self._join(members, found)
                    queued = True
        return queued

    def _present(self) -> list[Record]:
        """The waiting documents, less the files that have gone."""
        present = []
        for record in self._ledger.documents.in_state(self._hot_folder.id, "waiting"):
            gone = [o for o in record.originals if not (o.location and fingerprint(o.location))]
            if len(gone) == len(record.originals):
                self._ledger.documents.drop(record)
                continue
            for original in gone:
                self._ledger.originals.drop(original)
            present.append((gone and self._ledger.documents.get(record.id)) or record)
        return present

    def _by_folder(
        self, loose: dict[str, Record], arriving: Mapping[str, Arrival]
    ) -> list[list[File]]:
        files: dict[str, File] = {}
        for name, arrival in arriving.items() if loose else ():
            claim = self._ledger.originals.claim(self._hot_folder.id, Path(name))
            if claim is None or claim.state != "waiting":
                files[name] = _file(name, arrival.began_ns, arrival.fingerprint, None)
        for name, record in loose.items():
            original, changing = record.originals[0], arriving.get(name)
            found = changing.fingerprint if changing else original.fingerprint
            since = None if changing else record.changed_at - self._inbox.settle
            files[name] = _file(name, original.began_ns, found, since)
        folders: dict[str, list[File]] = defaultdict(list)
        for name, file in files.items():
            folders[os.path.dirname(name)].append(file)
        return list(folders.values())

    def _join(self, members: list[Record], found: Group) -> None:
        first, *others = members
        with self._ledger.transaction():
            for position, record in enumerate(members, 1):
                is_back = position > len(found.fronts)
                self._ledger.originals.move(
                    record.originals[0], first.id, position, is_back=is_back
                )
            for record in others:
                self._ledger.documents.drop(record)
            self._ledger.states.requeue(first, cause="", grouped=True, group_note=found.note)

    def _tell(self, record: Record, what: str, *, quietly: bool = False) -> None:
        cause = f"waiting for {what}"
        if cause != record.cause:
            self._ledger.documents.update(record, cause=cause)
            name = printable(record.path)
            extra = fields(event="waiting", inbox=self._hot_folder.name, document=name)
            is_news = not quietly and not record.grouped and "still arriving" not in what
            (log.info if is_news else log.debug)("%s: %s", name, cause, extra=extra)


def _file(name: str, began_ns: int, found: Fingerprint, still_since: float | None) -> File:
    return File(name, began_ns / 1e9, found.ctime_ns / 1e9, found.mtime_ns / 1e9, still_since)
