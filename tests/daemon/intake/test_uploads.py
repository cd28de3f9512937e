"""Uploads among a scanner's files, with the real intake and delivery on a clock of our own."""

import io
import random
import re
import subprocess
from contextlib import suppress

import pytest

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.intake.listing import is_document, is_ignored
from deskew_vote_daemon.intake.uploads.checks import name_in
from deskew_vote_daemon.intake.uploads.receiving import DiskFullError, Uploads
from deskew_vote_daemon.system.errors import InvalidError, RefusedError, SurroundingsError
from tests.daemon.neighbours.others import marks_in, pdf
from tests.daemon.neighbours.stepped import Clock, Daemon
from tests.daemon.office import files


class Desk:
    def __init__(self, office, patch, **settings):
        self.office, self.clock = office, Clock(office.inbox)
        office.outbox.mkdir(exist_ok=True)
        inbox = Inbox(path=office.inbox, outbox=office.outbox, events=False, rescan=1, **settings)
        self.daemon = Daemon(inbox, office.state, self.clock, patch, lambda: None)
        self.uploads = Uploads(self.daemon.ledger, 1, inbox)
        self.run(1)

    def run(self, seconds):
        for _ in range(seconds):
            self.clock.advance(1)
            self.daemon.turn()

    def upload(self, name, *marks):
        content = pdf(marks)
        return self.uploads.receive(name, len(content), io.BytesIO(content).read).name

    def outbox(self):
        folder = self.office.outbox
        return {name: marks_in((folder / name).read_bytes()) for name in files(folder)}


@pytest.fixture
def open_desk(office, monkeypatch):
    desks = []
    yield lambda **more: desks.append(Desk(office, monkeypatch, **more)) or desks[-1]
    for desk in desks:
        desk.daemon.close()


def test_any_name_is_refused_or_becomes_one_that_is_taken_and_legal_on_windows(office):
    inbox, chance = Inbox(path=office.inbox, outbox=office.outbox), random.Random(23)
    parts = [*'./\\ ~$-<>:"|?*\0\n\u202eü漢', "..", "con", "NUL", "a" * 90, ".pdf", ".part", "x"]
    names = []
    for _ in range(3000):
        with suppress(InvalidError):
            names.append(name_in(inbox, "".join(chance.choices(parts, k=3)) + ".JPG"))
    assert len(names) > 1500
    for name in names:
        assert is_document(name) and not is_ignored(name, at_top=True)
        assert name.isprintable() and len(name.encode()) <= 140
        assert not re.search(r'[/\\<>:"|?*]|^(con|nul)\.|^ ', name, re.IGNORECASE), name
    assert name_in(inbox, "Mu\u0308ller 7.pdf") == "Müller 7.pdf"


@pytest.mark.parametrize("stack", [{"duplex": True}, {"merge": 20}], ids=str)
def test_an_upload_between_the_files_of_a_scan_is_a_document_of_its_own(office, open_desk, stack):
    desk = open_desk(stack=stack)
    office.drop("1.pdf", pdf(["d1p1"]))
    desk.run(7)
    desk.upload("2.pdf", "d2p1")
    desk.upload("3.pdf", "d3p1")
    desk.run(3)
    assert desk.outbox() == {"2.pdf": ["d2p1"], "3.pdf": ["d3p1"]}
    office.drop("2.pdf", pdf(["d1p2"]))  # The scanner knows nothing of the upload's name.
    desk.run(30)
    assert desk.outbox() == {"1.pdf": ["d1p1", "d1p2"], "2.pdf": ["d2p1"], "3.pdf": ["d3p1"]}


def test_it_stays_alone_wherever_the_daemon_is_killed(office, open_desk):
    desk = open_desk(stack={"duplex": True})
    office.drop("fronts.pdf", pdf(["d0p1"]))
    desk.run(7)
    for steps in range(6):
        desk.upload(f"{steps}.pdf", f"d1p{steps}")
        desk.daemon.steps_left = steps
        desk.run(5)
    assert desk.outbox() == {f"{steps}.pdf": [f"d1p{steps}"] for steps in range(6)}
    assert list(office.state.rglob("*.upload")) == []


def test_it_neither_replaces_nor_supersedes_nor_counts_as_done_before(office, open_desk):
    desk = open_desk(skip_existing=True)
    (office.outbox / "image.pdf").write_bytes(pdf(["d9p1"]))
    assert desk.upload("image.pdf", "d1p1") == "image.pdf"
    desk.run(3)
    office.drop("scan.pdf", pdf(["d2p1"]))
    assert desk.upload("scan.pdf", "d3p1") == "scan (2).pdf"
    desk.run(9)
    assert desk.upload("scan.pdf", "d2p1", "d4p1") == "scan (3).pdf"
    desk.run(3)
    expected = [["d1p1"], ["d2p1"], ["d2p1", "d4p1"], ["d3p1"], ["d9p1"]]
    assert sorted(desk.outbox().values()) == expected


def test_one_that_is_deleted_before_it_is_taken_leaves_no_mark(office, open_desk):
    desk = open_desk()
    (office.inbox / desk.upload("a.pdf", "d1p1")).unlink()
    assert desk.uploads.is_arriving("a.pdf")
    desk.run(2)
    assert (desk.uploads.is_arriving("a.pdf"), desk.uploads.document_of("a.pdf")) == (False, None)


def test_a_name_that_the_patterns_would_leave_lying(office, open_desk):
    desk = open_desk(patterns=["scan?.pdf"])
    with pytest.raises(InvalidError, match=r"named like scan\?\.pdf"):
        desk.upload("post.pdf", "d1p1")
    desk.upload("scan1.pdf", "d1p1")
    with pytest.raises(RefusedError, match="has this name"):
        desk.upload("scan1.pdf", "d2p1")
    assert files(office.inbox) == ["scan1.pdf"]


def test_a_missing_inbox_is_not_made(office, open_desk):
    desk = open_desk()
    office.inbox.rmdir()
    with pytest.raises(SurroundingsError, match="its folder is missing"):
        desk.upload("a.pdf", "d1p1")
    assert not office.inbox.exists()


def test_a_share_that_is_full_and_then_not_mounted(office, small_disk, open_desk):
    small_disk(office.inbox)
    desk, content = open_desk(), pdf(["d1p1"]) + bytes(17 << 20)
    for size in (len(content), None):
        with pytest.raises(DiskFullError):
            desk.uploads.receive("a.pdf", size, io.BytesIO(content).read)
        assert files(office.inbox) == []
    subprocess.run(["umount", "--lazy", office.inbox], check=True)
    with pytest.raises(SurroundingsError, match="is not mounted"):
        desk.upload("a.pdf", "d1p1")
    assert files(office.inbox) == []
