"""`deskew-vote split`, and `split_stack` behind it."""

import errno
import io
import os
import pty
import shutil
import subprocess
import sys
from pathlib import Path

import pikepdf
import pytest

from ocrmypdf_deskew_vote import DeskewError, Report, Settings, split_stack
from ocrmypdf_deskew_vote.cli.main import main
from ocrmypdf_deskew_vote.pipeline.looking import facts
from tests.daemon import scans
from tests.daemon.office import files

SEPARATOR = scans.barcode("PATCHT")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("stack.pdf").write_bytes(scans.stack(scans.page("first", 3), SEPARATOR, "second", "third"))


def delivered(read=scans.page_count):
    return {name: read(Path("out", name)) for name in files(Path("out"))}


def test_it_cuts_at_separators_and_does_no_ocr(capsys):
    assert main(["split", "stack.pdf", "out", "--report", "out/report.json"]) == 0
    report = Report.model_validate_json(Path("out/report.json").read_text())
    assert [(each.path.name, each.pages) for each in report.documents] == [
        ("stack-001.pdf", (1,)),
        ("stack-002.pdf", (3, 4)),
    ]
    assert [page.action for page in report.pages] == ["turned", "skipped", "straight", "straight"]
    assert scans.tilt(Path("out/stack-001.pdf")) == pytest.approx(0, abs=0.3)
    assert scans.texts(Path("out/stack-002.pdf")) == ["", ""]
    printed = capsys.readouterr()
    assert "wrote out/stack-002.pdf: pages 3-4" in printed.out and not printed.err


def test_every_option_at_once_gives_what_the_hot_folder_gives():
    named = scans.barcode("ASN42", skew=20, text_too="named")
    upside_down = scans.page("first", skew=3).rotate(180)
    Path("z.pdf").write_bytes(scans.stack(upside_down, scans.barcode("NEXT"), "third", named))
    Path("a.pdf").write_bytes(scans.stack("last", scans.blank(), scans.blank(), "second"))
    flags = "--duplex --drop-blanks --first-page-barcode asn* --separator-text next --orient --ocr"
    assert main(["split", "z.pdf", "a.pdf", "out/", *flags.split(), "-l", "eng"]) == 0
    assert delivered(scans.words) == {
        "ASN42.pdf": ["named", "last"],
        "z-001.pdf": ["first", "second"],
        "z-002.pdf": ["third"],
    }


def test_each_input_is_a_stack_unless_they_are_merged(capsys):
    scans.page("photo").save("b.png", dpi=(150, 150))
    Path("bad.pdf").write_bytes(scans.pdf()[:900])
    assert main(["split", "bad.pdf", "b.png", "stack.pdf", "out", "--no-separators"]) == 1
    assert "bad.pdf: The file is incomplete" in capsys.readouterr().err
    assert delivered() == {"b.pdf": 1, "stack.pdf": 4}
    shutil.rmtree("out")
    assert main(["split", "b.png", "stack.pdf", "out", "--merge"]) == 0
    assert delivered() == {"b-001.pdf": 2, "b-002.pdf": 2}


@pytest.mark.parametrize("links", [True, False])
def test_no_file_is_replaced(monkeypatch, links):
    def refuse(*_):
        raise OSError(errno.EPERM, "no links on this file system")

    if not links:
        monkeypatch.setattr(os, "link", refuse)
    before = Path("stack.pdf").read_bytes()
    for name in ("stack (2).pdf", "stack (3).pdf"):
        (document,) = split_stack("stack.pdf", ".", separators=False).documents
        assert document.path == Path(name)
    assert Path("stack.pdf").read_bytes() == before
    assert len(os.listdir()) == 3


def test_a_full_disk_leaves_no_part_of_a_stack(monkeypatch):
    room = iter([True, False])

    def fsync(descriptor):
        if "/out/" in os.readlink(f"/proc/self/fd/{descriptor}") and not next(room):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)
    assert main(["split", "stack.pdf", "out"]) == 1
    assert os.listdir("out") == []


def test_a_barcode_names_no_other_folder_and_a_name_need_not_be_unicode():
    source = Path(os.fsdecode(b"caf\xe9.pdf"))
    source.write_bytes(scans.stack("first", scans.barcode("../.x", text_too="named")))
    report = split_stack(source, "out", Settings(report="r.json"), first_page_barcode="*")
    assert [each.path for each in report.documents] == [
        Path("out", source.stem + "-001.pdf"),
        Path("out/_.x.pdf"),
    ]
    assert len(Report.model_validate_json(Path("r.json").read_text()).documents) == 2


def test_doubts_and_losses_are_noted(capsys):
    pdf = pikepdf.open(io.BytesIO(scans.stack("first", scans.smudged())))
    pdf.save("in.pdf", encryption=pikepdf.Encryption("o", allow=pikepdf.Permissions(extract=False)))
    assert main(["split", "in.pdf", "out", "--drop-blanks"]) == 0
    printed = capsys.readouterr().out
    assert "note: check page 2" in printed and "lacks the original's restrictions" in printed
    assert not pikepdf.open("out/in.pdf").is_encrypted


def test_a_signed_file_is_copied_as_it_is_and_is_never_joined():
    Path("signed.pdf").write_bytes(scans.signed(pages=2))
    report = split_stack("signed.pdf", "out", drop_blanks=True)
    assert Path("out/signed.pdf").read_bytes() == Path("signed.pdf").read_bytes()
    assert report.documents[0].pages == (1, 2) and "signed" in report.notes[0]
    with pytest.raises(DeskewError, match=r"signed\.pdf: The PDF is signed"):
        split_stack(["stack.pdf", "signed.pdf"], "out")


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("stack.pdf out.pdf", 2, "the last argument is the folder"),
        ("stack.pdf stack.pdf/x", 2, "stack.pdf is not a folder"),
        ("stack.pdf out --duplex", 2, "has no backs"),
        ("stack.pdf one.pdf out --duplex", 1, "have 4 pages and the backs (one.pdf) have 1 page"),
        ("stack.pdf out --first-page-barcode ^ASN", 2, "no regular expression"),
        ("stack.pdf out --first-page-barcode=", 2, "cannot be empty"),
        ("stack.pdf out --no-separators --separator-text X", 2, "switched off"),
        ("stack.pdf out -l deu", 2, "add --ocr"),
        ("stack.pdf one.pdf out --ocr -l xyz", 2, "the language xyz is not installed"),
        ("stack.pdf out --angle 9:1", 2, "the last page is 4"),
        ("stack.pdf one.pdf out --merge --report one.pdf", 2, "would overwrite"),
        ("stack.pdf missing.pdf out --merge", 1, "deskew-vote: missing.pdf does not exist"),
        ("missing.pdf out", 1, "missing.pdf does not exist"),
    ],
)
def test_a_mistake_is_named_once_and_nothing_is_written(capsys, arguments, code, words):
    Path("one.pdf").write_bytes(scans.pdf())
    assert main(["split", *arguments.split()]) == code
    assert capsys.readouterr().err.count(words) == 1
    assert sorted(os.listdir()) == ["one.pdf", "stack.pdf"]


def test_a_misspelt_option_of_ocr_is_refused():
    with pytest.raises(DeskewError, match="no option langauge"):
        split_stack("stack.pdf", "out", ocr={"langauge": "deu"})


def test_a_page_that_cannot_be_looked_at_is_kept_and_named(monkeypatch):
    monkeypatch.setattr(facts, "find_barcodes", lambda *_: 1 / 0)
    report = split_stack("stack.pdf", "out")
    assert [each.pages for each in report.documents] == [(1, 2, 3, 4)]
    assert "check page 2: it could not be looked at" in report.notes[1]


def test_progress_counts_the_pages_of_each_step():
    told = []
    split_stack("stack.pdf", "out", ocr={"ocr_engine": "none"}, progress=lambda *a: told.append(a))
    assert told == [("Looking", n, 4) for n in (1, 2, 3, 4)] + [("OCR", n, 3) for n in (1, 2, 3)]


def test_a_terminal_shows_a_bar_with_the_name_as_text():
    os.rename("stack.pdf", "[bold]a.pdf")
    ours, theirs = pty.openpty()
    command = [Path(sys.executable).with_name("deskew-vote"), "split", "[bold]a.pdf", "out"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        with pytest.raises(OSError):  # Reading ends when the command has closed the terminal.
            while True:
                shown += os.read(ours, 4096)
    os.close(ours)
    assert b"[bold]a.pdf: Looking" in shown and b"4/4" in shown
