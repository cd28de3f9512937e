"""Choosing a document's own date among all those that it mentions."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.stack.dates.day_order import DAYS_AHEAD, DayOrder
from ocrmypdf_deskew_vote.stack.dates.labels import Role
from ocrmypdf_deskew_vote.stack.dates.mentions import Mention, PageDates
from ocrmypdf_deskew_vote.stack.dates.months import codes_of
from ocrmypdf_deskew_vote.stack.naming import Order

FIRST_PAGES = 3
LAST_PAGES = 2
"""Only so many pages at the start and at the end are looked at. A contract is dated at its end."""
HEAD = 0.45
"""The share of a page's height in which a letter has its date line."""
MOST_DAYS_NOTICE = 120
"""A letter announces an event at most so many days ahead."""
MOST_DAYS_OLD = 15 * 365
"""A date without a label that is older may well be a date of birth."""


class FoundDate(NamedTuple):
    day: date
    written: str
    """The date as it stands on the page, with its label if it has one."""


def find_date(
    pages: Sequence[PageText], languages: Sequence[str], order: Order | None, arrived: date
) -> FoundDate | None:
    """Return the document's own date. `languages` are Tesseract's names, such as `deu`."""
    codes = codes_of(languages)
    numbers = range(len(pages))
    wanted = sorted({*numbers[:FIRST_PAGES], *numbers[-LAST_PAGES:]})
    read = [PageDates(pages[number], codes, arrived) for number in wanted]
    read = [page for page in read if page.text]
    every = [mention.candidate for page in read for mention in page.mentions]
    reader = DayOrder(order, every, "\n".join(page.text for page in read), codes, arrived)
    fallback = None
    for number, page in enumerate(read):
        # A labelled date that cannot be is misread, and a lesser date is no substitute for it.
        is_labelled = any(each.role >= Role.DATE for each in page.mentions)
        lowest = Role.DATE if number else Role.ALONE if is_labelled else Role.LAST_RESORT
        days = [(each, reader.day_of(each.candidate)) for each in page.mentions]
        possible = [
            (each, day)
            for each, day in days
            if day and each.role >= lowest and (day - arrived).days <= DAYS_AHEAD
        ]
        if best := _best_of(possible):
            found = FoundDate(best[1], best[0].written)
            if best[0].role >= Role.IN_TITLE:
                return found
            fallback = found
    return fallback or _only_date([m for page in read for m in page.mentions], reader, arrived)


def _only_date(mentions: list[Mention], reader: DayOrder, arrived: date) -> FoundDate | None:
    """Return a date that little speaks for, if it is past and no other could be the right one."""
    days = {reader.day_of(each.candidate): each for each in mentions if each.role > Role.OTHER}
    if len(days) != 1:
        return None
    ((day, mention),) = days.items()
    if day and mention.role is Role.ONLY_DATE and 0 <= (arrived - day).days <= MOST_DAYS_OLD:
        return FoundDate(day, mention.written)
    return None


def _best_of(dates: list[tuple[Mention, date]]) -> tuple[Mention, date] | None:
    """Return the date of a page with the highest role, unless others of that role contradict it."""
    head = [each for each in dates if not each[0].after_greeting and each[0].role >= Role.ALONE]
    dates = head or dates
    role = max((mention.role for mention, _ in dates), default=Role.OTHER)
    if not (equals := [each for each in dates if each[0].role is role]):
        return None
    if role is Role.DATE and (date_line := _date_line_above(dates, *equals[0])):
        return date_line
    if role >= Role.DATE or (role >= Role.ALONE and equals[0][0].top < HEAD):
        return equals[0]
    (day, count), *others = Counter(day for _, day in equals).most_common(2)
    if others and others[0][1] == count:
        return None
    return next(each for each in equals if each[1] == day)


def _date_line_above(
    dates: list[tuple[Mention, date]], labelled: Mention, day: date
) -> tuple[Mention, date] | None:
    """Return a letter's date line, if the later date under it may be that of an appointment."""
    for mention, earlier in dates:
        is_date_line = Role.ALONE <= mention.role < Role.DATE and mention.top < labelled.top
        if is_date_line and 0 < (day - earlier).days <= MOST_DAYS_NOTICE:
            return mention, earlier
    return None
