"""Scans written in strips, as copiers write them."""

import io
import struct
import zlib
from dataclasses import dataclass, field, replace

import numpy as np
import pikepdf
from pikepdf import Dictionary, Name
from PIL import Image, ImageOps

from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.pdf.turn.page import PageTurner
from ocrmypdf_deskew_vote.vision.canvas.placement import Placement, place
from tests.scans import scan

SIZE = (501, 297)
"""Pixels, at 200 dpi. Neither side is a multiple of a block."""
PAGE = Box(0, 0, SIZE[0] * 0.36, SIZE[1] * 0.36)
_SPACES = {
    "1": Name.DeviceGray,
    "L": Name.DeviceGray,
    "RGB": Name.DeviceRGB,
    "CMYK": Name.DeviceCMYK,
}


def picture(mode):
    """Print on tinted paper, where a pale seam shows."""
    grey = scan(2).crop((140, 180, 140 + SIZE[0], 180 + SIZE[1]))
    if mode == "1":
        return grey.convert("1", dither=Image.Dither.NONE)
    return ImageOps.colorize(grey, "navy", "tan").convert(mode)


def saved(image, kind, **options):
    data = io.BytesIO()
    image.save(data, kind, **options)
    return data.getvalue()


def jpeg(**options):
    return lambda image: (saved(image, "JPEG", **options), {"Filter": Name.DCTDecode})


def flate(image):
    return zlib.compress(image.tobytes()), {"Filter": Name.FlateDecode}


def fax(k=-1):
    def encode(image):
        data = saved(image, "TIFF", compression="group4" if k else "group3", strip_size=2**30)
        tags = Image.open(io.BytesIO(data)).tag_v2
        shape = Dictionary(K=k, Columns=image.width, BlackIs1=True, EndOfLine=not k)
        return data[tags[273][0] :][: tags[279][0]], {
            "Filter": Name.CCITTFaxDecode,
            "DecodeParms": shape,
        }

    return encode


def jbig2(image):
    """A page segment, and a generic region in Group 4 code, where 1 is black."""
    coded, _ = fax()(ImageOps.invert(image))
    shape = struct.pack(">4IB", *image.size, 0, 0, 0)
    segments = ((48, shape + bytes(2)), (38, shape + b"\1" + coded))
    data = b"".join(
        struct.pack(">IBBBI", number, kind, 0, 1, len(body)) + body
        for number, (kind, body) in enumerate(segments)
    )
    return data, {"Filter": Name.JBIG2Decode}


@dataclass(frozen=True)
class Layer:
    mode: str
    encode: object
    tile: tuple = (SIZE[0], 32)
    stencil: bool = False
    masked: bool = False
    """A flat colour that shows through a mask of the print."""
    inline: bool = False
    clipped: bool = False
    digits: int = 6
    overlap: int = 0
    flipped: bool = False
    left_out: bool = False
    """Blank strips are not written."""
    image: object = field(default=None, compare=False)

    def whole(self):
        return replace(self, tile=SIZE, digits=6, inline=False, clipped=False, overlap=0)


def _stream(pdf, image, encode, stencil):
    data, keys = encode(image)
    keys |= {"ImageMask": True} if stencil else {"ColorSpace": _SPACES[image.mode]}
    bits = 1 if image.mode == "1" else 8
    return pdf.make_stream(
        data,
        Subtype=Name.Image,
        Width=image.width,
        Height=image.height,
        BitsPerComponent=bits,
        **keys,
    )


def _draws(pdf, layer, named):
    image = layer.image or picture(layer.mode)
    unit = PAGE.width / image.width
    for y in range(0, image.height, layer.tile[1]):
        for x in range(0, image.width, layer.tile[0]):
            right = min(x + layer.tile[0], image.width)
            bottom = min(y + layer.tile[1] + layer.overlap, image.height)
            part = image.crop((x, y, right, bottom))
            if layer.left_out and np.asarray(part).all() and y and bottom < image.height:
                yield b""
                continue
            stream = _stream(pdf, part, layer.encode, layer.stencil or layer.masked)
            if layer.masked:
                mask, stream = (
                    stream,
                    _stream(pdf, Image.new("RGB", part.size, "red"), flate, False),
                )
                stream.Mask = mask
            box = [x, image.height - bottom, part.width, part.height]
            if layer.flipped:
                box[1::2] = bottom, -part.height
            x0, y0, width, height = (b"%.*f" % (layer.digits, value * unit) for value in box)
            if layer.inline:
                keys = stream.stream_dict.unparse()[2:-2].replace(b"/Subtype /Image", b"")
                for long, short in (
                    (b"/Width", b"/W"),
                    (b"/Filter", b"/F"),
                    (b"/DeviceGray", b"/G"),
                ):
                    keys = keys.replace(long, short)
                paint = b"BI %s ID %s\nEI" % (keys, stream.read_raw_bytes())
            else:
                named[name := f"/S{len(named)}"] = stream
                paint = name.encode() + b" Do"
            clip = b"%s %s %s %s re W n" % (x0, y0, width, height) if layer.clipped else b""
            yield b"q %s 0 0 .4 rg %s 0 0 %s %s %s cm %s Q\n" % (clip, width, height, x0, y0, paint)


def add_page(pdf, *layers, arrange=None):
    """`arrange` makes the page's content from each layer's drawing instructions."""
    named = {}
    draws = [list(_draws(pdf, layer, named)) for layer in layers]
    page = pdf.add_blank_page(page_size=PAGE[2:])
    page.Resources = Dictionary(XObject=Dictionary(named))
    parts = arrange(*draws) if arrange else [part for layer in draws for part in layer]
    page.Contents = pdf.make_stream(b"".join(parts))
    return page


def alternating(*layers):
    return [part for parts in zip(*layers, strict=True) for part in parts]


def reopened(pdf):
    data = io.BytesIO()
    pdf.save(data)
    return pikepdf.open(data), len(data.getvalue())


def turned(pdf, pages=slice(None)):
    turner = PageTurner(pdf)
    # For exactly square pixels, pdf.js smooths an image or not by the last bit of its matrix.
    matrix = Affine.scale(1, 1.0001) @ place(PAGE, 2, "keep", np.empty((0, 2))).matrix
    for page in pdf.pages[pages]:
        turner.turn(page, Placement(matrix, PAGE))
    return pdf


def images_in(pdf):
    return [
        item
        for item in pdf.objects
        if isinstance(item, pikepdf.Stream) and item.get(Name.Subtype) == Name.Image
    ]
