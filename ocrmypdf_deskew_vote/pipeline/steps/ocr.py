"""The step that gives the pages their text."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from itertools import count

from ocrmypdf_deskew_vote.formats.metadata import kinds_of_extras
from ocrmypdf_deskew_vote.formats.refusals import SCAN_AGAIN
from ocrmypdf_deskew_vote.model.errors import ScanError
from ocrmypdf_deskew_vote.model.ocr_options import Ocr
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.pdf.opening import open_pdf
from ocrmypdf_deskew_vote.pipeline.work import Batch, Work


def ocr(work: Work) -> None:
    """Replace each batch's PDF by the one that OCRmyPDF makes of it."""
    if work.request.ocr is None:
        return
    batches = [each for each in work.batches if not set(each.pages) <= work.finished.keys()]
    total, done = sum(len(batch.pages) for batch in batches), count(1)
    for batch in batches:
        _read(
            work, work.request.ocr, batch, lambda: work.request.progress("OCR", next(done), total)
        )


def check_ocr(options: Ocr, settings: Settings) -> None:
    """Raise what OCRmyPDF would raise for these options, on any document."""
    from ocrmypdf_deskew_vote.ocr.calling import check_options

    check_options(options, settings)


def known_ocr_options(plugins: list[str]) -> set[str]:
    """Return the keywords that OCRmyPDF and these plugins take."""
    from ocrmypdf_deskew_vote.ocr.calling import known_options

    return known_options(plugins)


def explaining_ocr(options_only: bool = False) -> AbstractContextManager[None]:
    """Return a block in which OCRmyPDF's errors become ours."""
    from ocrmypdf_deskew_vote.ocr.calling import explaining

    return explaining(options_only)


def _read(work: Work, options: Ocr, batch: Batch, page_done: Callable[[], None]) -> None:
    # OCRmyPDF takes long to load, and most commands do without it.
    from ocrmypdf_deskew_vote.ocr.calling import read_pdf
    from ocrmypdf_deskew_vote.ocr.preparing import PageToRead

    numbers = {n for document in batch.documents.values() for n in work.to_read(document)}
    found = {
        index: work.findings[page.page]
        for index, page in enumerate(batch.pages)
        if page.page in numbers
    }
    pages = {
        index: PageToRead(each.report.page, each.changes_page, each.lacks_ocr, each.has_text)
        for index, each in found.items()
    }
    result = work.scratch / f"batch-{min(batch.documents)}-read.pdf"
    files = batch.path, batch.unturned, result
    for index, reading in read_pdf(
        *files, pages, options, work.request.settings, page_done
    ).items():
        report = found[index].report
        work.findings[report.page] = found[index]._replace(report=report.with_ocr(reading))
    with open_pdf(result) as pdf:
        if (made := len(pdf.pages)) != len(batch.pages):
            raise ScanError(f"The result has {made} pages, and not {len(batch.pages)}.", SCAN_AGAIN)
        if options.rebuilds_file:
            kept = kinds_of_extras(pdf)
            with open_pdf(batch.path) as before:
                lost = [kind for kind in kinds_of_extras(before) if kind not in kept]
            work.notes += [f"with these options, OCR does not keep the {kind}" for kind in lost]
    work.discard(batch.unturned)
    work.discard(batch.path)
    batch.path = result
