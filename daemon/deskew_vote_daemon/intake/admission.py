"""Taking a settled file into the daemon's keeping: a copy of it, and a row in the ledger.

A path proves nothing, because scanners use the same name again. So a file at a known path is
compared with the original that lay there:

- The same bytes are the same original.
- A file that has all its pages is the same scan, grown. `grown` lets it take the original's place.
- Any other file is a new scan, and the earlier one goes on from its copy.

An upload is always a new scan, and waits for no other file.
"""

import hashlib
import time
from collections.abc import Container, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from deskew_vote_daemon.intake.contents import Contents, ContentsReader, has_all_pages
from deskew_vote_daemon.intake.settling import Arrival
from deskew_vote_daemon.intake.uploads.traces import Marks
from deskew_vote_daemon.ledger.copies import Copy, NoRoomError
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.originals import Original
from deskew_vote_daemon.ledger.states import AT_REST
from deskew_vote_daemon.system.identity import Fingerprint, fingerprint, sha256
from deskew_vote_daemon.system.logs import fields, log

_COMMIT_SECONDS = 0.2
"""The files that are copied within this time are synced and recorded together."""


@dataclass
class _Version:
    """A file as it was at one moment."""

    path: Path
    found: Fingerprint
    began_ns: int
    copy: Copy | None = None
    sha256: str | None = None
    contents: Contents | None = None
    earlier: Original | None = None
    """The original that lay at its path when it was copied."""
    grown_from: int | None = None
    uploaded: bool = False


class Admission:
    def __init__(self, hot_folder: HotFolder) -> None:
        self._hot_folder = hot_folder
        self._inbox = hot_folder.inbox
        self._ledger = hot_folder.ledger
        self._copies = hot_folder.copies
        self.marks = Marks(hot_folder.ledger.work_folder(hot_folder.id))
        self.reader = ContentsReader(hot_folder.inbox)
        self._early: dict[str, _Version] = {}
        self._lacks_copies = True
        self._warned = False

    def copy_early(self, path: str, arrival: Arrival) -> None:
        """Copy a file that has not settled yet, in case another scan is written over it."""
        with suppress(OSError):
            version = self._version(path, arrival)
            if version and version.copy:
                self._early[path] = version

    def forget_early(self, but_for: Container[str]) -> None:
        for path in [path for path in self._early if path not in but_for]:
            self._release(self._early.pop(path))

    def admit(self, ready: Iterable[tuple[str, Arrival]]) -> dict[str, OSError]:
        """Returns the files that could not be read."""
        unreadable = {}
        versions: list[_Version] = []
        began = time.monotonic()
        try:
            for path, arrival in ready:
                try:
                    versions += filter(None, [self._version(path, arrival)])
                except OSError as error:
                    unreadable[path] = error
                if time.monotonic() > began + _COMMIT_SECONDS:
                    self._record(versions)
                    began = time.monotonic()
            self._record(versions)
        finally:
            for version in versions:
                self._release(version)
        return unreadable

    def catch_up(self) -> None:
        """Copy the originals that an older daemon has queued, or that found no room."""
        if self._lacks_copies:
            with suppress(NoRoomError):
                for original in self._ledger.originals.without_copies(self._hot_folder.id):
                    with suppress(OSError):
                        self._copies.ensure(original)
                self._lacks_copies = self._warned = False

    def _version(self, path: str, arrival: Arrival) -> _Version | None:
        """None if the file has changed again. An early copy of another scan is admitted now."""
        early = self._early.get(path)
        if early and early.found == arrival.fingerprint:
            return self._early.pop(path)
        version = self._copied(Path(path), arrival)
        if version and early:
            try:
                sound = self._contents(early).page_digests
                known = early.found.size, early.sha256, sound
                if sound and (version.uploaded or not self._continues(version, *known)):
                    self._record([early])
                else:
                    version.began_ns = early.began_ns
                    self._release(early)
            except BaseException:
                self._release(version)
                raise
            del self._early[path]
        return version

    def _copied(self, path: Path, arrival: Arrival) -> _Version | None:
        source, found = self._inbox.path / path, arrival.fingerprint
        earlier = self._ledger.originals.at(self._hot_folder.id, path)
        version = _Version(
            path, found, arrival.began_ns, earlier=earlier, uploaded=arrival.uploaded
        )
        if found.size > self._inbox.limits.megabytes * 1e6:
            return version  # It fails for its size, so it is not read at all.
        try:
            version.copy = self._copies.take(source, found)
        except NoRoomError:
            self._warn_of_room()
            version.sha256 = sha256(source)
            return version if fingerprint(source) == found else None
        version.sha256 = version.copy.sha256 if version.copy else None
        return version if version.copy else None

    def _record(self, versions: list[_Version]) -> None:
        """Empties the list."""
        for version in versions:
            self._compare(version)
        self._copies.sync(version.copy for version in versions if version.copy)
        if versions:
            with self._ledger.transaction():
                for version in versions:
                    self._enter(version)
        while versions:
            self._release(version := versions.pop())
            if version.uploaded:
                self.marks.remove(str(version.path))

    def _compare(self, version: _Version) -> None:
        """This may take long, so it is done before the transaction."""
        if version.uploaded:
            return
        originals, inbox_id = self._ledger.originals, self._hot_folder.id
        earlier = version.earlier = originals.at(inbox_id, version.path) or version.earlier
        if earlier is None:
            # A scanner may write its whole file anew after each page, also once we have moved it.
            earlier = originals.lately_at(inbox_id, version.path)
            earlier = earlier if earlier and earlier.page_digests else None
        if (
            earlier
            and not _is_same(version, earlier)
            and not self._follows_fronts(version, earlier)
        ):
            version.grown_from = earlier.id if self._has_grown(version, earlier) else None
        if self._inbox.stack.duplex:
            self._contents(version)

    def _follows_fronts(self, version: _Version, earlier: Original) -> bool:
        """Backs that are written after new fronts are new, even if they look like the last ones."""
        if not earlier.is_back:
            return False
        waiting = self._ledger.documents.in_state(self._hot_folder.id, "waiting")
        fronts = (each.originals[0] for each in waiting if not each.grouped)
        return any(
            earlier.fingerprint.mtime_ns < each.fingerprint.mtime_ns < version.found.mtime_ns
            for each in fronts
            if each.path.parent == version.path.parent and each.path != version.path
        )

    def _has_grown(self, version: _Version, earlier: Original) -> bool:
        record = self._ledger.documents.get(earlier.document_id)
        digests = earlier.page_digests
        if digests is None and earlier.copy:
            digests = self.reader.read(earlier.copy).page_digests
        if self._continues(version, earlier.fingerprint.size, earlier.sha256, digests):
            return True
        if record is None or digests is not None or earlier.copy:
            return False
        # Nothing is left to compare with. A delivered scan stands, and any other is replaced.
        lately = record.put_away_at is not None and len(record.originals) == 1
        return record.state != "done" or (lately and version.found.size > earlier.fingerprint.size)

    def _continues(
        self, version: _Version, size: int, digest: str | None, page_digests: str | None
    ) -> bool:
        """Whether the version has all the bytes, or all the pages, of an earlier file."""
        if version.sha256 is None:
            return False
        if size <= version.found.size and _hash_of_start(self._file(version), size) == digest:
            return True
        ours = self._contents(version).page_digests if page_digests else None
        return bool(ours and page_digests and has_all_pages(ours, page_digests))

    def _enter(self, version: _Version) -> None:
        originals, inbox_id = self._ledger.originals, self._hot_folder.id
        earlier = originals.at(inbox_id, version.path)
        record = self._ledger.documents.get(earlier.document_id) if earlier else None
        if earlier and record:
            if _is_same(version, earlier) and self._is_still(record, earlier, version):
                self._confirm(record, earlier, version)
                return
            at_home = earlier.location == self._inbox.path / earlier.path
            location = None if at_home else earlier.location
            originals.update(earlier, claimed=False, settled=True, location=location)
        elif version.earlier and _is_same(version, version.earlier):
            return  # It has been put away meanwhile. If not, the next scan finds it.
        grown = originals.get(version.grown_from) if version.grown_from else None
        grouping = self._inbox.stack.groups_files and not version.uploaded
        state = "waiting" if grouping or grown else "queued"
        document = self._ledger.documents.add(
            inbox_id, version.path, state=state, grouped=not grouping
        )
        originals.add(
            *(document, inbox_id),
            path=version.path,
            location=self._inbox.path / version.path,
            fingerprint=version.found,
            began_ns=version.began_ns,
            sha256=version.sha256,
            copy=version.copy and version.copy.path,
            grown_from=grown.id if grown else None,
            **(version.contents or Contents())._asdict(),
        )

    def _is_still(self, record: Record, original: Original, version: _Version) -> bool:
        """A delivered file that is dropped anew counts as new if its results have gone."""
        if record.state != "done":
            return True
        stays = (
            self._inbox.originals == "keep" or original.location == self._inbox.path / original.path
        )
        if not stays and record.step is None:
            return False
        known, found = original.fingerprint, version.found
        if self._follows_fronts(version, original):
            return False
        touched = known.looks_like(found) or known.inode == found.inode
        return touched or all(fingerprint(result.path) for result in record.delivered)

    def _confirm(self, record: Record, original: Original, version: _Version) -> None:
        changes: dict[str, object] = {"fingerprint": version.found, "settled": True}
        changes["location"] = self._inbox.path / version.path
        if version.copy and not original.copy and record.state not in ("done", "failed"):
            changes |= {"copy": version.copy.path, "sha256": version.sha256}
        if record.state in AT_REST and record.step:
            changes["put_away"] = False
            self._ledger.states.resume_delivery(record)
        self._ledger.originals.update(original, **changes)

    def _contents(self, version: _Version) -> Contents:
        if version.contents is None:
            read = self.reader.read(self._file(version)) if version.sha256 else None
            version.contents = read or Contents(damaged=True)
        return version.contents

    def _file(self, version: _Version) -> Path:
        return version.copy.path if version.copy else self._inbox.path / version.path

    def _release(self, version: _Version) -> None:
        if version.copy:
            self._copies.release(version.copy)

    def _warn_of_room(self) -> None:
        if not self._warned:
            log.warning(
                "%s: the disk of the state folder is too full for copies of new files, "
                "so a file that is overwritten before its turn is lost",
                self._hot_folder.name,
                extra=fields(event="no-room", inbox=self._hot_folder.name),
            )
        self._lacks_copies = self._warned = True


def _is_same(version: _Version, original: Original) -> bool:
    if version.sha256 and original.sha256:
        return version.sha256 == original.sha256
    return original.fingerprint.looks_like(version.found)


def _hash_of_start(path: Path, size: int) -> str:
    digest = hashlib.sha256()
    with suppress(OSError), path.open("rb") as file:
        while size and (chunk := file.read(min(size, 1 << 20))):
            digest.update(chunk)
            size -= len(chunk)
    return digest.hexdigest()
