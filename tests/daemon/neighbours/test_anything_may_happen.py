"""Whatever scanners, programs and people do to the folders, no page is lost or misplaced.

`NEIGHBOURS_EXAMPLES=5000 NEIGHBOURS_SEED=7` makes a longer run on other examples.
"""

import os
import random
import shutil
import tempfile
from collections import defaultdict
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.review.edits import DocumentEdit
from deskew_vote_daemon.system.errors import RefusedError
from tests.daemon.neighbours import others
from tests.daemon.neighbours.others import SEPARATOR, Consumer, Scanner, document_of, marks_in
from tests.daemon.neighbours.stepped import Clock, Daemon

SETTLE, PATIENCE, MERGE, DUPLEX_WAIT = 2, 40, 10, 300
NAMES = st.sampled_from(["scan.pdf", "scan.pdf", "other.pdf", "by side", "by number"])
FOLDERS = st.sampled_from(["in", "out", "in/_done", "in/_failed"])
CHOICE = st.integers(0, 999)


class Office(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.ending, self.daemon = ExitStack(), None
        self.owed, self.edited, self.doubted, self.notes = set(), set(), set(), set()
        self.away, self.closed = {}, set()
        self.document, self.backs_due, self.rescan, self.may_grow = 0, 0, None, 0

    @initialize(
        originals=st.sampled_from(["done", "keep", "delete", "archive"]),
        duplex=st.booleans(),
        merge=st.booleans(),
        split=st.booleans(),
        skip_existing=st.booleans(),
        other_disk=st.booleans(),
    )
    def install(self, originals, duplex, merge, split, skip_existing, other_disk):
        self.root = self._folder(None)
        far = self._folder("/dev/shm") if other_disk and os.path.isdir("/dev/shm") else self.root
        self.folders = {name: self.root / name for name in ("in", "in/_done", "in/_failed")}
        self.folders["out"] = far / "out"
        self.folders["in"].mkdir()
        self.inbox = Inbox(
            path=self.folders["in"],
            outbox=self.folders["out"],
            originals=originals,
            settle=SETTLE,
            patience=PATIENCE,
            rescan=1,
            events=False,
            archive=far / "archive" if originals == "archive" else None,
            skip_existing=skip_existing,
            deskew={"orient": False},
            stack={
                "duplex": duplex,
                "duplex_wait": DUPLEX_WAIT,
                "merge": MERGE * merge,
                "split": split,
            },
        )
        self.clock = Clock(self.root / "in")
        self.scanner, self.consumer = Scanner(self.inbox.path, self.clock), Consumer(far / "out")
        patch = self.ending.enter_context(pytest.MonkeyPatch.context())
        self.daemon = Daemon(self.inbox, self.root / "state", self.clock, patch, self.consumer.look)
        for each in (self.scanner, self.consumer, self.daemon):
            self.ending.callback(each.close)
        self.run(1)

    def _folder(self, parent):
        folder = Path(tempfile.mkdtemp(dir=parent))
        self.ending.callback(shutil.rmtree, folder)
        return folder

    def run(self, seconds, step=1.1):
        for _ in range(max(1, round(seconds / step))):
            self.clock.advance(step)
            with others.bound_by_permissions():
                lives = self.daemon.turn()
            self.consumer.look()
            self._note_what_people_are_told()
            for file in self.scanner.files:
                sees = lives and self.can_scan() and not file.overwritten
                file.watched = file.watched + min(step, 1.1) if sees else 0
                if file.watched > SETTLE + 3 and not file.jammed:
                    self.owed.update(set(file.marks) - {SEPARATOR})

    def _note_what_people_are_told(self):
        ledger = self.daemon.ledger
        self.notes.update(note for (note,) in ledger.all("SELECT note FROM documents"))
        superseded = ledger.all("SELECT supersedes FROM documents")
        self.notes.update(f"supersedes {results}" for (results,) in superseded)
        for (document_id,) in ledger.all("SELECT DISTINCT document_id FROM reviews"):
            self.doubted.add(frozenset(self._marks_of(document_id)))

    def _marks_of(self, document_id):
        originals = self.daemon.ledger.originals.of(document_id)
        return set().union(*(self.scanner.marks_by_hash.get(o.sha256, ()) for o in originals))

    def can_scan(self):
        return "in" not in self.away and "in" not in self.closed

    @precondition(can_scan)
    @rule(name=NAMES, pages=st.integers(1, 3), replace=st.booleans(), habit=st.integers(0, 7))
    def the_scanner_writes(self, name, pages, replace, habit):
        """Habit 0 is a jam, 1 a jam that nobody notices, 2 a stack, 3 several files, and 4 backs
        that lack a page so far."""
        stack = self.inbox.stack
        self.consumer.delete_what_was_read()
        self.clock.advance(3 + 2 * stack.merge)
        side = "back" if self.backs_due else "front"
        if not self.backs_due and not self.rescan:
            self.document += 1
        pages = self.backs_due or self.rescan or pages
        short = habit == 4 and side == "back" and pages > 1
        self.may_grow = float("inf") if side == "front" else short
        marks = self.scanner.new_marks(self.document, pages - short)
        if habit == 2 and stack.split and not stack.duplex:
            self.document += 1
            marks += [SEPARATOR, *self.scanner.new_marks(self.document, 1)]
        name = {"by side": f"{side}.pdf", "by number": self._numbered()}.get(name, name)
        if not self._may_overwrite(name):
            name = self._numbered()
        if habit == 3 and stack.merge and not stack.duplex:
            self.scanner.write(self._numbered(), self.scanner.new_marks(self.document, 1))
            name = self._numbered()
        self.scanner.write(name, marks, replace=replace, jam=habit < 2)
        self.rescan = pages if habit == 0 else None
        if not self.rescan:
            self.backs_due = pages if stack.duplex and not self.backs_due else 0
        self.run(1)

    @precondition(can_scan)
    @rule(
        name=NAMES,
        pages=st.integers(1, 4),
        kill=st.none() | st.integers(0, 60),
        grows=st.booleans(),
    )
    def a_document_goes_all_the_way(self, name, pages, kill, grows):
        """The single moves seldom come in the order that takes a kill deep into a delivery."""
        self.the_scanner_writes(name, pages, replace=False, habit=2)
        if self.backs_due:
            self.run(6)
            self.the_scanner_writes(name, pages, replace=False, habit=4 if grows else 2)
        self.daemon.steps_left = kill
        self.run(6 + self.inbox.stack.merge)
        if grows and self._is_still_writing():
            self.the_last_file_grows(reopen=pages % 2)

    def _numbered(self):
        return f"scan{len(self.scanner.files):04}.pdf"

    def _may_overwrite(self, name):
        """Nobody could know of a duplex pass that is overwritten before it was ever seen."""
        there = self.scanner.at(name)
        if there is None:
            return not (self.inbox.path / name).exists()
        if not self.inbox.stack.duplex or (self.rescan and there is self.scanner.files[-1]):
            return True
        return not there.jammed and set(there.marks) <= self.owed

    def _is_still_writing(self):
        last = self.scanner.files[-1] if self.scanner.files else None
        return self.may_grow and not last.jammed and self.clock.now < last.at + PATIENCE / 2

    @precondition(lambda self: self.can_scan() and self._is_still_writing())
    @rule(reopen=st.booleans())
    def the_last_file_grows(self, reopen):
        self.clock.advance(1)
        self.may_grow -= 1
        self.backs_due += bool(self.backs_due)
        self.scanner.grow(*self.scanner.new_marks(self.document, 1), reopen=reopen)
        self.run(1)

    @rule(seconds=st.sampled_from([1, 6, 6, 6, 14]))
    def the_daemon_works(self, seconds):
        self.run(seconds)

    @rule(seconds=st.sampled_from([PATIENCE + 20, DUPLEX_WAIT + 40]))
    def much_time_passes(self, seconds):
        self.run(6)
        self.run(seconds, step=seconds / 6)

    @rule(steps=st.integers(0, 40))
    def the_daemon_is_killed(self, steps):
        self.daemon.steps_left = steps
        self.run(6)

    @precondition(lambda self: self.consumer.files() and "out" not in self.closed)
    @rule(choice=CHOICE, slowly=st.booleans())
    def the_consumer_takes_a_file(self, choice, slowly):
        self.consumer.delete_what_was_read()
        if files := self.consumer.files():
            (self.consumer.read if slowly else self.consumer.take)(files[choice % len(files)])

    @rule()
    def the_consumer_takes_everything_at_once_or_stops(self):
        self.consumer.delete_what_was_read()
        self.consumer.greedy = not self.consumer.greedy

    def _chosen(self, states, choice):
        rows = self.daemon.ledger.all("SELECT id, state FROM documents ORDER BY id")
        listed = [row["id"] for row in rows if row["state"] in states]
        return listed[choice % len(listed)] if listed else None

    @precondition(lambda self: self._chosen(["done", "failed"], 0))
    @rule(choice=CHOICE)
    def a_person_edits(self, choice):
        chosen, chance = self._chosen(["done", "failed"], choice), random.Random(choice)
        scan, marks = self.daemon.review.scan(chosen), self._marks_of(chosen)
        documents = defaultdict(list)
        for page in (page for document in scan.documents for page in document.pages):
            documents[chance.randrange(3)].append(
                {"page": page.page, "dropped": chance.random() < 0.15}
            )
        with suppress(RefusedError):
            if edits := [DocumentEdit(pages=pages) for pages in documents.values()]:
                self.daemon.review.apply(chosen, scan.revision, edits)
                self.edited |= marks
        self.run(3 * (choice % 2))

    @precondition(lambda self: self._chosen(["failed"], 0))
    @rule(choice=CHOICE)
    def a_person_retries(self, choice):
        with suppress(RefusedError):
            self.daemon.review.retry(self._chosen(["failed"], choice))

    @precondition(lambda self: not self.away and not self.closed)
    @rule(name=FOLDERS, vanishes=st.booleans())
    def a_folder_vanishes_or_closes(self, name, vanishes):
        folder = self.folders[name]
        folder.mkdir(exist_ok=True)
        self.consumer.delete_what_was_read()
        if not vanishes:
            folder.chmod(0o500 if name == "out" else 0)
            self.closed.add(name)
        elif name == "out":  # A daemon that starts makes an outbox that is merely missing.
            self.away[name] = folder.rename(folder.with_name("away"))
            folder.touch()
        else:
            self.away[name] = folder.rename(self.root / "away")
            if name != "in":
                folder.symlink_to(self.root / "not mounted")

    @precondition(lambda self: self.away or self.closed)
    @rule()
    def the_folders_come_back(self):
        while self.closed:
            self.folders[self.closed.pop()].chmod(0o755)
        while self.away:
            name, away = self.away.popitem()
            self.folders[name].unlink(missing_ok=True)
            away.rename(self.folders[name])

    def teardown(self):
        with self.ending:
            if self.daemon:
                self.the_folders_come_back()
                self.daemon.steps_left = None
                for _ in range(3):
                    self.much_time_passes(DUPLEX_WAIT + 40)
                self.consumer.delete_what_was_read()
                self._check()

    def _check(self):
        review, log = self.daemon.review, "\n".join(self.daemon.lines)
        unfinished = ("waiting", "queued", "working", "delivering")
        assert not self._chosen(unfinished, 0), f"the queue does not empty\n{log}"
        if self.inbox.originals != "keep":
            assert not list(self.inbox.path.glob("*.pdf")), f"a file is left in the inbox\n{log}"

        had = self.consumer.taken.union(*(marks_in(f.read_bytes()) for f in self.consumer.files()))
        for document in review.documents(limit=1000).items:
            pages = [page for each in review.scan(document.id).documents for page in each.pages]
            if document.cause or any(page.dropped == "by hand" for page in pages):
                paths = (review.original_path(document.id, number) for number in range(1, 9))
                had.update(m for path in paths if path for m in marks_in(path.read_bytes()))
        for file in self.inbox.path.glob("_dropped/*"):
            had.update(marks_in(file.read_bytes()))
        assert not self.owed - had, f"pages are lost\n{log}"

        told = [line for line in [*self.daemon.lines, *self.notes] if "supersedes" in line]
        names = defaultdict(list)
        for name, marks in self.consumer.deliveries:
            if len(set(map(document_of, marks))) > 1 and not set(marks) <= self.edited:
                assert any(set(marks) <= each for each in self.doubted), f"{name} mixes\n{log}"
            for mark in set(marks) - self.edited:
                said = any(earlier in line for earlier in names[mark] for line in told)
                assert said or not names[mark], f"{mark} is delivered twice\n{log}"
                names[mark].append(name)


def test_no_page_is_lost_mixed_up_or_delivered_twice():
    chosen = settings(
        max_examples=int(os.environ.get("NEIGHBOURS_EXAMPLES", 40)),
        stateful_step_count=30,
        deadline=None,
        database=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    seeded = seed(int(os.environ.get("NEIGHBOURS_SEED", 0)))(type("Seeded", (Office,), {}))
    run_state_machine_as_test(seeded, settings=chosen)
