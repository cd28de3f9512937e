"""Is this page a scan? Mostly its content stream tells.

A scan is a page of images with at most a few boxes on top. Where there is real text too, and no
more than a scan might carry, the page is `mixed`: then what the image holds decides.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pikepdf import Array, Name, Page, Stream

from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.survey.content_stream import CELLS, Contents, DrawnImage
from ocrmypdf_deskew_vote.pdf.survey.content_stream import MARK as MARK

FULL_COVER = 0.9
"""The share of a page from which images fill it. An A4 scan fitted onto Letter covers 0.91."""
MOST_COVER = 0.75
"""The least cover of a scan shrunk to make room for a stamp. A report's margins allow only 0.65."""
MIN_COVER = 0.08
"""The least cover of a scan that is alone on the page: a receipt has it, but not a logo."""
DENSE_LETTERS = 3000
"""The most real letters on a scan: a full page of print. No image behind so much holds more."""
STAMP_LETTERS = 400
"""The most real letters on a scan that covers most of the page: a stamp of five lines."""
FOOTER_LETTERS = 120
"""The most real letters beside a smaller scan: a line at the head and one at the foot."""
MARGIN_CELLS = CELLS // 10
"""The margin, in cells from the rim, where a footer stands and a caption or paragraph does not."""
STAMP_SHAPES = 200
"""The most subpaths on a large scan: redaction boxes or a signature, but not outlined text."""
FRAME_SHAPES = 12
"""The most subpaths beside a smaller scan: a background, a frame, a few boxes."""

Kind = Literal["scan", "mixed", "digital", "blank"]
PlainImage = Literal["jpeg", "one bit"]


@dataclass(frozen=True)
class Layout:
    """What it takes to render a page without opening it with pikepdf again."""

    box: Box
    quarter_turns: int
    grid: Affine | None = None
    """The map from the pixels of a scan's main image, y down, to user space."""
    only_image: PlainImage | None = None
    """The kind of image, if the page shows just one, just as it decodes, and nothing else."""

    def from_view(self) -> Affine:
        """The map from the unit square as a reader sees it to user space; /Rotate is clockwise."""
        upright = Affine.shift(-0.5, -0.5) @ Affine.turn(90 * self.quarter_turns)
        return upright @ Affine.shift(0.5, 0.5) @ self.box.from_unit()


@dataclass(frozen=True)
class Survey:
    kind: Kind
    reason: str
    """Why a page is `digital`."""
    layout: Layout
    resolution: float
    """The resolution of the finest image, in pixels per user unit."""
    pixels: float
    """How many pixels the largest image has."""
    letters: float
    """How many letters of real text show, or would if they were not white."""
    white_letters: float
    has_ocr_layer: bool
    annotated: bool
    turned_before: bool


def survey(page: Page) -> Survey:
    contents = Contents(page)
    annotations = page.obj.get(Name.Annots)
    annotated = isinstance(annotations, Array) and len(annotations) > 0
    kind, reason = _kind(contents, annotated)
    if kind == "blank":
        _check_readable(page)
    images = contents.images
    main = max(images, key=lambda each: each.width * each.height, default=None)
    grid = _grid(main) if main and kind != "digital" else None
    alone = len(images) == 1 and contents.only_images and not annotated
    return Survey(
        kind=kind,
        reason=reason,
        layout=Layout(
            box=contents.box,
            quarter_turns=quarter_turns(page),
            grid=grid,
            only_image=_plain_kind(images[0]) if grid and alone else None,
        ),
        resolution=max(map(_resolution, images), default=0),
        pixels=main.width * main.height if main else 0,
        letters=float(contents.letters.sum()),
        white_letters=float(contents.white_letters.sum()),
        has_ocr_layer=bool(contents.hidden_letters),
        annotated=annotated,
        turned_before=contents.marked,
    )


def quarter_turns(page: Page) -> int:
    """How many quarter turns clockwise the page's /Rotate asks for."""
    return int(objects.number(page.obj.get(Name.Rotate), 0) / 90) % 4


def _kind(contents: Contents, annotated: bool) -> tuple[Kind, str]:
    cover, letters, shapes = contents.imaged.mean(), contents.letters.sum(), contents.shapes.sum()
    if not contents.images:
        if letters or contents.hidden_letters:
            return "digital", "it has real text and no image"
        if shapes:
            return "digital", "it has vector shapes and no image"
        return ("digital", "it has only annotations") if annotated else ("blank", "")
    if cover < MIN_COVER:
        return "digital", f"images cover only {cover:.0%} of it"
    if shapes > (STAMP_SHAPES if cover >= MOST_COVER else FRAME_SHAPES):
        return "digital", f"it has {shapes:,.0f} vector shapes besides its images"
    if not letters:
        return "mixed" if cover < FULL_COVER and shapes > FRAME_SHAPES else "scan", ""
    if cover >= FULL_COVER:
        fits = letters - contents.white_letters.sum() <= DENSE_LETTERS
    elif cover >= MOST_COVER:
        fits = letters <= STAMP_LETTERS
    else:
        inner = slice(MARGIN_CELLS, -MARGIN_CELLS)
        fits = letters <= FOOTER_LETTERS and not np.any(
            contents.letters.reshape(CELLS, CELLS)[inner, inner]
        )
    if fits:
        return "mixed", ""
    return "digital", f"it has {letters:,.0f} letters of real text, and images on {cover:.0%} of it"


def _check_readable(page: Page) -> None:
    """Raise if the content cannot be decoded, since qpdf parses such a stream as an empty one."""
    contents = page.obj.get(Name.Contents)
    for stream in contents if isinstance(contents, Array) else [contents]:
        if isinstance(stream, Stream):
            stream.read_bytes()


def _grid(drawn: DrawnImage) -> Affine:
    return Affine(1 / drawn.width, 0, 0, -1 / drawn.height, 0, 1) @ drawn.matrix


def _resolution(drawn: DrawnImage) -> float:
    a, b, c, d, _, _ = drawn.matrix
    return max(drawn.width / math.hypot(a, b), drawn.height / math.hypot(c, d))


def _plain_kind(drawn: DrawnImage) -> PlainImage | None:
    image = drawn.image
    if not drawn.as_it_is or not isinstance(image, Stream):
        return None
    if objects.numbers(image.get(Name.Decode)) not in ([], [0, 1], [0, 1] * 3):
        return None
    filters, space = image.get(Name.Filter), image.get(Name.ColorSpace)
    if isinstance(space, Array) and len(space):
        space = space[0]
    if (list(filters) if isinstance(filters, Array) else [filters]) == [Name.DCTDecode]:
        known = space in (Name.DeviceGray, Name.DeviceRGB, Name.ICCBased)
        return "jpeg" if known and Name.DecodeParms not in image else None
    one_bit = space == Name.DeviceGray and image.get(Name.BitsPerComponent) == 1
    return "one bit" if one_bit else None
