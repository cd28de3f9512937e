"""The step that makes a PDF of each document."""

from itertools import count, islice

from ocrmypdf_deskew_vote.pdf import pages as assembler
from ocrmypdf_deskew_vote.pipeline.work import Work


def assemble(work: Work) -> None:
    """Fill `documents`. A batch of one document is that document."""
    for batch in work.batches:
        if len(batch.documents) == 1:
            work.documents[min(batch.documents)] = batch.path
            continue
        places, parts = count(1), []
        for number, pages in batch.documents.items():
            work.documents[number] = work.scratch / f"document-{number}.pdf"
            parts.append(assembler.Part(work.documents[number], tuple(islice(places, len(pages)))))
        assembler.split(batch.path, parts)
        work.discard(batch.path)
