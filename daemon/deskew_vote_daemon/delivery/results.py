"""Making the outbox hold one job's results, in place of those of an earlier job."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from deskew_vote_daemon.config.model import DROPPED
from deskew_vote_daemon.delivery.outbox import subfolder
from deskew_vote_daemon.delivery.placement import Journal, WrongContentError
from deskew_vote_daemon.job.messages import Outcome, made_file
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.results import DROPPED_PAGES, Result, result_names
from deskew_vote_daemon.system import durable, naming
from deskew_vote_daemon.system.identity import fingerprint, sha256


class Publisher:
    """A result whose row has this job's token is dealt with, so each is published once.

    An earlier result is replaced or removed only while it is exactly what we wrote.
    """

    def __init__(self, hot_folder: HotFolder, journal: Journal, outcome: Outcome) -> None:
        self._hot_folder = hot_folder
        self._inbox = hot_folder.inbox
        self._ledger = hot_folder.ledger
        self._journal = journal
        self._outcome = outcome
        self._current: dict[int, Result] = {}
        self._earlier: list[Result] = []
        for result in journal.record.results:
            if result.token == outcome.token or result.number == DROPPED_PAGES:
                self._current[result.number] = result
            else:
                self._earlier.append(result)

    def publish(self, before_first: Callable[[], None], with_first: Callable[[], None]) -> None:
        """`with_first` is called in the transaction that records the first result."""
        planned = self._planned()
        if self._journal.record.target is None:
            self._keep_unchanged(planned)
        first = not self._journal.record.results
        for result in planned:
            if result.number not in self._current:
                path = self._journal.placed_earlier(result.sha256)
                path = path or self._place(result, before_first if first else lambda: None)
                with self._ledger.transaction():
                    self._record(replace(result, path=path), self._earlier_at(path))
                    self._journal.note(target=None)
                    if first:
                        with_first()
                first = False
        for result in self._earlier:
            if _is_intact(result):
                result.path.unlink()
                durable.sync_folder(result.path.parent)
            self._ledger.results.drop(result)

    def _planned(self) -> list[Result]:
        """In such an order that no page is ever absent when documents change their numbers."""
        record, plan, made = self._journal.record, self._outcome.plan, self._outcome.made
        pages = [document.kept for document in plan.delivered] if plan else [None]
        named = zip(result_names(record.path, plan), pages, strict=True)
        planned = [
            Result(number, name, kept, Path(), made.get(number, ""), self._outcome.token)
            for number, (name, kept) in enumerate(named, 1)
        ]
        applied = self._ledger.plans.applied(record.id) if record.is_remake else None
        if applied and len(planned) > len(applied.delivered):
            planned.reverse()
        if digest := made.get(DROPPED_PAGES):
            (name,) = result_names(record.path, None)
            planned.append(Result(DROPPED_PAGES, name, None, Path(), digest, self._outcome.token))
        return planned

    def _keep_unchanged(self, planned: list[Result]) -> None:
        """Nor is a document that only gets a new number delivered twice to whoever has taken it."""
        by_pages = {result.pages: result for result in self._earlier if result.pages}
        for result in planned:
            same = by_pages.get(result.pages or ())
            if same and (not result.sha256 or not _is_intact(same)):
                with self._ledger.transaction():
                    self._record(replace(result, path=same.path, sha256=same.sha256), same)

    def _record(self, result: Result, instead_of: Result | None) -> None:
        self._ledger.results.add(self._journal.record.id, result)
        self._current[result.number] = result
        if instead_of:
            self._ledger.results.drop(instead_of)
            self._earlier.remove(instead_of)

    def _earlier_at(self, path: Path) -> Result | None:
        return next((result for result in self._earlier if result.path == path), None)

    def _place(self, result: Result, check: Callable[[], None]) -> Path:
        made = made_file(self._hot_folder.made_folder, self._outcome.token, result.number)
        if fingerprint(made) is None:
            raise WrongContentError
        folder = self._folder(result)
        staged = self._journal.stage_copy(made, result.sha256, folder)
        if self._inbox.keep_time:
            time_ns = self._journal.record.originals[0].fingerprint.mtime_ns
            with suppress(OSError):  # Not every share lets a time be set.
                os.utime(staged, ns=(time_ns, time_ns))
        check()
        for earlier in self._earlier:
            if (earlier.name, earlier.path.parent) == (result.name, folder) and _is_intact(earlier):
                return self._journal.replace(staged, earlier.path)
        return self._journal.move(staged, result.name, partial(naming.free_path, folder))

    def _folder(self, result: Result) -> Path:
        record, inbox = self._journal.record, self._inbox
        if result.number == DROPPED_PAGES:
            return naming.make_folders(inbox.path, DROPPED / record.path.parent)
        for earlier in record.delivered:
            if earlier.path.is_relative_to(inbox.outbox) and earlier.path.parent.is_dir():
                return earlier.path.parent
        return naming.make_folders(inbox.outbox, subfolder(inbox, record))


def _is_intact(result: Result) -> bool:
    return sha256(result.path) == result.sha256
