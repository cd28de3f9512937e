"""What the real daemon makes of each kind of input and name."""

import io
import os
import stat
import time
import zlib

import numpy as np
import pikepdf
import pytest
from PIL import Image

from deskew_vote_daemon.web.previews.decoder import Decoder
from tests.daemon import scans
from tests.daemon.office import files
from tests.scans import ROOT, STACKSET, image_streams

FAILING = ROOT.parent / "shared" / "failing"
ODD_NAMES = (
    "two  spaces .pdf",
    "--help.pdf",
    'it\'s "quoted" $(date) `x`; [bold].pdf',
    "new\nline\x1b[31m.pdf",
    os.fsdecode(b"caf\xe9/\xff\xfe.pdf"),
    "x" * 251 + ".pdf",
    "ü" * 125 + "x.pdf",
)


def image_bytes(content):
    with pikepdf.open(io.BytesIO(content)) as document:
        (image,) = (each for each in document.objects if getattr(each, "Subtype", 0) == "/Image")
        return image.read_bytes(pikepdf.StreamDecodeLevel.all)


def test_each_format_comes_out_straight_and_searchable(office):
    def page(word):
        return scans.page(word, skew=3)

    sideways = Image.Exif()
    sideways[274] = 6
    alpha = Image.new("RGBA", page("").size)
    alpha.putalpha(page("alpha").point(lambda level: 255 - level))
    fax = page("fax").resize((925, 222)).convert("1", dither=Image.Dither.NONE)
    deep = Image.fromarray(np.asarray(page("deep")).astype(np.uint16) * 257)
    inputs = {
        "plain.pdf": scans.pdf("plain", skew=3),
        "colour.JPG": scans.encoded(page("colour").convert("CMYK"), "JPEG"),
        "photo.jpeg": scans.encoded(page("photo").rotate(90, expand=True), "JPEG", exif=sideways),
        "alpha.png": scans.encoded(alpha, "PNG", dpi=(1, 1)),
        "fax.tif": scans.encoded(fax, "TIFF", compression="group4", dpi=(204, 98)),
        "deep.tiff": scans.encoded(deep, "TIFF"),
        "named.pdf": scans.encoded(page("named"), "PNG", dpi=None),
    }
    for name, content in inputs.items():
        office.drop(name, content)
    log = office.once().log

    for name, content in inputs.items():
        result = office.outbox / f"{name.partition('.')[0]}.pdf"
        assert scans.tilt(result) == pytest.approx(0, abs=0.3), name
        assert "office" in scans.text(result), name
        assert (office.inbox / "_done" / name).read_bytes() == content
        assert log.count(f" {name}: ") == 1
    assert image_bytes((office.outbox / "plain.pdf").read_bytes()) == page("plain").tobytes()
    assert len(image_bytes((office.outbox / "deep.pdf").read_bytes())) == len(deep.tobytes())
    (jpeg,) = image_streams(office.outbox / "photo.pdf")
    assert zlib.decompress(jpeg) == inputs["photo.jpeg"]  # OCRmyPDF deflates it, without loss.
    assert office.strays() == []


def test_text_that_is_there_is_kept_and_a_signed_pdf_is_unchanged(office):
    document = pikepdf.open(io.BytesIO(scans.pdf("scanned")))
    typed = document.add_blank_page()
    font = pikepdf.Dictionary(
        Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica
    )
    typed.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F=font))
    typed.Contents = document.make_stream(b"BT /F 12 Tf 72 700 Td (Il1 O0 typed) Tj ET")
    office.drop("mixed.pdf", scans.saved(document))
    office.drop("signed.pdf", scans.signed())
    log = office.once().log

    text = scans.text(office.outbox / "mixed.pdf")
    assert "scanned" in text
    assert text.endswith("Il1 O0 typed")
    assert (office.outbox / "signed.pdf").read_bytes() == scans.signed()
    assert "delivered unchanged, because it is signed" in log


def test_any_name_works_twice_over_and_stays_text(office):
    for round_ in (1, 2):
        for name in ODD_NAMES:
            office.drop(name, scans.signed((round_, os.fsencode(name))))
            office.drop(f"bad/{name}", b"not a document")
        log = office.once(expect=1).log
        assert len(log.splitlines()) == 1 + 2 * len(ODD_NAMES)
        assert "\x1b" not in log

    expected = {scans.signed((n, os.fsencode(name))) for n in (1, 2) for name in ODD_NAMES}
    for folder in (office.outbox, office.inbox / "_done"):
        assert set(ODD_NAMES) < set(files(folder))
        assert sorted((folder / name).read_bytes() for name in files(folder)) == sorted(expected)
    assert len(files(office.inbox / "_failed")) == 4 * len(ODD_NAMES)
    table = office.run("status", "--state", office.state).log
    assert "new\\nline\\x1b[31m.pdf" in table
    assert "[bold].pdf" in table
    assert "bad/caf\\xe9/\\xff\\xfe.pdf" in {each["name"] for each in office.status()["failures"]}


def test_a_taken_name_gets_a_suffix_and_results_follow_the_umask(office):
    office.outbox.mkdir()
    (office.outbox / "a.pdf").write_bytes(b"someone else's")
    (office.outbox / "a (2).pdf").symlink_to(office.root / "nowhere")
    (office.outbox / "sub").write_bytes(b"a file where a folder would go")
    for name in ("a.pdf", "sub/b.pdf"):
        office.drop(name, scans.signed()).chmod(0o600)
    before = os.umask(0o027)
    try:
        office.once()
    finally:
        os.umask(before)
    assert files(office.outbox) == ["a (2).pdf", "a (3).pdf", "a.pdf", "sub", "sub (2)/b.pdf"]
    assert (office.outbox / "a.pdf").read_bytes() == b"someone else's"
    assert stat.S_IMODE((office.outbox / "a (3).pdf").stat().st_mode) == 0o640
    assert stat.S_IMODE((office.outbox / "sub (2)").stat().st_mode) == 0o750


def test_each_inbox_has_its_own_layout_and_fate_for_originals(office):
    fates = {
        "kept": 'originals = "keep"\nlayout = "flat"',
        "deleted": 'originals = "delete"\nlayout = "year/month"',
        "archived": 'archive = "archive"',
    }
    office.configure(
        "\n".join(
            f'[[inbox]]\npath = "{name}"\noutbox = "out/{name}"\n{fate}'
            for name, fate in fates.items()
        )
    )
    for name in fates:
        (office.root / name / "sub").mkdir(parents=True)
        (office.root / name / "sub/a.pdf").write_bytes(scans.signed())
    office.once()
    (office.root / "kept/sub/a.pdf").chmod(0o640)
    office.once()

    found = office.review().documents().items
    months = {time.strftime("deleted/%Y/%m/a.pdf", time.localtime(d.found_at)) for d in found}
    archived, deleted, kept = files(office.outbox)
    assert (archived, kept) == ("archived/sub/a.pdf", "kept/a.pdf")
    assert deleted in months
    left = [files(office.root / name) for name in (*fates, "archive")]
    assert left == [["sub/a.pdf"], [], [], ["sub/a.pdf"]]

    (office.root / "kept/sub/a.pdf").write_bytes(scans.signed("another"))
    office.once()
    assert (office.outbox / "kept/a (2).pdf").read_bytes() == scans.signed("another")


def test_repairs_and_lost_restrictions_are_told(office):
    restricted = pikepdf.Encryption(owner="o", allow=pikepdf.Permissions(extract=False))
    office.drop("cut.pdf", scans.pdf("mended").rstrip().removesuffix(b"%%EOF"))
    office.drop(
        "locked.pdf", scans.saved(pikepdf.open(io.BytesIO(scans.pdf())), encryption=restricted)
    )
    office.drop("phone.WEBP", scans.encoded(scans.page("phone"), "WEBP"))
    log = office.once("--patience", 0).log
    assert [scans.words(office.outbox / name) for name in files(office.outbox)] == [
        ["mended"],
        ["invoice"],
        ["phone"],
    ]
    notes = {each.name: each.note for each in office.review().documents().items}
    assert notes["cut.pdf"].startswith("repaired: ") and notes["cut.pdf"] in log
    assert "restrictions" in notes["locked.pdf"] and notes["locked.pdf"] in log


def with_drawing(content, side=3600, logo=False):
    """The PDF, and behind it a plotted square page with a black bar across its upper half."""
    document = pikepdf.open(io.BytesIO(content)) if content else pikepdf.new()
    page = document.add_blank_page(page_size=(side, side))
    shapes = b"0 %d %d %d re f" % (side * 0.7, side, side * 0.1)
    if logo:
        entries = {"Width": 40, "Height": 40, "ColorSpace": pikepdf.Name.DeviceGray}
        image = document.make_stream(
            bytes(1600), Subtype=pikepdf.Name.Image, BitsPerComponent=8, **entries
        )
        page.Resources = pikepdf.Dictionary(XObject={"/L": image})
        shapes += b" 9 0 0 9 20 20 cm /L Do"
    page.Contents = document.make_stream(shapes)
    return scans.saved(document)


@pytest.mark.parametrize(
    "settings",
    ["", "[inbox.ocr]\nforce_ocr = true", "[inbox.stack]\nsplit = true\ndrop_blanks = true"],
)
def test_a_drawing_of_any_size_is_delivered_and_has_a_preview(office, settings):
    office.configure(settings)
    office.drop("alone.pdf", with_drawing(b"", side=14400))
    office.drop("both.pdf", with_drawing(scans.pdf("cover"), logo=True))
    office.once("--patience", 0)

    assert scans.words(office.outbox / "alone.pdf") == [""]
    assert scans.words(office.outbox / "both.pdf") == ["cover", ""]
    review, decoder = office.review(), Decoder()
    try:
        for found in review.documents().items:
            preview = decoder.draw(review.page_source(found.id, found.pages), 200)
            result = scans.render((office.outbox / found.name).read_bytes(), found.pages, dpi=1)
            for picture in (Image.open(io.BytesIO(preview)).convert("L"), result):
                assert picture.resize((20, 20)).getpixel((10, 5)) < 60
                assert picture.resize((20, 20)).getpixel((10, 15)) > 200
    finally:
        decoder.close()


def test_a_page_with_a_separators_code_is_kept_and_a_repeated_code_does_not_cut(office):
    pages = (
        *(scans.barcode("ASN1", text_too=word) for word in ("first", "second")),
        *(scans.barcode("PATCHT", text_too="marked"), "fourth", scans.barcode("PATCHT"), "last"),
    )
    office.drop("a.pdf", scans.stack(*pages))
    office.once("--split", "--first-page-barcode", "ASN*")

    (found,) = office.review().documents().items
    assert [scans.words(office.outbox / os.path.basename(name)) for name in found.results] == [
        ["first", "second"],
        ["marked", "fourth"],
        ["last"],
    ]
    (doubted,) = office.review().review_queue().items
    assert (doubted.page, doubted.dropped, doubted.suggestion.dropped) == (3, False, False)
    assert "separator's code" in doubted.doubts[0].reason


@pytest.mark.skipif(not FAILING.is_dir(), reason="the misread files are not here")
@pytest.mark.parametrize(
    ("case", "rule", "lengths", "doubted"),
    [
        ("separator-sticker", "split = true", [1, 2], [2]),
        ("form-with-patch-code", "split = true", [1, 2], [2]),
        ("same-code-twice", "first_page_barcode = 'ASN*'", [2, 1], []),
        ("length-too-long", "", [4], []),
        ("short-strip-mid-page", "", [1], []),
        ("short-tiff-strip", "", [], []),
        ("large-drawing", "", [2], []),
    ],
)
def test_files_that_are_easily_misread(office, case, rule, lengths, doubted):
    (file,) = (FAILING / case).iterdir()
    office.configure(f'[inbox.ocr]\nocr_engine = "none"\n[inbox.stack]\n{rule}')
    office.drop(file.name, file.read_bytes())
    office.once("--patience", 0, expect=0 if lengths else 1)

    (found,) = office.review().documents().items
    results = [office.outbox / os.path.basename(name) for name in found.results]
    assert list(map(scans.page_count, results)) == lengths
    queue = office.review().review_queue().items
    assert [p.page for p in queue if any("separator" in d.reason for d in p.doubts)] == doubted


@pytest.mark.skipif(not STACKSET.is_dir(), reason="the stack set is not here")
def test_real_separators_are_left_out(office):
    office.configure('[inbox.ocr]\nocr_engine = "none"\n[inbox.stack]\nsplit = true\nmerge = 5')
    separators = sorted((STACKSET / "separator").iterdir())
    for number, file in enumerate(separators):
        office.drop(f"{number}a.pdf", scans.typed(f"page {number}"))
        office.drop(f"{number}b{file.suffix}", file.read_bytes())
    office.once()
    texts = [scans.texts(office.outbox / name) for name in files(office.outbox)]
    assert texts == [[f"page {number}"] for number in range(len(separators))]
