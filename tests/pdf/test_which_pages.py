"""Scans are turned; born-digital, straight, blank and unsure pages are not."""

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name
from PIL import Image

from ocrmypdf_deskew_vote import Settings, deskew_pdf
from tests.scans import (
    SKEWSET,
    blank,
    draw,
    needs_skewset,
    open_scans,
    paragraph,
    save,
    scan,
    write_scans,
)

WATERMARK = b"q 0.8 g BT /F1 70 Tf 0.87 0.5 -0.5 0.87 40 90 Tm (DRAFT) Tj ET Q"


def actions(pdf, tmp_path, **settings):
    source, output = save(pdf, tmp_path / "in.pdf"), tmp_path / "out.pdf"
    pages = deskew_pdf(source, output, Settings(**settings)).pages
    assert all(page.reason for page in pages if page.action == "digital")
    assert all(abs(page.angle) > 1 for page in pages if page.action == "turned")
    found = [page.action for page in pages]
    assert ("turned" in found) == (source.read_bytes() != output.read_bytes())
    return found


def photograph():
    """Gravel under a crooked fence: small dark marks, and long lines."""
    random = np.random.default_rng(0)
    gravel = Image.fromarray(random.integers(40, 256, (170, 130), np.uint8))
    pixels = np.array(gravel.resize((800, 1000), Image.Resampling.BICUBIC))
    pixels[np.arange(1000) % 70 < 5] = 20
    photo = Image.fromarray(pixels).rotate(5, Image.Resampling.BICUBIC, fillcolor=120)
    photo.info["dpi"] = (200, 200)
    return photo


def tile(pdf, width, height):
    return pdf.make_stream(
        b"%d 0 0 %d 0 0 cm /P Do" % (width, height),
        PatternType=1,
        PaintType=1,
        TilingType=1,
        BBox=[0, 0, width, height],
        XStep=width,
        YStep=height,
        Resources=Dictionary(XObject=Dictionary(P=pdf.pages[0].Resources.XObject.P)),
    )


def page_with_picture(content):
    """A page on which `/P Do` draws a crooked scan, the most tempting picture there is."""
    pdf = open_scans(scan(6))
    page = pdf.pages[0]
    page.Resources.XObject.P = page.Resources.XObject.Im0
    page.Resources.ExtGState = Dictionary(
        Faint=Dictionary(ca=0.2), Clear=Dictionary(ca=0), Multiply=Dictionary(BM=Name.Multiply)
    )
    photo = pdf.copy_foreign((other := open_scans(photograph())).pages[0].Resources.XObject.Im0)
    photo.write(other.pages[0].Resources.XObject.Im0.read_raw_bytes(), filter=Name.DCTDecode)
    page.Resources.XObject.Photo = photo
    page.Resources.Pattern = Dictionary(Sheet=tile(pdf, 288, 360), Texture=tile(pdf, 24, 30))
    page.Contents = pdf.make_stream(b"")
    draw(pdf, content)
    return pdf


FULL = b" q 288 0 0 360 0 0 cm /P Do Q "
PHOTO = FULL.replace(b"/P", b"/Photo")
FIGURE = b" q 208 0 0 260 40 85 cm /P Do Q "
FOOTER = b" BT /F1 8 Tf 20 4 Td (Scanned with a phone) Tj ET "
STAMP = (
    b" BT /F1 9 Tf 11 TL 20 350 Td" + b" (Filed 4 March, register 12, entry 3456) '" * 4 + b" ET"
)
DIGITAL = {
    "text": paragraph(),
    "slanted watermark": paragraph() + b" " + WATERMARK,
    "only slanted text": b"0.99 0.1 -0.1 0.99 0 0 cm " + paragraph(),
    "a figure with a caption": FIGURE + b"BT /F1 9 Tf 40 70 Td (Figure 3: the letter) Tj ET",
    "a figure in a report": b"q 144 0 0 180 70 10 cm /P Do Q 1 0 0 1 0 60 cm " + paragraph(),
    "a photograph with a footer": b"q 260 0 0 330 14 25 cm /Photo Do Q" + FOOTER,
    "text over a full-page picture": FULL + paragraph(),
    "title over a full-page picture": PHOTO + b"BT /F1 30 Tf 30 300 Td (Annual report) Tj ET",
    "white text over a full-page picture": PHOTO + b"1 g " + paragraph(),
    "a texture": b"/Pattern cs /Texture scn 0 0 288 360 re f",
    "faint picture over text": paragraph() + b" /Faint gs" + FULL,
    "blended picture over text": paragraph() + b" /Multiply gs" + FULL,
    "clipped picture after text": paragraph() + b" 0 0 288 60 re W n" + FULL,
    "outlined text over a picture": FULL + b"".join(b"%d 50 1 5 re f " % x for x in range(250)),
    "a logo": b"q 40 0 0 40 20 300 cm /P Do Q",
}
SCANS = {
    "hidden text": FULL + paragraph(mode=3),
    "transparent text": FULL + b"/Clear gs " + paragraph(),
    "text under the image": paragraph() + FULL,
    "a Bates number": FULL + b"BT /F1 8 Tf 200 10 Td (ACME-000123) Tj ET",
    "a watermark": FULL + WATERMARK.replace(b"0.8 g", b"/Faint gs 0.8 g"),
    "on a white ground with margins": b"1 g 0 0 288 360 re f q 200 0 0 250 44 55 cm /P Do Q",
    "above a footer": b"q 268 0 0 335 10 22 cm /P Do Q" + FOOTER,
    "small, above a footer": FIGURE + FOOTER,
    "a filing stamp": FULL + STAMP,
    "white text": FULL + b"1 g" + STAMP,
    "an OCR layer in white": FULL + b"1 g " + paragraph(),
    "a pattern": b"/Pattern cs /Sheet scn 0 0 288 360 re f",
    "redaction boxes": FULL + b"60 200 50 10 re f 60 100 50 10 re f",
}


@pytest.mark.parametrize("name", DIGITAL)
def test_born_digital(tmp_path, name):
    assert actions(page_with_picture(DIGITAL[name]), tmp_path) == ["digital"]


@pytest.mark.parametrize("name", SCANS)
def test_still_a_scan(tmp_path, name):
    assert actions(page_with_picture(SCANS[name]), tmp_path) == ["turned"]


@pytest.mark.parametrize(("content", "action"), [(FULL, "turned"), (FULL + paragraph(), "digital")])
def test_content_inside_a_form_that_draws_itself(tmp_path, content, action):
    pdf = page_with_picture(content + b" /Self Do")
    page = pdf.pages[0]
    page.Resources.XObject.Self = form = page.as_form_xobject()
    form.write(form.read_bytes())
    form.Resources = page.Resources = pdf.make_indirect(page.Resources)
    page.Contents = pdf.make_stream(b"/Self Do")
    assert actions(pdf, tmp_path) == [action]


@pytest.mark.parametrize("scanned", [False, True])
def test_a_page_with_a_note_is_not_blank(tmp_path, scanned):
    pdf = open_scans(blank())
    if not scanned:
        del pdf.pages[0].Contents
    assert actions(pdf, tmp_path) == ["blank"]
    note = Dictionary(Subtype=Name.FreeText, Rect=[9, 9, 99, 29], Contents="Call back")
    pdf.pages[0].Annots = [pdf.make_indirect(note)]
    assert actions(pdf, tmp_path) != ["blank"]


@pytest.mark.parametrize(
    "content",
    [
        b"20 0 0 20 9 9 cm BI /W 1 /H 1 /BPC 8 /CS /G ID \x00 EI",
        b"/Pattern cs /Texture scn 9 9 20 20 re f",
        b"/Shade sh",
        paragraph(mode=3),
    ],
    ids=["inline image", "pattern", "shading", "hidden text"],
)
def test_a_page_that_paints_anything_is_not_blank(tmp_path, content):
    assert actions(page_with_picture(content), tmp_path) == ["digital"]


def test_a_page_that_cannot_be_decoded_is_not_blank(tmp_path):
    pdf = open_scans(scan())
    pdf.pages[0].Contents.write(b"not deflated", filter=Name.FlateDecode)
    assert actions(pdf, tmp_path) == ["error"]


def test_a_rotation_alone_is_saved_and_only_scans_take_a_general_one(tmp_path):
    pdf = open_scans(scan(0), scan(0))
    pdf.pages[1].Rotate = 270
    for number in (2, 3):
        pdf.add_blank_page()
        draw(pdf, paragraph(), page=number)
    source, output = save(pdf, tmp_path / "in.pdf"), tmp_path / "out.pdf"
    report = deskew_pdf(source, output, Settings(rotation=["180", "4:90"]))
    assert [page.rotation for page in report.pages] == [180, 180, 0, 90]
    with pikepdf.open(output) as result:
        assert [page.get("/Rotate", 0) for page in result.pages] == [180, 90, 0, 90]


def test_only_an_answer_that_names_a_digital_page_turns_it(tmp_path):
    assert actions(page_with_picture(paragraph()), tmp_path, angle="3") == ["digital"]
    assert actions(page_with_picture(paragraph()), tmp_path, angle="1:3") == ["turned"]


def test_straight_blank_and_unsure_pages_are_not_touched(tmp_path):
    clouds = np.random.default_rng(0).integers(0, 256, (30, 24), np.uint8)
    photo = Image.fromarray(clouds).resize((800, 1000), Image.Resampling.BICUBIC).rotate(20)
    photo = photo.crop((200, 250, 600, 750))
    photo.info["dpi"] = (100, 100)
    pdf = open_scans(scan(0), blank(), photo, scan(4))
    pdf.add_blank_page()
    assert actions(pdf, tmp_path) == ["straight", "blank", "unsure", "turned", "blank"]
    with pikepdf.open(tmp_path / "out.pdf") as result:
        for index in (0, 1, 2, 4):
            old, new = pdf.pages[index], result.pages[index]
            assert new.Contents.read_bytes() == old.Contents.read_bytes()
            assert new.keys() == old.keys()


@pytest.mark.parametrize(
    ("settings", "action"),
    [({"min_angle": 5}, "straight"), ({"max_angle": 3}, "unsure"), ({"angle": 0}, "straight")],
)
def test_settings_hold_a_page_back(tmp_path, settings, action):
    assert actions(open_scans(scan(4)), tmp_path, **settings) == [action]


@pytest.mark.parametrize("first", [{}, {"canvas": "expand"}, {"angle": 5}])
def test_its_own_output_is_left_as_it_is(tmp_path, first):
    once, twice = tmp_path / "once.pdf", tmp_path / "twice.pdf"
    deskew_pdf(write_scans(tmp_path / "in.pdf", scan(3, "1"), scan(-30)), once, Settings(**first))
    assert [page.action for page in deskew_pdf(once, twice).pages] == ["straight"] * 2
    assert twice.read_bytes() == once.read_bytes()


def test_its_own_output_is_turned_again_once_something_has_tilted_it(tmp_path):
    deskew_pdf(write_scans(tmp_path / "first.pdf", scan(3)), tmp_path / "once.pdf")
    pdf = pikepdf.open(tmp_path / "once.pdf")
    draw(pdf, pikepdf.Matrix().rotated(2).encode() + b" cm", under=True)
    assert actions(pdf, tmp_path) == ["turned"]


@needs_skewset
def test_no_real_digital_page_is_turned(tmp_path):
    for source in [*SKEWSET.glob("pypdf/*.pdf"), *SKEWSET.glob("drawings/*.PDF")]:
        report = deskew_pdf(source, tmp_path / "out.pdf", Settings(angle=5))
        assert {page.action for page in report.pages} <= {"digital", "blank"}, source
