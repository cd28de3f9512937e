"""Giving a scan's results in the outbox the names that a person has chosen.

A file is renamed only while it is exactly what we wrote, within its folder, and over nothing. The
new path is noted in the result's row first, so that a restart can tell whether the step happened.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from deskew_vote_daemon.delivery import events, log_lines
from deskew_vote_daemon.delivery.outbox import Outbox, is_emptied, is_intact
from deskew_vote_daemon.ledger import names
from deskew_vote_daemon.ledger.documents import Record
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.results import Result
from deskew_vote_daemon.system import durable, naming
from deskew_vote_daemon.system.identity import fingerprint, sha256
from deskew_vote_daemon.system.text import printable
from ocrmypdf_deskew_vote.stack.plan import Plan


def rename_results(hot_folder: HotFolder, document_id: int) -> None:
    """Rename the results of a scan that is done. One that is under way is left to its delivery."""
    ledger = hot_folder.ledger
    with ledger.chosen_names.lock(document_id):
        record, plan = ledger.documents.get(document_id), ledger.plans.applied(document_id)
        if record is None or record.state != "done":
            return
        Outbox(hot_folder).check()
        renamer = Renamer(hot_folder, record)
        renamer.take_up()
        try:
            renamer.rename(plan)
        finally:
            with ledger.transaction():
                events.note_results(hot_folder, renamer.reload())
                if renamer.is_through(plan):
                    ledger.chosen_names.rename_in(document_id, None)


class Renamer:
    """Its caller holds the scan's lock, and tells the receivers."""

    def __init__(self, hot_folder: HotFolder, record: Record) -> None:
        self._hot_folder = hot_folder
        self._ledger = hot_folder.ledger
        self._record = record
        # This is asked before a delivery removes earlier results, which would look like taking.
        is_named = self._ledger.chosen_names.any(record.id)
        self._may_reuse_names = is_named and not is_emptied(hot_folder, record)

    def reload(self) -> Record:
        self._record = self._ledger.documents.get(self._record.id) or self._record
        return self._record

    def take_up(self) -> None:
        """Find out what became of a renaming that was cut short."""
        for result in self._record.delivered:
            if (target := result.new_path) is None:
                continue
            if is_intact(result) and fingerprint(target) and target.samefile(result.path):
                result.path.unlink()  # On this file system a rename is a link and an unlink.
            if sha256(target) == result.sha256 and not is_intact(result):
                self._note_moved(result, target)
            else:
                self._ledger.results.update(result, new_path=None)

    def rename(self, plan: Plan | None, token: str | None = None) -> None:
        """Rename the results that follow `plan`, which are those of the job `token` if given."""
        wanted = self._ledger.chosen_names.by_result(self._record.id, plan)
        # Documents that swap their names find them free only in the second round.
        for is_last in (False, True):
            for result in self.reload().delivered:
                name = wanted.get(result.number, "")
                if name != result.chosen and token in (None, result.token):
                    path = self._move(result, name) if is_intact(result) else None
                    if is_last or path is None or path.name == _file_name(result, name):
                        self._note_named(result, name)

    def is_through(self, plan: Plan | None) -> bool:
        wanted = self._ledger.chosen_names.by_result(self._record.id, plan)
        return all(each.chosen == wanted.get(each.number, "") for each in self.reload().delivered)

    def _move(self, result: Result, chosen: str) -> Path | None:
        """Return the file's path afterwards, or None if somebody has just taken it."""
        name, is_chosen = _file_name(result, chosen), bool(chosen)
        try:
            return self._move_to_first(result, self._paths(result, name, is_chosen))
        except FileNotFoundError:
            return None
        except OSError as error:
            if not naming.is_refused_name(error):
                raise
            return self._move_to_first(
                result, self._paths(result, naming.portable(name), is_chosen)
            )

    def _move_to_first(self, result: Result, paths: Iterator[Path]) -> Path:
        while (target := next(paths)) != result.path:
            if naming.is_free(target):
                self._ledger.results.update(result, new_path=target)
                with suppress(FileExistsError):
                    durable.rename_new(result.path, target)
                    self._note_moved(result, target)
                    return target
                self._ledger.results.update(result, new_path=None)
        return target

    def _paths(self, result: Result, name: str, is_chosen: bool) -> Iterator[Path]:
        """A name that other pages have had can be chosen only if no program takes results."""
        record, used = self._record, {}
        if result.pages and not (is_chosen and self._may_reuse_names):
            used = self._ledger.names.used(record.id)
        return map(result.path.with_name, names.candidates(record.path, name, result.pages, used))

    def _note_moved(self, result: Result, target: Path) -> None:
        found = fingerprint(target)
        with self._ledger.transaction():
            moved = self._ledger.results.update(result, path=target, new_path=None, written=found)
            self._ledger.names.add(self._record.id, moved)
        words = f"renamed {printable(result.path)} to {printable(target.name)}"
        log_lines.tell(self._hot_folder, self._record, "renamed", words)

    def _note_named(self, result: Result, chosen: str) -> None:
        with self._ledger.transaction():
            self._ledger.results.update(result, chosen=chosen, new_path=None)
            record = self.reload()
            self._ledger.documents.note_names(record)
            only = tuple(each for each in record.delivered if each.id == result.id)
            self._ledger.index.set_names(replace(record, results=only))


def _file_name(result: Result, chosen: str) -> str:
    return f"{chosen}.pdf" if chosen else result.name
