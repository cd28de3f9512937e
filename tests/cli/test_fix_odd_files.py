"""`fix` on blank pages, repaired files and kinds that it cannot write."""

import json
import os
import shutil
from pathlib import Path

import pikepdf
import pytest
from pikepdf import Dictionary, Name
from PIL import Image

from ocrmypdf_deskew_vote.cli.main import main
from tests.measure import tilt_of
from tests.scans import blank, image_streams, open_scans, scan, write_scans


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def dropped(printed):
    return [int(row.split()[1]) for row in printed.splitlines() if "(dropped)" in row]


def test_blank_pages_are_dropped_from_a_pdf_unless_they_carry_a_note(capsys):
    pdf = open_scans(blank(), scan(4), blank(), scan(0), blank())
    note = Dictionary(Subtype=Name.Text, Rect=[9, 9, 30, 30], Contents="Ask for this page")
    pdf.pages[4].Annots = [pdf.make_indirect(note)]
    pdf.save("in.pdf", compress_streams=False)
    before = Path("in.pdf").read_bytes()
    assert main(["fix", "--drop-blanks", "--report", "r.json", "in.pdf", "out.pdf"]) == 0
    assert dropped(capsys.readouterr().out) == [1, 3]
    assert len(pikepdf.open("out.pdf").pages) == 3
    assert set(image_streams("out.pdf")) == set(image_streams("in.pdf"))
    assert abs(tilt_of("out.pdf")) < 0.2
    pages = json.loads(Path("r.json").read_text())["pages"]
    assert [page["page"] for page in pages if page["reason"] == "dropped"] == [1, 3]
    assert Path("in.pdf").read_bytes() == before


def test_blank_pages_are_dropped_from_a_tiff(capsys):
    scan(0).save("in.tif", save_all=True, append_images=[blank(), scan(0, "1")], dpi=(200, 200))
    assert main(["fix", "--drop-blanks", "in.tif", "out.tif"]) == 0
    assert dropped(capsys.readouterr().out) == [2]
    with Image.open("out.tif") as result:
        assert (result.n_frames, result.tobytes()) == (2, scan(0).tobytes())
        result.seek(1)
        assert result.tobytes() == scan(0, "1").tobytes()


@pytest.mark.parametrize("name", ["in.pdf", "in.tif"])
def test_a_document_that_is_all_blank_stays_as_it_is(capsys, name):
    blank().save(name, save_all=True, append_images=[blank()], dpi=(200, 200))
    assert main(["fix", "--drop-blanks", name, "out/"]) == 0
    assert capsys.readouterr().out.count("kept: all pages are blank") == 2
    assert Path("out", name).read_bytes() == Path(name).read_bytes()
    assert main(["fix", "--drop-blanks", name, "."]) == 2


@pytest.mark.parametrize(("page", "flags"), [(scan(4), []), (scan(0), ["--drop-blanks"])])
def test_a_signature_without_its_flag_is_not_broken(capsys, page, flags):
    pdf = open_scans(page, blank())
    field = Dictionary(FT=Name.Sig, V=Dictionary(ByteRange=[0, 0, 0, 0]))
    pdf.Root.AcroForm = Dictionary(Fields=[pdf.make_indirect(field)])
    pdf.save("in.pdf")
    assert main(["fix", *flags, "in.pdf", "out.pdf"]) == 1
    assert "in.pdf is digitally signed" in capsys.readouterr().err
    assert os.listdir() == ["in.pdf"]


def test_a_repair_is_told_and_restrictions_outlast_it(capsys):
    allow = pikepdf.Permissions(extract=False)
    open_scans(scan(4)).save("in.pdf", encryption=pikepdf.Encryption(owner="o", allow=allow))
    Path("in.pdf").write_bytes(Path("in.pdf").read_bytes()[:-6])
    assert main(["fix", "in.pdf", "out.pdf"]) == 0
    assert "'in.pdf' needed repair: its end mark was missing" in capsys.readouterr().err
    assert not pikepdf.open("out.pdf").allow.extract
    assert abs(tilt_of("out.pdf")) < 0.2


def test_a_pdf_that_lacks_pages_is_named_and_refused(capsys):
    write_scans("in.pdf", scan(4), scan(2))
    Path("in.pdf").write_bytes(Path("in.pdf").read_bytes()[:-3000])
    assert main(["fix", "in.pdf", "out.pdf"]) == 1
    assert capsys.readouterr().err.startswith("deskew-vote: in.pdf: The file is incomplete")
    assert os.listdir() == ["in.pdf"]


def test_heic_becomes_png_in_a_folder_and_a_rotation_is_shown(capsys):
    shutil.copy(Path(__file__).parents[1] / "formats/colours.heic", "photo.HEIC")
    assert main(["fix", "--angle", "0", "--rotation", "90", "photo.HEIC", "out/"]) == 0
    assert "straight, rotated 90° clockwise" in capsys.readouterr().out
    with Image.open("out/photo.HEIC.png") as result:
        assert (result.format, result.size) == ("PNG", (450, 300))
    assert main(["fix", "photo.HEIC", "new.heic"]) == 2
    assert "use .jpg, .png or .tif" in capsys.readouterr().err
