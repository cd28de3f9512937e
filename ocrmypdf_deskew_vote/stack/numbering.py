"""What the printed page numbers say about where documents begin, and which pages are missing.

The numbered pages are taken in their order. Each one goes on with the count before it, surely
begins a new count, or does neither. Only the second cuts, and the third is put to a person.
"""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import takewhile

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.stack.believed_numbers import NumberedPage, believe_numbers
from ocrmypdf_deskew_vote.stack.missing_pages import Count, find_missing, name_missing
from ocrmypdf_deskew_vote.stack.page_numbers import PageNumber
from ocrmypdf_deskew_vote.stack.plan import Doubt

LOOK_AHEAD = 20
"""So many numbered pages after a 1 are asked whether the count before it goes on."""
_ASK = "it may begin a new document"


@dataclass(frozen=True)
class Numbering:
    """The printed numbers of some pages in a row. All keys are the pages' numbers in the scan."""

    starts: Mapping[int, str] = field(default_factory=dict)
    """The pages that surely begin a document, each with a clause that says why."""
    continues: frozenset[int] = frozenset()
    """The pages that surely go on from the page before."""
    doubts: tuple[Doubt, ...] = ()
    """The pages that may begin a document, as doubts of the kind `start`."""
    _counts: Mapping[int, Count] = field(default_factory=dict, repr=False)
    """The count that each numbered page belongs to."""
    _unnumbered: frozenset[int] = field(default=frozenset(), repr=False)
    """The pages that have text, but no believed number."""

    @property
    def numbered(self) -> Set[int]:
        """The pages whose number is believed."""
        return self._counts.keys()

    def missing(self, document: Sequence[int]) -> Doubt | None:
        """Return one doubt of the kind `missing` if a document of these pages lacks any."""
        return find_missing(document, self._counts, self._unnumbered)


def read_numbering(pages: Mapping[int, PageText]) -> Numbering:
    """Read the kept pages between two separators, which are given in their order."""
    believed = believe_numbers(pages)
    reader = _Reader(believed)
    reader.read()
    if believed:
        first = believed[0].page
        reader.doubts.pop(first, None)
        reader.continues.discard(first)
        if first != next(iter(pages)):
            reader.starts.pop(first, None)  # Blank pages alone make no document.
    return Numbering(
        starts=reader.starts,
        continues=frozenset(reader.continues - reader.doubts.keys()),
        doubts=tuple(
            Doubt(page=page, kind="start", reason=reader.doubts[page])
            for page in pages
            if page in reader.doubts and page not in reader.starts
        ),
        _counts=reader.counts,
        _unnumbered=frozenset(each.page for each in believed) - reader.counts.keys(),
    )


@dataclass(frozen=True)
class _Step:
    """A numbered page, with the unnumbered pages between it and the numbered page before."""

    page: int
    printed: PageNumber
    unnumbered: tuple[int, ...]

    def follows(self, before: PageNumber, pages_between: int = 0) -> bool:
        """Whether this number is exactly the one that is due after another."""
        due = before.number + pages_between + len(self.unnumbered) + 1
        return (self.printed.number, self.printed.total) == (due, before.total)


class _Reader:
    """Takes the numbered pages one by one, and notes what each says."""

    def __init__(self, pages: Sequence[NumberedPage]) -> None:
        self.starts: dict[int, str] = {}
        self.continues: set[int] = set()
        self.doubts = {each.page: _other_first(each) for each in pages if each.other_first}
        self.counts: dict[int, Count] = {}
        self._count = Count()
        self._interrupted = Count()
        """A count into whose midst another one came."""
        self._steps: list[_Step] = []
        self._rest: list[int] = []
        """The unnumbered pages after the last numbered one."""
        for each in pages:
            if each.printed:
                self._steps.append(_Step(each.page, each.printed, tuple(self._rest)))
                self._rest = []
            else:
                self._rest.append(each.page)

    def read(self) -> None:
        for at in range(len(self._steps)):
            step, ahead = self._steps[at], self._steps[at + 1 : at + 1 + LOOK_AHEAD]
            if ahead and self._is_misread(step, ahead[0]):
                unnumbered = (*step.unnumbered, step.page, *ahead[0].unnumbered)
                self._steps[at + 1] = replace(ahead[0], unnumbered=unnumbered)
                continue
            if step.printed.number == 1:
                self._take_first(step, ahead)
            elif not self._count.pages:
                self._take_opening(step)
            else:
                self._take_later(step)
            self._count.add(step.page, step.printed)
            self.counts[step.page] = self._count
        self._ask_about_extra(self._rest)

    def _is_misread(self, step: _Step, after: _Step) -> bool:
        """Whether the count goes on across a page that does not fit. It may be asked about."""
        last, printed = self._count.last, step.printed
        if not last or not after.follows(last, len(step.unnumbered) + 1):
            return False
        due = last.number + len(step.unnumbered) + 1
        if printed.number == due and printed.total in (last.total, None):
            return False
        if not last.total and printed.total and printed.number > 1:
            return False
        repeats = printed.number in (1, last.number, after.printed.number)
        if printed.number != due and (repeats or printed.total != last.total):
            self.doubts[step.page] = (
                f"this page reads as {printed}, but lies where page {due} belongs; "
                f"its number may be misread, or {_ASK}"
            )
        return True

    def _take_first(self, step: _Step, ahead: Sequence[_Step]) -> None:
        """Take a page that is numbered 1."""
        count, printed = self._count, step.printed
        self._ask_about_extra(step.unnumbered)
        if self._is_out_of_order(step, ahead):
            self._ask_about_order(step)
        elif reason := self._why_not_first(step, ahead):
            self.doubts[step.page] = reason
            self._interrupted, self._count = count, Count(in_doubt=True)
        else:
            self.starts[step.page] = f"it is numbered {printed}"
            self._interrupted, self._count = Count(), Count()

    def _is_out_of_order(self, step: _Step, ahead: Sequence[_Step]) -> bool:
        """Whether a 1 may be the page that the count before it lacks."""
        count, total = self._count, step.printed.total
        if not count.pages or count.has_first or count.total != total:
            return False
        if not total and 2 not in count.numbers:
            return False
        alike = [
            each.printed.number
            for each in takewhile(lambda each: each.printed.total == total, ahead)
        ]
        own = takewhile(lambda number: number > 1, alike)
        runs_backwards = alike[-1:] == [1] and len(alike) < LOOK_AHEAD
        return runs_backwards or count.numbers.isdisjoint(own)

    def _why_not_first(self, step: _Step, ahead: Sequence[_Step]) -> str:
        """Return why a 1 may not begin a document, or nothing if it surely does."""
        count, printed, last = self._count, step.printed, self._count.last
        if not last or (count.total and len(step.unnumbered) >= count.lacking):
            return ""
        due = count.highest + len(step.unnumbered) + 1
        goes_on = bool(ahead) and ahead[0].follows(printed)
        if count.total == printed.total:
            if count.total and due == 2:
                lacking = name_missing(2, count.total, count.total)
                return f"{printed} comes twice; it was scanned twice, or {lacking} and {_ASK}"
            resumed = bool(ahead) and ahead[0].printed.number in (due, due + 1) and due > 2
            looks_alike = due == 7 or (due > 9 and "1" in str(due))
            if not goes_on and (count.total or resumed or looks_alike):
                return (
                    f"this page reads as {printed}, but page {due} of the document before is "
                    f"missing; its number may be misread, or {_ASK}"
                )
        elif count.total:
            again = next((each for each in ahead if each.printed.total == count.total), None)
            if again and again.printed.number == due and len(again.unnumbered) < due - 1:
                return f"this is {printed}, but the document before goes on after it; {_ASK}"
        return ""

    def _take_opening(self, step: _Step) -> None:
        """Take the first numbered page, if it is not a 1."""
        before, unnumbered = step.printed.number - 1, step.unnumbered
        if len(unnumbered) >= before:
            self._count.has_first = True
            self.continues.update(unnumbered[len(unnumbered) - before + 1 :])
            self.doubts[unnumbered[-before]] = _may_be_first(step.printed)
        self.continues.add(step.page)

    def _take_later(self, step: _Step) -> None:
        """Take a page that is not a 1, and comes after other numbered pages."""
        count, printed, unnumbered = self._count, step.printed, step.unnumbered
        if count.admits(printed) and printed.number > count.highest:
            self._go_on(step)
        elif self._interrupted.total == printed.total and self._interrupted.is_due(printed):
            self._count, self._interrupted = self._interrupted, Count()
        elif count.admits(printed) and count.has_room_for(printed, len(unnumbered)):
            self._ask_about_order(step)
        elif len(unnumbered) == count.lacking + printed.number - 1:
            first, *others = unnumbered[count.lacking :]
            self.starts[first] = f"it is page 1 of the document that goes on with {printed}"
            self.continues.update([*others, step.page])
            self._interrupted, self._count = Count(), Count(has_first=True)
        elif len(unnumbered) > count.lacking + printed.number - 1:
            self._ask_about_extra(unnumbered)
            self.doubts[unnumbered[1 - printed.number]] = _may_be_first(printed)
            self._count = Count(has_first=True, in_doubt=True)
        else:
            self._ask_about_headless(step)
            self._interrupted, self._count = count, Count(in_doubt=True)

    def _go_on(self, step: _Step) -> None:
        """Take a page with a higher number of the same count."""
        count, printed, unnumbered = self._count, step.printed, step.unnumbered
        extra = len(unnumbered) - (printed.number - count.highest - 1)
        same_total = count.total is not None and count.total == printed.total
        if len(unnumbered) >= printed.number - 1 and extra > (1 if same_total else 0):
            self.doubts[unnumbered[1 - printed.number]] = _may_be_first(printed)
        else:
            self.continues.update(unnumbered)
        self.continues.add(step.page)

    def _ask_about_order(self, step: _Step) -> None:
        count = self._count
        if not count.in_doubt:
            self.doubts[step.page] = (
                f"{step.printed} comes after {count.last}; the pages may be out of order, or {_ASK}"
            )
        count.in_doubt = True

    def _ask_about_headless(self, step: _Step) -> None:
        """Ask about a page that neither goes on with the count, nor has its page 1 before it."""
        printed, count = step.printed, self._count
        own = step.unnumbered[count.lacking :]
        if count.admits(printed) and printed.number == count.highest and not step.unnumbered:
            reason = (
                f"{printed} comes twice; it was scanned twice, or it belongs to another document"
            )
        else:
            reason = f"{printed} comes after {count.last}; {_ASK}"
        if not own:
            reason += f", whose {name_missing(1, printed.number - 1, printed.total)}"
        if count.total and not step.unnumbered and count.lacking and not count.admits(printed):
            reason += f"; before it, {name_missing(count.highest + 1, count.total, count.total)}"
        self.doubts[own[0] if own else step.page] = reason

    def _ask_about_extra(self, unnumbered: Sequence[int]) -> None:
        """Ask about the unnumbered pages at the end of a count, which no later number confirms."""
        count, last = self._count, self._count.last
        if not last or not unnumbered:
            return
        reason = f"this page has no page number, and comes after {last}; {_ASK}"
        if count.lacking:
            self.doubts[unnumbered[0]] = f"{reason}, and the one before may lack its end"
        # OCR often overlooks a bare number, so a page without one is no surprise.
        if (count.total or last.form == "labelled") and len(unnumbered) > count.lacking:
            self.doubts[unnumbered[count.lacking]] = reason


def _may_be_first(printed: PageNumber) -> str:
    return f"this page has no page number, but may be page 1 of what goes on with {printed}"


def _other_first(page: NumberedPage) -> str:
    if page.printed:
        return f"this page is numbered both {page.other_first} and {page.printed}; {_ASK}"
    return f"this page seems to be numbered {page.other_first}, but no other confirms that; {_ASK}"
