"""A file that lacks nothing is read and says what was repaired. One that lacks something fails."""

import errno
import io
import re
import struct
import zlib
from pathlib import Path

import img2pdf
import numpy as np
import pikepdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pikepdf import Dictionary, Name
from PIL import Image, ImageOps

from ocrmypdf_deskew_vote.formats import refusals
from ocrmypdf_deskew_vote.formats.kinds import format_of, reads_as_complete
from ocrmypdf_deskew_vote.model.errors import ScanError
from tests.formats.figures import (
    HEIGHT,
    assert_shows,
    by_pdfium,
    by_poppler,
    colours,
    convert,
    embedded,
    encoded,
    figure,
    opened,
    repairs,
    saved,
)

BOTH = (by_pdfium, by_poppler)
JPEG = encoded(colours(), "JPEG", quality=95)
END = b"\xff\xd9"


def noise(seed=0):
    return Image.fromarray(np.random.default_rng(seed).integers(0, 256, (24, 24), np.uint8))


def pdf_of(*images, **options):
    pages = img2pdf.convert(images, nodate=True)
    return saved(pikepdf.open(io.BytesIO(pages)), static_id=True, **options)


def in_pdf(jpeg):
    document, image = embedded(pdf_of(JPEG))
    image.write(jpeg, filter=Name.DCTDecode)
    return saved(document)


def three_pages(**options):
    fax = encoded(noise(2).convert("1"), "TIFF", compression="group4")
    return pdf_of(encoded(noise(), "PNG"), encoded(noise(1), "JPEG"), fax, **options)


def with_a_further_page(content):
    """As a scanner appends it: new objects, a new page tree, and an index of just those."""
    with pikepdf.open(io.BytesIO(content)) as pdf:
        root, tree, size = pdf.Root.objgen[0], pdf.Root.Pages.objgen[0], pdf.trailer.Size
        kids = [page.objgen[0] for page in pdf.pages] + [size]
    listed = b" ".join(b"%d 0 R" % kid for kid in kids)
    objects = {
        size + 1: b"<</Length 17>>stream\n0 0 20 30 re f   \nendstream",
        size: b"<</Type/Page/Parent %d 0 R/MediaBox[0 0 40 40]/Resources<<>>/Contents %d 0 R>>"
        % (tree, size + 1),
        tree: b"<</Type/Pages/Count %d/Kids[%b]>>" % (len(kids), listed),
    }
    before, index = int(content.split()[-2]), b"xref\n"
    for number, body in objects.items():
        index += b"%d 1\n%010d 00000 n \n" % (number, len(content))
        content += b"%d 0 obj\n%b\nendobj\n" % (number, body)
    trailer = b"trailer\n<</Size %d/Root %d 0 R/Prev %d>>\n" % (size + 2, root, before)
    return content + index + trailer + b"startxref\n%d\n%%%%EOF\n" % len(content)


FRAMES = {"save_all": True, "append_images": [noise(1)]}
FILES = {
    "pdf": three_pages(),
    "pdf, linearized": three_pages(linearize=True),
    "pdf, object streams": three_pages(object_stream_mode=pikepdf.ObjectStreamMode.generate),
    "png": encoded(noise(), "PNG"),
    "jpeg": encoded(noise(), "JPEG", comment=encoded(noise(), "JPEG")),
    "jpeg, progressive": encoded(noise(), "JPEG", progressive=True),
    "tiff": encoded(noise(), "TIFF", **FRAMES),
    "tiff, lzw": encoded(noise(), "TIFF", compression="tiff_lzw", **FRAMES),
    "tiff, float": encoded(noise().convert("F"), "TIFF"),
    "gif": encoded(noise(), "GIF", **FRAMES),
    "bmp": encoded(noise(), "BMP"),
    "webp": encoded(noise(), "WEBP"),
    "avif": encoded(noise(), "AVIF", speed=10),
    "heic": Path(__file__).with_name("colours.heic").read_bytes(),
    "jpeg2000": encoded(noise(), "JPEG2000"),
    "jpeg2000, bare": encoded(noise(), "JPEG2000", no_jp2=True),
}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def complete(content):
    return reads_as_complete(io.BytesIO(content))


def pictures(content):
    """Of each page, the stored pixels; None for a file that is refused."""
    try:
        with opened(content) as scan:
            named = [page.Resources.get("/XObject", {}) for page in scan.pdf.pages]
            return [[each.read_raw_bytes() for each in page.values()] for page in named]
    except ScanError as error:
        assert re.fullmatch(r"[A-Z][^<>/\[\]]+\.", error.cause)
        assert error.cure.endswith(".")
        return None


@pytest.mark.parametrize("kind", FILES)
def test_a_file_is_complete_only_when_its_end_is_there(kind):
    content = FILES[kind]
    assert format_of(io.BytesIO(content)) == kind.partition(",")[0]
    assert [n for n in range(len(content.rstrip(b"\0\n"))) if complete(content[:n])] == []
    for padding in (b"", b"\r\n" + bytes(2000), bytes(200_000), b"\xff" * 200_000):
        assert complete(content + padding)
        assert len(pictures(content + padding)) == len(pictures(content))


@pytest.mark.parametrize("kind", FILES)
def test_a_file_that_is_cut_anywhere_fails_or_lacks_nothing(kind):
    content = FILES[kind]
    whole, size = pictures(content), len(content)
    last = size - 50 * (kind == "jpeg")  # Its very last block may lack fine detail.
    for n in (*range(1, last, size // 60), *range(last - 30, last)):
        assert pictures(content[:n]) in (None, whole), n


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "WEBP", "AVIF", "JPEG2000", "GIF"])
def test_space_that_was_only_reserved_is_no_end(kind):
    content = encoded(noise().resize((240, 240), 0).effect_spread(5), kind)
    half = content[: len(content) // 2].ljust(len(content), b"\0")
    assert not complete(half)
    assert pictures(half) is None


@settings(derandomize=True, deadline=None, database=None, max_examples=400)
@given(
    st.sampled_from(sorted(FILES)),
    st.dictionaries(st.integers(0, 4000), st.integers(0, 255), min_size=1, max_size=4),
)
def test_any_damage_gives_pages_or_a_sentence(kind, damage):
    content = bytearray(FILES[kind])
    for offset, value in damage.items():
        content[offset % len(content)] = value
    assert complete(bytes(content)) in (True, False)
    assert pictures(bytes(content)) != []


@pytest.mark.parametrize(
    ("kind", "spoil", "words"),
    [
        ("pdf", lambda whole: whole[:-6], "its end mark was missing"),
        ("pdf", lambda whole: whole[:-9], "index of objects was rebuilt"),
        ("pdf", lambda whole: whole[: whole.index(b"trailer") - 30], "index of objects"),
        ("pdf", lambda whole: whole + bytes(80_000), "padding after its end was removed"),
        ("pdf", lambda whole: whole.replace(b"endobj", b"endobj" + b" " * 9), "index of objects"),
        ("pdf, object streams", lambda whole: whole[:-6], "its end mark was missing"),
        ("pdf, linearized", lambda whole: whole[:-6] + bytes(5000), "its end mark was missing"),
        ("png", lambda whole: whole[:-12], "its end was missing"),
        ("jpeg", lambda whole: whole[:-2], "end mark was missing"),
    ],
)
def test_what_lacks_no_part_of_a_page_is_repaired(kind, spoil, words):
    content = spoil(FILES[kind])
    assert words in repairs(content)
    assert pictures(content) == pictures(FILES[kind])
    assert repairs(convert(content)) == repairs(FILES[kind]) == ""


def test_a_pdf_cut_in_a_further_page_never_passes_for_the_pages_before():
    first = FILES["pdf"]
    content = with_a_further_page(first)
    index = content.rindex(b"\nxref") + len(b"\nxref")
    for n in range(len(first) + 1, len(content) + 1, 3):
        found = pictures(content[:n])
        assert (found and len(found)) == (4 if n >= index else None), n


@pytest.mark.parametrize("kind", ["pdf", "pdf, linearized"])
def test_a_pdf_that_lacks_a_stretch_or_an_object_fails_or_lacks_nothing(kind):
    content = FILES[kind]
    whole = pictures(content)
    drawn = [by_pdfium(content, number).tobytes() for number in (1, 2, 3)]
    objects = [found.span() for found in re.finditer(rb"\d+ 0 obj.*?endobj", content, re.S)]
    stretches = [(n, n + 150) for n in range(20, len(content) - 200, 70)]
    failures = 0
    for start, end in objects + stretches:
        spoilt = content[:start] + content[end:]
        found = pictures(spoilt)
        failures += found is None
        if found is not None:
            assert found == whole, content[start:end]
            shown = [by_pdfium(convert(spoilt), number).tobytes() for number in (1, 2, 3)]
            assert shown == drawn, content[start:end]
    assert failures > 20


def with_late_height(header):
    at = JPEG.index(b"\xff\xc0") + 5
    late = b"\xff\xdc\0\4" + struct.pack(">H", HEIGHT)
    return JPEG[:at] + struct.pack(">H", header) + JPEG[at + 2 : -2] + late + END


@pytest.mark.parametrize("wrap", [bytes, in_pdf])
@pytest.mark.parametrize("header", [0, 65535, 4200])
def test_a_height_that_is_given_at_the_end(wrap, header):
    content = wrap(with_late_height(header))
    assert "height" in repairs(content)
    assert pictures(content) == [[JPEG]]


@pytest.mark.parametrize("header", [0, 65535, 4200])
def test_a_height_that_only_the_pdf_gives(header):
    assert pictures(in_pdf(with_late_height(header)[:-8] + END)) == [[JPEG]]


@pytest.mark.parametrize("wrap", [bytes, in_pdf])
@pytest.mark.parametrize("ending", [b"", END])
@pytest.mark.parametrize("options", [{}, {"restart_marker_rows": 1}, {"subsampling": 0}], ids=str)
def test_a_jpeg_may_lack_the_end_of_its_margin_and_no_more(wrap, ending, options):
    content = encoded(colours(), "JPEG", quality=95, **options)
    short = wrap(content[:-8] + ending)
    assert "bottom margin" in repairs(short)
    assert_shows(convert(short), colours(), viewers=BOTH)
    assert np.asarray(by_poppler(convert(short)))[-4:-2, 4:-4].min() > 250
    restarts = [found.start() for found in re.finditer(rb"\xff[\xd0-\xd7]", content)]
    for length in (len(content) // 2, len(content) * 8 // 10, *restarts[10:12]):
        with pytest.raises(ScanError, match="incomplete"):
            convert(wrap(content[:length] + ending))


@pytest.mark.parametrize("options", [{}, {"restart_marker_rows": 1}], ids=str)
def test_grey_that_the_scanner_wrote_is_no_damage(options):
    page = figure()
    page.paste(128, (0, 320, 300, 450))
    content = encoded(page, "JPEG", **options)
    assert (repairs(content), pictures(content)) == ("", [[content]])


def test_a_jpeg_in_a_pdf_that_viewers_draw_wrongly_is_decoded():
    rgb = encoded(colours(), "JPEG", keep_rgb=True, quality=95)
    content = in_pdf(rgb[:2] + JPEG[2:20] + rgb[2:])
    assert "decoded" in repairs(content)
    assert_shows(convert(content), colours(), viewers=BOTH)


def test_a_png_with_too_few_rows_fails():
    content = encoded(ImageOps.invert(figure()), "PNG")
    header = b"IHDR" + struct.pack(">II", 300, 900) + content[24:29]
    with pytest.raises(ScanError, match="a part of page 1 is missing"):
        convert(content[:12] + header + struct.pack(">I", zlib.crc32(header)) + content[33:])


@pytest.mark.parametrize(
    ("title", "expected"),
    [(b"\xef\xbb\xbfM\xe4rz", "März"), ("März".encode("utf-8-sig"), "März"), (b"M\xe4rz", "März")],
)
def test_a_title_in_any_encoding(title, expected):
    document = pikepdf.open(io.BytesIO(FILES["pdf"]))
    document.docinfo.Title = pikepdf.String(title)
    assert str(pikepdf.open(io.BytesIO(convert(saved(document)))).docinfo.Title) == expected


@pytest.mark.parametrize("flags", [{}, {"SigFlags": 1}, {"SigFlags": 3}], ids=str)
@pytest.mark.parametrize("filled", [False, True])
@pytest.mark.parametrize("place", ["form", "kid", "page"])
def test_a_signature_counts_and_its_flag_does_not(flags, filled, place):
    document = pikepdf.open(io.BytesIO(FILES["pdf"]))
    field = document.make_indirect(Dictionary(FT=Name.Sig, T="Signature"))
    if filled:
        field.V = Dictionary(ByteRange=[0, 0, 0, 0], Contents=b"x")
    fields = {"form": [field], "kid": [Dictionary(T="Group", Kids=[field])], "page": []}[place]
    document.pages[1].Annots = [field] * (place == "page")
    document.Root.AcroForm = Dictionary(Fields=fields, **flags)
    with opened(saved(document)) as scan:
        assert scan.signed == filled
        assert scan.unchanged == (filled or not flags)
        assert filled or "/SigFlags" not in scan.pdf.Root.AcroForm


def test_restrictions_are_named():
    allow = pikepdf.Permissions(
        extract=False, print_lowres=False, print_highres=False, modify_assembly=True
    )
    with opened(three_pages_encrypted(allow=allow)) as scan:
        assert scan.restrictions == "no printing or copying"
    with pytest.raises(ScanError, match="encrypted with a password"):
        convert(three_pages_encrypted(user="secret"))


def three_pages_encrypted(**options):
    document = pikepdf.open(io.BytesIO(FILES["pdf"]))
    return saved(document, encryption=pikepdf.Encryption(owner="owner", **options))


@pytest.mark.parametrize(
    ("content", "limits", "words"),
    [
        (b"", {}, "is empty"),
        (b"PK\x03\x04" + bytes(99), {}, "Word"),
        (b"\xef\xbb\xbf\n<html>", {}, "web page"),
        (b"%PDF-1.4\nnothing\n%%EOF\n", {}, "corrupt"),
        (saved(pikepdf.new()), {}, "no pages"),
        (FILES["png"][:200] + bytes(99) + FILES["png"][299:], {}, "corrupt"),
        (FILES["pdf"][:1000], {}, "stops before its end"),
        (FILES["pdf"], {"max_pages": 2}, "limits.pages"),
        (FILES["tiff"], {"max_pages": 1}, "limits.pages"),
        (JPEG, {"megapixels": 0.1}, "limits.megapixels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(content, limits, words):
    with pytest.raises(ScanError, match=words):
        convert(content, **limits)


@pytest.mark.parametrize("error", [OSError(errno.EIO, "Input/output error"), MemoryError()])
def test_the_systems_errors_are_not_blamed_on_the_file(error):
    with pytest.raises(type(error)), refusals.blaming(refusals.incomplete()):
        raise error
