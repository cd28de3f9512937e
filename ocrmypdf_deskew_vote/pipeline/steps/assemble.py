"""The step that makes a PDF of each document."""

import shutil
from collections import defaultdict
from collections.abc import Iterator, Mapping

from ocrmypdf_deskew_vote.pdf.assemble import parts
from ocrmypdf_deskew_vote.pdf.assemble.attachments import attachments_of_whole_file
from ocrmypdf_deskew_vote.pdf.assemble.pdfa import settle_claim
from ocrmypdf_deskew_vote.pipeline.work import Batch, Work


def assemble(work: Work) -> None:
    """Fill `documents`. A batch of one document is that document."""
    documents = enumerate(work.plan.delivered, 1)
    owners = {page.page: number for number, each in documents for page in each.kept}
    for batches in _connected(work.batches, owners):
        numbers = dict.fromkeys(owners[page.page] for batch in batches for page in batch.pages)
        targets = {number: work.scratch / f"document-{number}.pdf" for number in numbers}
        work.documents |= targets
        if len(targets) > 1 or len(batches) > 1:
            _cut_up(work, batches, owners)
        elif batches[0].path == work.originals[0].path:
            shutil.copyfile(batches[0].path, *targets.values())
        else:
            batches[0].path.replace(*targets.values())
        for batch in batches:
            work.discard(batch.path)
        for target in targets.values():
            work.notes += settle_claim(target)
    work.notes += _where_attachments_are(work, owners)


def _connected(batches: list[Batch], owners: Mapping[int, int]) -> list[list[Batch]]:
    """Group the batches that share a document, as they may where it was cut by its text."""
    groups: list[list[Batch]] = []
    for batch in batches:
        if not groups or owners[groups[-1][-1].pages[-1].page] != owners[batch.pages[0].page]:
            groups.append([])
        groups[-1].append(batch)
    return groups


def _cut_up(work: Work, batches: list[Batch], owners: Mapping[int, int]) -> None:
    places, firsts = defaultdict(list), defaultdict(set)
    for place, page in enumerate((page for batch in batches for page in batch.pages), 1):
        places[owners[page.page]].append(place)
    for index, batch in enumerate(batches):
        firsts[owners[batch.pages[0].page]].add(index)
    wanted = [
        parts.Part(work.documents[number], tuple(pages), first_of=frozenset(firsts[number]))
        for number, pages in places.items()
    ]
    work.notes += parts.assemble([parts.Source(batch.path) for batch in batches], wanted)


def _where_attachments_are(work: Work, owners: Mapping[int, int]) -> Iterator[str]:
    """Yield a note for each attachment of a whole file, unless it is in the only document."""
    for original, file, first in zip(work.originals, work.file_names, work.firsts, strict=True):
        part, about = owners.get(first), f"{file}: " if file else ""
        if original.has_attachments and (part is None or len(work.plan.delivered) > 1):
            places = {None: "left out with that file's pages", 1: "in the first part"}
            for name in attachments_of_whole_file(original.path):
                place = places.get(part, f"in part {part}")
                yield f"{about}the attachment {name} of the whole file is {place}"
