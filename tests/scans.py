"""Small scans of known skew and text, and PDFs made of them."""

import io
import random
from functools import cache
from pathlib import Path

import img2pdf
import pikepdf
import pytest
from pikepdf import Dictionary, Name
from PIL import Image, ImageDraw, ImageFont

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "samples"
SKEWSET = ROOT.parent / "shared" / "skewset" / "pages"
needs_skewset = pytest.mark.skipif(not SKEWSET.is_dir(), reason="the skew set is not here")
STACKSET = ROOT.parent / "shared" / "stackset" / "pages"
needs_stackset = pytest.mark.skipif(not STACKSET.is_dir(), reason="the stack set is not here")

WIDTH, HEIGHT = 288, 360
"""Of every page here, in points."""
_VOCABULARY = (
    "paper letter branch invoice number payment archive record folder monday "
    "delivery account service quarter storage customer balance address"
)
WORDS = _VOCABULARY.split()
LINES = [" ".join(random.Random(row).sample(WORDS, 4)) for row in range(12)]
TEXT = " ".join(LINES)


@cache
def _sheet(dpi):
    unit = dpi / 72
    image = Image.new("L", (round(WIDTH * unit), round(HEIGHT * unit)), 255)
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(11 * unit)
    for row, line in enumerate(LINES):
        pen.text((55 * unit, (70 + 18 * row) * unit), line, 0, font)
    return image


def scan(skew=0.0, mode="L", dpi=200):
    """A page of text that was fed in crooked."""
    image = _sheet(dpi).rotate(skew, Image.Resampling.BICUBIC, fillcolor=255)
    image = image.convert(mode, dither=Image.Dither.NONE)
    image.info["dpi"] = (dpi, dpi)
    return image


def on_bed(sheet, skew, shade, size, offset=(0, 0)):
    """A sheet that lies crooked on a scanner's bed, `offset` pixels from the middle."""
    paper = sheet.convert("LA").rotate(skew, Image.Resampling.BICUBIC, expand=True)
    image = Image.new("L", size, shade)
    corner = [(size[axis] - paper.size[axis]) // 2 + offset[axis] for axis in (0, 1)]
    image.paste(paper.getchannel("L"), corner, paper.getchannel("A"))
    image.info["dpi"] = sheet.info["dpi"]
    return image


def blank(dpi=200):
    image = Image.new("L", _sheet(dpi).size, 255)
    image.info["dpi"] = (dpi, dpi)
    return image


def encode(image):
    """As a scanner would: G4 for one bit, JPEG otherwise."""
    data = io.BytesIO()
    if image.mode == "1":
        image.save(data, "TIFF", compression="group4", dpi=image.info["dpi"], strip_size=2**30)
    else:
        image.save(data, "JPEG", quality=85, dpi=image.info["dpi"])
    return data.getvalue()


def open_scans(*images):
    return pikepdf.open(io.BytesIO(img2pdf.convert([encode(image) for image in images])))


def save(pdf, path):
    pdf.save(path)
    return path


def write_scans(path, *images):
    return save(open_scans(*images), path)


def draw(pdf, content, *, page=0, under=False):
    """Add content to a page. /F1 is Helvetica."""
    target = pdf.pages[page]
    font = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica)
    target.add_resource(font, Name.Font, Name.F1)
    target.contents_add(pdf.make_stream(b"\n%s\n" % content), prepend=under)


def paragraph(mode=0):
    """Content for `draw`: the text of `scan(0)`, in about the same place."""
    lines = b" ".join(b"(%s) Tj T*" % line.encode() for line in LINES)
    return b"q BT %d Tr /F1 11 Tf 18 TL 55 279 Td %s ET Q" % (mode, lines)


def image_streams(path):
    """The stored bytes of every image in a PDF."""
    with pikepdf.open(path) as pdf:
        streams = (item for item in pdf.objects if isinstance(item, pikepdf.Stream))
        return sorted(s.read_raw_bytes() for s in streams if s.get(Name.Subtype) == Name.Image)
