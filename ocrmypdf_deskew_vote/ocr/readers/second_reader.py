"""Which parts of a page RapidOCR is asked about, and whether it is asked at all."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.ocr.picture.sizing import Picture
from ocrmypdf_deskew_vote.ocr.readers import rapidocr
from ocrmypdf_deskew_vote.ocr.readers.doubts import (
    doubtful_runs,
    is_doubtful,
    unread_print,
    without_specks,
)
from ocrmypdf_deskew_vote.ocr.readers.merging import merge
from ocrmypdf_deskew_vote.ocr.readers.processes import call
from ocrmypdf_deskew_vote.ocr.readers.strips import box_of, read_strips, strip_around
from ocrmypdf_deskew_vote.ocr.readers.units import lacks_spaces
from ocrmypdf_deskew_vote.ocr.words import Line, Word
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

LATIN = frozenset(
    """afr aze bos bre cat ceb ces cos cym dan deu eng enm epo est eus fao fil fin fra frm fry gla
    gle glg hat hrv hun ind isl ita jav kmr lat lav lit ltz mlt mri msa nld nor oci pol por que ron
    slk slv spa sqi sun swa swe tgl ton tur uzb Latin""".split()  # noqa: SIM905
)
"""Tesseract's languages whose Latin letters the model has. It lacks most of Vietnamese's."""
HAN = frozenset({"chi_sim", "chi_tra", "jpn", "HanS", "HanT", "Japanese"})
POOR_PAGE, UNREAD_ROWS = 0.07, 4
"""From this share of doubtful letters, or so many unread rows, it finds the lines by itself."""
CLEAN_PAGE_SHARE, CLEAN_PAGE_LETTERS = 0.02, 10
"""On other pages it reads the least sure words: this share of the letters, and so many more."""
COVERED = 0.85
"""A line is not read again if sure words reach over this share of it, and none is doubtful."""
NOISE = 0.5
"""A word below this confidence is dropped if the second reader has found no line there."""


def knows(languages: Sequence[str]) -> bool:
    """Whether the model has the letters of all these languages."""
    return _plain_names(languages) <= LATIN | HAN


def read_again(
    page: Grey,
    picture: Picture,
    lines: Sequence[Line],
    languages: Sequence[str],
    *,
    always: bool,
    deadline: float,
) -> tuple[tuple[Line, ...], bool]:
    """Return the better of both readings, and whether the second reader took the whole page.

    `lines` were read in `picture`. The second reader does better on the `page` as it is, and the
    result is in its pixels.
    """
    unread = [picture.box_on_page(box) for box in chain(*unread_print(picture, lines))]
    lines = [picture.line_on_page(line) for line in lines]
    words = [word for line in lines for word in line.words]
    letter, letters = picture.letter * picture.matrix.a, sum(len(word.text) for word in words)
    doubtful = sum(len(word.text) for word in words if is_doubtful(word))
    whole = always or doubtful > POOR_PAGE * letters or len(unread) >= UNREAD_ROWS
    if whole:
        strips = call(rapidocr.find_lines, page, letter, deadline=deadline)
        lines = _without_noise(lines, [box_of(strip, height=1) for strip in strips])
        strips = [each for each in strips if always or not _is_settled(box_of(each), words)]
    else:
        boxes = unread + _least_sure(lines, CLEAN_PAGE_SHARE * letters + CLEAN_PAGE_LETTERS)
        strips = [strip_around(box, letter) for box in _united(boxes)]
    with_han = not HAN.isdisjoint(_plain_names(languages))
    read = partial(call, partial(rapidocr.read_line, with_han=with_han), deadline=deadline)
    return without_specks(merge(lines, read_strips(page, strips, read)), letter), whole


def _plain_names(languages: Sequence[str]) -> set[str]:
    return {name.removeprefix("script/").removesuffix("_vert") for name in languages}


def _least_sure(lines: Sequence[Line], letters: float) -> list[Box]:
    """Return the boxes of the least sure runs of words, until they hold so many letters."""
    boxes = []
    for run in sorted(doubtful_runs(lines), key=lambda run: min(w.confidence for w in run.words)):
        if letters > 0:
            boxes.append(run.box)
            letters -= len(run.text) + 2  # The margins of a strip take time too.
    return boxes


def _united(boxes: Sequence[Box]) -> list[Box]:
    """Join the boxes that overlap on one line, so that nothing is read twice."""
    united: list[Box] = []
    for box in boxes:
        for other in list(united):
            shared = box & other
            if shared.width > 0 and shared.height > min(box.height, other.height) / 2:
                united.remove(other)
                box |= other
        united.append(box)
    return united


def _is_settled(box: Box, words: Sequence[Word]) -> bool:
    """Whether Tesseract is sure of the whole line in this box."""
    inside = [w for w in words if box.y0 < w.box.centre[1] < box.y1 and (w.box & box).width > 0]
    if not inside or any(is_doubtful(word) or lacks_spaces(word.text) for word in inside):
        return False
    reach = sum((word.box & box).width + box.height for word in inside)
    return reach >= COVERED * box.width


def _without_noise(lines: Sequence[Line], boxes: Sequence[Box]) -> list[Line]:
    def is_real(word: Word) -> bool:
        return word.confidence >= NOISE or any(not (word.box & box).empty for box in boxes)

    cleared = (replace(line, words=tuple(filter(is_real, line.words))) for line in lines)
    return [line for line in cleared if line.words]
