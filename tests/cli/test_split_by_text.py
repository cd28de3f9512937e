"""`deskew-vote split` without separator sheets, and with names."""

from datetime import date
from pathlib import Path

import pikepdf
import pytest

from ocrmypdf_deskew_vote import split_stack
from ocrmypdf_deskew_vote.cli.main import main
from tests import post
from tests.daemon import scans
from tests.daemon.office import files

RULE = ["--rule", r"Invoice No\.? (?P<number>\S+)", "Invoices/{year}/{date} Invoice {number}"]
INVOICE = "Invoices/2026/2026-03-14 Invoice 47_11.pdf"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def delivered(read):
    return {name: read(Path("out", name)) for name in files(Path("out"))}


def test_scanned_post_is_read_once_and_then_cut_and_named():
    Path("post.pdf").write_bytes(post.scanned(*post.POST))
    steps = []
    report = split_stack(
        "post.pdf",
        "out",
        ocr={"output_type": "pdfa-2", "pdfa_backend": "internal"},
        page_numbers=True,
        name="{date} {scan}",
        progress=lambda step, done, total: steps.append((step.lower(), total)),
    )
    assert [(each.path.name, each.pages) for each in report.documents] == [
        ("2026-03-14 post-001.pdf", (1, 2)),
        ("2026-02-02 post-002.pdf", (3, 4)),
    ]
    assert "page 2 of 3 is missing" in " ".join(report.notes)
    assert {total for step, total in steps if step == "ocr"} == {4}
    for each in report.documents:
        assert [text.count("Thank you") for text in scans.texts(each.path)] == [1, 1]
        with pikepdf.open(each.path) as pdf:
            assert pdf.open_metadata()["dc:title"] == pdf.docinfo.Title == each.path.stem
            assert pdf.open_metadata().pdfa_status == "2B"


def test_merged_files_keep_their_titles_and_attachments_to_themselves():
    Path("a.pdf").write_bytes(post.typed(*post.POST[:2], title="Ours", attachment="a.xml"))
    Path("b.pdf").write_bytes(post.typed(post.POST[2]))
    Path("c.pdf").write_bytes(post.typed(post.POST[3], attachment="c.xml"))
    flags = ["--merge", "--page-numbers", "--name", "{part} {arrived}", *RULE]
    assert main(["split", "a.pdf", "b.pdf", "c.pdf", "out", *flags]) == 0
    letter = f"002 {date.today()}"
    assert delivered(post.title) == {INVOICE: "Ours", f"{letter}.pdf": letter}
    assert delivered(post.attachments) == {
        INVOICE: ["a.xml"],
        f"{letter}.pdf": ["c.xml"],
    }
    assert set(delivered(scans.page_count).values()) == {2}


def test_blank_sheets_and_a_count_cut_without_ocr_and_equal_names_get_a_number():
    code = scans.barcode("K-17", text_too="coded")
    Path("a.pdf").write_bytes(scans.stack(code, "b", scans.blank(), scans.blank(), *"cdef"))
    flags = ["--split-at-blanks", "2", "--split-every", "2", "--name", "Form {barcode}"]
    assert main(["split", "a.pdf", "out", *flags]) == 0
    assert delivered(scans.page_count) == {"Form K-17.pdf": 2, "Form.pdf": 2, "Form (2).pdf": 2}


def test_a_signed_scan_is_named_and_not_changed():
    Path("a.pdf").write_bytes(scans.signed(pages=2))
    assert main(["split", "a.pdf", "out", "--split-every", "1", "--name", "Signed {scan}"]) == 0
    assert delivered(Path.read_bytes) == {"Signed a.pdf": scans.signed(pages=2)}


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        (["--page-numbers"], 1, "Add --ocr"),
        (["--first-page-text", "(a"], 2, "first_page_text: '(a' is no regular expression"),
        (["--rule", "a", "{number}"], 2, "rule 1: name: there is no field {number}"),
        (["--date-order", "DYM"], 2, "date_order"),
    ],
)
def test_what_cannot_work_is_refused_and_writes_nothing(flags, code, words, capsys):
    Path("a.pdf").write_bytes(scans.pdf())
    assert main(["split", "a.pdf", "out", *flags]) == code
    assert words in capsys.readouterr().err
    assert files(Path("out")) == []
