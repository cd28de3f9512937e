"""Bad documents fail and the queue goes on. Bad surroundings make documents wait."""

import os
import resource
import subprocess

import pikepdf
import psutil
import pytest
from PIL import Image

from tests.daemon import scans
from tests.daemon.gate import Gate
from tests.daemon.office import UNPRIVILEGED, files, until


def damaged_png():
    content = bytearray(scans.encoded(scans.page(), "PNG"))
    content[500:900] = bytes(400)
    return bytes(content)


BAD = {
    "encrypted.pdf": (scans.encrypted, "encrypted with a password"),
    "empty.pdf": (bytes, "is empty"),
    "cut.pdf": (lambda: scans.pdf("a", "b")[:-900], "stops before its end"),
    "cut.jpg": (lambda: scans.encoded(scans.page(), "JPEG")[:-900], "stops before its end"),
    "corrupt.pdf": (lambda: b"%PDF-1.4\nnothing\n%%EOF\n", "corrupt"),
    "corrupt.png": (damaged_png, "corrupt"),
    "pageless.pdf": (lambda: scans.saved(pikepdf.new()), "no pages"),
    "word.pdf": (lambda: b"PK\x03\x04" + bytes(99), "Word"),
    "heavy.pdf": (lambda: scans.signed("x" * 600_000), "limits.megabytes"),
    "long.pdf": (lambda: scans.signed(pages=4), "limits.pages"),
    "wide.png": (lambda: scans.encoded(Image.new("1", (3000, 1000)), "PNG"), "limits.megapixels"),
    "wide.pdf": (lambda: scans.encoded(Image.new("1", (3000, 1000)), "PDF"), "limits.megapixels"),
}


def test_each_bad_document_fails_with_cause_and_cure_and_the_queue_goes_on(office):
    office.configure("[inbox.limits]\nmegabytes = 0.5\npages = 3\nmegapixels = 2")
    contents = {name: make() for name, (make, _) in BAD.items()}
    for name, content in contents.items():
        office.drop(f"sub/{name}", content)
    office.drop("zz.pdf", scans.pdf())
    office.once("--patience", 0.5, expect=1)

    assert files(office.outbox) == ["zz.pdf"]
    for name, (_, words) in BAD.items():
        assert (office.inbox / "_failed/sub" / name).read_bytes() == contents[name]
        note = (office.inbox / f"_failed/sub/{name}.txt").read_text()
        assert words in note
        assert "Cause: " in note and "Cure: " in note
        assert str(office.state) not in note
    assert len(office.status()["failures"]) == len(BAD)
    assert office.strays() == []
    office.once()  # Earlier failures are not this run's.


def test_retry_takes_the_mended_file_with_or_without_a_daemon(office):
    for name in ("a.pdf", "b.pdf", "c.pdf", "d.pdf"):
        office.drop(name, scans.encrypted())
    office.once(expect=1)
    failed = office.inbox / "_failed"
    for name in ("a.pdf", "b.pdf", "c.pdf"):
        (failed / name).write_bytes(scans.signed(name))
    assert office.run("retry", "nothing.pdf", "--state", office.state).returncode == 1

    assert office.run("retry", "a.pdf", "--state", office.state).returncode == 0
    assert [each["name"] for each in office.status()["queue"]] == ["a.pdf"]
    daemon = office.watch().says("a.pdf: done")
    (failed / "c.pdf").rename(office.inbox / "c.pdf")
    daemon.until(
        lambda: not (failed / "c.pdf.txt").exists() and office.review().counts()["failed"] == 2
    )
    assert "Queued 2 documents" in office.run("retry", "--state", office.state).log
    daemon.says("b.pdf: done").until(lambda: daemon.log.count("d.pdf: failed"))

    assert files(office.outbox) == ["a.pdf", "b.pdf", "c.pdf"]
    assert files(failed) == ["d.pdf", "d.pdf.txt"]
    assert [each["name"] for each in office.status()["failures"]] == ["d.pdf"]


def test_the_time_limit_grows_with_the_pages_and_ends_the_whole_group(office):
    gate = Gate(office)
    office.configure("[inbox.limits]\nseconds = 4\nseconds_per_page = 0.5")
    office.drop("a.pdf", scans.pdf("one", "two"))
    daemon = office.watch().says("time limit of 5 seconds")
    until(lambda: not gate.waiting())
    assert files(office.inbox) == ["_failed/a.pdf", "_failed/a.pdf.txt"]
    daemon.stop()
    assert office.processes() == []
    assert office.strays() == []


def test_a_job_that_dies_is_tried_again_but_not_for_ever(office):
    gate = Gate(office)
    office.drop("a.pdf", scans.pdf())
    daemon = office.watch()
    for _ in range(3):
        (page,) = daemon.until(gate.waiting)
        page.parent().kill()
        until(lambda page=page: page not in gate.waiting())
    daemon.says("a.pdf: failed: The job failed 3 times")


def test_the_death_of_the_job_host_is_no_documents_fault(office):
    gate = Gate(office)
    office.drop("a.pdf", scans.pdf())
    daemon = office.watch()
    (page,) = daemon.until(gate.waiting)
    (host,) = psutil.Process(daemon.pid).children()
    host.kill()
    until(lambda: page not in gate.waiting())
    gate.open()
    daemon.says("a.pdf: done").stop()
    assert office.strays() == []


def test_a_broken_tesseract_is_no_documents_fault(office):
    gate = Gate(office)
    gate.open()
    gate.set_broken(True)
    office.drop("a.pdf", scans.pdf())
    daemon = office.watch().says("OCR fails on any page")
    assert files(office.inbox) == ["a.pdf"]
    gate.set_broken(False)
    daemon.says("a.pdf: done")


@pytest.mark.parametrize("in_its_place", [False, True], ids=["missing", "a file"])
def test_an_outbox_that_goes_away_is_waited_for(office, in_its_place):
    gate = Gate(office)
    office.drop("a.pdf", scans.pdf())
    daemon = office.watch()
    daemon.until(gate.waiting)
    office.outbox.rmdir()
    if in_its_place:
        office.outbox.touch()
    gate.open()
    daemon.says("is missing").until(lambda: office.review().counts()["delivering"])
    assert "is missing" in office.run("status", "--state", office.state).log
    assert files(office.inbox) == ["a.pdf"]

    gate.shut()  # The result is kept, so OCR is not needed again.
    office.outbox.unlink(missing_ok=True)
    office.outbox.mkdir()
    daemon.says("a.pdf: done").until(lambda: not office.review().inboxes()[0].problems)
    assert files(office.outbox) == ["a.pdf"]


def fill(folder):
    with pytest.raises(OSError, match="No space"):
        (folder / ".ballast").write_bytes(bytes(17 << 20))
    return folder / ".ballast"


@pytest.mark.parametrize("disk", ["out", "state"])
def test_a_full_disk_is_waited_out(office, small_disk, disk):
    small_disk(office.root / disk)
    daemon = office.watch("--rescan", 0.2)
    ballast = fill(office.root / disk)
    office.drop("a.pdf", scans.pdf())
    daemon.until(lambda: "No space left" in daemon.log or "disk is full" in daemon.log)
    daemon.until(lambda: office.status()["inboxes"][0]["problems"])
    assert files(office.inbox) == ["a.pdf"]
    ballast.unlink()
    daemon.says("a.pdf: done").stop()
    assert files(office.outbox) == ["a.pdf"]
    assert "invoice" in scans.text(office.outbox / "a.pdf")
    assert office.strays() == []


def test_a_full_state_disk_shows_in_status_without_a_daemon(office, small_disk):
    small_disk(office.state)
    office.once()
    fill(office.state)
    assert "is full" in office.run("status", "--state", office.state).log


def test_an_error_that_would_come_again_fails_at_once_and_in_words(office):
    (office.root / "picky.py").write_text(
        "from ocrmypdf import hookimpl\n@hookimpl\ndef validate(pdfinfo, options):\n"
        "    if len(pdfinfo) == 2:\n"
        f"        open({str(office.root / 'tries')!r}, 'a').write('x')\n"
        "        raise KeyError(pdfinfo.filename, object())\n"
    )
    office.configure(f'[inbox.ocr]\nplugins = ["{office.root}/picky.py"]')
    office.drop("a.pdf", scans.typed("1", "2"))
    office.once(expect=1)
    assert (office.root / "tries").read_text() == "x"
    note = (office.inbox / "_failed/a.pdf.txt").read_text()
    assert "Something in this document stops OCR" in note
    assert "0x" not in note and "Path(" not in note and str(office.state) not in note


def test_a_read_only_or_unmounted_outbox_gets_nothing(office, small_disk):
    small_disk(office.outbox)
    daemon = office.watch()
    office.drop("a.pdf", scans.signed())
    daemon.says("a.pdf: done")
    subprocess.run(["mount", "-o", "remount,ro", office.outbox], check=True)
    office.drop("b.pdf", scans.signed())
    daemon.says("is not writable").stop()

    subprocess.run(["umount", office.outbox], check=True)
    assert "is not mounted" in office.once(expect=1).log
    assert files(office.outbox) == []
    small_disk(office.outbox)
    office.once()
    assert files(office.outbox) == ["b.pdf"]


def test_a_write_that_fails_is_tried_again_with_back_off(office):
    """A limit on file size, which any user may set, fails a write as a full disk does."""
    gate = Gate(office)
    noise = Image.effect_noise((1500, 1500), 3).point(lambda level: level + 115)
    office.drop("a.png", scans.encoded(noise, "PNG"))
    daemon = office.watch()
    daemon.until(gate.waiting)
    limits = resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (600_000, limits[1]))
    gate.open()
    daemon.says("cannot write the result")
    (document,) = office.review().in_progress()
    assert "File too large" in document.cause
    assert document.retry_at > document.changed_at
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, limits)
    daemon.says("a.png: done")
    assert os.listdir(office.outbox) == ["a.pdf"]


def test_a_closed_folder_in_the_path_stops_nothing(office):
    (closed := office.root / "closed").mkdir(mode=0)
    office.drop("a.pdf", scans.pdf())
    path = {"PATH": f"{closed}:{os.environ['PATH']}"}
    office.once(env=path, command=UNPRIVILEGED)
    closed.rmdir()
    assert scans.words(office.outbox / "a.pdf") == ["invoice"]
