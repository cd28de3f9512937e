"""`deskew_pdf` and files: nothing is lost, and an error names its cause."""

import base64
import json
import os
import zlib

import pikepdf
import pytest
from pikepdf import Dictionary, Name

from ocrmypdf_deskew_vote import DeskewError, Report, Settings, deskew_pdf
from tests.measure import tilt_of
from tests.scans import image_streams, open_scans, save, scan, write_scans


@pytest.fixture
def source(tmp_path):
    return write_scans(tmp_path / "in.pdf", scan(4, "1"))


def test_the_report_file(source, tmp_path):
    report = deskew_pdf(source, tmp_path / "out.pdf", Settings(report=tmp_path / "report.json"))
    text = (tmp_path / "report.json").read_text()
    assert Report.model_validate_json(text) == report
    data = json.loads(text)
    assert data["version"] == 1
    assert data["pages"][0].keys() >= {"page", "action", "angle", "confidence", "matrix", "votes"}
    assert data["pages"][0]["votes"][0].keys() == {"detector", "angle", "confidence"}


def test_in_place_through_a_link_keeps_the_link_and_the_permissions(source, tmp_path):
    source.chmod(0o600)
    (link := tmp_path / "link.pdf").symlink_to(source)
    deskew_pdf(link, link)
    assert link.is_symlink()
    assert source.stat().st_mode & 0o777 == 0o600
    assert abs(tilt_of(source)) < 0.2
    assert sorted(os.listdir(tmp_path)) == ["in.pdf", "link.pdf"]


def test_a_name_that_is_not_utf8(source, tmp_path):
    odd = source.rename(tmp_path / os.fsdecode(b"caf\xe9\n.PDF"))
    assert deskew_pdf(odd, odd).pages[0].action == "turned"


@pytest.mark.parametrize(
    ("encode", "filters"),
    [
        (bytes, None),
        (lambda raw: zlib.compress(raw, 1), [Name.FlateDecode]),
        (lambda raw: base64.a85encode(raw) + b"~>", Name.ASCII85Decode),
    ],
)
def test_streams_that_a_pdf_library_would_recode_stay_as_they_are(tmp_path, encode, filters):
    pdf = open_scans(scan(4))
    pdf.pages[0].Resources.XObject.Im0.write(encode(scan(4).tobytes()), filter=filters)
    as_written = {"compress_streams": False, "stream_decode_level": pikepdf.StreamDecodeLevel.none}
    pdf.save(source := tmp_path / "in.pdf", **as_written)
    assert deskew_pdf(source, tmp_path / "out.pdf").pages[0].action == "turned"
    assert image_streams(tmp_path / "out.pdf") == [encode(scan(4).tobytes())]


def test_object_streams_survive(tmp_path):
    pdf = open_scans(scan(4, "1"))
    pdf.Root.Many = [pdf.make_indirect(Dictionary(Title=f"Part {n}")) for n in range(2000)]
    pdf.save(source := tmp_path / "in.pdf", object_stream_mode=pikepdf.ObjectStreamMode.generate)
    assert deskew_pdf(source, output := tmp_path / "out.pdf").pages[0].action == "turned"
    assert output.stat().st_size < 1.05 * source.stat().st_size
    assert image_streams(output) == image_streams(source)


def test_restrictions_without_a_password_are_kept(tmp_path):
    pdf = open_scans(scan(4))
    pdf.pages[0].Resources.XObject.Im0.write(
        zlib.compress(scan(4).tobytes()), filter=Name.FlateDecode
    )
    pdf.save(source := tmp_path / "in.pdf", encryption=pikepdf.Encryption(owner="secret"))
    assert deskew_pdf(source, tmp_path / "out.pdf").pages[0].action == "turned"
    assert pikepdf.open(tmp_path / "out.pdf").is_encrypted
    assert image_streams(tmp_path / "out.pdf") == image_streams(source)


def locked(path):
    open_scans(scan()).save(path, encryption=pikepdf.Encryption(owner="o", user="u"))


def signed(path):
    pdf = open_scans(scan(4))
    field = Dictionary(FT=Name.Sig, V=Dictionary(ByteRange=[0, 1, 2, 3], Contents=b"\0"))
    pdf.Root.AcroForm = Dictionary(Fields=[pdf.make_indirect(field)], SigFlags=3)
    pdf.save(path)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "does not exist"),
        (lambda path: path.mkdir(), "is a folder"),
        (lambda path: path.touch(), "is empty"),
        (os.mkfifo, "pipe"),
        (lambda path: path.write_bytes(b"PK\3\4word/document.xml"), "not a PDF"),
        (lambda path: path.write_bytes(b"%PDF-1.7\nrubbish"), "damaged"),
        (lambda path: pikepdf.new().save(path), "no pages"),
        (locked, "password"),
        (signed, "signed"),
    ],
)
def test_a_bad_input_leaves_the_old_output(tmp_path, make, cause):
    make(bad := tmp_path / "bad.pdf")
    (folder := tmp_path / "out").mkdir()
    (output := folder / "out.pdf").write_text("earlier")
    with pytest.raises(DeskewError, match=cause):
        deskew_pdf(bad, output)
    assert output.read_text() == "earlier"
    assert os.listdir(folder) == ["out.pdf"]


def test_a_report_never_overwrites_the_input(source, tmp_path):
    os.link(source, tmp_path / "same.json")
    with pytest.raises(DeskewError, match="would overwrite"):
        deskew_pdf(source, tmp_path / "out.pdf", Settings(report=tmp_path / "same.json"))


def test_bad_pages_are_left_alone_and_the_rest_go_on(tmp_path):
    pdf = open_scans(scan(4), scan(5), scan(6))
    pdf.pages[0].Contents.write(b"not deflated", filter=Name.FlateDecode)
    huge = pdf.pages[1].Resources.XObject.Im0
    huge.Width = huge.Height = 60_000
    report = deskew_pdf(save(pdf, tmp_path / "in.pdf"), tmp_path / "out.pdf")
    assert [page.action for page in report.pages] == ["error", "error", "turned"]
    assert "3,600,000,000 pixels" in report.pages[1].reason
    with pikepdf.open(tmp_path / "out.pdf") as result:
        assert result.pages[0].Contents.read_raw_bytes() == b"not deflated"
