"""Erasing the rules of forms and tables, which Tesseract reads as `|` and `_`, or trips over.

All lengths are in heights of a letter.
"""

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

INK = 190
"""The grey level below which a pixel may be part of a rule. Many rules are grey."""
ACROSS, DOWN = 4.0, 2.0
"""The shortest piece of a rule that runs across the page, and of one that runs down it."""
THICKEST = 0.5
LONG = 8.0
"""Pieces are erased only if they join up to this length, which no headline's letter has."""
SAMPLES = 24
"""Ink at so many even steps along the shortest piece makes a row worth a closer look."""
WOBBLING_LETTER = 12
"""From letters of so many pixels on, a rule may wobble by a pixel. Smaller ones would merge."""

_ONE_UP_AND_DOWN = np.ones((3, 1), np.uint8)


def erase_rules(grey: Grey, letter: float) -> Grey:
    """Whiten the rules, but keep the letters that touch them or cross them.

    The rules that run down are found in the transposed picture, where they run across.
    """
    ink = (grey < INK).view(np.uint8)
    athwart = np.ones(((max(3, int(THICKEST * letter)) + 2) | 1, 1), np.uint8)
    rows, across = _pieces(ink, int(ACROSS * letter) | 1, athwart, letter)
    columns, down = _pieces(ink.T, int(DOWN * letter) | 1, athwart, letter)
    joined = np.zeros_like(ink)
    joined[rows] = across
    joined.T[columns] |= down
    outlines, _ = cv2.findContours(joined, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    long = [each for each in outlines if max(cv2.boundingRect(each)[2:]) >= LONG * letter]
    for outline in long:
        cv2.floodFill(joined, None, outline[0, 0].tolist(), 255, flags=8)
    result = grey.copy()
    for view, own, pieces in ((np.asarray, rows, across), (np.transpose, columns, down)):
        if long and len(own):
            rules = view(joined)[own] >> 7
            crossing = cv2.morphologyEx(view(ink)[own] & ~rules, cv2.MORPH_CLOSE, athwart)
            rules &= pieces & ~np.asarray(cv2.dilate(crossing, _ONE_UP_AND_DOWN), np.uint8)
            view(result)[own] |= rules * np.uint8(255)
    return result


def _pieces(ink: Grey, length: int, athwart: Grey, letter: float) -> tuple[np.ndarray, Grey]:
    """Return the rows near ink that is so long and thin, and in them that ink with its soft edge.

    Few rows have any, and a look at every few pixels finds them. Only those are worked on.
    """
    step = max(1, length // SAMPLES)
    samples = cv2.dilate(np.ascontiguousarray(ink[:, ::step]), _ONE_UP_AND_DOWN)
    likely = cv2.erode(samples, np.ones((1, length // step), np.uint8), borderValue=0).max(axis=1)
    rows = np.flatnonzero(cv2.dilate(likely[:, None], np.vstack([athwart, athwart])))
    part, along = ink[rows], np.ones((1, length), np.uint8)
    if not len(rows):
        return rows, part
    if letter >= WOBBLING_LETTER:
        pieces = cv2.morphologyEx(cv2.dilate(part, _ONE_UP_AND_DOWN), cv2.MORPH_OPEN, along)
    else:
        pieces = cv2.dilate(cv2.morphologyEx(part, cv2.MORPH_OPEN, along), _ONE_UP_AND_DOWN)
    return rows, np.asarray(cv2.morphologyEx(pieces, cv2.MORPH_TOPHAT, athwart), np.uint8)
