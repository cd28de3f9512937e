"""The step that gathers the kept pages in PDFs, each of a few whole documents."""

from collections.abc import Iterator

from ocrmypdf_deskew_vote.pdf.assemble.parts import Part, Source, assemble
from ocrmypdf_deskew_vote.pipeline.work import Batch, Work
from ocrmypdf_deskew_vote.stack.belonging import stand_ins
from ocrmypdf_deskew_vote.stack.plan import PlannedPage

BATCH_PAGES = 100
"""A batch ends at this many pages. OCRmyPDF grows with its input, but each call has a cost."""


def select(work: Work) -> None:
    """Fill `batches`. A file that goes through whole and in its order is not rebuilt."""
    request, leads = work.request, stand_ins(work.plan)
    heirs = leads | {dropped: page.page for page in work.plan.pages for dropped in page.adopts}
    firsts = work.firsts = [heirs.get(number, number) for number in work.first_pages()]
    parts = []
    for documents in _in_batches(work, set(firsts)):
        pages = [page for document in documents.values() for page in document]
        numbers = dict.fromkeys(page.page for page in pages)
        part = Part(
            work.scratch / f"batch-{min(documents)}.pdf",
            tuple(numbers),
            first_of=frozenset(index for index, page in enumerate(firsts) if page in numbers),
            stand_ins={dropped: kept for dropped, kept in leads.items() if kept in numbers},
            finished={page.page: work.finished[page] for page in pages if page in work.finished},
            keep_encryption=request.reading == "pdf",
        )
        whole = part.pages == tuple(work.originals[0].numbers) and len(work.originals) == 1
        rebuilt = bool(part.finished) or not whole
        path = part.target if rebuilt else work.originals[0].path
        work.batches.append(Batch(documents, path, path))
        parts += [part] if rebuilt else []
    if parts:
        work.notes += assemble(_sources(work), parts)
    if request.keep_dropped and (dropped := [p.page for p in work.plan.pages if p.dropped]):
        work.documents[0] = work.scratch / "dropped.pdf"
        assemble(_sources(work), [Part(work.documents[0], tuple(dropped))])


def _in_batches(work: Work, firsts: set[int]) -> Iterator[dict[int, tuple[PlannedPage, ...]]]:
    """Yield the documents in groups.

    When a batch is cut up again, its attachments go to its first document and its title to all.
    So a document starts a new batch if its own file would give it other ones. OCR that rebuilds
    the file may cut fields and attachments loose from their pages, so then none shares a batch.
    """
    owners = {n: each for each in work.originals if each.has_extras for n in each.numbers}
    rebuilds = work.request.ocr is not None and work.request.ocr.rebuilds_file
    batch: dict[int, tuple[PlannedPage, ...]] = {}
    owner, was_alone = None, False
    for number, pages in work.to_make().items():
        with_extras = [page.page for page in pages if page.page in owners]
        alone = rebuilds and bool(with_extras)
        other = owners.get(pages[0].page) is not owner or not firsts.isdisjoint(with_extras)
        if batch and (alone or was_alone or other or sum(map(len, batch.values())) >= BATCH_PAGES):
            yield batch
            batch = {}
        batch[number], owner, was_alone = pages, owners.get(pages[0].page), alone
    if batch:
        yield batch


def _sources(work: Work) -> list[Source]:
    files = zip(work.originals, work.file_names, strict=True)
    return [Source(each.path, name) for each, name in files]
