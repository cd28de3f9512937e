"""The words of a search in their context."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from deskew_vote_daemon.ledger import words
from deskew_vote_daemon.ledger.index import Text
from deskew_vote_daemon.ledger.words import Term
from deskew_vote_daemon.review.views import Excerpt, Stretch
from deskew_vote_daemon.system.text import printable

_MOST_EXCERPTS = 3
_BEFORE, _AFTER = 50, 110
"""So many letters are shown before and after the first word that was found, or a word more."""
_MOST_LINES = 60
"""A text layer may have a line for each word, or for each character."""

_Span = tuple[int, int]


def excerpts_of(text: Text, terms: Sequence[Term]) -> tuple[Excerpt, ...]:
    """Return the first place of each term, or the text's beginning if it has none of them."""
    shown: list[_Span] = []
    places = (_first_place(text, term) for term in terms)
    for place in sorted(each for each in places if each is not None):
        if len(shown) < _MOST_EXCERPTS and not (shown and place[1] <= shown[-1][1]):
            shown.append(_around(text.text, place, shown[-1][1] if shown else 0))
    if not shown and (first := words.WORD.search(text.text)):
        shown = [_around(text.text, (first.start(), first.start() + _BEFORE), 0)]
    return tuple(_excerpt(text.text, span, terms) for span in shown)


def _first_place(text: Text, term: Term) -> _Span | None:
    """The body is searched for the line, since only that is quick in a long text."""
    first, *others = map(re.escape, term.words)
    pattern = rf"{first}(?<!\S{first})" + "".join(rf"\s+{each}" for each in others)
    found = re.search(pattern + ("" if term.is_open else r"(?!\S)"), text.body)
    if found is None:
        return None
    lines = text.text.replace("\f", "\n").split("\n")
    number = text.body.count("\n", 0, found.start()) % len(lines)
    start = sum(map(len, lines[:number])) + number
    end = start + sum(len(line) + 1 for line in islice(lines, number, number + _MOST_LINES))
    return next(_spans(text.text, (start, end), term), (start, start))


def _spans(text: str, within: _Span, term: Term) -> Iterator[_Span]:
    """Yield each place of the term, in whole words."""
    last: list[tuple[str, int]] = []
    before = None
    for match in words.WORD.finditer(text, *within):
        for word in words.folded(match[0]):
            last = [*last, (word, match.start())][-len(term.words) :]
            if _is_term([each for each, _ in last], term):
                yield last[0][1], match.end()
        if _is_term(words.spelt_out(match[0]), term):
            yield match.span()
        if before and text[before.end() : match.start()] == "-\n":
            whole = before[0] + match[0]
            if _is_term(words.folded(whole), term) or _is_term(words.spelt_out(whole), term):
                yield before.start(), match.end()
        before = match


def _is_term(found: Sequence[str], term: Term) -> bool:
    if len(found) != len(term.words) or tuple(found[:-1]) != term.words[:-1]:
        return False
    return found[-1].startswith(term.words[-1]) if term.is_open else found[-1] == term.words[-1]


def _around(text: str, place: _Span, earliest: int) -> _Span:
    """Return a stretch of one page that begins and ends between words, if there are spaces."""
    page_start = text.rfind("\f", 0, place[0]) + 1
    page_end = end if (end := text.find("\f", place[0])) >= 0 else len(text)
    start = max(page_start, min(earliest, place[0]), place[0] - _BEFORE)
    end = min(page_end, place[1] + _AFTER)
    if start > page_start and (gap := re.search(r"\s", text[start - 1 : place[0]])):
        start += gap.start()
    if end < page_end and (gap := re.search(r"\s\S*\Z", text[place[1] : end + 1])):
        end = place[1] + gap.start()
    return start, end


def _excerpt(text: str, span: _Span, terms: Sequence[Term]) -> Excerpt:
    (start, end), parts = span, []
    marks = sorted(each for term in terms for each in _spans(text, span, term))
    at = start
    for begin, stop in marks:
        if stop > at:
            parts += [(text[at:begin], False), (text[max(at, begin) : stop], True)]
            at = stop
    before = "… " if start and text[start - 1] != "\f" else ""
    after = " …" if end < len(text) and text[end] != "\f" else ""
    parts = [(before, False), *parts, (text[at:end] + after, False)]
    stretches = (Stretch(printable(each.replace("\n", " ")), is_hit) for each, is_hit in parts)
    return Excerpt(text.count("\f", 0, start) + 1, tuple(each for each in stretches if each.text))
