"""Drawn images that have no skew to find. The right verdict on each is to leave it alone."""

from collections.abc import Callable

import cv2
import numpy as np
from numpy.random import Generator

from ocrmypdf_deskew_vote.evaluation.drawn import DPI, clouds, receipt
from ocrmypdf_deskew_vote.evaluation.looks import grain, turn
from ocrmypdf_deskew_vote.evaluation.sheet import Sheet
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey


def blank(rng: Generator) -> Grey:
    return grain(Sheet(rng, DPI).pixels - np.uint8(rng.integers(5, 40)), rng, rng.uniform(0, 6))


def speckled(rng: Generator) -> Grey:
    sheet = Sheet(rng, DPI)
    for x, y, size in rng.random((int(rng.integers(30, 1500)), 3)):
        sheet.circle(210 * x, 297 * y, 0.08 + 0.4 * size**4, fill=0)
    return sheet.pixels


def punched(rng: Generator) -> Grey:
    sheet = Sheet(rng, DPI)
    for y in (28.5, 108.5, 188.5, 268.5):
        sheet.circle(12, y, 3, fill=20)
    return grain(turn(sheet.pixels, rng.uniform(-5, 5)), rng, 2)


def blank_on_bed(rng: Generator) -> Grey:
    """An empty sheet, askew on a grey bed, with a shadow along its edge."""
    sheet = np.pad(Sheet(rng, DPI).pixels - np.uint8(12), 3, constant_values=rng.integers(60, 160))
    bed = int(rng.integers(90, 225))
    return grain(np.pad(turn(sheet, rng.uniform(-12, 12), bed), 40, constant_values=bed), rng, 3)


def landscape(rng: Generator) -> Grey:
    """A photograph with a sloping horizon and a few leaning poles."""
    photo = clouds(rng, 1100, 1500)
    photo[:500] = photo[:500] // 4 + 180
    for x in rng.integers(100, 1400, 4):
        cv2.line(photo, (int(x), 250), (int(x), 800), 25, int(rng.integers(3, 9)))
    return grain(turn(photo, rng.uniform(-8, 8))[200:-200, 200:-200], rng, 3)


def receipts(rng: Generator) -> Grey:
    """Two to four receipts on one bed, each at its own angle."""
    sheet = Sheet(rng, DPI)
    count = int(rng.integers(2, 5))
    angles = rng.uniform(-18, 2) + np.cumsum(rng.uniform(3, 9, count))
    places = ((2, 5), (105, 10), (4, 150), (102, 155))
    for (x, y), angle in zip(places, rng.permutation(angles), strict=False):
        sheet.paste(x, y, turn(receipt(rng), angle))
    return grain(sheet.pixels, rng, 2)


TRAPS: dict[str, Callable[[Generator], Grey]] = {
    draw.__name__.replace("_", "-"): draw
    for draw in (blank, speckled, punched, blank_on_bed, landscape, receipts)
}
