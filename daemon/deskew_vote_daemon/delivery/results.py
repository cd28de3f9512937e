"""Making the outbox hold one job's results, in place of those of an earlier job."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from deskew_vote_daemon.config.model import DROPPED
from deskew_vote_daemon.delivery.outbox import is_emptied, is_intact, outside_inboxes, subfolder
from deskew_vote_daemon.delivery.placement import Journal
from deskew_vote_daemon.job.messages import Outcome, made_file
from deskew_vote_daemon.job.texts import left_texts
from deskew_vote_daemon.ledger import names
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.index import Text
from deskew_vote_daemon.ledger.results import DROPPED_PAGES, Result
from deskew_vote_daemon.system import durable, naming
from deskew_vote_daemon.system.identity import fingerprint
from deskew_vote_daemon.system.text import searchable
from ocrmypdf_deskew_vote.stack.names import result_names
from ocrmypdf_deskew_vote.stack.naming import Named


class Publisher:
    """A result whose row has this job's token is dealt with, so each is published once.

    An earlier result is replaced or removed only while it is exactly what we wrote. A program may
    have read it all the same, and delete whatever lies at its path later. So a page that has moved
    always comes under a new name, and before the result that it has left is replaced.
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

    def publish(
        self, before_first: Callable[[], None], with_first: Callable[[], None]
    ) -> list[Result]:
        """Returns the superseded results, whose rows the caller drops.

        `with_first` is called in the transaction that records the first result.
        """
        planned = self._planned()
        self._keep_unchanged(planned)
        to_do = [result for result in planned if result.number not in self._current]
        heirs = names.heirs(self._journal.record.path, to_do, self._earlier, self._held_before())
        replacing = {n for n, earlier in heirs.items() if is_intact(earlier)}
        first = not self._journal.record.results
        made_folder, token = self._hot_folder.made_folder, self._outcome.token
        texts = left_texts(made_folder, token) if self._inbox.index else {}
        for result in self._earlier:
            if naming.is_free(result.path):
                self._ledger.names.set_taken(self._journal.record.id, result)
        for result in sorted(to_do, key=lambda result: result.number in replacing):
            path, written = self._journal.placed_earlier(result.sha256), None
            if path is None:
                check = before_first if first else lambda: None
                path = self._place(result, heirs.get(result.number), to_do, check)
                written = fingerprint(path)
            # If its name was taken, it may be free once the earlier results have gone.
            chosen = result.chosen if path.name == f"{result.chosen}.pdf" else ""
            earlier = next((each for each in self._earlier if each.path == path), None)
            placed = replace(result, path=path, chosen=chosen, written=written)
            text = Text.of(texts[result.number]) if result.number in texts else None
            with self._ledger.transaction():
                self._record(placed, text, earlier)
                self._journal.note(target=None)
                if first:
                    with_first()
            first = False
        in_use = {result.path for result in self._current.values()}
        for result in self._earlier:
            if result.path not in in_use and is_intact(result):
                with suppress(FileNotFoundError):
                    result.path.unlink()
                    durable.sync_folder(result.path.parent)
        return self._earlier

    def _planned(self) -> list[Result]:
        record, plan, made = self._journal.record, self._outcome.plan, self._outcome.made
        pages = [document.kept for document in plan.delivered] if plan else [None]
        given = {number: each.name for number, each in self._outcome.names.items()}
        named = zip(result_names(record.path, plan, given), pages, strict=True)
        token = self._outcome.token
        planned = [
            Result(n, name, kept, Path(), made.get(n, ""), token, fields=self._named(n).fields)
            for n, (name, kept) in enumerate(named, 1)
        ]
        chosen = self._ledger.chosen_names.by_result(record.id, plan)
        planned = [replace(each, chosen=chosen[each.number]) for each in planned]
        if digest := made.get(DROPPED_PAGES):
            (name,) = result_names(record.path, None)
            planned.append(Result(DROPPED_PAGES, name, None, Path(), digest, token))
        return planned

    def _named(self, number: int) -> Named:
        return self._outcome.names.get(number, Named())

    def _held_before(self) -> frozenset[int]:
        """The pages that the results held before this job."""
        applied = self._ledger.plans.applied(self._journal.record.id)
        return names.kept_numbers(applied) if applied and self._earlier else frozenset()

    def _keep_unchanged(self, planned: list[Result]) -> None:
        """A document that was not touched keeps its name, and is not delivered again."""
        by_pages = {result.pages: result for result in self._earlier if result.pages}
        for result in planned:
            same = by_pages.get(result.pages or ())
            if same and result.number not in self._current and not (same.again and result.sha256):
                kept = self._ledger.results.update(same, number=result.number, token=result.token)
                self._current[result.number] = kept
                self._earlier.remove(same)

    def _record(self, result: Result, text: Text | None, instead_of: Result | None) -> None:
        result = self._ledger.results.add(self._journal.record.id, result)
        if result.number != DROPPED_PAGES:
            self._ledger.names.add(self._journal.record.id, result)
            self._ledger.index.add(self._journal.record, result, text)
            self._ledger.published.note_repeat(self._journal.record.id, result.path)
        self._current[result.number] = result
        if instead_of:
            self._ledger.results.drop(instead_of)
            self._earlier.remove(instead_of)

    def _place(
        self, result: Result, earlier: Result | None, to_do: list[Result], check: Callable[[], None]
    ) -> Path:
        record, folder = self._journal.record, self._folder(result)
        used = {} if result.number == DROPPED_PAGES else self._ledger.names.used(record.id)
        ours, usual = names.numbers(result.pages), result.name
        if result.chosen:
            usual, used = f"{result.chosen}.pdf", used if self._is_outbox_emptied() else {}
            if earlier and names.called(earlier, result.chosen) == earlier.path.name:
                used[searchable(earlier.path.name)] = ours
        elif earlier and names.numbers(earlier.pages) in (ours, frozenset()):
            usual = earlier.name if earlier.name == result.name else earlier.path.name
            used[searchable(earlier.path.name)] = ours
        elif self._may_be_whole_again(result):
            used[searchable(usual)] = ours
        reserved = [each.name for each in to_do if each.number != result.number]

        def free(name: str) -> Path:
            candidates = names.candidates(record.path, name, result.pages, used, reserved)
            return next(folder / each for each in candidates if naming.is_free(folder / each))

        def instead_of() -> Path | None:
            if earlier is None or earlier.path.parent != folder:
                return None
            restores = earlier.pages and not ours <= names.numbers(earlier.pages)
            safe = not (restores and self._is_outbox_emptied())
            return earlier.path if safe and is_intact(earlier) else None

        return self._journal.place(
            made_file(self._hot_folder.made_folder, self._outcome.token, result.number),
            *(result.sha256, folder, usual, free),
            time_ns=record.originals[0].fingerprint.mtime_ns if self._inbox.keep_time else None,
            outbox=None if result.number == DROPPED_PAGES else self._inbox.outbox,
            check=check,
            instead_of=instead_of,
        )

    def _may_be_whole_again(self, result: Result) -> bool:
        """A scan that is joined again gets its own name back, unless results are being taken."""
        record = self._journal.record
        plain = result.name == result_names(record.path, None)[0]
        in_use = any(each.path.name == result.name for each in record.delivered)
        return plain and record.is_remake and not in_use and not self._is_outbox_emptied()

    def _is_outbox_emptied(self) -> bool:
        return is_emptied(self._hot_folder, self._journal.record)

    def _folder(self, result: Result) -> Path:
        record, inbox = self._journal.record, self._inbox
        if result.number == DROPPED_PAGES:
            return naming.make_folders(
                naming.make_exactly(inbox.path / DROPPED), record.path.parent
            )
        for earlier in () if any(rule.folder for rule in inbox.rule) else record.delivered:
            if earlier.path.is_relative_to(inbox.outbox) and earlier.path.parent.is_dir():
                return earlier.path.parent
        by_rule = self._named(result.number).folder
        folder = subfolder(inbox, record.path, record.found_at, by_rule)
        if by_rule:
            inboxes = self._ledger.inboxes.folders().values()
            inside = [each for each in inboxes if each.is_relative_to(inbox.outbox)]
            folder = outside_inboxes(inbox.outbox, folder, inside)
        return naming.make_folders(inbox.outbox, folder)
