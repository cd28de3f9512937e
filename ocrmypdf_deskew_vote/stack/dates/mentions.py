"""The dates of one page, each with the role that its label and its place give it."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import NamedTuple

from ocrmypdf_deskew_vote.model.page_text import PageText, Phrase
from ocrmypdf_deskew_vote.stack.dates import vocabulary as words
from ocrmypdf_deskew_vote.stack.dates.candidates import TIME, Candidate, candidates_in
from ocrmypdf_deskew_vote.stack.dates.folding import folded
from ocrmypdf_deskew_vote.stack.dates.labels import (
    Role,
    has_own_label,
    has_words,
    is_other,
    is_place,
    labels_in,
    role_of_label,
)
from ocrmypdf_deskew_vote.stack.dates.months import is_weekday

MOST_PHRASES = 1500
MOST_LETTERS = 20_000
MOST_DATES = 100
"""No more phrases, letters and dates than these are looked at on a page, from the top down."""
LONGEST_PHRASE = 400
LONGEST_LABEL = 80
LINES_APART = 2.5
"""A heading stands at most so many letter heights over its date."""
NEAR = 0.2
"""Unknown words that end within this share of the page's width before a date are its label."""

_TIME_AFTER = re.compile(rf"[-,t/@| ]{{0,4}}(?:[a-z]{{2,7}}\W{{1,3}})?{TIME}")
_TIME_BEFORE = re.compile(rf"(?<!\d){TIME}(?::\d\d)? ?(?:[ap]m)?\W{{0,3}}$")
_UNTIL = re.compile(rf" ?\.? ?(?:-|~|至|{words.UNTIL}) ?")
_PERIOD_START = re.compile(rf"(?:\d\.|\d\d[./]\d\d) ?(?:-|{words.UNTIL}) ?$")
_AMOUNT = re.compile(r"(?<![\d.,])\d[\d.,']{0,12}[.,]\d\d(?![.,/-]?\d)")
_YEAR_WORD = re.compile(r"^ ?(?:r|roku|г|года|р|d|g|godine)\b")  # noqa: RUF001
_GREETING, _CLOSING, _REMINDER = map(re.compile, (words.GREETING, words.CLOSING, words.REMINDER))
_DELIVERY_NOTE, _INVOICE = re.compile(words.DELIVERY_NOTE), re.compile(words.INVOICE)
_ON, _PERSON, _INVOICE_TITLE = (
    re.compile(f"{words.ON}$"),
    re.compile(words.PERSON),
    re.compile(f"(?m)^{words.INVOICE}"),
)
_LABEL = re.compile(": ?$|date|datum|dato|data|fecha")
_WITHOUT_COMMA = {"da", "fi", "nb", "sv"}
"""In these languages no comma stands between a place and its date."""


class Mention(NamedTuple):
    candidate: Candidate
    role: Role
    written: str
    """The date as it stands on the page, with its label if it has one."""
    top: float
    after_greeting: bool
    """Whether it stands beneath a letter's greeting."""


class _Line(NamedTuple):
    """A phrase, its folded text, and its candidates."""

    phrase: Phrase
    text: str
    dates: list[Candidate]

    def edges(self, start: int, end: int) -> tuple[float, float]:
        """Estimate the left and right edge of a stretch of the text."""
        step = (self.phrase.right - self.phrase.left) / len(self.text)
        return self.phrase.left + start * step, self.phrase.left + end * step


class PageDates:
    """Judges the dates of one page."""

    def __init__(self, page: PageText, codes: tuple[str, ...], arrived: date) -> None:
        self._codes = codes
        self._lines = list(_lines_of(page, codes, arrived))
        self._tops = [line.phrase.top for line in self._lines]
        self.text = "\n".join(line.phrase.text for line in self._lines)
        short = "\n".join(line.text for line in self._lines if len(line.text.split()) <= 5)
        self._is_reminder = bool(_REMINDER.search(short))
        self._is_delivery_note = bool(_DELIVERY_NOTE.search(short)) and not _INVOICE_TITLE.search(
            short
        )
        self._has_own_label = has_own_label(short)
        greetings = (line.phrase.top for line in self._lines if _is_greeting(line.text))
        self._greeting = min(greetings, default=float("inf"))
        closings = (line.phrase.top for line in self._lines if _CLOSING.match(line.text))
        self._closing = max(closings, default=float("inf"))
        dates = ((line, index) for line in self._lines for index in range(len(line.dates)))
        self.mentions = [self._mention(*each) for each in islice(dates, MOST_DATES)]

    def _mention(self, line: _Line, index: int) -> Mention:
        found, top = line.dates[index], line.phrase.top
        role, label = self._role(line, index)
        if role is Role.DELIVERY and self._is_delivery_note:
            role = Role.IN_TITLE
        quoted = role is Role.IN_TITLE or (role is Role.OWN and _INVOICE.search(folded(label)))
        in_body = self._greeting < top < self._closing
        if (
            role is Role.DELIVERY
            or (quoted and self._is_reminder)
            or (role is Role.LAST_RESORT and self._has_own_label)
        ):
            role = Role.OTHER
        if in_body and role is not Role.OWN and not is_place(folded(label), label):
            role = min(role, Role.ONLY_DATE)
        written = f"{label.strip()} {line.phrase.text[found.start : found.end]}".strip()
        return Mention(found, role, written, top, top > self._greeting)

    def _role(self, line: _Line, index: int) -> tuple[Role, str]:
        """Return the role of a line's date, and its label as it is written."""
        found, earlier = line.dates[index], line.dates[index - 1].end if index else 0
        later = line.dates[index + 1].start if index + 1 < len(line.dates) else None
        start = max(earlier, found.start - LONGEST_LABEL)
        before = self._without_weekday(line.text[start : found.start])
        label = line.phrase.text[start : start + len(before)]
        after = _YEAR_WORD.sub("", line.text[found.end : later])
        left, right = self._beside(line)
        following = after if later else f"{after} {right[0].text if right else ''}"
        if (
            (index and _UNTIL.fullmatch(before))
            or (later and _UNTIL.fullmatch(after))
            or (right and right[0].dates and _UNTIL.fullmatch(after))
            or _PERIOD_START.search(before)
        ):
            return Role.OTHER, ""
        timed = bool(_TIME_AFTER.match(following) or _TIME_BEFORE.search(before))
        above = None if index else self._nearest(line, -1)
        broken_off = above.text.split()[-1][:-1] if above and above.text.endswith("-") else ""
        role = role_of_label(broken_off + before)
        if role and role > Role.UNKNOWN:
            return role, label
        if re.search(r"[a-z][-/_]?$|[#№]\W?$", line.text[start : found.start]):
            return Role.OTHER, ""
        if not has_words(after) and is_place(before, label) and not timed:
            return self._role_after_place(line, before), label
        is_name = re.fullmatch(r"[^\W\d_]{4,} ", label) and label.istitle() and not after
        if role is Role.UNKNOWN and is_name and _WITHOUT_COMMA.intersection(self._codes):
            return Role.AMONG_CODES, label
        if role is None and not index and left:
            role, label = self._label_beside(left[0], line)
        if role is None:
            role, label = self._label_above(line, found, [*left, *right])
        if role and role is not Role.UNKNOWN:
            return role, label
        row = " ".join(each.text for each in (*left, line, *right))
        if found.weak and not (timed or (not found.separator and not role and not after)):
            return Role.OTHER, ""
        if timed:
            is_sentence = len(re.findall(r"\b[a-z]{2,}\b", line.phrase.text)) > 2
            is_fax = re.search(r"\bfax\b|\bp\. ?\d", row)
            return (Role.OTHER if is_sentence or is_fax else Role.WITH_TIME), ""
        if has_words(after) or _AMOUNT.search(row) or self._is_in_column(line):
            return Role.UNKNOWN, ""
        if role:
            return (Role.ONLY_DATE, label) if _is_title(before) else (Role.UNKNOWN, "")
        if any(each.dates for each in (*left, *right)) or len(line.dates) > 1:
            return Role.UNKNOWN, ""
        return (Role.AMONG_CODES if re.search(r"\d", before + after) else Role.ALONE), ""

    def _role_after_place(self, line: _Line, place: str) -> Role:
        if not place.rstrip().endswith(",") or ":" in place:
            return Role.DATE
        around = (self._nearest(line, -1), *self._beside(line)[0][:1])
        is_person = any(each and _PERSON.match(each.text) for each in around)
        is_list = (above := around[0]) and above.dates and "," in above.text
        is_answer = above and above.text.endswith(":") and is_other(above.text)
        return Role.OTHER if is_person or is_list or is_answer else Role.AFTER_PLACE

    def _label_beside(self, left: _Line, line: _Line) -> tuple[Role | None, str]:
        """Judge the phrase to the left, which may also be a line of an address."""
        text = left.text[-LONGEST_LABEL:]
        role, label = role_of_label(text), left.phrase.text[-LONGEST_LABEL:]
        if role and role > Role.UNKNOWN:
            return role, label
        if text.endswith(":"):
            return role, label
        is_near = line.phrase.left - left.phrase.right < NEAR
        has_value = re.search(r"[\d:]", text)
        if is_near and is_place(text, label):
            return self._role_after_place(line, text), label
        if has_value or (role is Role.UNKNOWN and not is_near):
            return None, ""
        if role is Role.UNKNOWN and (above := self._nearest(line, -1)):
            heading = role_of_label(above.text[-LONGEST_LABEL:])
            return (role, label) if heading in (None, Role.UNKNOWN) else (None, "")
        return role, label

    def _label_above(
        self, line: _Line, found: Candidate, row: list[_Line]
    ) -> tuple[Role | None, str]:
        """Judge the heading of the date's column, or the line of a sentence that runs on to it."""
        if not (above := self._nearest(line, -1, found)) or above.dates:
            return None, ""
        spans = labels_in(above.text)
        middle = sum(line.edges(found.start, found.end))
        start, end = min(spans, key=lambda span: abs(sum(above.edges(*span)) - middle))
        if len(above.text.split()) > 6 and len(spans) == 1:
            runs_on = above.phrase.text.split()[-1].islower() and above.text[-1].isalpha()
            return (Role.OTHER if runs_on or above.text.endswith(":") else None), ""
        text, label = above.text[start:end], above.phrase.text[start:end]
        if re.search(r"\d|@|:[^:]*[^:]$", above.text):
            return None, ""
        role = role_of_label(text)
        if role is Role.UNKNOWN:
            return (role if _LABEL.search(text) or _ON.search(text) else None), ""
        if role and role > Role.UNKNOWN:
            has_amount = any(_AMOUNT.search(each.text) for each in (line, *row))
            if self._is_in_column(line) or (role is Role.DATE and has_amount):
                return Role.OTHER, ""
        return role, label

    def _is_in_column(self, line: _Line) -> bool:
        """Whether another date without a label stands right over or under this line's."""
        for other in filter(None, (self._nearest(line, -1), self._nearest(line, 1))):
            if other.dates and not has_words(other.text[: other.dates[0].start]):
                left = self._beside(other)[0]
                if not left or role_of_label(left[0].text[-LONGEST_LABEL:]) in (None, Role.UNKNOWN):
                    return True
        return False

    def _beside(self, line: _Line) -> tuple[list[_Line], list[_Line]]:
        """Return the phrases to the left and to the right on the same row, the nearest first."""
        own = line.phrase
        row = [
            each
            for each in self._around(own)
            if each is not line
            and (own.top < each.phrase.middle < own.bottom)
            | (each.phrase.top < own.middle < each.phrase.bottom)
        ]
        left = [each for each in row if each.phrase.right <= own.left + _height(own)]
        right = [each for each in row if each.phrase.left >= own.right - _height(own)]
        return (
            sorted(left, key=lambda each: -each.phrase.right),
            sorted(right, key=lambda each: each.phrase.left),
        )

    def _nearest(self, line: _Line, down: int, found: Candidate | None = None) -> _Line | None:
        """Return the next phrase under a line or its date, or over it if `down` is -1."""
        own = line.phrase
        left, right = line.edges(found.start, found.end) if found else (own.left, own.right)
        near = (
            each
            for each in self._around(own)
            if each.phrase.left < right
            and each.phrase.right > left
            and 0.5 < down * (each.phrase.middle - own.middle) / _height(own) < LINES_APART
        )
        return min(near, key=lambda each: down * each.phrase.middle, default=None)

    def _around(self, phrase: Phrase) -> list[_Line]:
        """Return the phrases that start within a few lines of this one."""
        reach = 2 * LINES_APART * _height(phrase)
        first, last = (bisect_left(self._tops, phrase.top + step) for step in (-reach, reach))
        return self._lines[first:last]

    def _without_weekday(self, before: str) -> str:
        if before.strip() == "the":
            return ""
        match = re.search(r"([^\W\d_]{3,})(?:-feira)?[., ]+(?:the |den |le )?$", before)
        return before[: match.start()] if match and is_weekday(match[1], self._codes) else before


def _is_greeting(text: str) -> bool:
    return bool(_GREETING.match(text)) and (text.endswith((",", ":", "!")) or text[:4] == "dear")


def _is_title(text: str) -> bool:
    """Whether a few words before a date are a title or a place, and no label or sentence."""
    is_label = _LABEL.search(text) or _ON.search(text.rstrip())
    return has_words(text) and len(text.split()) <= 3 and not is_label


def _height(phrase: Phrase) -> float:
    return max(phrase.bottom - phrase.top, 1e-6)


def _lines_of(page: PageText, codes: tuple[str, ...], arrived: date) -> Iterator[_Line]:
    phrases = sorted(page.phrases or _one_under_another(page.text), key=lambda each: each.top)
    letters = dates = 0
    for phrase in phrases[:MOST_PHRASES]:
        text = folded(phrase.text[:LONGEST_PHRASE])
        if any(map(str.isalnum, text)):
            wanted = dates < MOST_DATES and any(map(str.isdigit, text))
            found = list(candidates_in(text, codes, arrived)) if wanted else []
            letters, dates = letters + len(text), dates + len(found)
            yield _Line(phrase, text, found)
        if letters > MOST_LETTERS:
            return


def _one_under_another(text: str) -> Iterator[Phrase]:
    """Give places to the lines of a text that has none."""
    lines = text[:MOST_LETTERS].splitlines()
    step = 1 / max(len(lines), 60)
    for number, line in enumerate(map(str.strip, lines)):
        yield Phrase(line, 0, number * step, len(line) / 100, (number + 0.8) * step)
