"""The assembler, which makes parts from the pages of sources.

Each page looks as it did, each part keeps what belongs to its pages, nothing of the file is lost,
and no part holds anything of another's pages. What cannot be kept is named in a note.
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ocrmypdf_deskew_vote.pdf.assemble.articles import add_articles
from ocrmypdf_deskew_vote.pdf.assemble.attachments import add_attachments
from ocrmypdf_deskew_vote.pdf.assemble.bookmarks import add_bookmarks
from ocrmypdf_deskew_vote.pdf.assemble.catalog import add_names, add_the_rest
from ocrmypdf_deskew_vote.pdf.assemble.description import add_description
from ocrmypdf_deskew_vote.pdf.assemble.draft import Draft, Share
from ocrmypdf_deskew_vote.pdf.assemble.forms import add_form
from ocrmypdf_deskew_vote.pdf.assemble.labels import add_labels
from ocrmypdf_deskew_vote.pdf.assemble.layers import add_layers
from ocrmypdf_deskew_vote.pdf.assemble.links import add_named_destinations, redirect_links
from ocrmypdf_deskew_vote.pdf.assemble.nodes import Node
from ocrmypdf_deskew_vote.pdf.assemble.page_tree import add_pages
from ocrmypdf_deskew_vote.pdf.assemble.pdfa import settle_claim
from ocrmypdf_deskew_vote.pdf.assemble.source_file import Shelf, SourceFile
from ocrmypdf_deskew_vote.pdf.assemble.tags import add_tags
from ocrmypdf_deskew_vote.pdf.assemble.writer import write

log = logging.getLogger(__name__)

_STEPS: tuple[tuple[str, Callable[[Draft], None]], ...] = (
    ("page labels", add_labels),
    ("form fields", add_form),
    ("articles", add_articles),
    ("bookmarks", add_bookmarks),
    ("named destinations", add_named_destinations),
    ("links", redirect_links),
    ("tags", add_tags),
    ("attachments", add_attachments),
    ("layers", add_layers),
    ("metadata", add_description),
    ("viewer settings and scripts", add_the_rest),
)
"""What is added to the pages. A step may refer to what the steps before it have let in."""


@dataclass(frozen=True)
class Source:
    path: Path
    name: str = ""
    """What notes call the file. It is empty where there is only one source."""


@dataclass(frozen=True)
class Part:
    target: Path
    pages: tuple[int, ...]
    """The part's pages in their order, numbered from 1 through all sources, file after file."""
    first_of: frozenset[int] = frozenset()
    """The sources, counted from 0, whose things that belong to no page go into this part."""
    stand_ins: Mapping[int, int] = field(default_factory=dict)
    """For a page that is dropped, the page of this part to which its bookmarks and links lead."""
    finished: Mapping[int, tuple[Path, int]] = field(default_factory=dict)
    """For a page that is turned and read already, the file that has its look, and its index."""
    keep_encryption: bool = False
    """The part is encrypted and restricted like the source, of which there must be only one."""


def assemble(sources: Sequence[Source], parts: Sequence[Part]) -> list[str]:
    """Write each part, and return notes on what could not be kept as it was."""
    notes: list[str] = []
    with Shelf() as shelf:
        library = _Library(shelf, sources)
        for part in parts:
            if part.keep_encryption and len(sources) > 1:
                raise ValueError("only a part of one source can keep its encryption")
            draft = library.draft(part)
            add_pages(draft)
            for things, step in _STEPS:
                _try(step, things, draft)
            add_names(draft)
            encrypted = part.keep_encryption and draft.shares[0].file.encrypted
            write(draft, part.target, sources[0].path if encrypted else None)
            notes += draft.notes
            if draft.doubt:
                notes += settle_claim(part.target, doubt=draft.doubt)
    return list(dict.fromkeys(notes))


def _try(step: Callable[[Draft], None], things: str, draft: Draft) -> None:
    """Damage that a step does not foresee costs what the step adds, and never the pages."""
    try:
        step(draft)
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError):
        log.debug("The %s could not be assembled.", things, exc_info=True)
        draft.note(f"the {things} are damaged, and could not all be kept")


class _Library:
    """The sources and earlier results, each of which is read once, when a part first needs it."""

    def __init__(self, shelf: Shelf, sources: Sequence[Source]) -> None:
        self._shelf, self._sources = shelf, sources
        self._files: dict[int | Path, SourceFile] = {}
        places = [
            (source, index)
            for source, each in enumerate(sources)
            for index in range(len(shelf.pdf(each.path).pages))
        ]
        self._places = dict(enumerate(places, 1))

    def draft(self, part: Part) -> Draft:
        self._check(part)
        draft = Draft(several_sources=len(self._sources) > 1)
        shares: dict[int | Path, Share] = {}

        def share_of(key: int | Path) -> Share:
            if key not in shares:
                source = Source(key) if isinstance(key, Path) else self._sources[key]
                if key not in self._files:
                    self._files[key] = SourceFile(self._shelf, source.path)
                row = draft.earlier if isinstance(key, Path) else draft.shares
                first, number = key in part.first_of, len(row) + 1
                shares[key] = Share(draft, self._files[key], source.name, first, number)
                row.append(shares[key])
            return shares[key]

        def find(key: int | Path, index: int) -> tuple[Share, Node]:
            return share_of(key), share_of(key).file.pages[index]

        for number in part.pages:
            share, page = find(*self._places[number])
            share.pages.append(page)
            draft.pages.append(page)
            draft.leads[page] = page
            if number in part.finished:
                lender, model = draft.looks[page] = find(*part.finished[number])
                lender.pages.append(model)
        for number, stand_in in part.stand_ins.items():
            share, page = find(*self._places[number])
            share.dropped.append(page)
            draft.leads[page] = find(*self._places[stand_in])[1]
        for source in sorted(part.first_of):
            share_of(source)
        return draft

    def _check(self, part: Part) -> None:
        pages = set(part.pages)
        if not pages or len(pages) < len(part.pages):
            raise ValueError("a part needs at least one page, and can have none twice")
        if any(number not in self._places for number in (*pages, *part.stand_ins)):
            raise ValueError(f"the sources have only the pages 1 to {len(self._places)}")
        if pages & part.stand_ins.keys() or not pages.issuperset(part.stand_ins.values()):
            raise ValueError("a stand-in is a page of the part, for a page that is not")
