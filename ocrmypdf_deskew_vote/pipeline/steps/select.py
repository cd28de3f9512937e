"""The step that gathers the kept pages in PDFs, each of a few whole documents."""

from collections.abc import Container, Iterator

from ocrmypdf_deskew_vote.pdf.assemble.parts import Part, Source, assemble
from ocrmypdf_deskew_vote.pipeline.work import Batch, Work
from ocrmypdf_deskew_vote.stack.belonging import first_page, stand_ins
from ocrmypdf_deskew_vote.stack.plan import PlannedPage

BATCH_PAGES = 100
"""A batch ends at this many pages. OCRmyPDF grows with its input, but each call has a cost."""
_LEFT_OUT = "the attachments were in a document that is now left out; the original has them"


def select(work: Work) -> None:
    """Fill `batches`. A file that goes through whole and in its order is not rebuilt."""
    request, leads = work.request, stand_ins(work.plan)
    firsts = _first_pages(work, {page.page for page in work.plan.pages if not page.dropped})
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
        work.batches.append(Batch(documents, path, path, rebuilt))
        parts += [part] if rebuilt else []
    if parts:
        work.notes += assemble(_sources(work), parts)
    if request.keep_dropped and (dropped := [p.page for p in work.plan.pages if p.dropped]):
        work.documents[0] = work.scratch / "dropped.pdf"
        assemble(_sources(work), [Part(work.documents[0], tuple(dropped))])
    _note_attachments_left_out(work, firsts)


def _first_pages(work: Work, kept: Container[int]) -> list[int]:
    """Return for each original the page whose document gets what belongs to the whole file."""
    fronts = len(work.originals) - work.request.backs
    return [
        first_page(original.numbers, kept, backs=0 < fronts <= index)
        or stand_ins(work.plan).get(original.numbers.start, 0)
        for index, original in enumerate(work.originals)
    ]


def _in_batches(work: Work, firsts: set[int]) -> Iterator[dict[int, tuple[PlannedPage, ...]]]:
    """Yield the documents in groups.

    When a batch is cut up again, its attachments go to its first document and its title to all.
    So a document starts a new batch if its own file would give it other ones.
    """
    owners = {n: each for each in work.originals if each.has_extras for n in each.numbers}
    batch: dict[int, tuple[PlannedPage, ...]] = {}
    owner = None
    for number, pages in work.to_make().items():
        is_first = any(page.page in firsts and page.page in owners for page in pages)
        full = sum(map(len, batch.values())) >= BATCH_PAGES
        if batch and (full or is_first or owners.get(pages[0].page) is not owner):
            yield batch
            batch = {}
        batch[number], owner = pages, owners.get(pages[0].page)
    if batch:
        yield batch


def _sources(work: Work) -> list[Source]:
    documents = {p.page: n for n, each in enumerate(work.plan.delivered) for p in each.kept}
    return [
        Source(
            each.path,
            work.request.names[index] if len(work.originals) > 1 else "",
            split=len({documents[n] for n in each.numbers if n in documents}) > 1,
        )
        for index, each in enumerate(work.originals)
    ]


def _note_attachments_left_out(work: Work, firsts: list[int]) -> None:
    """After an edit, the attachments may fall to no document, or to one that is not made again."""
    made = {page.page for batch in work.batches for page in batch.pages}
    before = _first_pages(work, {p.page for each in work.request.earlier for p in each.pages})
    for original, first, earlier in zip(work.originals, firsts, before, strict=True):
        if original.has_attachments and first not in made and (first != earlier or not first):
            work.notes.append(_LEFT_OUT)
