"""Drawn dirt, small contents and codes. Lengths are in millimetres.

A content is a patch of darkness from 0 to 1, drawn at `FINE` pixels to the millimetre.
"""

from functools import cache
from pathlib import Path

import cv2
import matplotlib
import numpy as np
import zxingcpp
from PIL import Image, ImageDraw, ImageFont

FINE = 16
A4 = (210, 297)
FONTS = ("DejaVuSans.ttf", "STIXGeneral.ttf", "DejaVuSansMono.ttf", "DejaVuSans-Bold.ttf")


def blur(image, sigma):
    return cv2.GaussianBlur(image, (0, 0), sigma)


def turned(grey, degrees, fill=255):
    """Counter-clockwise, on a canvas that holds it all."""
    image = Image.fromarray(grey)
    return np.array(image.rotate(degrees, Image.Resampling.BILINEAR, True, fillcolor=fill))


def one_bit(grey):
    return np.where(grey < 128, np.uint8(0), np.uint8(255))


def white(dpi):
    return np.full([round(side * dpi / 25.4) for side in A4[::-1]], 255, np.uint8)


def printed(text, points, font=FONTS[0]):
    path = Path(matplotlib.get_data_path(), "fonts", "ttf", font)
    face = ImageFont.truetype(path, points * 25.4 / 72 * FINE)
    box = ImageDraw.Draw(Image.new("L", (1, 1))).multiline_textbbox((0, 0), text, face, spacing=24)
    image = Image.new("L", (int(box[2] - box[0]) + 16, int(box[3] - box[1]) + 16))
    ImageDraw.Draw(image).multiline_text((8 - box[0], 8 - box[1]), text, 255, face, spacing=24)
    return np.array(image, np.float32) / 255


def _stroke(x, y, pen):
    points = (np.column_stack([x - np.min(x), y - np.min(y)]) + pen + 0.5) * FINE
    image = np.zeros((points.max(axis=0) + (pen + 0.5) * FINE).astype(int)[::-1], np.uint8)
    cv2.polylines(image, [points.astype(np.int32)], False, 255, round(pen * FINE), cv2.LINE_AA)
    return image.astype(np.float32) / 255


def _handwriting(rng, width, height, loops, pen):
    t = np.linspace(0, 2 * np.pi * loops, 40 * loops)
    size = np.interp(t, t[::20], rng.uniform(0.3, 1, len(t[::20]))) * height / 2
    return _stroke(t / t[-1] * width + 0.4 * size * np.cos(t), size * np.sin(t), pen)


def _grainy(rng, patch):
    grain = blur(rng.normal(size=patch.shape).astype(np.float32), 2)
    return patch * (1 + 0.25 * grain / grain.std()).clip(0, 1.3)


def signature(rng):
    return _handwriting(rng, rng.uniform(25, 60), rng.uniform(6, 16), 9, 0.3) * rng.uniform(0.5, 1)


def initials(rng):
    return _handwriting(rng, 5, rng.uniform(4, 8), 2, 0.25) * rng.uniform(0.5, 1)


def pencil_note(rng):
    note = _handwriting(rng, rng.uniform(12, 40), 5, 7, rng.uniform(0.25, 0.5))
    return _grainy(rng, note) * rng.uniform(0.15, 0.4)


def stamp(rng):
    patch = np.pad(np.pad(printed("PAID", 20, FONTS[3]), 30), 10, constant_values=1)
    return _grainy(rng, blur(patch, 1.5)) * rng.uniform(0.15, 0.6)


def page_number(rng):
    text = str(rng.choice([*"1234567890", "12", "iv", "- 3 -"]))
    return printed(text, rng.uniform(8, 12), rng.choice(FONTS)) * 0.9


def tick(rng):
    return _stroke(np.array([0, 1.5, 5]), np.array([3, 5, 0]), 0.3) * rng.uniform(0.3, 0.9)


def highlighter(rng):
    x = np.linspace(0, rng.uniform(15, 80), 30)
    return _stroke(x, 0.5 * np.sin(x / 9), rng.uniform(2, 5)) * rng.uniform(0.07, 0.15)


def pale_print(rng):
    return printed("Copy for your files", rng.uniform(10, 24)) * rng.uniform(0.12, 0.2)


def faint_picture(rng):
    size = (rng.uniform(30, 90, 2) * FINE).astype(int)
    clouds = cv2.resize(rng.random((7, 7), np.float32), size, interpolation=cv2.INTER_CUBIC)
    return clouds.clip(0, 1) * rng.uniform(0.1, 0.25)


CONTENTS = (
    *(signature, initials, pencil_note, stamp, page_number),
    *(tick, highlighter, pale_print, faint_picture),
)


def put(grey, dpi, patch, x, y):
    """A copy with the patch on it, as a scanner's lens sees it. `x` and `y` are its corner."""
    mm = dpi / 25.4
    small = cv2.resize(patch, None, fx=mm / FINE, fy=mm / FINE, interpolation=cv2.INTER_AREA)
    out = grey.copy()
    window = out[round(y * mm) :, round(x * mm) :][: small.shape[0], : small.shape[1]]
    window[:] = window * (1 - blur(small, 0.07 * mm)[: len(window), : window.shape[1]]).clip(0, 1)
    return out


def put_anywhere(rng, grey, dpi, patch, margin=5):
    """Often right at the margin, and never on the scanner's bed."""
    mm = dpi / 25.4
    size = np.array(patch.shape[::-1]) / FINE
    room = np.array(grey.shape[::-1]) / mm - size - 2 * margin
    while True:
        x, y = margin + room * rng.uniform(-0.2, 1.2, 2).clip(0, 1)
        left, top, right, bottom = (np.array([x - 3, y - 3, *(size + 3 + (x, y))]) * mm).astype(int)
        if (grey[top:bottom, left:right] < 150).mean() < 0.02:
            return put(grey, dpi, patch, x, y)


def specks(rng, grey, mm):
    for x, y in rng.random((300, 2)) * grey.shape[::-1]:
        radius = min(rng.exponential(0.12), 0.8) * mm
        cv2.circle(grey, (int(x), int(y)), int(radius), int(rng.integers(150)), -1)


def streaks(rng, grey, mm):
    for x in rng.integers(grey.shape[1], size=3):
        grey[:, x : x + rng.integers(1, 1 + mm)] = rng.integers(40, 220)


def punch_holes(rng, grey, mm):
    shade, thickness = int(rng.integers(170)), int(rng.choice([-1, 2]))
    for y in (108, 188):
        cv2.circle(grey, (int(12 * mm), int(y * mm)), int(3 * mm), shade, thickness, cv2.LINE_AA)


def staple(rng, grey, mm):
    start = rng.uniform(8, 16, 2)
    ends = [(point * mm).astype(int).tolist() for point in (start, np.add(start, (8, -6)))]
    if rng.random() < 0.5:
        cv2.line(grey, *ends, 60, round(0.5 * mm), cv2.LINE_AA)
    for end in ends:
        cv2.circle(grey, end, round(0.4 * mm), 30, -1)


def folds(rng, grey, mm):
    shadow = np.zeros(grey.shape, np.float32)
    for y in (99 * mm, 198 * mm):
        ends = (0, int(y)), (grey.shape[1], int(y + rng.uniform(-3, 3) * mm))
        cv2.line(shadow, *ends, rng.uniform(0.1, 0.4), round(rng.uniform(0.3, 1.5) * mm))
    grey[:] = grey * (1 - blur(shadow, rng.uniform(0.1, 0.8) * mm))


def bed(rng, grey, mm):
    shade = rng.choice([10, 60, 140])
    grey[:, : int(rng.uniform(1, 12) * mm)] = grey[-int(rng.uniform(1, 25) * mm) :] = shade


def ruling(rng, grey, mm):
    for y in np.arange(25, 285, 8) * mm:
        grey[int(y) : int(y + 0.3 * mm)] = grey[int(y) : int(y + 0.3 * mm)] * 0.75


@cache
def _other_side():
    line = "Please find enclosed the signed copy of our agreement, and the invoice for May."
    return printed("\n".join(line[n:] + line[:n] for n in range(36)), 11)[:, ::-1].copy()


def show_through(rng, grey, mm):
    seen = blur(_other_side(), rng.uniform(0.2, 0.4) * FINE) * rng.uniform(0.05, 0.2)
    grey[:] = put(grey, mm * 25.4, seen, 25, 40)


DIRT = (specks, streaks, punch_holes, staple, folds, bed, ruling, show_through)


def dirty(rng, dpi, *kinds):
    """A blank sheet of grainy paper."""
    grey = white(dpi) - np.uint8(rng.integers(5, 35))
    for kind in kinds:
        kind(rng, grey, dpi / 25.4)
    grain = rng.standard_normal(grey.shape, np.float32) * rng.uniform(1, 4)
    return (blur(grey, 0.5) + grain).clip(0, 255).astype(np.uint8)


def bars(pattern, inches=2.0, size=1.0):
    """A patch code's bars, upright, from the left."""
    widths = [width for bar in pattern for width in (0.2 if bar == "W" else 0.08, 0.08)][:-1]
    dots = 25.4 * FINE * size
    row = np.repeat(1 - np.arange(len(widths)) % 2, np.round(np.array(widths) * dots).astype(int))
    return np.tile(row.astype(np.float32), (round(inches * dots), 1)) * 0.92


def barcode(text, kind="Code128", module=0.33, height=10):
    code = zxingcpp.create_barcode(text, getattr(zxingcpp.BarcodeFormat, kind))
    dark = np.asarray(zxingcpp.write_barcode_to_image(code, add_quiet_zones=False)) < 128
    tall = height if (dark == dark[0]).all() or kind == "EAN13" else module * len(dark)
    size = (round(dark.shape[1] * module * FINE), round(tall * FINE))
    return cv2.resize(dark.astype(np.float32), size, interpolation=cv2.INTER_AREA) * 0.92
