"""Reading one page: a better picture, a cheap reader first, and a costly one on doubt."""

import logging
import math
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ocrmypdf_deskew_vote.model.names import Reader
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.ocr.picture.enhance import LONGEST_SIDE, as_it_is, enhance
from ocrmypdf_deskew_vote.ocr.picture.sizing import Picture
from ocrmypdf_deskew_vote.ocr.readers import rapidocr, second_reader, tesserocr
from ocrmypdf_deskew_vote.ocr.readers.doubts import (
    HEADLINE,
    doubtful_part,
    unread_print,
    without_specks,
)
from ocrmypdf_deskew_vote.ocr.readers.installed import rapidocr_models
from ocrmypdf_deskew_vote.ocr.readers.merging import merge
from ocrmypdf_deskew_vote.ocr.readers.processes import EngineError
from ocrmypdf_deskew_vote.ocr.readers.tesseract import Tesseract
from ocrmypdf_deskew_vote.ocr.words import Line, PageText, mean_confidence
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

ONE_BLOCK = 6
"""The page segmentation mode that takes all print for text, whatever the layout."""
ONE_LINE_OR_LESS = (7, 8, 9, 10, 13)
"""The modes by which a user says that there is no more to be read than that."""
HEADLINE_SCRIPTS = frozenset(
    "asm ben bod dzo hin mar nep pan san Bengali Devanagari Gurmukhi Tibetan".split()  # noqa: SIM905
)
"""In these languages a stroke runs along each word, and must not be erased as a rule."""

log = logging.getLogger("ocrmypdf.deskew_vote")


class Reading(NamedTuple):
    text: PageText
    readers: tuple[Reader, ...]
    """Tesseract, and RapidOCR if it has read the whole page or has given a word."""

    @property
    def confidence(self) -> float:
        return round(mean_confidence(list(self.text.words)), 3)


@dataclass(frozen=True)
class PageReader:
    tesseract: Tesseract
    settings: Settings
    most_pixels: float = math.inf
    """No picture is enlarged beyond this."""

    @property
    def has_second_reader(self) -> bool:
        """Whether RapidOCR may be asked. By default it yields to a user's narrower choice."""
        tesseract, wanted = self.tesseract, self.settings.second_reader
        narrowed = tesseract.options.config or tesseract.options.pagesegmode in ONE_LINE_OR_LESS
        if wanted == "off" or (wanted == "auto" and (narrowed or tesseract.as_program)):
            return False
        return second_reader.knows(tesseract.languages) and bool(rapidocr_models())

    def read(self, page: Grey, dpi: float) -> Reading:
        """Read an upright page. Raises `TimeoutError` if Tesseract's timeout ends its first try."""
        deadline = time.monotonic() + self.tesseract.options.timeout
        picture, size = self._picture(page, dpi), (page.shape[1], page.shape[0])
        stated = picture.dpi if self.settings.enhance else round(dpi)
        lines = self.tesseract.read(picture.pixels, stated, deadline)
        with suppress(TimeoutError):
            if self.has_second_reader:
                try:
                    return self._with_second_reader(page, picture, lines, deadline)
                except EngineError as error:
                    log.warning("Tesseract alone reads this page. RapidOCR failed: %s", error)
            if self.settings.enhance and not self.tesseract.options.pagesegmode:
                lines = self._with_unread_print(picture, stated, lines, deadline)
        if self.settings.enhance:
            lines = without_specks(lines, picture.letter)
        placed = tuple(map(picture.line_on_page, lines))
        return Reading(PageText(placed, size), ("tesseract",))

    def _picture(self, page: Grey, dpi: float) -> Picture:
        if not self.settings.enhance:
            return as_it_is(page, dpi)
        options = self.tesseract.options
        side = options.downsample_above if options.downsample_large_images else LONGEST_SIDE
        names = (name.removeprefix("script/") for name in self.tesseract.languages)
        return enhance(page, dpi, self.most_pixels, side, rules=HEADLINE_SCRIPTS.isdisjoint(names))

    def _with_second_reader(
        self, page: Grey, picture: Picture, lines: tuple[Line, ...], deadline: float
    ) -> Reading:
        always = self.settings.second_reader == "always"
        lines, whole = second_reader.read_again(
            page, picture, lines, self.tesseract.languages, always=always, deadline=deadline
        )
        text = PageText(lines, (page.shape[1], page.shape[0]))
        has_read = whole or any(word.reader == "rapidocr" for word in text.words)
        return Reading(text, ("tesseract", "rapidocr") if has_read else ("tesseract",))

    def _with_unread_print(
        self, picture: Picture, dpi: int, lines: tuple[Line, ...], deadline: float
    ) -> tuple[Line, ...]:
        """Let Tesseract try again without its layout analysis, if that has passed over print."""
        for unread, scale in zip(unread_print(picture, lines), (1, 1 / HEADLINE), strict=True):
            if unread:
                part = doubtful_part(picture, lines, unread).scaled(scale)
                again = self.tesseract.read(part.pixels, dpi, deadline, ONE_BLOCK)
                lines = merge(lines, [part.line_on_page(line) for line in again])
        return lines


def load_engines(languages: tuple[str, ...], settings: Settings) -> None:
    """Load into this process the engines that would read such pages."""
    reader = PageReader(Tesseract(languages), settings)
    _load(reader.tesseract.model, reader.has_second_reader)


@cache
def _load(model: tesserocr.Model | None, with_second_reader: bool) -> None:
    with ThreadPoolExecutor(1) as other_core:
        if model:
            other_core.submit(tesserocr.load, model)
        if with_second_reader:
            rapidocr.load()
