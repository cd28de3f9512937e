"""Everything on a page turns together, by the reported matrix, and no image is touched."""

import zlib

import cv2
import numpy as np
import pikepdf
import pypdfium2
import pytest
from pikepdf import Array, Dictionary, Name
from PIL import Image, ImageDraw

from ocrmypdf_deskew_vote import Settings, deskew_pdf
from tests.measure import ink_under_words, mismatch, render, tilt, tilt_of
from tests.scans import (
    HEIGHT,
    WIDTH,
    draw,
    image_streams,
    on_bed,
    open_scans,
    paragraph,
    save,
    scan,
    write_scans,
)


def by_pdfium(path, page=1):
    with pypdfium2.PdfDocument(path) as pdf:
        return np.array(pdf[page - 1].render(scale=2, grayscale=True).to_pil().convert("L"))


def to_pixels(path, page):
    with pikepdf.open(path) as pdf:
        left, _, _, top = map(float, pdf.pages[page - 1].cropbox)
    return np.array([[2, 0, -2 * left - 0.5], [0, -2, 2 * top - 0.5], [0, 0, 1]])


def assert_turns_as_one(pdf, tmp_path, *, canvas="expand", angles=("9",), viewers=None):
    """The new page must look like a picture of the old one, moved by the reported matrix."""
    source, output = save(pdf, tmp_path / "in.pdf"), tmp_path / "out.pdf"
    report = deskew_pdf(source, output, Settings(angle=angles, canvas=canvas))
    assert report.pages[0].action == "turned"
    assert image_streams(output) == image_streams(source)
    for page in report.pages:
        a, b, c, d, e, f = page.matrix
        matrix = to_pixels(output, page.page) @ [[a, c, e], [b, d, f], [0, 0, 1]]
        matrix = matrix @ np.linalg.inv(to_pixels(source, page.page))
        for viewer in viewers or (render, by_pdfium):
            before, after = viewer(source, page.page), viewer(output, page.page)
            expected = cv2.warpAffine(before, matrix[:2], after.shape[::-1], borderValue=255)
            assert mismatch(expected, after) < 10, (viewer.__name__, page.page)
    return output


def annotate(pdf, subtype, rect, **keys):
    item = pdf.make_indirect(
        Dictionary(Type=Name.Annot, Subtype=Name(f"/{subtype}"), Rect=rect, F=4, **keys)
    )
    pdf.pages[0].Annots = Array([*pdf.pages[0].get(Name.Annots, ()), item])
    return item


def with_corner_marks(skew):
    image = scan(skew)
    pen = ImageDraw.Draw(image)
    for x in (0, image.width - 30):
        for y in (0, image.height - 30):
            pen.rectangle((x, y, x + 30, y + 30), 0)
    return image


@pytest.mark.parametrize("mode", ["1", "L", "RGB"])
@pytest.mark.parametrize("skew", [-38, 0.6, 12])
def test_straightens_without_touching_the_image(tmp_path, mode, skew):
    source, output = write_scans(tmp_path / "in.pdf", scan(skew, mode)), tmp_path / "out.pdf"
    (page,) = deskew_pdf(source, output).pages
    assert page.angle == pytest.approx(skew, abs=0.1)
    assert abs(tilt_of(output)) < 0.2
    assert image_streams(output) == image_streams(source)


@pytest.mark.parametrize("rotate", [90, 180, 270, -90, 450])
@pytest.mark.parametrize("inherited", [False, True])
def test_every_rotate_with_content_in_one_corner(tmp_path, rotate, inherited):
    image = scan(8)
    ImageDraw.Draw(image).rectangle((2, 2, 42, 42), 0)
    pdf = open_scans(image.rotate(rotate, expand=True))
    holder = pdf.Root.Pages if inherited else pdf.pages[0].obj
    holder.Rotate = rotate
    if inherited:
        for key in (Name.MediaBox, Name.Resources):
            holder[key] = pdf.pages[0].obj[key]
            del pdf.pages[0].obj[key]
    source, output = save(pdf, tmp_path / "in.pdf"), tmp_path / "out.pdf"
    (page,) = deskew_pdf(source, output).pages
    assert page.angle == pytest.approx(8, abs=0.1)
    assert abs(tilt_of(output)) < 0.2
    assert solid_areas(render(output)) == pytest.approx(solid_areas(render(source)), rel=0.1)


def solid_areas(grey):
    solid = cv2.morphologyEx((grey < 128).view(np.uint8), cv2.MORPH_OPEN, np.ones((5, 5), np.uint8))
    return sorted(cv2.connectedComponentsWithStats(solid)[2][1:, cv2.CC_STAT_AREA].tolist())


@pytest.mark.parametrize("canvas", ["fit", "keep", "expand"])
def test_a_box_away_from_the_origin(tmp_path, canvas):
    pdf = open_scans(with_corner_marks(9))
    draw(pdf, b"1 0 0 1 -500 300 cm", under=True)
    pdf.pages[0].MediaBox = [WIDTH - 500, HEIGHT + 300, -500, 300]
    pdf.pages[0].CropBox = [-500, 300, WIDTH - 500, HEIGHT + 300]
    assert abs(tilt_of(assert_turns_as_one(pdf, tmp_path, canvas=canvas))) < 0.2


def test_user_unit(tmp_path):
    pdf = open_scans(scan(5))
    draw(pdf, b"0.25 0 0 0.25 0 0 cm", under=True)
    pdf.pages[0].MediaBox = [0, 0, WIDTH / 4, HEIGHT / 4]
    pdf.pages[0].UserUnit = 4
    deskew_pdf(save(pdf, tmp_path / "in.pdf"), tmp_path / "out.pdf")
    with pikepdf.open(tmp_path / "out.pdf") as result:
        assert result.pages[0].UserUnit == 4
        assert list(result.pages[0].MediaBox) == [0, 0, WIDTH / 4, HEIGHT / 4]
    assert abs(tilt(render(tmp_path / "out.pdf", dpi=600))) < 0.2


def test_fax_resolution(tmp_path):
    page = scan(4, dpi=204)
    fax = page.resize((page.width, page.height * 98 // 204), Image.Resampling.BOX)
    fax = fax.convert("1", dither=Image.Dither.NONE)
    fax.info["dpi"] = (204, 98)
    (page,) = deskew_pdf(write_scans(tmp_path / "in.pdf", fax), tmp_path / "out.pdf").pages
    assert page.angle == pytest.approx(4, abs=0.15)
    assert abs(tilt_of(tmp_path / "out.pdf")) < 0.25


def test_layers_stencils_boxes_and_patterns(tmp_path):
    pdf = open_scans(scan(9))
    page = pdf.pages[0]
    stencil = pdf.make_stream(
        zlib.compress(bytes(32)),
        Subtype=Name.Image,
        Filter=Name.FlateDecode,
        Width=16,
        Height=16,
        ImageMask=True,
    )
    stripes = pdf.make_stream(
        b"0 g 0 0 20 10 re f",
        PatternType=1,
        PaintType=1,
        TilingType=1,
        BBox=[0, 0, 20, 20],
        XStep=20,
        YStep=20,
        Resources=Dictionary(),
    )
    page.add_resource(stencil, Name.XObject, Name.Stencil)
    page.add_resource(stripes, Name.Pattern, Name.Stripes)
    draw(pdf, b"q 60 0 0 20 10 10 cm /Stencil Do Q 100 150 120 14 re f")
    draw(pdf, b"q 30 0 0 30 240 20 cm BI /W 2 /H 1 /BPC 8 /CS /G ID Q\0 EI Q")
    draw(pdf, b"/Pattern cs /Stripes scn 20 300 200 50 re f")
    assert_turns_as_one(pdf, tmp_path, viewers=[render])


def test_hidden_text_stays_on_its_ink(tmp_path):
    pdf = open_scans(scan(6))
    draw(pdf, b"q %s cm %s Q" % (about_the_centre(6), paragraph(mode=3)))
    (page,) = deskew_pdf(save(pdf, tmp_path / "in.pdf"), tmp_path / "out.pdf").pages
    assert page.action == "turned"
    assert ink_under_words(tmp_path / "out.pdf") > 0.9


def test_the_measure_notices_words_that_are_off_their_ink(tmp_path):
    pdf = open_scans(scan(6))
    draw(pdf, paragraph(mode=3))
    assert ink_under_words(save(pdf, tmp_path / "in.pdf")) < 0.85


def about_the_centre(degrees):
    middle = pikepdf.Matrix().translated(WIDTH / 2, HEIGHT / 2)
    return (middle.inverse() @ pikepdf.Matrix().rotated(degrees) @ middle).encode()


@pytest.mark.parametrize(
    ("before", "after"),
    [(b"Q Q", b""), (b"q q q", b""), (b"", b"Q Q"), (b"1 0 0 1 9 9 cm Q", b"q % no newline")],
)
def test_unbalanced_graphics_state(tmp_path, before, after):
    pdf = open_scans(scan(9))
    draw(pdf, before, under=True)
    draw(pdf, after + b"\n20 20 80 20 re f")
    output = assert_turns_as_one(pdf, tmp_path, viewers=[by_pdfium])
    with pikepdf.open(output) as result:
        steps = [
            str(step.operator) for step in pikepdf.parse_content_stream(result.pages[0], "q Q")
        ]
    depths = np.cumsum([1 if step == "q" else -1 for step in steps])
    assert depths[-1] == 0
    assert depths[:-1].min() == 1


def test_pages_that_share_content_and_annotations_turn_apart(tmp_path):
    pdf = open_scans(scan(9))
    annotate(pdf, "Square", [20, 20, 120, 50], IC=[0])
    pdf.pages[0].Annots = pdf.make_indirect(pdf.pages[0].Annots)
    for _ in range(2):
        pdf.pages.append(pikepdf.Page(pdf.make_indirect(Dictionary(pdf.pages[0].obj))))
    assert pdf.pages[0].Contents.objgen == pdf.pages[2].Contents.objgen
    assert_turns_as_one(pdf, tmp_path, angles=("1:9", "2:0", "3:-20"))


@pytest.mark.parametrize("canvas", ["fit", "keep", "expand"])
def test_what_the_crop_box_hid_stays_hidden(tmp_path, canvas):
    pdf = open_scans(scan(9))
    draw(pdf, b"0 0 288 39 re 0 321 288 39 re f")
    annotate(pdf, "Square", [0, 60, 19, 300], IC=[0])
    annotate(pdf, "Square", [269, 60, 288, 300], IC=[0])
    pdf.pages[0].CropBox = [20, 40, 268, 320]
    assert solid_areas(render(assert_turns_as_one(pdf, tmp_path, canvas=canvas))) == []


def test_annotations_turn_with_their_looks(tmp_path):
    pdf = open_scans(scan(9))
    look = pdf.make_stream(b"5 5 5 30 re f 5 5 15 5 re f", BBox=[5, 5, 20, 35])
    look.Matrix = [0, 1, -1, 0, 0, 0]
    annotate(pdf, "Stamp", [150, 300, 270, 345], AP=Dictionary(N=look))
    annotate(pdf, "Stamp", [150, 10, 270, 40], AP=Dictionary(N=Dictionary(On=look)), AS=Name.On)
    annotate(pdf, "Square", [10, 10, 130, 30], IC=[0])
    annotate(pdf, "Circle", [10, 310, 130, 340], IC=[0, 0, 0])
    annotate(pdf, "Ink", [5, 50, 45, 290], InkList=[[10, 60, 40, 150, 10, 280]], C=[0])
    assert_turns_as_one(pdf, tmp_path)


def test_a_highlight_without_a_look_turns(tmp_path):
    pdf = open_scans(scan(9))
    annotate(
        pdf, "Highlight", [50, 40, 250, 55], QuadPoints=[50, 55, 250, 55, 50, 40, 250, 40], C=[0]
    )
    assert_turns_as_one(pdf, tmp_path, viewers=[by_pdfium])


def test_links_follow_and_malformed_annotations_are_survived(tmp_path):
    pdf = open_scans(scan(9))
    annotate(pdf, "Link", [0, 0, 100, 20], A=Dictionary(S=Name.URI, URI="https://example.com"))
    annotate(pdf, "Text", [200, 200, 220, 220], Contents="a note")
    annotate(pdf, "Ink", ["no", 1], InkList=7)
    pdf.pages[0].Annots.append(5)
    (page,) = deskew_pdf(save(pdf, tmp_path / "in.pdf"), tmp_path / "out.pdf").pages
    move = pikepdf.Matrix(*page.matrix).transform
    with pikepdf.open(tmp_path / "out.pdf") as result:
        link, note, *rest = result.pages[0].Annots
        corners = np.ravel([move(p) for p in ((0, 20), (100, 20), (0, 0), (100, 0))])
        assert list(map(float, link.QuadPoints)) == pytest.approx(corners, abs=0.01)
        assert corners.min() > -0.01, "an invisible link is content too"
        assert link.A.URI == "https://example.com"
        x0, y0, x1, y1 = map(float, note.Rect)
        assert ((x0 + x1) / 2, (y0 + y1) / 2) == pytest.approx(move((210, 210)), abs=0.01)
        assert len(rest) == 2


@pytest.mark.parametrize("canvas", ["fit", "expand"])
@pytest.mark.parametrize("skew", [-25, 2])
def test_no_corner_is_cut_off(tmp_path, canvas, skew):
    source, output = write_scans(tmp_path / "in.pdf", with_corner_marks(skew)), tmp_path / "out.pdf"
    (page,) = deskew_pdf(source, output, Settings(canvas=canvas)).pages
    before, after = render(source, dpi=400), render(output, dpi=400)
    shrink = np.linalg.det(np.reshape(page.matrix[:4], (2, 2)))
    assert solid_areas(after)[-4:] == pytest.approx(
        np.multiply(solid_areas(before)[-4:], shrink), 0.08
    )
    if canvas == "fit":
        assert after.shape == before.shape
        ink = np.argwhere(after < 128)
        assert min(ink.min(axis=0)) < 5, "shrunk further than the content needs"
    else:
        assert shrink == pytest.approx(1)


@pytest.mark.parametrize("canvas", ["fit", "keep"])
def test_a_page_with_margins_only_turns(tmp_path, canvas):
    source = write_scans(tmp_path / "in.pdf", scan(10))
    (page,) = deskew_pdf(source, tmp_path / "out.pdf", Settings(canvas=canvas, angle=10)).pages
    assert page.matrix == pytest.approx(list(map(float, about_the_centre(-10).split())), abs=1e-3)


@pytest.mark.parametrize("rotate", [0, 90])
@pytest.mark.parametrize("skew", [0, 4])
def test_sheet_crops_by_the_crop_box_and_erases_nothing(tmp_path, skew, rotate):
    image = on_bed(scan(), skew, 40, (1100, 1300), (60, -30))
    pdf = open_scans(image.rotate(rotate, expand=True))
    pdf.pages[0].Rotate = rotate
    source, output = save(pdf, tmp_path / "in.pdf"), tmp_path / "out.pdf"
    deskew_pdf(source, output, Settings(canvas="sheet"))
    shown = render(output)
    assert shown.shape == pytest.approx((2 * HEIGHT, 2 * WIDTH), abs=6)
    assert min(shown[3].mean(), shown[-4].mean(), shown[:, 3].mean(), shown[:, -4].mean()) > 245
    assert abs(tilt(shown)) < 0.15
    assert image_streams(output) == image_streams(source)
    with pikepdf.open(output) as cropped:
        assert list(cropped.pages[0].MediaBox) == list(pdf.pages[0].MediaBox)
    deskew_pdf(output, again := tmp_path / "again.pdf", Settings(canvas="sheet"))
    assert again.read_bytes() == output.read_bytes()
