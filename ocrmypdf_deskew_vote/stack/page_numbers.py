"""Reading what may be the printed number of one page.

A number with a word for "page" counts wherever it stands by itself. Any other counts only in the
top or bottom margin. A form that could also be a date, a fraction or a speck is returned as not
sure, and `believed_numbers.py` asks the neighbours about it.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain, islice, pairwise
from typing import Literal

from ocrmypdf_deskew_vote.model.page_text import PageText, Phrase
from ocrmypdf_deskew_vote.stack import page_words as words

MARGIN = 0.13
"""The share of the page's height that is margin, at the top and at the bottom."""
MARGIN_ROWS = 4
"""A bare number has fewer rows than this between it and the edge. A footer has up to three."""
HEAD = 0.45
"""A letter's head block ends above this share of the page's height."""
MOST_NUMBERS = 4
"""A page with more numbers than this lists other pages, as a table of contents does."""
_MOST_PHRASES, _MOST_LETTERS = 100, 2500
"""No more than this is read from the top of a page down, and from its bottom up."""
_LONGEST_LINE = 250
"""A phrase of more letters is neither a header nor a footer."""

Form = Literal["labelled", "pair", "dashed", "lone"]
"""The forms are those of "Page 1", "1/3", "- 1 -" and "1"."""

_DIGITS = r"(?-i:[0-9lI][0-9lIO]{0,3}|[|!\]it])"
_AS_DIGITS = str.maketrans("lI|!]itO", "11111110")
_NUMBER, _TOTAL = rf"(?P<number>{_DIGITS})", rf"(?P<total>{_DIGITS})"
_END = r"(?!\w|[.,:/-]\d|\s?[/%])"
_GAP = r"[\s.,:;_'-]{0,3}"
"""What may stand between two parts of a number. Specks are often read as punctuation."""
_OF_TOTAL = rf"(?:{_GAP}(?:/|{words.OF}|(?P<bracket>[(\[{{])){_GAP}{_TOTAL}(?(bracket)\s?[)\]}}]))"
_LABEL = rf"(?:{words.PAGE}(?:\s?/\s?{words.PAGE})?|(?P<short>{words.SHORT_PAGE}))"
_LABELLED = re.compile(
    rf"(?<![^\W_]){_LABEL}(?:[\s-]?(?:no|nr|n°|#))?{_GAP}{_NUMBER}{_OF_TOTAL}?{_END}", re.I
)
_LABEL_AFTER = re.compile(
    rf"(?<![\w./]){_NUMBER}(?:\s?/\s?(?P<first_total>\d{{1,4}}))?\.?\s?{words.PAGE_AFTER}"
    rf"{_OF_TOTAL}?{_END}",
    re.I,
)
_ONLY_LABEL = re.compile(rf"{words.PAGE}(?:\s?/\s?{words.PAGE})?(?:\s?n[or])?[\s.:]*", re.I)
_PAIR = re.compile(
    rf"(?<![^\s(\[|·•]){_NUMBER}"
    rf"(?:\s?(?P<slash>/)\s?|{_GAP}{words.PLAIN_OF}{_GAP}|\s?(?P<bracket>\()\s?)"
    rf"{_TOTAL}(?(bracket)\s?\))[\s\-–—)\]|]*$",
    re.I,
)
_DASHED = re.compile(r"[-–—−~]{1,2}\s?(?P<number>[1-9lI]\d{0,2})\s?[-–—−~]{1,2}")
_LONE = re.compile(r"(?:.*\s[|·•]\s|[-–—(\[]\s?)?(?P<number>[1-9]\d{0,2})\s?[-–—)\].]?")
_BEFORE_BAR = re.compile(rf"(?P<number>[1-9]\d{{0,2}})\s?\|\s?{words.PAGE}", re.I)
_REFERS = re.compile(rf"(?<![^\s(]){words.REFERENCE}[\s.:,(]*$", re.I)
_REFERS_ACROSS_LINES = re.compile(rf"(?<![^\s(]){words.REFERENCE}$")
_COUNTS = re.compile(rf"\b{words.COUNTED}[\s.:#]*$", re.I)
_GOES_ON = re.compile(rf"(?!www|{words.PAGE})[\w.,;)]", re.I)
_SPREADSHEET = re.compile(rf"{words.SHEET}\d+", re.I)
_SEPARATORS = tuple("|·•*©«»-–—/")
_HAS_DIGIT = re.compile(r"[0-9]|\b[lI]\b")


@dataclass(frozen=True)
class PageNumber:
    """A number that is printed on a page, and may be the page's own."""

    number: int
    total: int | None
    form: Form
    sure: bool
    """Whether its form and place leave no doubt that it is a page number."""
    phrase: Phrase

    def __str__(self) -> str:
        return f"page {self.number}" + (f" of {self.total}" if self.total else "")


def read_page_numbers(page: PageText) -> list[PageNumber]:
    """Return the numbers that may be the page's own. Most pages have one or none."""
    rows = _rows(page)
    found: list[PageNumber] = []
    for at, row in enumerate(rows):
        above, below = rows[at - 1] if at else [], rows[at + 1] if at + 1 < len(rows) else []
        for phrase, before in zip(row, [None, *row], strict=False):
            if not _HAS_DIGIT.search(phrase.text):
                continue
            if labelled := list(_labelled(phrase)):
                found += [] if _is_referred_to(phrase, before, above) else labelled
            elif min(at, len(rows) - 1 - at) < MARGIN_ROWS and _in_margin(phrase):
                bare = _bare(phrase)
                if bare and not _is_table_cell(phrase, before, [*above, *below]):
                    found.append(bare)
        found += _under_labels(row, below)
    return _without_lists([each for each in found if _is_possible(each)])


def _rows(page: PageText) -> list[list[Phrase]]:
    """Return the rows without accents, with each word for "page" joined to the phrase after it."""
    phrases = sorted(page.phrases, key=lambda each: each.middle)
    del phrases[_how_many(phrases) : len(phrases) - _how_many(phrases[::-1])]
    rows = []
    for row in PageText(phrases=tuple(phrases)).rows:
        joined: list[Phrase] = []
        for each in row:
            text = _plain(each.text) if len(each.text) <= _LONGEST_LINE else ""
            if joined and (whole := _joined(joined[-1].text, text)):
                joined[-1] = joined[-1]._replace(text=whole, right=each.right)
            else:
                joined.append(each._replace(text=text))
        rows.append(joined)
    return rows


def _how_many(phrases: Sequence[Phrase]) -> int:
    """Return how many of the first phrases are read."""
    lengths = (min(len(each.text), _LONGEST_LINE) for each in phrases[:_MOST_PHRASES])
    return sum(letters <= _MOST_LETTERS for letters in accumulate(lengths))


def _plain(text: str) -> str:
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(each for each in letters if not unicodedata.combining(each))
    # Word's ready-made footers space the letters out, and put a bar before the total.
    text = " ".join(text.split()).replace("P a g e", "Page")
    return re.sub(r"^(\w+ \d+) \| (\d+)$", r"\1 / \2", text) if _LABELLED.match(text) else text


def _joined(left: str, right: str) -> str:
    """Return the two phrases as one if they are the parts of a page number, as on a form."""
    whole = f"{left} {right}"
    is_begun = len(whole) < 40 and (_ONLY_LABEL.fullmatch(left) or _LABELLED.match(left))
    if is_begun and (_LABELLED.fullmatch(whole) or re.fullmatch(words.PLAIN_OF, right, re.I)):
        return whole
    return ""


def _in_margin(phrase: Phrase) -> bool:
    return not MARGIN < phrase.middle < 1 - MARGIN


def _number(match: re.Match[str], form: Form, phrase: Phrase) -> PageNumber:
    parts = match.groupdict()
    total = parts.get("total") or parts.get("first_total")
    number = int(parts["number"].translate(_AS_DIGITS))
    return PageNumber(
        number, int(total.translate(_AS_DIGITS)) if total else None, form, False, phrase
    )


def _labelled(phrase: Phrase) -> Iterator[PageNumber]:
    """Yield the numbers with a word for "page" that are not part of a sentence."""
    text = phrase.text
    matches = chain(_LABELLED.finditer(text), _LABEL_AFTER.finditer(text))
    for match in islice(matches, MOST_NUMBERS):
        found = _number(match, "labelled", phrase)
        if _REFERS.search(text[: match.start()][-30:]):
            continue
        sure = _judge_with_total(match, phrase) if found.total else _judge_without(match, phrase)
        if sure is not None:
            yield replace(found, sure=sure)


def _around(match: re.Match[str]) -> tuple[str, str]:
    return match.string[: match.start()].strip(), match.string[match.end() :].strip()


def _is_alone(match: re.Match[str], phrase: Phrase) -> bool:
    """Whether a number has nothing but ornaments beside it, and does not end a sentence."""
    before, after = _around(match)
    ends_sentence = after.endswith((".", ",", ";")) and not _in_margin(phrase)
    return not ends_sentence and not any(letter.isalnum() for letter in before + after)


def _judge_with_total(match: re.Match[str], phrase: Phrase) -> bool | None:
    """Return whether a "Page 1 of 3" is surely the page's number, or None if it is not that."""
    if _is_alone(match, phrase):
        return True
    before, after = _around(match)
    begins = not before or before.endswith(_SEPARATORS) or before[-1].isdigit()
    ends = not after or after.startswith(_SEPARATORS)
    capital = not match[0][0].islower()
    goes_on = bool(_GOES_ON.match(after)) and (after[0].islower() or not after[0].isalpha())
    if _in_margin(phrase):
        return (begins or capital) and not goes_on if begins or capital or ends else None
    if phrase.middle < HEAD and capital and (begins or ends) and not goes_on:
        return not match.groupdict().get("short")
    return None


def _judge_without(match: re.Match[str], phrase: Phrase) -> bool | None:
    """Return whether a "Page 1" is surely the page's number, or None if it is not that."""
    number, is_short = match["number"], bool(match.groupdict().get("short"))
    set_off = not match.string[: match.start("number")][-1:].isalpha()
    if not any(letter.isdigit() for letter in number) and not (number in ("l", "I") and set_off):
        return None  # It is a word's ending, or a Roman numeral.
    if (is_short and not set_off) or _SPREADSHEET.fullmatch(match[0]):
        return None
    if _is_alone(match, phrase):
        return not is_short if _in_margin(phrase) or phrase.middle < HEAD else None
    before, after = _around(match)
    if not _in_margin(phrase) or after[:1].islower() or after.startswith((".", ",", ";", ")")):
        return None
    ends = not after or after.startswith(_SEPARATORS)
    return not is_short and ends and before.endswith(_SEPARATORS)


def _is_referred_to(phrase: Phrase, before: Phrase | None, above: Sequence[Phrase]) -> bool:
    """Whether a phrase that begins with its number ends a sentence that began outside it."""
    if not _LABELLED.match(phrase.text):
        return False
    if before and 0 < phrase.left - before.right < 0.02 and _REFERS.search(before.text[-30:]):
        return True
    return any(
        _is_over(each, phrase) and _REFERS_ACROSS_LINES.search(each.text[-30:]) for each in above
    )


def _is_over(upper: Phrase, lower: Phrase) -> bool:
    """Whether two phrases are in one column, with no more than a line's height between them."""
    near = abs(lower.middle - upper.middle) < 2.5 * (lower.bottom - lower.top)
    return near and upper.left < lower.right and lower.left < upper.right


def _under_labels(row: Sequence[Phrase], below: Sequence[Phrase]) -> Iterator[PageNumber]:
    """Yield a number that has the word for "page" over it, as in the head of an invoice."""
    for label in row:
        if label.middle < HEAD and _ONLY_LABEL.fullmatch(label.text):
            for value in below:
                if _is_over(label, value) and (match := _LABELLED.fullmatch(f"page {value.text}")):
                    found = _number(match, "labelled", value)
                    if found.total or value.text.isdigit():
                        yield replace(found, sure=found.total is not None)


def _bare(phrase: Phrase) -> PageNumber | None:
    """Return the number of a phrase in the margin that has no word for "page"."""
    text = phrase.text
    if match := _DASHED.fullmatch(text) or _BEFORE_BAR.fullmatch(text):
        return replace(_number(match, "dashed", phrase), sure=True)
    if match := _LONE.fullmatch(text):
        return _number(match, "lone", phrase)
    if not (match := _PAIR.search(text, max(len(text) - 30, 0))):
        return None
    found, before = _number(match, "pair", phrase), text[: match.start()].strip(" ([")
    if (found.total or 0) > 999 or _REFERS.search(before[-30:]) or _COUNTS.search(before[-30:]):
        return None
    if _ONLY_LABEL.fullmatch(before.rpartition(" ")[2]):
        return None  # It was refused as a labelled number.
    apart = not before or (before.endswith(_SEPARATORS) and not before.endswith("/"))
    if not apart and (phrase.middle < HEAD or before.endswith("/")):
        return None
    may_be_date = match["slash"] and (match["number"], match["total"]) != ("1", "1")
    return replace(found, sure=apart and not may_be_date)


def _is_table_cell(phrase: Phrase, before: Phrase | None, near: Sequence[Phrase]) -> bool:
    """Whether a bare number has its like over or under it, or another thing's name beside it."""
    if before and phrase.left - before.right < 0.15 and _COUNTS.fullmatch(before.text):
        return True
    return any(
        _is_over(each, phrase)
        and (re.fullmatch(r"\d{1,3}(\s?/\s?\d{1,2})?", each.text) or _COUNTS.fullmatch(each.text))
        for each in near
    )


def _is_possible(found: PageNumber) -> bool:
    return found.number >= 1 and (found.total is None or found.number <= found.total)


def _without_lists(found: list[PageNumber]) -> list[PageNumber]:
    """Leave out the numbers in a list of pages, and keep the best of those that say the same."""
    listed = [each for each in found if not _in_margin(each.phrase)]
    if any(one.number != other.number for one, other in pairwise(listed)):
        found = [each for each in found if _in_margin(each.phrase)]
    best: dict[tuple[int, int | None], PageNumber] = {}
    for each in sorted(found, key=lambda each: (not each.sure, each.form != "labelled")):
        best.setdefault((each.number, each.total), each)
    return list(best.values()) if len(best) <= MOST_NUMBERS else []
