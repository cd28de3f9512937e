"""Cutting a plan further without separator sheets: at blank pages, by text, and by count.

Each function only adds cuts, and every page stays in its place.
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice, pairwise, takewhile
from typing import Self

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.model.text import plural
from ocrmypdf_deskew_vote.stack import patterns
from ocrmypdf_deskew_vote.stack.documents import Facts
from ocrmypdf_deskew_vote.stack.numbering import Numbering, read_numbering
from ocrmypdf_deskew_vote.stack.plan import Doubt, Plan, PlannedDocument, PlannedPage
from ocrmypdf_deskew_vote.stack.rules import Rules

_SEPARATING = ("separator", "separator's back")
_MOST_TIMEOUTS = 3
"""A pattern that has run out of time on so many pages is not tried on the rest of the scan."""


@dataclass(frozen=True)
class Cuts:
    """A plan, with the reasons for its cuts and the doubts about it."""

    plan: Plan
    doubts: tuple[Doubt, ...] = ()
    reasons: Mapping[int, str] = field(default_factory=dict)
    """For a page that begins a document, a clause that says why."""

    @classmethod
    def of(cls, plan: Plan, doubts: Iterable[Doubt]) -> Self:
        """Take a plan that has been cut at separators and barcodes only."""
        reasons = {b.pages[0].page: _reason(a, b) for a, b in pairwise(plan.delivered)}
        return cls(plan, tuple(doubts), reasons)

    def before(self, starts: Mapping[int, str], doubts: Iterable[Doubt] = ()) -> "Cuts":
        """Begin a document at each of these pages. A doubt whether one begins there goes."""
        plan = cut_before(self.plan, starts)
        firsts = {document.kept[0].page for document in plan.delivered}
        left = (d for d in (*self.doubts, *doubts) if d.kind != "start" or d.page not in firsts)
        return Cuts(plan, tuple(left), {**starts, **self.reasons})


def cut_before(plan: Plan, starts: Container[int]) -> Plan:
    """Begin a document at each of these pages, unless a part would then keep no page."""
    documents = []
    for document in plan.documents:
        parts: list[list[PlannedPage]] = [[]]
        for page in document.pages:
            if page.page in starts:
                parts.append([])
            parts[-1].append(page)
        joined: list[list[PlannedPage]] = [[]]
        for part in parts:
            if _keeps_a_page(part) and _keeps_a_page(joined[-1]):
                joined.append([])
            joined[-1] += part
        documents += [PlannedDocument(pages=tuple(part)) for part in joined]
    return Plan(documents=tuple(documents))


def cut_at_blanks(cuts: Cuts, facts: Sequence[Facts], rules: Rules) -> Cuts:
    """Leave out each run of enough blank pages, and end the document there.

    `facts` are in the order of the files. A run that is long enough only with its doubtful pages
    makes no cut, and the page after it is asked about.
    """
    least = rules.split_at_blanks
    dropped, starts, doubts = list[PlannedPage](), dict[int, str](), list[Doubt]()

    def is_blank(page: PlannedPage) -> bool:
        return facts[page.page - 1].is_blank

    def may_be_blank(page: PlannedPage) -> bool:
        seen = facts[page.page - 1]
        return seen.blank != "content" and not seen.barcodes and not seen.patch_code

    for document in cuts.plan.documents if least else ():
        pages = [page for page in document.pages if page.dropped not in _SEPARATING]
        runs = [list(run) for _, run in groupby(pages, may_be_blank)]
        for at, run in enumerate(runs if not all(map(is_blank, pages)) else ()):
            if not may_be_blank(run[0]) or len(run) < least:
                continue
            sure = [list(each) for blank, each in groupby(run, is_blank) if blank]
            long = [page for each in sure if len(each) >= least for page in each]
            dropped += long
            if long:
                doubts += _maybe_blank([p for p in run if not is_blank(p)], facts, cuts.doubts)
            if 0 < at < len(runs) - 1 and long:
                # A doubtful page may be a faint one, so it stays on its own side of the blanks.
                after = [*run, *runs[at + 1]][run.index(long[-1]) + 1]
                starts[after.page] = f"it follows {plural(len(long), 'blank page')}"
            elif 0 < at < len(runs) - 1:
                reason = "it is not certain that the pages before this one are blank"
                doubts.append(_maybe_start(runs[at + 1][0].page, reason))
    plan = cuts.plan.with_pages(page.model_copy(update={"dropped": "blank"}) for page in dropped)
    return Cuts(plan, cuts.doubts, cuts.reasons).before(starts, doubts)


def cut_by_text(cuts: Cuts, texts: Mapping[int, PageText], rules: Rules) -> Cuts:
    """Cut where the printed numbering starts again or the text matches, and then by count.

    `texts` has each kept page. A page whose number goes on from the page before is not cut at,
    since the later pages of an invoice often repeat its heading.
    """
    stretches = [{page.page: texts[page.page] for page in d.kept} for d in cuts.plan.delivered]
    numberings = [read_numbering(pages) for pages in stretches] if rules.page_numbers else []
    starts = {page: why for each in numberings for page, why in each.starts.items()}
    doubts = [doubt for each in numberings for doubt in each.doubts]
    if rules.first_page_text is not None:
        matches, untried = _matches(rules.first_page_text, texts)
        continues = {page for each in numberings for page in each.continues}
        doubts += [*untried, *_other_headings(stretches, matches, starts, continues)]
        by_text = {
            n: f'its first page says "{t}"' for n, t in matches.items() if n not in continues
        }
        starts = by_text | starts
    own_pages = starts.keys() | {page for each in numberings for page in each.numbered}
    for page in _after_cover_sheets(cuts.plan, texts, own_pages):
        if starts.pop(page, None):
            doubts.append(_maybe_start(page, "the barcode before it may be on its cover sheet"))
    cuts = cut_by_count(cuts.before(starts, doubts), rules)
    of_page = {n: each for each, pages in zip(numberings, stretches, strict=False) for n in pages}
    return cuts.before({}, _missing(cuts.plan, of_page, texts) if numberings else ())


def cut_by_count(cuts: Cuts, rules: Rules) -> Cuts:
    """Cut each document after every so many pages, as they went through the scanner.

    Blank pages count even if they are dropped, or a form with an empty back would shift all later
    cuts. What separates documents does not count.
    """
    every, starts, doubts = rules.split_every, dict[int, str](), list[Doubt]()
    for document in cuts.plan.delivered if every else ():
        pages = [page for page in document.pages if page.dropped not in _SEPARATING]
        leading = len(list(takewhile(lambda page: page.dropped, pages)))
        pages = pages[leading:] if 0 < rules.split_at_blanks <= leading else pages
        reason = f"a document has {plural(every, 'page')}"
        starts |= {page.page: reason for page in pages[every::every]}
        rest = pages[len(pages) - len(pages) % every :]
        if len(pages) > every and _keeps_a_page(rest):
            short = (
                f"this document has {plural(len(rest), 'page')} and not {every}; if the feeder "
                "skipped a page, the cuts after that page are in the wrong places"
            )
            first = next(page for page in rest if not page.dropped)
            doubts.append(Doubt(page=first.page, kind="missing", reason=short))
    return cuts.before(starts, doubts)


def _matches(pattern: str, texts: Mapping[int, PageText]) -> tuple[dict[int, str], list[Doubt]]:
    """Return the match of each page that has one, and a doubt where the pattern was too slow."""
    found, doubts = {}, list[Doubt]()
    for number, text in texts.items():
        try:
            if match := patterns.search(pattern, [text]):
                found[number] = patterns.excerpt(match[0])
        except patterns.TooSlowError as error:
            is_last = len(doubts) + 1 == _MOST_TIMEOUTS
            where = "on this page and all later ones" if is_last else "on this page"
            doubts.append(_maybe_start(number, f"{error} {where}"))
            if is_last:
                break
    return found, doubts


def _after_cover_sheets(
    plan: Plan, texts: Mapping[int, PageText], own_pages: Container[int]
) -> Iterator[int]:
    """Yield the next page with text after each first-page barcode that may be on a cover sheet.

    The `own_pages` have a page number or the first page's text, so they are no cover sheets.
    """
    for document in plan.delivered:
        first, *rest = (page.page for page in document.kept)
        if document.barcode and first not in own_pages:
            yield from islice((page for page in rest if texts[page].text), 1)


def _other_headings(
    stretches: Iterable[Iterable[int]],
    matches: Mapping[int, str],
    starts: Container[int],
    continues: Container[int],
) -> Iterator[Doubt]:
    """Ask about a page whose number goes on, but whose match is not that of the pages before."""
    for pages in stretches:
        heading = None
        for page in pages:
            match = matches.get(page)
            if page in continues and heading and match and _plain(match) != _plain(heading):
                reason = f'its page number goes on, but it says "{match}" and not "{heading}"'
                yield _maybe_start(page, reason)
            heading = match or (None if page in starts else heading)


def _plain(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def _missing(
    plan: Plan, numberings: Mapping[int, Numbering], texts: Mapping[int, PageText]
) -> Iterator[Doubt]:
    """Ask about missing pages, or else about a cut across which the numbering goes on."""
    run, missing = dict[int, PageText](), None
    for document in plan.delivered:
        pages = {page.page: texts[page.page] for page in document.kept}
        first = next(iter(pages))
        own = numberings[first].missing(list(pages))
        if own and missing and first in (joined := read_numbering(run | pages)).continues:
            reason = "the page numbers go on from the document before, so the cut may be wrong"
            yield Doubt(page=first, kind="separator", reason=reason)
            run |= pages
            missing = joined.missing(list(run))
        else:
            yield from filter(None, [missing])
            run, missing = pages, own
    yield from filter(None, [missing])


def _maybe_start(page: int, reason: str) -> Doubt:
    return Doubt(page=page, kind="start", reason=f"{reason}, so no cut was made")


def _maybe_blank(
    pages: Iterable[PlannedPage], facts: Sequence[Facts], asked: Iterable[Doubt]
) -> list[Doubt]:
    """Ask about the doubtful pages beside a cut, which may be sides of the blank sheet."""
    known = {doubt.page for doubt in asked if doubt.kind == "blank"}
    return [
        Doubt(page=page.page, kind="blank", reason=facts[page.page - 1].reason or "it may be blank")
        for page in pages
        if page.page not in known
    ]


def _reason(before: PlannedDocument, document: PlannedDocument) -> str:
    ending = takewhile(lambda page: page.dropped, reversed(before.pages))
    if any(page.dropped == "separator" for page in ending):
        return "it follows a separator sheet"
    if document.barcode:
        return f'its first page has the barcode "{document.barcode}"'
    return "its first page has a separator's code"


def _keeps_a_page(pages: Iterable[PlannedPage]) -> bool:
    return any(not page.dropped for page in pages)
