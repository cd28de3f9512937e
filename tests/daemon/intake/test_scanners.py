"""The habits of real scanners, against the real daemon.

No test depends on being quicker than the daemon: each waits until it says that it is waiting.
"""

import fcntl
import os

import pytest

from deskew_vote_daemon.intake.settling import Settling
from deskew_vote_daemon.system.identity import fingerprint
from tests.daemon import scans
from tests.daemon.gate import Gate
from tests.daemon.office import files

PATIENT = ("--patience", 3600, "--rescan", 0.2)


def assert_delivered(office, daemon, name, content):
    daemon.says(f"{name}: done")
    assert files(office.outbox) == [name]
    assert files(office.inbox) == [f"_done/{name}"]
    assert (office.outbox / name).read_bytes() == content


@pytest.mark.parametrize("placeholder", [b"", bytes(5000)], ids=["empty", "zeros"])
def test_creates_the_file_and_fills_it_later(office, placeholder):
    path = office.drop("a.pdf", placeholder)
    daemon = office.watch(*PATIENT).says("a.pdf: waiting, because it is not complete")
    daemon.until(lambda: office.status()["inboxes"][0]["left_alone"])
    path.write_bytes(scans.signed())
    assert_delivered(office, daemon, "a.pdf", scans.signed())


def test_closes_and_reopens_between_pages(office):
    pages = [scans.page(word) for word in ("first", "second", "third")]
    content = scans.encoded(pages[0], "TIFF", save_all=True, append_images=pages[1:])
    third = len(content) // 3
    path = office.drop("a.tif", content[:third])
    daemon = office.watch(*PATIENT).says("not complete")
    for piece in (content[third : 2 * third], content[2 * third :]):
        with path.open("ab") as file:
            file.write(piece)
    daemon.says("a.tif: done, 3 pages")
    assert files(office.outbox) == ["a.pdf"]
    assert "third" in scans.text(office.outbox / "a.pdf")


def test_leaves_a_valid_pdf_after_every_page_and_keeps_it_open(office):
    with (office.inbox / "a.pdf").open("wb", buffering=0) as file:
        file.write(scans.signed(pages=1))
        daemon = office.watch(*PATIENT).says("another program is still writing it")
        file.seek(0)
        file.write(scans.signed(pages=3))
    assert_delivered(office, daemon, "a.pdf", scans.signed(pages=3))


def test_leaves_a_valid_pdf_after_every_page_and_closes_it(office):
    gate = Gate(office)
    path = office.drop("a.pdf", scans.pdf("first"))
    daemon = office.watch(*PATIENT)
    daemon.until(gate.waiting)
    path.write_bytes(scans.pdf("first", "second"))
    gate.open()
    daemon.says("a.pdf: done, 2 pages")
    assert files(office.outbox) == ["a.pdf"]
    assert "second" in scans.text(office.outbox / "a.pdf")


def test_a_change_that_keeps_size_and_time_is_noticed_too(office):
    gate = Gate(office)
    stale, fresh = (scans.encoded(scans.page(word), "TIFF") for word in ("stale", "fresh"))
    path = office.drop("a.tif", stale)
    before = path.stat()
    daemon = office.watch(*PATIENT)
    daemon.until(gate.waiting)
    with path.open("r+b") as file:
        file.write(fresh)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    gate.open()
    daemon.until(lambda: daemon.log.count("a.tif: done") == 2)
    words = [scans.words(office.outbox / name) for name in files(office.outbox)]
    assert sorted(words) == [["fresh"], ["stale"]]


def test_writes_under_one_name_and_renames(office):
    gate = Gate(office)
    path = office.drop("scan0001.pdf", scans.pdf())
    daemon = office.watch(*PATIENT)
    daemon.until(gate.waiting)
    path.rename(office.inbox / "letter.pdf")
    gate.open()
    daemon.says("letter.pdf: done").says("scan0001.pdf: changed or went away")
    assert files(office.outbox) == ["letter.pdf"]
    assert office.review().documents().total == 1


@pytest.mark.parametrize(("lock", "mode"), [(fcntl.flock, "rb"), (fcntl.lockf, "r+b")])
def test_holds_a_lock(office, lock, mode):
    with office.drop("a.pdf", scans.signed()).open(mode) as file:
        lock(file, fcntl.LOCK_EX)
        daemon = office.watch("--patience", 0).says("another program has locked it")
        office.drop("b.pdf", scans.signed())
        daemon.says("b.pdf: done")
        assert files(office.outbox) == ["b.pdf"]
    daemon.says("a.pdf: done")


def test_once_leaves_a_locked_file_and_says_so(office):
    with office.drop("a.pdf", scans.signed()).open("rb") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert "locked" in office.once("--patience", 0, expect=1).log
    assert files(office.inbox) == ["a.pdf"]


def test_nothing_is_taken_before_it_has_settled(office):
    office.drop("a.pdf", scans.signed())
    daemon = office.watch("--settle", 3600)
    daemon.until(lambda: office.review().inboxes()[0].arriving == 1)
    daemon.stop()
    assert files(office.inbox) == ["a.pdf"]
    assert office.review().documents().total == 0


def take_ready(settling, now):
    return [(path, each.fingerprint) for path, each in settling.take_settled(now, 10)]


def test_takes_minutes(tmp_path):
    """On a clock of the test's own: a page every four seconds, then a pause of nine minutes."""
    settling, path = Settling(tmp_path, settle=5, patience=600), tmp_path / "a.pdf"

    def write(content, now):
        path.write_bytes(content)
        settling.see("a.pdf", fingerprint(path), now)

    for second in range(0, 300, 4):
        write(scans.signed(pages=1 + second // 4), second)
        assert take_ready(settling, second + 3.9) == []
    write(scans.signed()[:200], 300)
    assert take_ready(settling, 840) == []
    write(scans.signed(), 841)
    assert take_ready(settling, 845.9) == []
    assert take_ready(settling, 846) == [("a.pdf", fingerprint(path))]

    write(scans.signed()[:200], 1000)
    assert take_ready(settling, 1599) == []
    assert take_ready(settling, 1600) == [("a.pdf", fingerprint(path))]
