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
    found = [page.action for page in deskew_pdf(source, output, Settings(**settings)).pages]
    assert ("turned" in found) == (source.read_bytes() != output.read_bytes())
    return found


def page_with_picture(content):
    """A page on which `/P Do` draws a crooked scan, the most tempting picture there is."""
    pdf = open_scans(scan(6))
    page = pdf.pages[0]
    page.Resources.XObject.P = page.Resources.XObject.Im0
    page.Resources.ExtGState = Dictionary(
        Faint=Dictionary(ca=0.2), Clear=Dictionary(ca=0), Multiply=Dictionary(BM=Name.Multiply)
    )
    page.Contents = pdf.make_stream(b"")
    draw(pdf, content)
    return pdf


FULL = b" q 288 0 0 360 0 0 cm /P Do Q "
DIGITAL = {
    "text": paragraph(),
    "slanted watermark": paragraph() + b" " + WATERMARK,
    "only slanted text": b"0.99 0.1 -0.1 0.99 0 0 cm " + paragraph(),
    "photo with a caption": b"q 260 0 0 310 14 40 cm /P Do Q BT /F1 9 Tf 14 20 Td (Fig) Tj ET",
    "text over a full-page picture": FULL + paragraph(),
    "title over a full-page picture": FULL + b"BT /F1 30 Tf 30 300 Td (Annual report) Tj ET",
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
