"""Drawn pages that have text in two directions. Each is upright, and lengths are in millimetres."""

import numpy as np

from ocrmypdf_deskew_vote.evaluation.sheet import Sheet


def head(sheet, rng, font, points):
    """A column's head of one or two lines, as pixels that are still level."""
    strip = Sheet(rng, round(sheet.scale * 25.4), (45, 9))
    for line in range(rng.integers(1, 3)):
        strip.text(0.5, 4 * line, strip.words(rng.integers(1, 4)).title(), font, points)
    return strip.pixels[:, : np.flatnonzero(strip.pixels.min(axis=0) < 128)[-1] + 2]


def column_heads(rng, rows=None, tables=None, dpi=200):
    """Tables of figures under heads that run up or down the page, as election results have."""
    width, height = [(216, 279), (279, 216)][rng.integers(2)]
    sheet, font = Sheet(rng, dpi, (width, height)), rng.choice(["sans", "serif", "mono"])
    points, turns, step = rng.uniform(7, 10), rng.choice([1, 1, 3]), rng.uniform(11, 26)
    rows = rng.choice([1, 2, 4, 8, 20]) if rows is None else rows
    if rng.random() < 0.7:
        sheet.text(10, 8, f"Page {rng.integers(99)} of 112", font, 8)
        sheet.text(width - 50, 8, "19/03/2031 7:25 PM", font, 8)
    columns, y = np.arange(60, width - 18, step)[: rng.integers(3, 20)], 16
    for _ in range(tables or rng.choice([1, 1, 2, 3])):
        if y + 55 + 5 * min(rows, 2) > height:
            break
        if rng.random() < 0.7:
            sheet.text(10, y, sheet.words(rng.integers(2, 8)).title(), "bold", 11)
        heads = [np.rot90(head(sheet, rng, font, points), turns) for _ in columns]
        y += 8 + max(map(len, heads)) / sheet.scale
        for x, pixels in zip(columns, heads, strict=True):
            sheet.paste(x, y - len(pixels) / sheet.scale, pixels)
        sheet.line(10, y + 1, columns[-1] + step, y + 1)
        largest = rng.choice([9, 99, 999, 9999])
        for _ in range(min(rows, int(height - 16 - y) // 5)):
            sheet.text(10, y + 2, f"{sheet.words(1).title()} {rng.integers(30)}", font, points)
            for x in columns:
                sheet.text(x, y + 2, str(rng.integers(largest + 1)), font, points)
            y += 5
        y += 10
    return sheet.pixels


def faxed(rng, page, dpi=200):
    """The page under a fax machine's header, which runs along the top however the page lies."""
    strip = Sheet(rng, dpi, (page.shape[1] / dpi * 25.4, 9))
    font, width = rng.choice(["mono", "sans"]), page.shape[1] / dpi * 25.4
    strip.text(0.04 * width, 3, "31/03/2031 10:59   0860 258 2774", font, 9)
    strip.text(0.5 * width, 3, strip.words(2).upper(), font, 9)
    strip.text(0.82 * width, 3, f"PAGE {rng.integers(1, 13):02}/13", font, 9)
    return np.vstack([strip.pixels[:, : page.shape[1]], page])
