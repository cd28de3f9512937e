"""The words that can be found in the hot folder's results."""

import re
import shutil
import subprocess
import sys

import pytest

from ocrmypdf_deskew_vote.ocr.readers.installed import rapidocr_models
from tests.daemon import scans
from tests.scans import ROOT

SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not (SHARED / "wordset").is_dir(), reason="the sets are not here")
needs_rapidocr = pytest.mark.skipif(not rapidocr_models(), reason="RapidOCR is not installed")


@needs_rapidocr
@pytest.mark.parametrize(
    ("setting", "flags", "readers"),
    [
        ('second_reader = "Always"', (), ["tesseract", "rapidocr"]),
        ('second_reader = "always"', ("--second-reader", "off", "--no-enhance"), ["tesseract"]),
        ("second_reader = false", (), ["tesseract"]),
    ],
)
def test_the_report_says_who_read_each_page(office, setting, flags, readers):
    office.configure(f"[inbox.deskew]\n{setting}")
    office.drop("a.pdf", scans.pdf("invoice", "letter"))
    office.once(*flags)
    assert scans.words(office.outbox / "a.pdf") == ["invoice", "letter"]
    for page in office.review().report(1).pages:
        assert list(page.ocr.readers) == readers and page.ocr.confidence > 0.85


def test_asking_for_an_absent_second_reader_stops_the_start(office):
    (office.root / "rapidocr.py").write_text("raise ImportError")
    daemon = office.once("--second-reader", "doubt", env={"PYTHONPATH": str(office.root)}, expect=2)
    assert "pip install '.[rapidocr]'" in daemon.log


@needs_shared
def test_chinese_is_found(office):
    office.drop("a.pdf", (SHARED / "failing/chinese/scan.pdf").read_bytes())
    office.once("--language", "chi_sim")
    text = scans.text(office.outbox / "a.pdf")
    assert "感谢您的支持" in text and "您的申请材料" in text
    assert not re.search(r"(\w)\1", text)


@needs_shared
@pytest.mark.parametrize(
    ("second_reader", "least"),
    [("off", (86, 83)), pytest.param("doubt", (91, 92), marks=needs_rapidocr)],
)
def test_the_words_of_real_forms_and_receipts_are_found(office, second_reader, least):
    """This takes every fourth page. `benchmarks.words` takes them all."""
    head, *rows = (SHARED / "wordset/pages.tsv").read_text().splitlines()
    chosen = [row for row in rows if row.split("\t")[2] in ("form", "receipt")][::4]
    shutil.copytree(SHARED / "wordset/pages", office.root / "pages")
    (manifest := office.root / "pages.tsv").write_text("\n".join([head, *chosen]))
    scorer = [sys.executable, SHARED / "wordset/score.py", "--manifest", manifest]
    office.inbox.mkdir(exist_ok=True)
    subprocess.run([*scorer, "make", office.inbox], check=True)
    assert office.launch("--once", "--second-reader", second_reader).wait() == 0
    table = subprocess.check_output([*scorer, "judge", office.outbox], text=True)
    forms, receipts = (float(row.split()[2]) for row in table.splitlines()[1:])
    assert forms >= least[0] and receipts >= least[1]
