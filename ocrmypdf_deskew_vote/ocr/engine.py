"""The OCR engine that OCRmyPDF is given in place of its own Tesseract."""

import logging
import math
from collections.abc import Callable
from pathlib import Path

from ocrmypdf import OcrEngine, OcrOptions
from ocrmypdf.builtin_plugins.tesseract_ocr import TesseractOcrEngine
from ocrmypdf.models.ocr_element import OcrElement
from pluggy import PluginManager

from ocrmypdf_deskew_vote.model.ocr_options import LAYOUT_ONLY
from ocrmypdf_deskew_vote.model.report import OcrReport
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.ocr.layer.plain_text import plain_text
from ocrmypdf_deskew_vote.ocr.layer.text_pdf import write_text_pdf
from ocrmypdf_deskew_vote.ocr.layer.tree import as_tree
from ocrmypdf_deskew_vote.ocr.rasters import open_picture
from ocrmypdf_deskew_vote.ocr.readers.tesseract import Tesseract
from ocrmypdf_deskew_vote.ocr.reading import PageReader
from ocrmypdf_deskew_vote.ocr.words import PageText

OnRead = Callable[[int, OcrReport], None]
"""Is told a page's index, and how the page was read."""

SKIPPED = "[skipped page]"
"""This is what OCRmyPDF writes in the sidecar for a page that took too long."""

log = logging.getLogger("ocrmypdf.deskew_vote")


def engine_for(
    chosen: OcrEngine, options: OcrOptions, settings: Settings, on_read: OnRead
) -> OcrEngine:
    """Return our engine if OCRmyPDF has `chosen` its own Tesseract to read words."""
    if type(chosen) is not TesseractOcrEngine:
        return chosen
    if options.tesseract.timeout == 0 or options.tesseract.pagesegmode in LAYOUT_ONLY:
        return chosen
    return Engine(settings, on_read)


def choose_renderer(manager: PluginManager, options: OcrOptions) -> None:
    """Let our engine write the text layer, unless the user has named a renderer.

    OCRmyPDF's is slow to load, and not all viewers can search its Hebrew and Arabic.
    """
    engine = manager.hook.get_ocr_engine(options=options)
    if options.pdf_renderer == "auto" and isinstance(engine, Engine):
        options.pdf_renderer = "sandwich"


def page_reader(options: OcrOptions, settings: Settings) -> PageReader:
    as_program = options.ocr_engine == "tesseract"
    limits = options.max_image_mpixels, getattr(options, "max_ocr_image_mpixels", None)
    pixels = min((1e6 * limit for limit in limits if limit), default=math.inf)
    tesseract = Tesseract(tuple(options.languages), options.tesseract, as_program)
    return PageReader(tesseract, settings, pixels)


class Engine(TesseractOcrEngine):
    """It reads with `PageReader`. Orientation and hOCR stay the program's business."""

    def __init__(self, settings: Settings, on_read: OnRead) -> None:
        self._settings, self._on_read = settings, on_read

    @staticmethod
    def languages(options: OcrOptions) -> set[str]:
        """Return the installed languages, or just the chosen ones if their files are there."""
        if Tesseract(tuple(options.languages)).model:
            return set(options.languages)
        return set(TesseractOcrEngine.languages(options))  # type: ignore[no-untyped-call]

    @staticmethod
    def supports_generate_ocr() -> bool:
        return True

    def generate_ocr(  # type: ignore[override]
        self, input_file: Path, options: OcrOptions, page_number: int = 0
    ) -> tuple[OcrElement, str]:
        text, dpi, plain = self._read(input_file, options)
        return as_tree(text, dpi[0], page_number), plain

    def generate_pdf(  # type: ignore[override]
        self, input_file: Path, output_pdf: Path, output_text: Path, options: OcrOptions
    ) -> None:
        text, dpi, plain = self._read(input_file, options)
        write_text_pdf(text, dpi, output_pdf)
        output_text.write_text(plain, encoding="utf-8")

    def _read(self, path: Path, options: OcrOptions) -> tuple[PageText, tuple[float, float], str]:
        """Return a picture's words, its resolution, and its text for the sidecar."""
        page, dpi = open_picture(path)
        try:
            reading = page_reader(options, self._settings).read(page, dpi[0])
        except TimeoutError:
            log.warning("[tesseract] took too long to OCR - skipping")
            return PageText((), (page.shape[1], page.shape[0])), dpi, SKIPPED
        number = int(path.name.partition("_")[0])  # OCRmyPDF names a page's files by its number.
        self._on_read(number - 1, OcrReport(readers=reading.readers, confidence=reading.confidence))
        return reading.text, dpi, plain_text(reading.text)
