"""A turned page of strips looks like the same scan turned as one image, and loses nothing."""

import io
import itertools
import zlib
from contextlib import nullcontext

import cv2
import numpy as np
import pikepdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pikepdf import Array, Dictionary, Name
from PIL import Image

from ocrmypdf_deskew_vote.pdf.turn import page as turn
from tests import viewers
from tests.strips import (
    PAGE,
    SIZE,
    Layer,
    add_page,
    alternating,
    fax,
    flate,
    images_in,
    jbig2,
    jpeg,
    picture,
    reopened,
    saved,
    turned,
)

TINT = Image.linear_gradient("L").resize(SIZE).point(lambda level: 160 + level // 4)
GROUND, PRINT = Layer("L", jpeg(), image=TINT), Layer("1", fax(), stencil=True)
KINDS = {
    "grey JPEG": [Layer("L", jpeg())],
    "colour JPEG": [Layer("RGB", jpeg())],
    "JPEG with its own restarts": [Layer("RGB", jpeg(restart_marker_rows=1, subsampling=0))],
    "JPEG with its own tables": [Layer("RGB", jpeg(optimize=True))],
    "JPEG tiles": [Layer("RGB", jpeg(), (128, 64))],
    "upright JPEG strips": [Layer("L", jpeg(), (40, SIZE[1]))],
    "JPEG stored bottom-up": [Layer("L", jpeg(), flipped=True)],
    "stencils": [Layer("1", flate, (SIZE[0], 24), stencil=True)],
    "stencils, blank ones left out": [Layer("1", flate, (SIZE[0], 7), stencil=True, left_out=True)],
    "Group 4": [Layer("1", fax(), (SIZE[0], 25))],
    "Group 3 tiles": [Layer("1", fax(0), (203, 50))],
    "colour Flate, drawn bottom-up": [Layer("RGB", flate, (SIZE[0], 13))],
    "single rows": [Layer("L", flate, (SIZE[0], 1))],
    "inline": [Layer("L", flate, inline=True)],
    "inline stencils": [Layer("1", fax(), stencil=True, inline=True)],
    "rounded": [Layer("L", flate, (SIZE[0], 11), digits=1)],
    "each in its clip": [Layer("L", jpeg(), clipped=True)],
    "overlapping": [Layer("L", flate, overlap=1)],
    "over a background": [GROUND.whole(), PRINT],
    "alternating layers": [GROUND, PRINT],
    "masked colour": [GROUND, Layer("1", fax(), masked=True)],
}
ARRANGE = {"alternating layers": alternating, "colour Flate, drawn bottom-up": reversed}


def document(*layers, arrange=None):
    pdf = pikepdf.new()
    add_page(pdf, *layers, arrange=arrange)
    return reopened(pdf)[0]


def pixels(image):
    return np.asarray(pikepdf.PdfImage(image).as_pil_image())


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Every kind joined, every kind as one image, and two kinds turned strip by strip."""
    folder = tmp_path_factory.mktemp("strips")
    strips, whole, apart = pikepdf.new(), pikepdf.new(), pikepdf.new()
    for name, layers in KINDS.items():
        add_page(strips, *layers, arrange=ARRANGE.get(name))
        page = add_page(whole, *(layer.whole() for layer in layers))
        if name == "rounded":  # The outline of the strips, as their numbers give it.
            page.Contents = whole.make_stream(b"180.4 0 0 107 0 0 cm /S0 Do")
    for name in ("grey JPEG", "stencils"):
        add_page(apart, *KINDS[name])
    turned(strips).save(folder / "joined.pdf")
    turned(whole).save(folder / "whole.pdf")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(turn, "join_strips", lambda *_: None)
        turned(apart).save(folder / "apart.pdf")
    return folder


def differing(one, other):
    """The share of pixels that differ visibly."""
    return (cv2.absdiff(one, other).max(axis=2) > 12).mean()


@pytest.mark.parametrize("name", ["pdfium", "splash", "cairo", "mupdf", "pdfjs"])
def test_strips_look_like_one_image(files, name):
    with viewers.pdfjs() if name == "pdfjs" else nullcontext(getattr(viewers, name)) as draw:
        for dpi in (300, 96):
            joined, whole = (
                dict(zip(KINDS, draw(files / file, dpi), strict=True))
                for file in ("joined.pdf", "whole.pdf")
            )
            assert all(page.std() > 20 for page in whole.values())
            shares = {kind: differing(joined[kind], whole[kind]) for kind in KINDS}
            assert {kind: share for kind, share in shares.items() if share > 0.0005} == {}, dpi
        apart = zip(draw(files / "apart.pdf", 96), ("grey JPEG", "stencils"), strict=True)
        assert max(differing(page, whole[kind]) for page, kind in apart) > 0.005


@pytest.mark.parametrize("kind", KINDS)
def test_no_pixel_changes_and_the_file_hardly_grows(kind, caplog):
    pdf, before = reopened(document(*KINDS[kind], arrange=ARRANGE.get(kind)))
    pdf, after = reopened(turned(pdf))
    whole = document(*(layer.whole() for layer in KINDS[kind]))
    assert 1000 < after <= 1.3 * before
    assert not caplog.records

    def contents(pdf):
        for image in images_in(pdf):
            if image.get(Name.ImageMask):
                del image.ImageMask
                image.ColorSpace = Name.DeviceGray
        return sorted(pixels(image).tobytes() for image in images_in(pdf))

    assert contents(pdf) == contents(whole)


def brightness(image):
    decoded = Image.open(io.BytesIO(image.read_raw_bytes()))
    decoded.draft("L", None)
    return np.asarray(decoded)


@settings(derandomize=True, deadline=None, database=None, max_examples=30)
@given(
    st.sampled_from(["L", "RGB", "CMYK"]),
    st.sampled_from([0, 1, 2]),
    st.tuples(st.integers(1, 5), st.integers(1, 3)),
    st.sampled_from([20, 75, 100]),
    st.booleans(),
    st.sampled_from([0, 1, 3]),
)
def test_any_jpeg_tiles(mode, subsampling, units, quality, optimize, restarts):
    noise = np.random.default_rng(quality).integers(0, 256, (64, 75, 3), np.uint8)
    noise[:, :30] = 200
    image = Image.fromarray(noise).convert(mode)
    options = {"quality": quality, "subsampling": subsampling * (mode == "RGB")}
    encode = jpeg(**options, optimize=optimize, restart_marker_blocks=restarts)
    pdf = document(Layer(mode, encode, (16 * units[0], 16 * units[1]), image=image))
    pdf = reopened(turned(pdf))[0]
    (joined,) = images_in(pdf)
    expected = Image.open(io.BytesIO(saved(image, "JPEG", **options)))
    assert np.array_equal(Image.open(io.BytesIO(joined.read_raw_bytes())), expected)


def test_jpeg_strips_of_differing_quality():
    steps = itertools.cycle([8, 8, 8, 16])
    layer = Layer("L", lambda image: jpeg(qtables=[[next(steps)] * 64])(image))
    pdf = document(layer)
    named = pdf.pages[0].Resources.XObject
    before = np.vstack([pixels(named[f"/S{number}"]) for number in range(len(named))])
    pdf = reopened(turned(pdf))[0]
    (joined,) = images_in(pdf)
    assert np.array_equal(pixels(joined), before)


def test_subsampled_colour_differs_only_beside_a_seam():
    pdf = document(Layer("RGB", jpeg()))
    named = pdf.pages[0].Resources.XObject
    strips = [named[f"/S{number}"] for number in range(len(named))]
    colour, grey = (np.vstack([read(strip) for strip in strips]) for read in (pixels, brightness))
    pdf = reopened(turned(pdf))[0]
    (joined,) = images_in(pdf)
    assert np.array_equal(brightness(joined), grey)
    assert set(np.flatnonzero((pixels(joined) != colour).any(axis=(1, 2))) % 32) <= {0, 31}


def test_deflated_jpegs():
    def encode(image):
        return zlib.compress(saved(image, "JPEG")), {"Filter": [Name.FlateDecode, Name.DCTDecode]}

    pdf, before = reopened(document(Layer("L", encode)))
    pdf, after = reopened(turned(pdf))
    assert len(images_in(pdf)) == 1
    assert after <= before


def test_jbig2_strips():
    pdf = reopened(turned(document(Layer("1", jbig2))))[0]
    (joined,) = images_in(pdf)
    assert np.array_equal(pixels(joined), picture("1"))


def test_numbers_rounded_to_whole_points():
    pdf = reopened(turned(document(Layer("L", flate, (SIZE[0], 33), digits=0))))[0]
    (joined,) = images_in(pdf)
    assert np.array_equal(pixels(joined), picture("L"))


def test_print_is_joined_over_a_background_that_cannot_be(tmp_path):
    layers = (
        Layer(*kind, (SIZE[0], 27), **more)
        for kind, more in ((("L", jpeg()), {"image": TINT}), (("1", fax()), {"stencil": True}))
    )
    pdf = turned(document(*layers, arrange=alternating))
    pdf.save(tmp_path / "out.pdf")
    assert [str(op) for _, op in pikepdf.parse_content_stream(pdf.pages[0], "Do")] == ["Do"] * 12
    (page,) = viewers.pdfium(tmp_path / "out.pdf", 200)
    assert (page[:, :, 2] < 80).sum() == pytest.approx((~np.asarray(picture("1"))).sum(), rel=0.2)


def between(content):
    return lambda strips: [part + content for part in strips]


def cut_short(image):
    data, keys = jpeg()(image)
    return data[:-20], keys


@pytest.mark.parametrize(
    ("layer", "arrange"),
    [
        (Layer("L", jpeg(), (SIZE[0], 27)), None),
        (Layer("RGB", jpeg(), (SIZE[0], 24)), None),
        (Layer("L", jpeg(progressive=True)), None),
        (Layer("L", jpeg(), (SIZE[0], 31), overlap=1), None),
        (Layer("L", cut_short), None),
        (Layer("L", lambda image: flate(image.crop((0, 0, 9, 9)))), None),
        (Layer("L", lambda image: (b"not Flate", {"Filter": Name.FlateDecode})), None),
        (Layer("L", flate), lambda strips: strips[::2]),
        (Layer("L", flate), between(b"0 0 50 100 re f\n")),
        (Layer("L", flate), between(b"0 0 150 100 re W n\n")),
        (
            Layer("L", flate),
            lambda strips: [b"/OC /L%d BDC %s EMC " % it for it in enumerate(strips)],
        ),
        (PRINT, lambda strips: [s.replace(b".4 rg", b".%d rg" % n) for n, s in enumerate(strips)]),
        (Layer("L", flate), between(b"1 2 x cm\n")),
    ],
)
def test_what_cannot_be_joined_exactly_stays(layer, arrange):
    pdf = document(layer, arrange=arrange)
    content = pdf.pages[0].Contents.read_bytes()
    before = sorted(image.read_raw_bytes() for image in images_in(pdf))
    assert content in turned(pdf).pages[0].Contents.read_bytes()
    pdf = reopened(pdf)[0]
    assert sorted(image.read_raw_bytes() for image in images_in(pdf)) == before


def test_strips_that_would_grow_stay():
    qualities = itertools.cycle([31, 37])
    noise = Image.fromarray(np.random.default_rng(0).integers(0, 256, SIZE[::-1], np.uint8))
    pdf = document(Layer("L", lambda image: jpeg(quality=next(qualities))(image), image=noise))
    assert len(images_in(reopened(turned(pdf))[0])) == 10


def test_hidden_text_between_strips_is_kept_and_no_obstacle():
    text = b"BT 3 Tr 9 9 Td (word) Tj ET"
    pdf = reopened(turned(document(Layer("L", flate), arrange=between(text + b" "))))[0]
    assert len(images_in(pdf)) == 1
    assert pdf.pages[0].Contents.read_bytes().count(text) == 10


def test_strips_in_a_form_with_a_palette_each():
    pdf = document(Layer("L", flate))
    page = pdf.pages[0]
    for image in images_in(pdf):
        image.ColorSpace = Array(
            [Name.Indexed, Name.DeviceGray, 255, pdf.make_stream(bytes(range(256)))]
        )
    form = pdf.make_stream(
        page.Contents.read_bytes(), Subtype=Name.Form, BBox=list(PAGE), Resources=page.Resources
    )
    page.Resources, page.Contents = (
        Dictionary(XObject=Dictionary(F=form)),
        pdf.make_stream(b"/F Do"),
    )
    pdf = reopened(turned(pdf))[0]
    (joined,) = images_in(pdf)
    assert joined.read_bytes() == picture("L").tobytes()


def test_a_page_that_shares_its_resources_keeps_only_its_own_strips():
    pdf = pikepdf.new()
    first = add_page(pdf, Layer("L", flate), Layer("L", jpeg()), arrange=lambda mine, _: mine)
    second = add_page(pdf, Layer("L", flate), Layer("L", jpeg()), arrange=lambda _, mine: mine)
    first.Resources = second.Resources = pdf.make_indirect(first.Resources)
    pdf = reopened(turned(pdf, slice(1)))[0]
    assert sorted(str(image.Filter) for image in images_in(pdf)) == ["/DCTDecode"] * 10 + [
        "/FlateDecode"
    ]
