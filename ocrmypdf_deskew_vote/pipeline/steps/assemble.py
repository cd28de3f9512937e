"""The step that makes a PDF of each document."""

import shutil
from itertools import count, islice

from ocrmypdf_deskew_vote.pdf.assemble import parts
from ocrmypdf_deskew_vote.pdf.assemble.pdfa import settle_claim
from ocrmypdf_deskew_vote.pipeline.work import Batch, Work


def assemble(work: Work) -> None:
    """Fill `documents`. A batch of one document is that document."""
    for batch in work.batches:
        targets = {number: work.scratch / f"document-{number}.pdf" for number in batch.documents}
        work.documents |= targets
        if len(targets) > 1:
            _cut_up(work, batch)
        elif batch.path == work.originals[0].path:
            shutil.copyfile(batch.path, *targets.values())
        else:
            batch.path.replace(*targets.values())
        work.discard(batch.path)
        for target in targets.values():
            work.notes += settle_claim(target)


def _cut_up(work: Work, batch: Batch) -> None:
    places = count(1)
    wanted = [
        parts.Part(
            work.documents[number],
            tuple(islice(places, len(pages))),
            first_of=frozenset({0} if number == min(batch.documents) else ()),
        )
        for number, pages in batch.documents.items()
    ]
    work.notes += parts.assemble([parts.Source(batch.path)], wanted)
