"""TIFF, JPEG and PNG as PDF pages, without loss.

img2pdf embeds what it can as it is. Whatever it would refuse is decoded here and handed to it in a
lossless form. The page's size and the EXIF orientation are set here, as a matrix, so that not even
a mirrored JPEG is encoded again.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import img2pdf
import pikepdf
from PIL import ExifTags, Image, ImageCms, TiffImagePlugin

from ocrmypdf_deskew_vote.scans.resolution import resolution

_SUBFILE_TYPE, _IS_THUMBNAIL = 254, 1
_PNG_DEPTH_AT = 24
_UNIT_SQUARE = {
    1: (1, 0, 0, 1, 0, 0),
    2: (-1, 0, 0, 1, 1, 0),
    3: (-1, 0, 0, -1, 1, 1),
    4: (1, 0, 0, -1, 0, 1),
    5: (0, -1, -1, 0, 1, 1),
    6: (0, -1, 1, 0, 0, 1),
    7: (0, 1, 1, 0, 0, 0),
    8: (0, 1, -1, 0, 1, 0),
}
"""For each EXIF orientation, the PDF matrix that shows the stored pixels upright."""
_HIDE_JPEG_PROFILE = b"ICC_PROFILE\0", b"ICC_IGNORED\0"
"""Readers skip a segment whose name they do not know, and the pixels stay as they are."""
_ICC_SPACES = {"RGB": "RGB", "RGBA": "RGB", "P": "RGB", "CMYK": "CMYK", "L": "GRAY", "LA": "GRAY"}


@contextmanager
def open_image(path: Path) -> Iterator[Image.Image]:
    """Given a path, Pillow scrambles an uncompressed TIFF that lies on its side."""
    with path.open("rb") as file, Image.open(file, formats=("TIFF", "JPEG", "PNG")) as image:
        yield image


def page_frames(image: Image.Image) -> Iterator[int]:
    """Seeks to each frame that is a page. Previews, depth maps and animation frames are not."""
    if not isinstance(image, TiffImagePlugin.TiffImageFile):
        yield 0
        return
    found = False
    for frame in range(image.n_frames):
        image.seek(frame)
        if not image.tag_v2.get(_SUBFILE_TYPE, 0) & _IS_THUMBNAIL:
            found = True
            yield frame
    if not found:
        image.seek(0)
        yield 0


def as_pdf(path: Path, fallback_dpi: float | None, only: int | None = None) -> pikepdf.Pdf:
    """All pages, or `only` the one of that number."""
    pdf = pikepdf.new()
    with open_image(path) as image:
        for number, frame in enumerate(page_frames(image), 1):
            if only in (None, number):
                _add_page(pdf, path, image, frame, fallback_dpi)
    return pdf


def _add_page(
    pdf: pikepdf.Pdf, path: Path, image: Image.Image, frame: int, fallback_dpi: float | None
) -> None:
    stated, orientation = _stated_dpi(image), image.getexif().get(ExifTags.Base.Orientation)
    orientation = orientation if orientation in _UNIT_SQUARE else 1
    embedded = img2pdf.convert(
        _embeddable(path, image, frame),
        rotation=img2pdf.Rotation.none,
        first_frame_only=True,
        layout_fun=lambda *_: (72, 72, 72, 72),
    )
    size = image.size
    if orientation > 4 and stated:
        stated = stated[1], stated[0]
    if image.format == "TIFF":
        orientation = 1  # Its decoders have turned the pixels.
    elif orientation > 4:
        size = size[1], size[0]
    dpi = resolution(size, stated, fallback_dpi)
    # PDF allows no side under 3 pt.
    width, height = (max(3, 72 * pixels / each) for pixels, each in zip(size, dpi, strict=True))
    with pikepdf.open(io.BytesIO(embedded)) as single:
        pdf.pages.append(single.pages[0])
    page = pdf.pages[-1]
    matrix = pikepdf.Matrix(*_UNIT_SQUARE[orientation]) @ pikepdf.Matrix().scaled(width, height)
    (name,) = page.Resources.XObject.keys()
    page.MediaBox = [0, 0, width, height]
    page.Contents = pdf.make_stream(b"q %b cm %b Do Q" % (matrix.encode(), name.encode()))


def _stated_dpi(image: Image.Image) -> tuple[float, float] | None:
    """A unitless TIFF resolution still gives the shape of a pixel."""
    try:
        across, down = image.info.get("dpi") or image.info["resolution"]
        return round(float(across), 1), round(float(down), 1)
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None


def _embeddable(path: Path, image: Image.Image, frame: int) -> bytes:
    if _has_deep_colour(path, image):
        return _deep_colour_png(path, frame)
    image.load()  # Damage shows here, not as a grey area in the result.
    if image.format in ("JPEG", "MPO"):
        content = path.read_bytes()
        return content if _icc_is_sound(image) else content.replace(*_HIDE_JPEG_PROFILE)
    if image.format == "PNG" and not image.has_transparency_data and _icc_is_sound(image):
        return path.read_bytes()
    flat = _printable_mode(image)
    flat.info = {}
    profile = image.info.get("icc_profile") if _icc_is_sound(image) else None
    buffer = io.BytesIO()
    if flat.mode == "1":
        flat.save(buffer, "TIFF", compression="group4", strip_size=1 << 30)
    else:
        flat.save(buffer, "TIFF" if flat.mode == "CMYK" else "PNG", icc_profile=profile)
    return buffer.getvalue()


def _icc_is_sound(image: Image.Image) -> bool:
    profile = image.info.get("icc_profile")
    if not profile:
        return True
    with suppress(OSError, ImageCms.PyCMSError):
        space = ImageCms.ImageCmsProfile(io.BytesIO(profile)).profile.xcolor_space
        return space.strip() == _ICC_SPACES.get(image.mode, "GRAY" if ";" in image.mode else "")
    return False


def _printable_mode(image: Image.Image) -> Image.Image:
    """A copy in a mode that PDF has. What was transparent becomes white paper."""
    if image.mode.startswith("I;16"):
        return _deep_grey(image)
    if image.has_transparency_data:
        layer = image.convert("RGBA")
        paper = Image.alpha_composite(Image.new("RGBA", image.size, "white"), layer)
        return paper.convert("L" if image.mode in ("1", "L", "LA") else "RGB")
    if image.mode in ("I", "F"):
        return _deep_grey(image)
    return image.copy() if image.mode in ("1", "L", "P", "RGB", "CMYK") else image.convert("RGB")


def _deep_grey(image: Image.Image) -> Image.Image:
    import numpy as np

    levels = np.nan_to_num(np.asarray(image)).clip(0)
    tags = getattr(image, "tag_v2", {})
    if image.mode in ("I", "F"):  # These have no fixed white.
        levels = levels * (0xFFFF / (float(levels.max()) or 1))
    elif tags.get(TiffImagePlugin.BITSPERSAMPLE) == (12,):
        levels = levels * (0xFFFF / 0xFFF)
    if tags.get(TiffImagePlugin.PHOTOMETRIC_INTERPRETATION) == 0:  # Pillow inverts only 8 bits.
        levels = 0xFFFF - levels
    return Image.fromarray(levels.round().astype(np.uint16))


def _has_deep_colour(path: Path, image: Image.Image) -> bool:
    """Sixteen bits in several channels, which Pillow would cut to eight."""
    if isinstance(image, TiffImagePlugin.TiffImageFile):
        bits = image.tag_v2.get(TiffImagePlugin.BITSPERSAMPLE, ())
        interleaved = image.tag_v2.get(TiffImagePlugin.PLANAR_CONFIGURATION, 1) == 1
        return image.mode in ("RGB", "RGBA") and 16 in bits and interleaved
    with path.open("rb") as file:
        return image.mode == "RGBA" and file.read(32)[_PNG_DEPTH_AT] == 16


def _deep_colour_png(path: Path, frame: int) -> bytes:
    import cv2
    import numpy as np

    content = np.fromfile(path, np.uint8)
    found, frames = cv2.imdecodemulti(content, cv2.IMREAD_UNCHANGED, range=(frame, frame + 1))
    if not found:
        raise OSError("its 16-bit pixels cannot be decoded")
    pixels = frames[0]
    if pixels.shape[2] == 4:
        opacity = pixels[..., 3:].astype(np.float32) / 0xFFFF
        pixels = (pixels[..., :3] * opacity + 0xFFFF * (1 - opacity)).round().astype(np.uint16)
    return cv2.imencode(".png", pixels)[1].tobytes()
