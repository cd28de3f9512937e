"""Tesseract reads a few lines both ways up, in the job's languages. The way that gives words wins.

It is good on a lone header or a row of figures. It is misled by a script that is not the job's:
Hebrew on its head reads better as English than upright Hebrew does. So it never decides alone.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.orientation.tesseract import run_tesseract
from ocrmypdf_deskew_vote.vision.orientation.text_lines import Lines, Pieces
from ocrmypdf_deskew_vote.vision.orientation.voters.base import RotationVote
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

NAME = "reading"
LINES = 8
LINE_HEIGHT, ROW_HEIGHT, ROW_WIDTH = 30, 44, 640
"""The height of a line's marks, and the size of the row that it is set in, all in pixels."""
BLUR = 1.0
"""The sigma of a row's blur, in its pixels. It joins the dots of dithered and dot-matrix print."""
UNSURE_WORD, SURE_WORD = 60, 90
"""Tesseract's confidences, out of 100, between which a word counts in part."""
SHORTEST_WORD = 3
"""The fewest letters or digits in a word. Any mark reads as some letter, and many pairs do."""
EVIDENCE_OF_A_LETTER, MOST_EVIDENCE = 0.6, 6.0


def vote(lines: Lines, text: Pieces, languages: Sequence[str]) -> RotationVote:
    """Vote by reading `text`, whose pieces come best first and run along one side of the page."""
    if not len(text):
        return RotationVote(NAME)
    sheet = np.vstack([_row(lines, text, index) for index in _one_of_each_line(text)[:LINES]])
    sheet = np.pad(sheet, LINE_HEIGHT // 2, constant_values=255)
    names = "+".join(name for name in languages if name != "osd" and not name.endswith("_vert"))
    table = run_tesseract(
        [sheet, sheet[::-1, ::-1]],
        "-l",
        names or "eng",
        "--psm",
        "6",
        "-c",
        "tessedit_create_tsv=1",
    )
    as_cut, turned = _letters_read(table)
    lead = max(as_cut, turned) - 2 * min(as_cut, turned)
    rotation = 90 * int(text.vertical[0]) + 180 * (turned > as_cut)
    return RotationVote(NAME, rotation, min(max(lead, 0) * EVIDENCE_OF_A_LETTER, MOST_EVIDENCE))


def _one_of_each_line(text: Pieces) -> list[int]:
    return sorted(np.unique(text.line, return_index=True)[1])


def _row(lines: Lines, text: Pieces, index: int) -> Grey:
    """As much of a piece's line as fits in a row, black on white."""
    vertical = bool(text.vertical[index])
    line = lines.pieces[lines.pieces.line == text.line[index]]
    along, across = (line.y, line.x) if vertical else (line.x, line.y)
    step = max(np.median(line.height), text.height[index]) / LINE_HEIGHT
    middle, room = (text.y if vertical else text.x)[index], ROW_WIDTH * step / 2
    start = max((along - line.length / 2).min() - 6 * step, middle - room)
    end = min((along + line.length / 2).max() + 6 * step, middle + room)
    side = float(np.median(across[np.abs(along - middle) <= room]))
    x, y = (side, (start + end) / 2) if vertical else ((start + end) / 2, side)
    cut = lines.cut(x, y, vertical, step, (int((end - start) / step), ROW_HEIGHT))
    cut = np.asarray(cv2.GaussianBlur(cut, (0, 0), BLUR), np.uint8)
    ink, paper = np.percentile(cut, (1, 75))
    row = np.full((ROW_HEIGHT, ROW_WIDTH), 255, np.uint8)
    row[:, : cut.shape[1]] = (255 * (cut - ink) / max(paper - ink, 1)).clip(0, 255)
    return row


def _letters_read(table: str) -> list[float]:
    """For each of the two pages, the letters and digits in the words that Tesseract is sure of."""
    counts = [0.0, 0.0]
    for row in table.splitlines():
        match row.split("\t"):
            case ["5", "1" | "2" as page, *_, confidence, word]:
                letters = sum(letter.isalnum() for letter in word)
                sure = float(np.interp(float(confidence), (UNSURE_WORD, SURE_WORD), (0, 1)))
                counts[int(page) - 1] += sure * letters * (letters >= SHORTEST_WORD)
    return counts
