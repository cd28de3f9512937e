"""`keep_days`, on the real intake, ledger and delivery, with a clock of the test's own."""

import errno
import os
import random
import shutil
from pathlib import Path

import pytest

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.review import files as review_files
from deskew_vote_daemon.review.edits import DocumentEdit
from deskew_vote_daemon.review.files import EXPIRED
from deskew_vote_daemon.system import clock_jumps, mounts
from deskew_vote_daemon.system.errors import RefusedError
from tests.daemon import scans
from tests.daemon.neighbours.stepped import Clock, Daemon, Killed
from tests.daemon.office import files

DAY = 24 * 3600
TWO_PAGES = scans.typed("one", "two")
CUT = [DocumentEdit(pages=[{"page": 1}]), DocumentEdit(pages=[{"page": 2}])]


class Folders:
    """A daemon with `keep_days = 10`, whose tidying runs only when the test says so."""

    def __init__(self, root, patch, **settings):
        self.inbox, self.outbox, self.state = root / "in", root / "out", root / "state"
        self.done = self.inbox / "_done"
        self.inbox.mkdir()
        self.clock, self.error = Clock(root), 0
        self.at_each_step = lambda: None
        patch.setattr(clock_jumps, "_since_boot", lambda: self.clock.now - self.error)
        patch.setattr(clock_jumps, "time", self.clock)
        settings = {"settle": 0, "events": False, "keep_days": 10} | settings
        inbox = Inbox(path=self.inbox, outbox=self.outbox, **settings)
        self.daemon = Daemon(inbox, self.state, self.clock, patch, lambda: self.at_each_step())
        self.review, self.ledger = self.daemon.review, self.daemon.ledger

    def deliver(self, name, content=TWO_PAGES):
        (self.inbox / name).parent.mkdir(parents=True, exist_ok=True)
        (self.inbox / name).write_bytes(content)
        self.work()
        return self.ledger.value("SELECT max(id) FROM documents")

    def work(self):
        for _ in range(6):
            self.daemon.turn()
            self.clock.advance(20)

    def tidy(self, after_days=0):
        """Returns False if the daemon was killed."""
        self.clock.advance(after_days * DAY)
        daemon = self.daemon
        if daemon._watched is None:
            daemon._start()
        daemon._stepping = True
        try:
            while daemon._watched.tidier.turn() == 0:
                pass
        except Killed:
            daemon.kill()
        daemon._stepping, daemon.steps_left = False, None
        return daemon._watched is not None

    def set_clock(self, by_days):
        self.clock.advance(by_days * DAY)
        self.error += by_days * DAY

    def cut(self, document):
        return self.review.apply(document, self.review.scan(document).revision, CUT)

    def said(self, words):
        return sum(words in line for line in self.daemon.lines)


@pytest.fixture
def folders(tmp_path, monkeypatch):
    made = []

    def make(**settings):
        made.append(Folders(tmp_path, monkeypatch, **settings))
        return made[-1]

    yield make
    for each in made:
        each.daemon.close()


def test_an_old_original_goes_with_its_empty_folders_and_the_editor_says_so(folders):
    it = folders()
    old = it.deliver("x/y/a.pdf")
    os.utime(it.done / "x/y/a.pdf", (0, 0))
    it.tidy(after_days=9)
    assert files(it.done) == ["x/y/a.pdf"]
    it.deliver("b.pdf", scans.typed("other"))
    (it.done / "empty").mkdir()
    it.tidy(after_days=2)
    assert sorted(os.listdir(it.done)) == ["b.pdf", "empty"]
    assert files(it.outbox) == ["b.pdf", "x/y/a.pdf"]
    assert it.said(f"removed {it.done}/x/y/a.pdf") == 1
    for words in it.review.scan(old).locked, it.review.document(old).note:
        assert "keep_days" in words
    assert it.review.scan(old).locked == EXPIRED
    assert it.review.original_path(old) is None and it.review.result_path(old)
    with pytest.raises(RefusedError, match="keep_days"):
        it.cut(old)
    again = it.deliver("x/y/a.pdf")
    assert "made from the same file" in it.review.document(again).note


def test_nothing_is_removed_by_default(folders):
    assert folders(keep_days=None).daemon._watched.tidier is None


@pytest.mark.parametrize("change", ["rewritten", "link", "folder", "link to the outbox"])
def test_what_is_not_ours_stays(folders, change):
    it = folders()
    it.deliver("x/a.pdf", content := scans.signed("a"))
    file = it.done / "x/a.pdf"
    (it.done / "own.pdf").write_bytes(content)
    file.unlink()
    if change == "rewritten":
        file.write_bytes(scans.signed("b"))
    elif change == "link":
        file.symlink_to(it.done / "own.pdf")
    elif change == "folder":
        file.mkdir()
    else:
        file.parent.rmdir()
        file.parent.symlink_to(it.outbox / "x")
    it.tidy(after_days=11)
    assert file.exists() and (it.done / "own.pdf").exists() and files(it.outbox) == ["x/a.pdf"]


def test_a_path_that_two_documents_name_waits_for_the_younger(folders):
    it = folders()
    it.deliver("a.pdf")
    it.clock.advance(8 * DAY)
    (it.done / "a.pdf").rename(it.inbox / "a.pdf")
    it.work()
    it.tidy(after_days=3)
    assert files(it.done) == ["a.pdf"]
    it.tidy(after_days=8)
    assert files(it.done) == []


@pytest.mark.parametrize("hold", [False, True])
def test_what_a_person_has_to_look_at_stays(folders, hold):
    it = folders(hold_for_review=hold, stack={"drop_blanks": True})
    it.deliver("failed.pdf", scans.encrypted())
    it.review.dismiss(it.deliver("dismissed.pdf", scans.encrypted()))
    doubted = it.deliver("doubted.pdf", scans.stack("one", scans.smudged()))
    assert it.review.document(doubted).state == ("held" if hold else "done")
    before = files(it.inbox)
    it.tidy(after_days=400)
    assert files(it.inbox) == before
    for page in it.review.review_pages(doubted):
        it.review.decide(doubted, page.page)
    it.work()
    it.tidy(after_days=9)
    assert files(it.done) == ["doubted.pdf"]
    it.tidy(after_days=2)
    assert files(it.inbox) == [name for name in before if name.startswith("_failed")]


def test_an_edit_keeps_the_original_and_starts_the_days_again(folders):
    it = folders()
    document = it.deliver("a.pdf")
    it.cut(document)
    it.tidy(after_days=11)
    it.work()
    it.tidy(after_days=9)
    assert len(files(it.outbox)) == 2 and files(it.done) == ["a.pdf"]
    it.tidy(after_days=2)
    assert files(it.done) == []


def test_an_edit_while_the_files_are_looked_at_wins(folders, monkeypatch):
    it = folders()
    document = it.deliver("a.pdf")
    remover = it.daemon._watched.tidier._remover
    look = remover.look
    monkeypatch.setattr(remover, "look", lambda *more: it.cut(document) and look(*more))
    it.tidy(after_days=11)
    it.work()
    assert len(files(it.outbox)) == 2 and files(it.done) == ["a.pdf"]


def test_an_edit_that_has_just_seen_the_original_is_refused(folders, monkeypatch):
    it = folders()
    document = it.deliver("a.pdf")
    revision, seen = it.review.scan(document).revision, review_files.has_originals
    monkeypatch.setattr(review_files, "has_originals", lambda r: seen(r) and it.tidy(11))
    with pytest.raises(RefusedError, match="keep_days"):
        it.review.apply(document, revision, CUT)
    assert it.review.document(document).state == "done"


def test_a_kept_original_stays_and_is_not_done_again(folders):
    it = folders(originals="keep")
    document = it.deliver("a.pdf")
    it.tidy(after_days=11)
    it.work()
    assert files(it.inbox) == files(it.outbox) == ["a.pdf"]
    assert it.review.counts()["done"] == 1 and not it.review.document(document).note
    assert it.cut(document)


def test_dropped_pages_and_the_daemons_copy_go(folders):
    it = folders(originals="delete", stack={"drop_blanks": True})
    document = it.deliver("x/a.pdf", scans.stack("one", scans.blank(), "two"))
    assert files(it.inbox) == ["_dropped/x/a.pdf"]
    (original,) = it.ledger.originals.of(document)
    copy = it.ledger.copies_folder(1) / "0-a.pdf"
    copy.write_bytes(b"the copy that a page dropped by hand would keep")
    it.ledger.originals.update(original, copy=copy)
    it.tidy(after_days=11)
    assert os.listdir(it.inbox / "_dropped") == [] and not copy.exists()
    assert files(it.outbox) == ["x/a.pdf"]


@pytest.mark.parametrize("absence", ["not mounted", "missing", "broken link"])
def test_a_file_on_an_absent_share_is_removed_when_that_is_back(
    folders, tmp_path, monkeypatch, absence
):
    share, away = tmp_path / "share", tmp_path / "away"
    share.mkdir()
    mounted = {share}
    monkeypatch.setattr(mounts, "_listed", lambda: mounted)
    it = folders() if absence == "broken link" else folders(archive=share)
    it.done.symlink_to(share)
    it.deliver("a.pdf")
    share.rename(away)
    mounted.clear()
    if absence == "not mounted":
        share.mkdir()
    it.tidy(after_days=11)
    it.tidy(after_days=1)
    assert it.said("cannot be removed now") == 1
    away.replace(share)
    mounted.add(share)
    it.tidy()
    assert os.listdir(share) == []


def test_a_folder_that_somebody_has_deleted_is_no_trouble(folders):
    it = folders()
    document = it.deliver("a.pdf")
    shutil.rmtree(it.done)
    it.tidy(after_days=11)
    assert it.ledger.documents.get(document).tidied_at and not it.said("cannot be removed")


def test_a_file_that_cannot_be_removed_stays_usable_and_holds_up_no_other(folders, monkeypatch):
    it = folders()
    document = it.deliver("a.pdf")
    it.deliver("b.pdf", scans.typed("other"))
    unlink = Path.unlink

    def refusing(path, **more):
        if path.name == "a.pdf":
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        unlink(path, **more)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", refusing)
        it.tidy(after_days=11)
        it.tidy(after_days=1)
    assert files(it.done) == ["a.pdf"] and it.review.has_originals(document)
    assert it.said("Permission denied") == 1
    it.tidy()
    assert files(it.done) == []


def test_a_kill_at_any_step_is_made_good(folders):
    it = folders()
    for steps in range(20):
        document = it.deliver("x/y/a.pdf", scans.signed(steps))
        it.daemon.steps_left = steps
        survived = it.tidy(after_days=11)
        it.tidy()
        assert os.listdir(it.done) == [] and it.review.scan(document).locked == EXPIRED
        if survived:
            break
    assert survived and steps >= 4


def test_a_clock_that_is_set_forward_makes_nothing_early(folders):
    it = folders()
    it.deliver("a.pdf")
    it.set_clock(by_days=1000)
    it.tidy()
    it.tidy(after_days=9)
    assert files(it.done) == ["a.pdf"]
    it.tidy(after_days=2)
    assert files(it.done) == []


@pytest.mark.parametrize(("behind", "is_first"), [(100, False), (23_000, True)])
def test_a_clock_that_was_behind_makes_nothing_early(folders, behind, is_first):
    it = folders()
    if not is_first:
        it.deliver("earlier.pdf", scans.signed())
    for days, name in (-behind, "a.pdf"), (behind, None):
        it.daemon.kill()
        it.set_clock(by_days=days)
        if name:
            it.deliver(name)
    it.tidy()
    it.tidy(after_days=9)
    assert "a.pdf" in files(it.done) and it.said("wrong clock") == 1
    it.tidy(after_days=2)
    assert files(it.done) == []


@pytest.mark.parametrize("seed", range(3))
def test_exactly_the_old_originals_go_whatever_happens(folders, seed):
    it, chance = folders(), random.Random(seed)
    expected = {}  # The time of delivery for each path, or None for a file that is not ours.
    for _ in range(14):
        name = chance.choice(["a.pdf", "x/a.pdf", "x/y/b.pdf"])
        document = it.deliver(name, scans.signed(chance.randrange(2)))
        expected[Path(it.review.document(document).original)] = it.clock.now
        file, act = chance.choice(sorted(expected)), chance.random()
        if act < 0.25:
            file.unlink()
            del expected[file]
        elif act < 0.4:
            file.write_bytes(b"somebody's own")
            expected[file] = None
        it.daemon.steps_left = chance.choice([None, *range(6)])
        it.tidy(after_days=chance.choice([0, 3, 6]))
        it.tidy()
        cutoff = it.clock.now - 10 * DAY
        expected = {path: at for path, at in expected.items() if at is None or at > cutoff}
        assert {it.done / each for each in files(it.done)} == set(expected)
    assert len(files(it.outbox)) == 14


def test_once_tidies_before_it_exits(office):
    office.drop("x/a.pdf", scans.signed())
    assert "removed" in office.once("--keep-days", 1e-9, "--patience", 1).log
    assert os.listdir(office.inbox / "_done") == [] and files(office.outbox) == ["x/a.pdf"]


def test_a_running_daemon_tidies(office):
    office.drop("a.pdf", scans.signed())
    daemon = office.watch("--keep-days", 1e-6, "--patience", 0.2).says("a.pdf: removed")
    daemon.stop()
    assert files(office.inbox) == [] and files(office.outbox) == ["a.pdf"]
