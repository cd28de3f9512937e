"""Turning a text, a name or what a person has typed into the words of the index.

SQLite's own tokenizers either know no Chinese or need three letters. So the words are made here,
and FTS5 only splits them at spaces. A word is a run of letters or of digits, without case and
accents. In a script that is written without spaces each character is a word, and what is typed is
sought as a phrase. No word can hold a quote, so nothing that is typed becomes query syntax.
"""

import itertools
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import regex

SHORTEST_PART = 3
"""A shorter word is found only whole, so that `7` finds neither `17` nor `70`."""
LINE_BREAK = regex.compile(r"[\n\f]")
_UNSPACED = (
    r"[[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{Hangul}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]"
    r"&&[\p{L}\p{Nl}]]"
)
_LETTER = rf"[\p{{L}}--{_UNSPACED}]"
WORD = regex.compile(
    rf"{_UNSPACED}[\p{{M}}\uff9e\uff9f]*|{_LETTER}[{_LETTER}\p{{M}}]*|\p{{N}}+", regex.V1
)
_IS_UNSPACED = regex.compile(_UNSPACED, regex.V1).match
_ACCENT = regex.compile(
    r"[[\p{Mn}&&[\u0300-\u036f\u0591-\u05c7\u064b-\u0670]]\u0640\p{Variation_Selector}]", regex.V1
)
"""Other marks, such as those of Japanese and Hindi, make another letter."""
_STROKED = str.maketrans(
    dict(zip("øłđðħ\u0131", "olddhi", strict=True)) | {"æ": "ae", "œ": "oe", "þ": "th"}
)
_JOINED = regex.compile(r"\b\p{L}['\u2019]\p{L}{2,}|\b\d{1,3}(?:[.,']\d{3})+(?:[.,]\d\d)?\b")
"""A name like `O'Brien` and an amount like `1.234,56` are also typed without their `_JOINTS`."""
_JOINTS = regex.compile(r"['\u2019]|[.,](?=\d{3})")
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})


class Term(NamedTuple):
    """Words that must follow one another. The last one may be only the beginning of a word."""

    words: tuple[str, ...]

    @property
    def is_open(self) -> bool:
        return len(self.words[-1]) >= SHORTEST_PART and not _IS_UNSPACED(self.words[-1])

    @property
    def phrase(self) -> str:
        return f'"{" ".join(self.words)}"{"*" if self.is_open else ""}'


def words_in(text: str) -> list[str]:
    return [word for written in WORD.findall(text) for word in folded(written)]


@lru_cache(maxsize=1 << 15)
def folded(written: str) -> tuple[str, ...]:
    """Return the words that one `WORD` stands for. There are several for a sign such as ½."""
    if written.isascii():
        return (written.lower(),)
    bare = _ACCENT.sub("", unicodedata.normalize("NFKD", written)).casefold().translate(_STROKED)
    return tuple(WORD.findall(unicodedata.normalize("NFC", bare)))


def spelt_out(written: str) -> tuple[str, ...]:
    """Return `mueller` for `Müller`, and nothing for a word that has no second spelling."""
    other = written.lower().translate(_SPELT_OUT)
    return folded(other) if other != written.lower() else ()


def text_of(pages: Iterable[str]) -> str:
    """Return the text as it is stored, with a form feed between the pages."""
    text = "\f".join(page.replace("\f", "\n") for page in pages).replace("\xad", "")
    return unicodedata.normalize("NFC", text.encode(errors="replace").decode().replace("\0", " "))


def body_of(text: str) -> str:
    """Return the words of each line, and then for each line again its further spellings.

    So the line in which a word is found here leads to the line of the text.
    """
    lines = LINE_BREAK.split(text)
    own = (" ".join(words_in(line)) for line in lines)
    pairs = itertools.pairwise([*lines, ""])
    return "\n".join([*own, *(" ".join(_further_spellings(*pair)) for pair in pairs)])


def names_of(names: Iterable[str]) -> str:
    """Return the words of some names, and their endings, by which any part of a word is found."""
    text = unicodedata.normalize("NFC", " ".join(names))
    own = words_in(text)
    whole = [*own, *_further_spellings(text, "")]
    endings = [word[at:] for word in whole for at in range(1, len(word) - SHORTEST_PART + 1)]
    numbers = [word.lstrip("0") for word in own if word.startswith("0")]
    return " ".join([*own, *sorted({*whole, *endings, *numbers} - {*own})])


def terms_in(typed: str) -> list[Term]:
    """Return what a search is for. The parts of a date, or of `RE-17`, stay in order."""
    terms = []
    for piece in text_of([typed]).split():
        for is_unspaced, run in itertools.groupby(words_in(piece), lambda w: bool(_IS_UNSPACED(w))):
            words = tuple(run)
            in_order = is_unspaced or any(word.isnumeric() for word in words)
            terms += [Term(words)] if in_order else [Term((word,)) for word in words]
    return list(dict.fromkeys(terms))


def query_for(terms: Iterable[Term]) -> str:
    """Return the FTS5 query for results that have all the terms."""
    return " AND ".join(map(_query_for_one, terms))


def _query_for_one(term: Term) -> str:
    if len(term.words) == 1 or _IS_UNSPACED(term.words[0]):
        return term.phrase
    parts = " AND ".join(Term((word,)).phrase for word in term.words)
    return f"({term.phrase} OR names : ({parts}))"


def _further_spellings(line: str, next_line: str) -> Iterator[str]:
    """Yield `obrien` for `O'Brien`, `mueller` for `Müller`, and a word that a hyphen has cut."""
    for joined in _JOINED.findall(line):
        yield from words_in(_JOINTS.sub("", joined))
    written = WORD.findall(line) if line.endswith("-") or not line.isascii() else []
    rest = WORD.match(next_line) if written and line.endswith("-") else None
    if rest and (whole := written[-1] + rest[0]).isalpha():
        written.append(whole)
        yield from folded(whole)
    for word in written:
        yield from spelt_out(word)
