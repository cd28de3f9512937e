"""The step that gathers the kept pages in PDFs, each of a few whole documents."""

from collections.abc import Iterator

from ocrmypdf_deskew_vote.pdf.pages import Part, Source, assemble
from ocrmypdf_deskew_vote.pipeline.work import Batch, Work
from ocrmypdf_deskew_vote.stack.plan import PlannedPage

BATCH_PAGES = 100
"""A batch ends at this many pages. OCRmyPDF grows with its input, but each call has a cost."""


def select(work: Work) -> None:
    """Fill `batches`. A file that goes through whole and in its order is not rebuilt."""
    parts, whole = [], tuple(range(1, work.pages + 1))
    for documents in _in_batches(work):
        path = work.scratch / f"batch-{min(documents)}.pdf"
        pages = [page for document in documents.values() for page in document]
        numbers = tuple(page.page for page in pages)
        finished = {page.page: work.finished[page] for page in pages if page in work.finished}
        if numbers == whole and len(work.originals) == 1 and not finished:
            path = work.originals[0].path
        else:
            parts.append(Part(path, numbers, finished, alone=len(work.plan.delivered) == 1))
        work.batches.append(Batch(documents, path, path))
    dropped = tuple(page.page for page in work.plan.pages if page.dropped)
    if dropped and work.request.keep_dropped:
        work.documents[0] = work.scratch / "dropped.pdf"
        parts.append(Part(work.documents[0], dropped))
    if parts:
        assemble([Source(original.path) for original in work.originals], parts)


def _in_batches(work: Work) -> Iterator[dict[int, tuple[PlannedPage, ...]]]:
    batch: dict[int, tuple[PlannedPage, ...]] = {}
    for number, pages in work.to_make().items():
        batch[number] = pages
        if sum(map(len, batch.values())) >= BATCH_PAGES:
            yield batch
            batch = {}
    if batch:
        yield batch
