"""From strips of the page to words with their boxes, by way of the second reader."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.ocr.layer.spacing import joins
from ocrmypdf_deskew_vote.ocr.readers.rapidocr import LINE_HEIGHT, LONGEST_LINE, Letter, Strip
from ocrmypdf_deskew_vote.ocr.words import Line, Word
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.scale import cut_out
from ocrmypdf_deskew_vote.vision.pixels.stretches import stretches

UPRIGHT = 1.8
"""A strip that is so many times as high as it is long runs up or down the page."""
ALIKE, TALL, WIDE_GAP = 1.35, 1.1, 0.6
"""Marks in such a strip are rows of a table if their heights differ by less than the first factor,
and either they or their gaps are so high, against their width."""
RULE = 0.9
"""Ink along this share of the strip is a rule."""
MARGIN = 0.25
"""The paper that the second reader likes around a line, as a share of the line's height."""
PRINT = 0.6
"""The share of a strip's height that its print takes."""


def strip_around(box: Box, letter: float) -> Strip:
    margin = 2 * MARGIN * max(letter, min(box.width, box.height))
    return Strip(box.centre, 0.0, box.width + margin, max(box.height, letter) + margin)


def box_of(strip: Strip, start: float = 0, end: float = 1, height: float = PRINT) -> Box:
    """Return the box around a part of the strip, which is given in shares of its two sides."""
    along = np.array([math.cos(strip.angle), math.sin(strip.angle)])
    across = along[::-1] * (-1, 1) * strip.height * height / 2
    ends = [strip.centre + along * strip.length * (share - 0.5) for share in (start, end)]
    return Box.around(np.array([each + side for each in ends for side in (across, -across)]))


def read_strips(
    page: Grey, strips: Sequence[Strip], read: Callable[[Grey], list[Letter]]
) -> list[Line]:
    """Return a line for each strip that holds text. An upright strip is tried both ways."""
    lines = []
    for each in (part for strip in strips for part in _rows_of(page, strip)):
        tried = [(read(_picture(page, way)), way) for way in _ways(each)]
        letters, strip = max(tried, key=lambda pair: sum(one.confidence**4 for one in pair[0]))
        if words := tuple(_words(letters, strip)):
            lines.append(Line(words, rotation=90 * round(-strip.angle / (math.pi / 2)) % 360))
    return lines


def _rows_of(page: Grey, strip: Strip) -> list[Strip]:
    """Part a table's column of single digits, which would be read as one number."""
    if strip.height < UPRIGHT * strip.length:
        return [strip]
    picture = _picture(page, strip)
    ink = picture < (int(picture.min()) + np.median(picture)) / 2
    ink &= ink.mean(axis=0) < RULE
    edges = stretches(np.asarray(ink.any(axis=1)))
    heights = edges[:, 1] - edges[:, 0]
    if len(edges) < 2:
        return [strip]
    edges = edges[heights > heights.max() / 3]  # The rest are rules and specks.
    heights, gaps = edges[:, 1] - edges[:, 0], edges[1:, 0] - edges[:-1, 1]
    width = np.median([ink[top:bottom].any(axis=0).sum() for top, bottom in edges])
    if len(edges) < 2 or heights.max() > ALIKE * heights.min():
        return [strip]
    if heights.min() < TALL * width and gaps.min() < WIDE_GAP * width:
        return [strip]
    rows, unit = [], strip.height / len(picture)
    for top, bottom in edges.tolist():
        down = (top + bottom - len(picture)) * unit / 2
        x, y = (
            strip.centre[0] - down * math.sin(strip.angle),
            strip.centre[1] + down * math.cos(strip.angle),
        )
        height = (bottom - top) * unit / PRINT
        rows.append(Strip((x, y), strip.angle, max(strip.length, height * PRINT), height))
    return rows


def _ways(strip: Strip) -> list[Strip]:
    if strip.height < UPRIGHT * strip.length:
        return [strip]
    turns = (math.pi / 2, -math.pi / 2)
    return [Strip(strip.centre, strip.angle + each, strip.height, strip.length) for each in turns]


def _picture(page: Grey, strip: Strip) -> Grey:
    """Cut a strip out of the page, level. It is cut from a part, since a page may be too large."""
    left, top, right, bottom = (max(0, round(side)) for side in box_of(strip, -0.05, 1.05, 1.1))
    part = page[min(top, len(page) - 1) : bottom + 1, min(left, page.shape[1] - 1) : right + 1]
    zoom = max(1, min(LINE_HEIGHT / strip.height, LONGEST_LINE / strip.length))
    size = max(1, round(zoom * strip.length)), max(1, round(zoom * strip.height))
    return cut_out(part, (strip.centre[0] - left, strip.centre[1] - top), strip.angle, size, zoom)


def _words(letters: list[Letter], strip: Strip) -> Iterator[Word]:
    steps = [after.place - before.place for before, after in pairwise(letters)]
    half = float(np.median(steps)) / 2 if steps else PRINT * strip.height / strip.length / 2
    for is_space, group in groupby(letters, lambda letter: letter.text.isspace()):
        if is_space:
            continue
        run = list(group)
        cuts = [n for n in range(1, len(run)) if joins(run[n - 1].text, run[n].text)]
        for start, end in pairwise([0, *cuts, len(run)]):
            part = run[start:end]
            box = box_of(strip, max(0, part[0].place - half), min(1, part[-1].place + half))
            text, confidence = "".join(e.text for e in part), min(e.confidence for e in part)
            yield Word(text, box, confidence, "rapidocr", joins_next=end < len(run))
