"""The files on which splitting and merging once failed, and OCRmyPDF between two assemblies."""

import ocrmypdf
import pikepdf
import pytest

from ocrmypdf_deskew_vote.pdf.assemble.parts import Part, Source, assemble
from ocrmypdf_deskew_vote.pdf.assemble.pdfa import settle_claim
from tests.pdf.assemble import drawn
from tests.pdf.assemble.test_claims import HAS_VALIDATOR, metadata
from tests.scans import ROOT, image_streams

FAILING = ROOT.parent / "shared" / "failing"
needs_files = pytest.mark.skipif(not FAILING.is_dir(), reason="the failing files are not here")


def cut(case, folder, *cuts, **options):
    """Assemble a case's files, check that each page looks as it did, and return the parts."""
    paths = sorted((FAILING / case).iterdir())
    firsts = frozenset(range(len(paths)))
    parts = [
        Part(folder / f"{at}.pdf", pages, frozenset() if at else firsts, **options)
        for at, pages in enumerate(cuts)
    ]
    assert assemble(list(map(Source, paths)), parts) == []
    looks = [None, *(look for path in paths for look in drawn.looks(path))]
    for part in parts:
        assert all(map(drawn.same_look, drawn.looks(part.target), (looks[n] for n in part.pages)))
    return [part.target for part in parts]


def read(source, target):
    ocrmypdf.ocr(source, target, output_type="pdf", mode="skip", progress_bar=False, jobs=1)
    return target


@needs_files
def test_merge_extras(tmp_path):
    (merged,) = cut("merge-extras", tmp_path, (1, 2))
    assert drawn.bookmarks_of(merged) == [(0, "WALNUT", 1)]
    with pikepdf.open(merged) as pdf:
        assert list(pdf.attachments) == ["factur-x.xml"]


@needs_files
def test_split_extras(tmp_path):
    parts = cut("split-extras", tmp_path, (1, 2), (4,))
    assert list(map(drawn.labels_of, parts)) == [["i", "ii"], ["A-1"]]
    assert list(map(drawn.bookmarks_of, parts)) == [
        [(0, "LARCH", 0), (0, "WILLOW", 1)],
        [(0, "CEDAR", 0)],
    ]
    extras = {"/AF", "/AcroForm", "/StructTreeRoot", "/OCProperties"}
    with pikepdf.open(parts[0]) as first, pikepdf.open(parts[1]) as second:
        assert (first.Root.keys() & extras, extras - second.Root.keys()) == ({"/AF"}, {"/AF"})


@needs_files
def test_split_form(tmp_path):
    found = map(drawn.everything_in, cut("split-form", tmp_path, (1,), (3,)))
    assert [(b"44095" in each, b"29830" in each) for each in found] == [
        (True, False),
        (False, True),
    ]


@needs_files
def test_split_shared_images(tmp_path):
    parts = cut("split-shared-images", tmp_path, (1,), (2,), (3,), (4,))
    assert [len(image_streams(part)) for part in parts] == [1, 1, 1, 1]


@needs_files
def test_blanks_and_labels(tmp_path):
    (book,) = cut("blanks-and-labels", tmp_path, (1, 3, 4), stand_ins={2: 3})
    assert drawn.labels_of(book) == ["i", "1", "2"]
    assert drawn.bookmarks_of(book) == [(0, "ASPEN", 0), (0, "Part two", 1), (0, "ALDER", 2)]


@needs_files
def test_pdfa_split(tmp_path):
    for part in cut("pdfa-split", tmp_path, (1,), (3,)):
        assert (settle_claim(part), metadata(part).pdfa_status) == ([], "2B")


@needs_files
def test_pdfa_1b_after_ocr(tmp_path):
    result = read(FAILING / "pdfa-in" / "scan-1b.pdf", tmp_path / "read.pdf")
    images = image_streams(result)
    assert bool(settle_claim(result)) != HAS_VALIDATOR
    assert metadata(result).pdfa_status == ("1B" if HAS_VALIDATOR else "")
    assert image_streams(result) == images
    if HAS_VALIDATOR:
        assert pytest.importorskip("pikepdf.pdfa").validate_written(result, "1b").passed


def test_extras_survive_ocrmypdf_between_two_assemblies(tmp_path, monkeypatch):
    monkeypatch.setattr(drawn.Drawing, "accent", "")  # OCRmyPDF cannot read such a name.
    extras = set(drawn.EXTRAS) - {drawn.private_data}  # OCRmyPDF removes thumbnails.
    file = drawn.drawing([extras] * 3, sharing="shared")
    batch = Part(tmp_path / "batch.pdf", (1, 3), frozenset({0}))
    assemble([Source(file.save(tmp_path / "in.pdf"))], [batch])
    parts = [Part(tmp_path / "0.pdf", (1,), frozenset({0})), Part(tmp_path / "2.pdf", (2,))]
    assemble([Source(read(batch.target, tmp_path / "read.pdf"))], parts)
    looks = drawn.looks(tmp_path / "in.pdf")
    for at, part, more in zip((0, 2), parts, (file.secrets[None], set()), strict=True):
        assert drawn.secrets_in(part.target) == file.secrets[at] | file.headings[at] | more
        # Only Poppler's: OCRmyPDF alone makes pdfium lose the image in a form without resources.
        assert drawn.same_look(drawn.looks(part.target)[0][1:], looks[at][1:])
