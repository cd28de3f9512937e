"""Drawn pages that hold little text, or hold it on rough ground. Each seed gives another design."""

import cv2
import numpy as np

from ocrmypdf_deskew_vote.evaluation.drawn import clouds
from ocrmypdf_deskew_vote.evaluation.sheet import Sheet


def printed_on(ground, sheet, darkest=20):
    ink = sheet.pixels / 255
    return (ground * ink + darkest * (1 - ink)).clip(0, 255).astype(np.uint8)


def tones(rng, sheet, low, high):
    return low + (high - low) / 255 * clouds(rng, *sheet.pixels.shape)


def picture(rng, sheet, width, height):
    """With a horizon that is not level, which must not be taken for the skew."""
    rows, columns = sheet.dots(height), sheet.dots(width)
    photo = clouds(rng, rows, columns)
    left, right = (rows * rng.uniform(0.3, 0.45, 2)).astype(int)
    cv2.line(photo, (0, left), (columns, right), 30, 2, cv2.LINE_AA)
    return photo


def reduced(pixels, scale):
    return cv2.resize(pixels, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)


def card(rng):
    """An identity card, with a portrait, on a pattern of fine waves."""
    sheet = Sheet(rng, 300, (86, 54))
    sheet.text(4, 2, sheet.words(3).upper()[:26], "bold", 9)
    machine_readable = rng.random() < 0.5
    for y in range(9, 34 if machine_readable else 46, 7):
        sheet.text(31, y, sheet.words(2), "sans", 4.5)
        sheet.text(31, y + 2.2, sheet.words(int(rng.integers(1, 3))).upper(), "bold", 7)
    for y in (42, 47) if machine_readable else ():
        sheet.text(4, y, f"{sheet.words(3).upper().replace(' ', '<'):<<36.36}", "mono", 10)
    ground = tones(rng, sheet, rng.uniform(60, 170), 270)
    y, x = np.indices(ground.shape)
    ground -= rng.uniform(5, 30) * (np.sin(y / 2.5 + 6 * np.sin(x / rng.uniform(30, 80))) > 0.6)
    pixels = printed_on(ground, sheet, rng.uniform(10, 70))
    portrait = picture(rng, sheet, 23, 29)
    pixels[110 : 110 + len(portrait), 45 : 45 + portrait.shape[1]] = portrait
    return reduced(pixels, rng.uniform(0.3, 1))


def slide(rng):
    """A few large words on a shaded ground, dark or light, that fills the page."""
    sheet = Sheet(rng, int(rng.integers(70, 150)), (254, 190))
    sheet.text(18, 14, sheet.words(3).title(), "bold", rng.uniform(28, 40))
    points = rng.uniform(18, 26)
    for y in range(55, int(rng.integers(75, 150)), 18):
        sheet.circle(20, y + 5, 1.2, fill=0)
        sheet.text(26, y, sheet.words(int(rng.integers(2, 4))), "sans", points)
    pixels = printed_on(tones(rng, sheet, rng.uniform(30, 190), 270), sheet)
    if rng.random() < 0.6:
        photo = picture(rng, sheet, 90, 100)
        top, left = sheet.dots(60), sheet.dots(150)
        pixels[top : top + len(photo), left : left + photo.shape[1]] = photo
    return ~pixels if rng.random() < 0.4 else pixels


def map_(rng):
    """Shaded countries in a frame, with few names or none."""
    sheet = Sheet(rng, int(rng.integers(60, 170)), (240, 170))
    margin = rng.uniform(4, 18)
    sheet.box(margin, margin, 240 - margin, 170 - margin, rng.uniform(0.2, 0.7))
    for x, y in rng.uniform((25, 25), (190, 140), (int(rng.integers(0, 9)), 2)):
        sheet.text(x, y, sheet.words(1).title(), "italic", 9)
    countries = cv2.blur(clouds(rng, *sheet.pixels.shape), (9, 9)) // 50
    land = rng.uniform(rng.uniform(40, 190), 240, 6)[countries]
    land[cv2.Canny(countries * 50, 20, 40) > 0] = 50
    ground = np.full(land.shape, 245.0)
    inside = (slice(sheet.dots(margin), -sheet.dots(margin)),) * 2
    ground[inside] = land[inside]
    return printed_on(ground, sheet)


def plate(rng, photo=picture):
    """A book's page with one picture, and at most a short caption."""
    sheet = Sheet(rng, int(rng.integers(60, 200)), (170, 240))
    width, height = rng.uniform(105, 145), rng.uniform(110, 190)
    sheet.paste((170 - width) / 2, 18, photo(rng, sheet, width, height))
    if rng.random() < 0.5:
        sheet.text(60, 23 + height, sheet.words(int(rng.integers(1, 5))), "italic", 10)
    return printed_on(rng.uniform(215, 250), sheet, 0)


def short_form(rng):
    """Labels of a word or two, with rules that were filled in by an unsteady typewriter."""
    sheet = Sheet(rng, int(rng.integers(90, 150)))
    for y in range(40, int(rng.integers(100, 220)), int(rng.integers(14, 26))):
        sheet.text(25, y, sheet.words(1).upper() + ":", "sans", 9)
        sheet.line(58, y + 4, rng.uniform(85, 130), y + 4)
        sheet.text(62, y + rng.uniform(-2, 0), sheet.words(1), "mono", 10)
    return sheet.pixels


def sheared_table(rng, shear=None):
    """Level rows of figures, in long columns that lean, as a slipping feeder leaves them."""
    sheet = Sheet(rng, 200, (297, 210))
    rows, ruled, leading = int(rng.integers(22, 36)), rng.random() < 0.5, rng.uniform(3.8, 4.8)
    for x in range(30, 260, int(rng.integers(24, 40))):
        for row in range(rows):
            sheet.text(x, 25 + leading * row, f"{rng.integers(10_000, 99_999):,}", "mono", 9)
        if ruled:
            sheet.line(x - 4, 22, x - 4, 28 + leading * rows, 0.4)
    shear = rng.uniform(0.5, 3.5) * rng.choice((-1, 1)) if shear is None else shear
    matrix = np.array([[1, np.tan(np.radians(shear)), 0], [0, 1, 0]])
    return cv2.warpAffine(sheet.pixels, matrix, sheet.image.size, borderValue=255)


FIGURES = {
    draw.__name__.strip("_"): draw for draw in (card, slide, map_, plate, short_form, sheared_table)
}
