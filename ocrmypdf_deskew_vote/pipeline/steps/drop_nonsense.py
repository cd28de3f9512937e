"""The step that takes a text layer off a scan if it is no text, so that OCR makes a new one."""

import logging
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from pikepdf import Name, Page, Pdf

from ocrmypdf_deskew_vote.model.ocr_options import (
    LAYOUT_ONLY,
    Ocr,
    languages_of,
    ocr_arguments,
    skips_text,
)
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.ocr.layer.nonsense import is_doubtful, is_refuted
from ocrmypdf_deskew_vote.ocr.layer.removing import remove_hidden_text, remove_visible_text
from ocrmypdf_deskew_vote.ocr.words import Line
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.opening import open_pdf, save_pdf
from ocrmypdf_deskew_vote.pdf.survey.extracting import extract_text
from ocrmypdf_deskew_vote.pdf.survey.page import survey
from ocrmypdf_deskew_vote.pdf.survey.render import render_page, scale_for, size_at
from ocrmypdf_deskew_vote.pipeline.work import Batch, Work
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

READING_DPI = 300
"""A doubted page is read at the resolution that suits Tesseract, if the scan has it."""
PIXEL_MARGIN = 1.01
"""OCRmyPDF rounds a page's size, so it may count a few more pixels for `skip_big` than we do."""
MOST_NAMED = 8
"""The note names so many pages at most. Of more it gives the count, to stay a short clause."""

log = logging.getLogger(__name__)


def drop_nonsense(work: Work) -> None:
    """Replace each batch's PDF if a layer in it is nonsense, and say so in `findings`."""
    ocr = work.request.ocr
    if ocr is None or not _reads_bare_scans_only(ocr):
        return
    numbers = sorted(number for batch in work.batches for number in _clear(work, ocr, batch))
    for number in numbers:
        found = work.findings[number]
        work.findings[number] = found._replace(lacks_ocr=True, has_hidden_layer=False)
    if numbers:
        work.notes.append(_note(numbers))


def read_lines(grey: Grey, languages: tuple[str, ...]) -> tuple[Line, ...]:
    """Return what Tesseract reads on an upright page."""
    # OCRmyPDF takes long to load, and most commands do without it.
    from ocrmypdf_deskew_vote.ocr.readers.tesseract import Tesseract
    from ocrmypdf_deskew_vote.ocr.reading import PageReader

    reader = PageReader(Tesseract(languages), Settings(second_reader="off"))
    return reader.read(grey, READING_DPI).text.lines


def _reads_bare_scans_only(ocr: Ocr) -> bool:
    """Whether OCR will keep the layers that it finds, and give words to a scan that has none."""
    chosen = ocr_arguments(ocr.options, cores=ocr.cores, megapixels=ocr.megapixels)
    wordless = (
        chosen.get("ocr_engine") == "none"
        or chosen["tesseract_timeout"] == 0
        or chosen.get("tesseract_pagesegmode") in LAYOUT_ONLY
    )
    return skips_text(chosen) and not wordless


def _clear(work: Work, ocr: Ocr, batch: Batch) -> list[int]:
    """Take the nonsense off a batch's pages, and return their numbers in the scan."""
    layers = _doubted_layers(work, batch)
    if layers and (limit := ocr.options.get("skip_big")):
        layers = {index: layers[index] for index in _within(batch.unturned, layers, float(limit))}
    if not layers:
        return []
    cleared = work.scratch / f"batch-{min(batch.documents)}-cleared.pdf"
    tried = _edit(batch.path, cleared, layers, remove_hidden_text)
    judge = partial(_judge, before=batch.path, after=cleared, languages=languages_of(ocr.options))
    verdicts = work.request.for_each(judge, [(index, layers[index]) for index in tried])
    condemned = {index for index, is_nonsense in verdicts if is_nonsense}
    if not condemned:
        work.discard(cleared)
        return []
    if condemned != layers.keys():
        _edit(batch.path, cleared, condemned, remove_hidden_text)
    if batch.path != batch.unturned:
        work.discard(batch.path)
    batch.path = cleared
    return [page.page for index, page in enumerate(batch.pages) if index in condemned]


def _doubted_layers(work: Work, batch: Batch) -> dict[int, str]:
    """Return the text of each layer that does not look like writing, by its page's index."""
    numbers = {n for document in batch.documents.values() for n in work.to_read(document)}
    found = {
        index: work.findings[page.page]
        for index, page in enumerate(batch.pages)
        if page.page in numbers and work.findings[page.page].has_hidden_layer
    }
    sources = {index: batch.path for index, each in found.items() if not each.has_text}
    unstamped = work.scratch / f"batch-{min(batch.documents)}-unstamped.pdf"
    if stamped := found.keys() - sources.keys():
        done = _edit(batch.path, unstamped, stamped, remove_visible_text)
        sources |= dict.fromkeys(done, unstamped)
    doubted = {}
    for index, source in sources.items():
        with _sparing_the_document():
            text, upright = extract_text(source, index + 1)
            if is_doubtful(text, upright=upright):
                doubted[index] = text
    work.discard(unstamped)
    return doubted


def _within(path: Path, indices: Collection[int], megapixels: float) -> Iterator[int]:
    """Yield those of these indices whose pages OCRmyPDF will not skip as too big."""
    with open_pdf(path) as pdf:
        for index in indices:
            with _sparing_the_document():
                page = pdf.pages[index]
                found = survey(page)
                box = objects.box(page.obj.get(Name.MediaBox)) or found.layout.box
                if PIXEL_MARGIN * box.width * box.height * found.resolution**2 <= megapixels * 1e6:
                    yield index


def _edit(
    source: Path, target: Path, indices: Collection[int], change: Callable[[Pdf, Page], None]
) -> list[int]:
    """Write a copy with these pages changed, and return the indices for which that went well."""
    done = []
    with open_pdf(source) as pdf:
        pages = list(pdf.pages)
        for index in sorted(indices):
            with _sparing_the_document():
                change(pdf, pages[index])
                done.append(index)
        save_pdf(pdf, target)
    return done


def _judge(
    doubted: tuple[int, str], before: Path, after: Path, languages: tuple[str, ...]
) -> tuple[int, bool]:
    """Return the page's index, and whether its layer is nonsense that can go without a trace."""
    index, layer = doubted
    with _sparing_the_document():
        with open_pdf(after) as pdf:
            found = survey(pdf.pages[index])
            unit = objects.number(pdf.pages[index].obj.get(Name.UserUnit), 1) or 1
        layout = found.layout
        size = size_at(layout, scale_for(layout.box, found.resolution, READING_DPI * unit / 72))
        grey = render_page(after, index + 1, layout, size, with_text=False)
        if is_refuted(layer, read_lines(grey, languages)):
            old, new = (
                render_page(f, index + 1, layout, size, colour=True) for f in (before, after)
            )
            return index, np.array_equal(old, new)
    return index, False


@contextmanager
def _sparing_the_document() -> Iterator[None]:
    """Let a page that cannot be judged keep its layer. Its fault must not cost the document."""
    try:
        yield
    except Exception as error:
        log.debug("A text layer is left as it is: %s", error)


def _note(numbers: list[int]) -> str:
    *others, last = map(str, numbers)
    if not others:
        return f"the text layer of page {last} was nonsense, and was replaced"
    pages = f"pages {', '.join(others)} and {last}"
    if len(numbers) > MOST_NAMED:
        pages = f"{len(numbers):,} pages"
    return f"the text layers of {pages} were nonsense, and were replaced"
