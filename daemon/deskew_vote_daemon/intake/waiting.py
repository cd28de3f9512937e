"""Queueing the documents that wait: for the rest of their group, or for a file to settle again."""

import os
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from deskew_vote_daemon.intake.grouping import Before, File, Group, group
from deskew_vote_daemon.intake.grown import take_place
from deskew_vote_daemon.intake.settling import Arrival
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.ledger.slips import Slip
from deskew_vote_daemon.ledger.states import AT_REST
from deskew_vote_daemon.system.identity import Fingerprint, fingerprint
from deskew_vote_daemon.system.logs import fields, log
from deskew_vote_daemon.system.text import printable

Arrivals = Mapping[str, Arrival]


class Waiting:
    """Each file waits as a document of its own, and the first takes the others in."""

    def __init__(self, hot_folder: HotFolder) -> None:
        self._hot_folder = hot_folder
        self._ledger = hot_folder.ledger
        self._inbox = hot_folder.inbox
        self.next_due = float("inf")
        """When a group will be complete if nothing comes, in seconds since the epoch."""
        self.needs_others = False
        """Some document waits for the end of another's job or delivery."""

    def release(
        self,
        arriving: Arrivals,
        listed_at: float,
        *,
        closing: bool,
        overdue: Arrivals | None = None,
    ) -> bool:
        """True if a document was queued. The `overdue` files are not likely to settle."""
        self.next_due, self.needs_others, queued = float("inf"), False, False
        overdue, records = overdue or {}, self._records()
        if grown := [record for record in records if record.originals[0].grown_from]:
            for record in grown:
                if not take_place(self._hot_folder, record.id):
                    self.needs_others = True
                    self._tell(record, "the work on its shorter version to end", quietly=True)
            records = [each for each in self._records() if not each.originals[0].grown_from]
        folders: dict[str, list[Record]] = defaultdict(list)
        for record in records:
            if record.grouped:
                queued |= self._go_on(record, arriving, overdue, listed_at)
            else:
                folders[os.path.dirname(record.path)].append(record)
        for folder, loose in folders.items():
            files = [self._file(each.originals[0], each.changed_at) for each in loose]
            files += _in(folder, arriving)
            if self._inbox.stack.duplex:
                files += [replace(file, damaged=True) for file in _in(folder, overdue)]
            queued |= self._group(Path(folder), loose, files, listed_at, closing=closing)
        return queued

    def _records(self) -> list[Record]:
        return self._ledger.documents.in_state(self._hot_folder.id, "waiting")

    def _go_on(
        self, record: Record, arriving: Arrivals, overdue: Arrivals, listed_at: float
    ) -> bool:
        """Queue a document that has all its files, once it is clear what has become of each."""
        for original in record.originals:
            if self._ledger.originals.has_grown(original):
                return False
            if original.settled:
                continue
            path = str(original.path)
            stuck = path in overdue and not original.fingerprint.looks_like(
                overdue[path].fingerprint
            )
            unseen = listed_at <= record.changed_at
            if original.claimed and not stuck and (unseen or path in arriving or path in overdue):
                self._tell(record, f"{printable(path)}, which has changed, to be still")
                return False
            self._go_on_from_copy(original, replaced=stuck)
        if record.outcome:
            self._ledger.states.resume_delivery(record)
        else:
            self._ledger.states.requeue(record, cause="")
        return True

    def _go_on_from_copy(self, original: Original, *, replaced: bool) -> None:
        """A file that has only gone keeps its claim, so that it is known should it come back."""
        changes: dict[str, object] = {"settled": True}
        if original.claimed and (replaced or self._is_gone(original)):
            changes |= {"location": None, "claimed": not replaced}
        self._ledger.originals.update(original, **changes)

    def _group(
        self, folder: Path, loose: list[Record], files: list[File], now: float, *, closing: bool
    ) -> bool:
        slip = self._ledger.slips.get(self._hot_folder.id, folder)
        slipped = self._ledger.documents.get(slip.document_id) if slip else None
        if slip and slip.mismatch and slipped and _is_failing(slipped):
            self.needs_others = True
            for record in loose:
                self._tell(record, f"{printable(slipped.path)}, which came earlier", quietly=True)
            return False
        owners = {record.originals[0].id: record for record in loose}
        before, queued = self._before(slip, slipped), False
        for found in group(files, self._inbox.stack, now, closing=closing, before=before):
            ids = [file.original_id for file in found.fronts + found.backs]
            members = [owners[each] for each in ids if each in owners]
            if found.waits_for:
                self.next_due = min(self.next_due, found.until)
                for record in members:
                    self._tell(record, found.waits_for, quietly=record is not members[0])
            else:
                self._join(folder, members, found, slipped)
                self.needs_others |= bool(found.slip and found.slip.mismatch)
                queued = True
        return queued

    def _before(self, slip: Slip | None, slipped: Record | None) -> Before:
        """A slip is over once a person has found the last doubted pair right."""
        if slip is None or slipped is None:
            return Before(slip)
        if slip.mismatch and slipped.state == "failed":
            if not all(map(self._is_there, slipped.originals)):
                return Before(slip)
            fronts = [self._file(each, 0) for each in slipped.originals if not each.is_back]
            backs = [self._file(each, 0) for each in slipped.originals if each.is_back]
            return Before(slip, (fronts, backs) if fronts and backs else None)
        reviews = self._ledger.reviews
        answered = reviews.count(slipped.id) and not reviews.undecided(slipped.id)
        return Before(None if slipped.group_doubt and answered and not slipped.revision else slip)

    def _join(
        self, folder: Path, members: list[Record], found: Group, failed: Record | None
    ) -> None:
        ledger, (first, *others) = self._ledger, members
        with ledger.transaction():
            originals = [ledger.originals.get(f.original_id) for f in found.fronts + found.backs]
            if failed and len(originals) > len(members):
                if ledger.documents.get(failed.id) != failed:
                    return  # A person is retrying it.
                ledger.plans.forget(failed.id)
                self._leave_failure(failed, {file.original_id for file in found.fronts})
            for position, original in enumerate(filter(None, originals), 1):
                is_back = position > len(found.fronts)
                ledger.originals.move(original, first.id, position, is_back=is_back)
            for record in others:
                ledger.documents.drop(record)
            changes = {"group_note": found.note, "group_doubt": found.doubt}
            path = Path(found.fronts[0].name)
            ledger.states.requeue(first, cause="", grouped=True, path=path, **changes)
            if self._inbox.stack.duplex:
                slip = found.slip and replace(found.slip, document_id=first.id)
                ledger.slips.set(self._hot_folder.id, folder, slip)

    def _leave_failure(self, failed: Record, leaving: set[int]) -> None:
        """Half of a failed pair has found its other side. The other half stays failed."""
        staying = [each for each in failed.originals if each.id not in leaving]
        for original in failed.originals:
            self._ledger.originals.update(
                original, is_back=False, put_away=original.put_away and original.id not in leaving
            )
        self._ledger.documents.update(
            failed,
            path=staying[0].path,
            group_note="this is the leftover half of a pair whose other half is delivered already",
            pages=sum(each.pages or 0 for each in staying),
            cause=f"{failed.cause} The other file has since been paired with a later one.",
            cure="If these pages were scanned again, dismiss this. Else retry delivers them alone.",
        )

    def _file(self, original: Original, settled_at: float) -> File:
        file = _file(str(original.path), original.began_ns, original.fingerprint)
        return replace(
            file,
            still_since=settled_at - self._inbox.settle,
            original_id=original.id,
            pages=original.pages,
            damaged=bool(original.damaged),
            gone=self._inbox.stack.duplex and self._is_gone(original),
        )

    def _is_gone(self, original: Original) -> bool:
        try:
            return bool(original.claimed) and fingerprint(self._inbox.path / original.path) is None
        except OSError:
            return False

    def _is_there(self, original: Original) -> bool:
        try:
            found = fingerprint(original.location) if original.location else None
        except OSError:
            found = None
        return bool(original.copy) or original.fingerprint.looks_like(found)

    def _tell(self, record: Record, what: str, *, quietly: bool = False) -> None:
        cause = f"waiting for {what}"
        if cause != record.cause:
            self._ledger.documents.update(record, cause=cause)
            name = printable(record.path)
            extra = fields(event="waiting", inbox=self._hot_folder.name, document=name)
            is_news = not quietly and not record.grouped and "still arriving" not in what
            (log.info if is_news else log.debug)("%s: %s", name, cause, extra=extra)


def _is_failing(record: Record) -> bool:
    """One that is stuck is not waited for, or its fault would stop the whole folder."""
    return record.state not in (*AT_REST, "waiting") and not record.faults


def _in(folder: str, arrivals: Arrivals) -> list[File]:
    return [
        replace(_file(name, arrival.began_ns, arrival.fingerprint), hindered=bool(arrival.reason))
        for name, arrival in arrivals.items()
        if os.path.dirname(name) == folder and not arrival.uploaded
    ]


def _file(name: str, began_ns: int, found: Fingerprint) -> File:
    return File(name, began_ns / 1e9, found.ctime_ns / 1e9, found.mtime_ns / 1e9, None)
