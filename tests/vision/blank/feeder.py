"""What a sheet and a scanner add to every page. Pages are at `DPI`, and lengths in millimetres."""

import cv2
import numpy as np

from tests.vision.blank import drawn

DPI = 150
MM = DPI / 25.4


def paper():
    return drawn.white(DPI)


def moved(grey, degrees=0.0, right=0.0, down=0.0):
    """The page as it lies after the feeder has drawn it in, on a picture of the same size."""
    height, width = grey.shape
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1)
    matrix[:, 2] += (right * MM, down * MM)
    return cv2.warpAffine(grey, matrix, (width, height), borderMode=cv2.BORDER_REPLICATE)


def with_other_side(grey, other, through=0.3, blur=0.1, flip=1):
    """The page with the mirror image of the sheet's other side. `flip` is 0 for a tumbled one."""
    dark = 1 - cv2.flip(other, flip).astype(np.float32) / np.percentile(other, 75)
    return (grey * (1 - through * drawn.blur(dark.clip(0), blur * MM))).astype(np.uint8)


def _draw(grey, points, shade, pen):
    points = (np.array(points) * MM * 16).round().astype(np.int32)
    return cv2.polylines(grey.copy(), [points], False, shade, round(pen * MM), cv2.LINE_AA, 4)


def streak(rng, grey):
    """Dust on the sensor draws a line that reaches neither edge."""
    return _draw(grey, [(151, 60 + rng.uniform(-3, 3)), (151, 150 + rng.uniform(-9, 9))], 90, 0.35)


def hole(rng, grey):
    """One hole, of which only the rim shows."""
    turn, (x, y) = np.linspace(0, 2 * np.pi, 40), rng.uniform(-1.5, 1.5, 2) + np.array([12, 140])
    return _draw(grey, np.column_stack([x + 3 * np.cos(turn), y + 3 * np.sin(turn)]), 70, 0.35)


def torn_corner(rng, grey):
    corners = np.array([(0, 24), (7, 25), (11, 20), (19, 19), (20, 11), (25, 7), (25, 0)], float)
    corners[1:-1] += rng.uniform(-0.6, 0.6, (5, 2))
    return _draw(grey, corners, 60, 0.35)


def bent_staple(rng, grey):
    wire = np.array([(7, 17), (8, 14), (16, 8), (19, 8)]) + rng.uniform(-1, 1, 2)
    return _draw(grey, wire, 70, 0.35)


REPEATED_DIRT = (streak, hole, torn_corner, bent_staple)


def scanned(rng, grey, tone=245):
    grain = rng.standard_normal(grey.shape, np.float32) * 1.5
    return (grey * np.float32(tone / 255) + grain).clip(0, 255).astype(np.uint8)
