"""Which files the real daemon finds, and which it leaves alone."""

import os
import shutil
import signal

from tests.daemon import scans
from tests.daemon.office import files

IGNORED = (
    *("._a.pdf", ".a.pdf", "~$a.pdf", "a.pdf.part", "a.PDF.TMP", "Thumbs.db", "notes.docx"),
    *("@eaDir/a.pdf", ".sync/a.pdf", "sub/#recycle/a.pdf", "upload.part/a.pdf", "_failed/old.pdf"),
)


def test_what_was_there_before_is_mirrored_and_the_rest_is_left_alone(office):
    for name in (*IGNORED, "A.PDF", "sub/deep/b.Pdf", "sub/_done/c.pdf", "folder.pdf/d.pdf"):
        office.drop(name, scans.signed(name))
    (outside := office.root / "outside").mkdir()
    (outside / "private.pdf").write_bytes(scans.signed())
    (office.inbox / "link.pdf").symlink_to(outside / "private.pdf")
    (office.inbox / "linked").symlink_to(outside)
    os.mkfifo(office.inbox / "pipe.pdf")

    log = office.once().log

    assert files(office.outbox) == [
        "A.pdf",
        "folder.pdf/d.pdf",
        "sub/_done/c.pdf",
        "sub/deep/b.pdf",
    ]
    left = [name for name in files(office.inbox) if not name.startswith("_done/")]
    assert left == sorted([*IGNORED, "link.pdf", "pipe.pdf"])
    assert files(outside) == ["private.pdf"]
    assert "notes.docx: ignored" in log


def test_an_event_finds_a_file_long_before_the_next_rescan(office):
    office.drop("first.pdf", scans.signed())
    daemon = office.watch("--rescan", 3600).says("first.pdf: done")
    office.drop("new/folder/a.pdf", scans.signed())
    daemon.says("new/folder/a.pdf: done")


def test_a_rescan_finds_a_file_that_sent_no_event(office):
    office.drop("first.pdf", scans.signed())
    daemon = office.watch("--no-events", "--rescan", 0.2).says("first.pdf: done")
    office.drop("a.pdf", scans.signed())
    daemon.says("a.pdf: done")


def test_a_file_is_found_whose_event_drowned_in_an_overflow(office):
    office.drop("first.pdf", scans.signed())
    daemon = office.watch("--rescan", 1).says("first.pdf: done")
    daemon.send_signal(signal.SIGSTOP)  # Nobody reads the queue, which holds 16,384 events.
    for number in range(20_000):
        (office.inbox / f".{number % 2}").write_bytes(b"")
    office.drop("a.pdf", scans.signed())
    daemon.send_signal(signal.SIGCONT)
    daemon.says("a.pdf: done")


def test_an_inbox_may_vanish_and_come_back_and_stays_ours(office):
    daemon = office.watch("--rescan", 0.2)
    shutil.rmtree(office.inbox)
    daemon.says("the inbox cannot be read")
    (inbox,) = office.status()["inboxes"]
    assert (inbox["running"], inbox["reachable"], inbox["healthy"]) == (True, False, False)

    office.drop("a.pdf", scans.signed())
    daemon.says("a.pdf: done")
    assert office.review().inboxes()[0].healthy
    second = office.launch("--state", office.root / "other")
    assert second.finish() == 2

    daemon.stop()
    office.inbox.rename(office.root / "unmounted")
    daemon = office.watch("--rescan", 0.2).says("the inbox cannot be read")
    office.drop("b.pdf", scans.signed())
    daemon.says("b.pdf: done")


def test_a_burst_is_all_queued(office):
    content = scans.signed()
    daemon = office.watch()
    office.outbox.rmdir()  # So that they stay in the queue.
    daemon.says("is missing")
    for number in range(10_000):
        (office.inbox / f"{number}.pdf").write_bytes(content)
    review = office.review()
    daemon.until(lambda: review.counts()["queued"] == 10_000)
