"""Whether the title of a sheet calls it a separator."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable

import cv2
import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

TALLER = 1.5
"""How many times as tall as the other lines a title's words must be. A p or a y adds a third."""
_TITLE = re.compile(
    r"\bpatch\W*(code|(type\W*)?(t|[il|]{2,3}|2|3)\b)"
    r"|\b(batch|document|file|job|page|scan)\W*(separator|divider)"
    r"|\b(separator|separation|divider)\W*(sheet|page)"
    r"|trenn(blatt|seite)|scheidings(blad|vel)"
    r"|(feuille|page) de separation|hoja (separadora|de separacion)|foglio separatore"
    r"|^\W*(separator|separatore|separateur|separador)\W*$"
)
"""Names for a separator. Only phrases count: a text may be about a patch or an oil separator."""


def has_separator_title(level: Grey, read: Callable[[Grey], str]) -> bool:
    """Read the title in `level`, which is print on white with any side up.

    `read` gives Tesseract's table of the words in a picture.
    """
    left, top, width, height = cv2.boundingRect((level < 160).view(np.uint8))
    if not width:
        return False
    picture = np.pad(level[top : top + height, left : left + width], 20, constant_values=255)
    # A feeder's sheet is mostly upright or upside down, and so its print lies along its short side.
    first = int(level.shape[1] > level.shape[0])
    for turns in (first, first + 2, first + 1, first + 3):
        if names_a_separator(_title(read(np.ascontiguousarray(np.rot90(picture, turns))))):
            return True
    return False


def names_a_separator(title: str) -> bool:
    """Whether most of this title is a name for a separator."""
    letters = unicodedata.normalize("NFKD", title.casefold())
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return 2 * sum(map(str.isalnum, _TITLE.sub("", text))) < sum(map(str.isalnum, text))


def _title(table: str) -> str:
    """Return the line that stands out by its size, or the only one."""
    lines: dict[tuple[str, ...], list[tuple[int, str]]] = defaultdict(list)
    for row in table.splitlines():
        match row.split("\t"):
            case ["5", _, block, paragraph, line, _, _, _, _, height, _, word]:
                if any(map(str.isalnum, word)):
                    lines[block, paragraph, line].append((int(height), word))
    if not lines:
        return ""
    title, *others = sorted(lines.values(), key=_usual_height, reverse=True)
    if others and _usual_height(title) < TALLER * np.median([max(line)[0] for line in others]):
        return ""
    return " ".join(word for _, word in title)


def _usual_height(line: list[tuple[int, str]]) -> float:
    """Return the median height of a line's words, since a speck may make one of them taller."""
    return float(np.median([height for height, _ in line]))
