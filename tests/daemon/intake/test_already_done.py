"""Originals whose results OCRmyPDF's `watcher.py` has made, and those that only seem so."""

import io
import os
import time

import img2pdf
import ocrmypdf
import pikepdf
import pytest

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.intake.already_done import already_done
from deskew_vote_daemon.system.identity import fingerprint
from tests.daemon import scans
from tests.daemon.office import files


def scanned(word, created=None):
    content = img2pdf.convert(scans.encoded(scans.page(word, skew=2), "JPEG"), nodate=True)
    with pikepdf.open(io.BytesIO(content)) as pdf:
        if created:
            pdf.docinfo["/CreationDate"] = f"D:{created}+01'00'"
        return scans.saved(pdf)


def finish(office, original, result, **options):
    """As `watcher.py` does, but without the OCR."""
    (office.outbox / result).parent.mkdir(parents=True, exist_ok=True)
    options = {"ocr_engine": "none", "progress_bar": False, "use_threads": True} | options
    ocrmypdf.ocr(office.inbox / original, office.outbox / result, **options)
    time.sleep(0.02)  # File times move in ticks.


def done(office, path, **settings):
    usual = {"layout": "flat", "originals": "keep", "skip_existing": True}
    inbox = Inbox(path=office.inbox, outbox=office.outbox, **usual | settings)
    return already_done(inbox, path, fingerprint(office.inbox / path))


@pytest.mark.parametrize(
    ("original", "result", "layout", "options"),
    [
        ("sub/a.PDF", "a.pdf", "flat", {}),
        ("a.pdf", "a (1).pdf", "flat", {"force_ocr": True}),
        ("a.pdf", "2019/03/a.pdf", "year-month", {"output_type": "pdfa", "force_ocr": True}),
        ("who?/10:30.pdf", "who_/10_30.pdf", "mirrored", {"output_type": "pdf"}),
    ],
)
def test_a_finished_original_is_known(office, original, result, layout, options):
    office.drop(original, scanned("invoice", "20190304050607"))
    assert not done(office, original, layout=layout)
    finish(office, original, result, **options)
    assert done(office, original, layout=layout)
    assert not done(office, original, layout=layout, skip_existing=False)


def test_it_is_still_known_after_its_mode_has_changed(office):
    original = office.drop("a.pdf", scanned("invoice"))
    finish(office, "a.pdf", "a.pdf", output_type="pdf")
    original.chmod(0o660)
    assert done(office, "a.pdf")


@pytest.mark.parametrize("created", [None, "20000101000000"])
def test_a_new_scan_with_an_old_name_is_not_skipped_whatever_its_clock_says(office, created):
    office.drop("a.pdf", scanned("invoice", created))
    finish(office, "a.pdf", "a.pdf")
    new = office.drop("a.pdf", scanned("receipt", created))
    assert not done(office, "a.pdf")
    os.utime(new, (1e9, 1e9))
    (office.outbox / "a.pdf").chmod(0o660)
    assert not done(office, "a.pdf")


@pytest.mark.parametrize(
    ("dates", "options", "known"),
    [
        ((None, None), {"output_type": "pdf"}, True),
        (("20190304050607", "20190304050608"), {"force_ocr": True}, True),
        ((None, None), {"force_ocr": True}, False),
    ],
    ids=["by its images", "by its date", "in doubt"],
)
def test_of_two_originals_with_one_result_the_other_is_not_skipped(office, dates, options, known):
    office.drop("one/a.pdf", scanned("invoice", dates[0]))
    office.drop("two/a.pdf", scanned("receipt", dates[1]))
    finish(office, "two/a.pdf", "a.pdf", **options)
    assert [done(office, "one/a.pdf"), done(office, "two/a.pdf")] == [False, known]
    (office.inbox / "two/a.pdf").unlink()
    assert not done(office, "one/a.pdf", originals="delete")


def test_a_result_that_is_cut_short_does_not_count(office):
    office.drop("a.pdf", scanned("invoice"))
    finish(office, "a.pdf", "a.pdf")
    os.truncate(office.outbox / "a.pdf", (office.outbox / "a.pdf").stat().st_size // 2)
    assert not done(office, "a.pdf")


def test_the_daemon_takes_over_from_watcher_py_without_redoing_or_touching_anything(office):
    office.drop("old.pdf", scanned("invoice"))
    finish(office, "old.pdf", "old.pdf")
    before = (office.outbox / "old.pdf").read_bytes()
    office.drop("new.pdf", scanned("receipt"))
    office.drop("photo.jpg", scans.encoded(scans.page(), "JPEG"))
    variables = {"OCR_INPUT_DIRECTORY": office.inbox, "OCR_OUTPUT_DIRECTORY": office.outbox}
    flags = ("--once", "--settle", 0, "--state", office.state)
    daemon = office.run("watch", *flags, env={name: str(each) for name, each in variables.items()})
    assert daemon.returncode == 0, daemon.log
    assert daemon.log.count("old.pdf: skipped") == 1
    assert files(office.outbox) == ["new.pdf", "old.pdf"]
    assert (office.outbox / "old.pdf").read_bytes() == before
    assert files(office.inbox) == ["new.pdf", "old.pdf", "photo.jpg"]
