"""What scanners do to a page. Each look turns the page by a known angle and then spoils it."""

from collections.abc import Callable

import cv2
import numpy as np
from numpy.random import Generator
from PIL import Image

from ocrmypdf_deskew_vote.evaluation.sheet import MM_PER_INCH, Sheet
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

FAX_SIDE = 2300
"""The length of a page at a fax's fine resolution, in pixels."""


def turn(page: Grey, angle: float, fill: int | None = None) -> Grey:
    """Turn counter-clockwise, on a canvas that grows. Pillow does it: it is no part of the vote."""
    paper = int(np.median(page[::8, ::8])) if fill is None else fill
    image = Image.fromarray(page)
    return np.array(image.rotate(angle, Image.Resampling.BILINEAR, expand=True, fillcolor=paper))


def grain(page: Grey, rng: Generator, sigma: float) -> Grey:
    """Add sensor noise, then JPEG's blocks."""
    noisy = page + sigma * rng.standard_normal(page.shape, np.float32)
    _, data = cv2.imencode(
        ".jpg", noisy.clip(0, 255).astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, 60]
    )
    return np.asarray(cv2.imdecode(data, cv2.IMREAD_GRAYSCALE), np.uint8)


def plain(page: Grey, angle: float, rng: Generator) -> Grey:
    return turn(page, angle)


def negative(page: Grey, angle: float, rng: Generator) -> Grey:
    return ~turn(page, angle)


def faint(page: Grey, angle: float, rng: Generator) -> Grey:
    """Make the page pale print on grey paper, like an old till roll."""
    pale = 195 + turn(page, angle) * np.float32(rng.uniform(0.1, 0.18))
    return grain(pale.astype(np.uint8), rng, 2)


def bitonal(page: Grey, angle: float, rng: Generator) -> Grey:
    """Make the page black and white at a fax's resolution, with dust."""
    out = Image.fromarray(turn(page, angle))
    out.thumbnail((FAX_SIDE, FAX_SIDE), Image.Resampling.BOX, reducing_gap=None)
    pixels = np.asarray(out)
    white = pixels > 0.75 * cv2.blur(pixels, (61, 61))
    white &= rng.random(white.shape, np.float32) > rng.uniform(0.0005, 0.004)
    return np.where(white, np.uint8(255), np.uint8(0))


def dark_bed(page: Grey, angle: float, rng: Generator) -> Grey:
    """Show the page under an open lid, out of focus and in light that falls off."""
    bed = int(rng.integers(10, 110))
    out = cv2.blur(np.pad(turn(page, angle, bed), 30, constant_values=bed), (2, 2))
    light = np.linspace(1, rng.uniform(0.5, 0.9), len(out), dtype=np.float32)[:, None]
    return grain((out * light).astype(np.uint8), rng, 4)


def streaks(page: Grey, angle: float, rng: Generator) -> Grey:
    """Add level bars along two edges, and lines from dust on the glass."""
    out = turn(page, angle)
    out[-int(rng.integers(4, 50)) :] = out[:, : rng.integers(4, 50)] = 15
    for x in rng.integers(0, out.shape[1], 3):
        out[:, x : x + rng.integers(1, 4)] = rng.integers(0, 120)
    return out


def frame(page: Grey, angle: float, rng: Generator) -> Grey:
    """Add a level frame round the tilted page, as on a copy of a copy."""
    out = turn(page, angle)
    height, width = out.shape
    inset = int(min(height, width) * rng.uniform(0.02, 0.05))
    cv2.rectangle(out, (inset, inset), (width - inset, height - inset), 0, int(rng.integers(2, 9)))
    return out


def stamp(page: Grey, angle: float, rng: Generator) -> Grey:
    """Add a level stamp of receipt to the tilted page."""
    out = turn(page, angle)
    sheet = _overlay(out, rng)
    x, y = rng.uniform(20, 140), rng.uniform(10, 60)
    sheet.box(x, y, x + 48, y + 20, 0.7)
    sheet.text(x + 4, y + 2, "RECEIVED", "bold", 20)
    sheet.text(x + 9, y + 12, f"{rng.integers(10, 29)} MAR 2041", "sans", 13)
    return _stamped(out, sheet)


def fax_header(page: Grey, angle: float, rng: Generator) -> Grey:
    """Add the sender's level line of text, and a rule, above the tilted page."""
    out = turn(page, angle)
    sheet = _overlay(out, rng)
    header = f"03/14/2041 09:26  FAX 555 0142   {sheet.words(4).upper():<40.40} PAGE 001/003"
    sheet.text(8, 4, header, "mono", 10)
    sheet.line(8, 9.5, 202, 9.5, 0.3)
    return _stamped(out, sheet)


def _overlay(page: Grey, rng: Generator) -> Sheet:
    """A clear sheet over the page, 210 mm wide whatever the page's size."""
    return Sheet(rng, max(30, round(page.shape[1] / 210 * MM_PER_INCH)), (210, 90))


def _stamped(page: Grey, overlay: Sheet) -> Grey:
    marks = overlay.pixels[: page.shape[0], : page.shape[1]]
    under = page[: marks.shape[0], : marks.shape[1]]
    np.minimum(under, marks, out=under)
    return page


LOOKS: dict[str, Callable[[Grey, float, Generator], Grey]] = {
    look.__name__.replace("_", "-"): look
    for look in (plain, bitonal, dark_bed, streaks, negative, faint, frame, stamp, fax_header)
}
