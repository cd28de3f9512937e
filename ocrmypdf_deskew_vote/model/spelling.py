"""Values as people type and paste them. Each function gives what was meant, or says why not."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

FLAGS = dict.fromkeys(("1", "true", "t", "yes", "y", "on"), True)
FLAGS |= dict.fromkeys(("0", "false", "f", "no", "n", "off"), False)
CURLY_QUOTES = "\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb"
QUOTES = "\"'" + CURLY_QUOTES
_INVISIBLE = "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"
ODD_SPACES = re.compile(f"[\u00a0\u2000-\u200a\u202f\u205f\u3000{_INVISIBLE}]")
_SEPARATOR = re.compile(r"\s*[;,|]\s*|(?<=\w)\s+(?=\*\.)")
_CHOICES = re.compile(r"\{([^{}]*,[^{}]*)\}")


class BadKeyError(ValueError):
    """A mistake at one key of a table that is checked as a whole."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@contextmanager
def at_key(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise BadKeyError(key, str(error)) from None


def plain(text: str) -> str:
    """Return the text with ordinary spaces, and without any spaces or quotes around it."""
    text = ODD_SPACES.sub(lambda odd: "" if odd[0] in _INVISIBLE else " ", text).strip()
    if len(text) > 1 and text[0] in QUOTES and text[-1] in QUOTES:
        return text[1:-1].strip()
    return text


def words(value: object) -> object:
    """Return the words of a list, or of one text that lists them."""
    texts = _texts(value)
    if texts is None:
        return value
    return [plain(word) for text in texts for word in re.findall(r"[^\s,;+]+", plain(text))]


def patterns(value: object) -> object:
    """Return patterns of file names. `*.pdf;*.jpg`, `*.{pdf,jpg}` and `.pdf` are understood."""
    texts = _texts(value)
    if texts is None:
        return value
    found: list[str] = []
    for text in (each for typed in texts for each in _spelt_out(plain(typed))):
        parts = [plain(part) for part in _SEPARATOR.split(text) if part]
        # In a list, "Smith, J*" is one pattern.
        several = isinstance(value, str) or all("*" in part or "." in part for part in parts)
        found += map(_name_pattern, parts if several else [text])
    return list(dict.fromkeys(found))


def separator_texts(value: object) -> object:
    if isinstance(value, str) and re.search("[;,]", value):
        raise ValueError('write a list: ["A", "B"] for two barcodes, or ["A,B"] for one')
    texts = _texts(value)
    if texts is None:
        return value
    if not all(map(plain, texts)):
        raise ValueError("a barcode's text cannot be empty")
    return [plain(text) for text in texts]


def barcode_pattern(value: object) -> object:
    if not isinstance(value, str):
        return value
    if sum("*" in part for part in _SEPARATOR.split(value)) > 1 or _CHOICES.search(value):
        raise ValueError("this takes one pattern, such as ASN* or [AB]-*")
    if re.search(r"^\^|\\[dw]|\]\+|\$$", value):
        raise ValueError("this is no regular expression: * is any text and ? any one character")
    return plain(value)


def _texts(value: object) -> list[str] | None:
    """Return a list of texts, or None for what is neither a text nor a list of them."""
    values = list(value) if isinstance(value, list | tuple) else [value]
    texts = [each for each in values if isinstance(each, str)]
    return texts if texts == values else None


def _spelt_out(pattern: str) -> list[str]:
    choices = _CHOICES.search(pattern)
    if choices is None:
        return [pattern]
    before, after = pattern[: choices.start()], pattern[choices.end() :]
    return [
        each for word in choices[1].split(",") for each in _spelt_out(before + word.strip() + after)
    ]


def _name_pattern(pattern: str) -> str:
    pattern = pattern.removeprefix("**/")
    if re.search(r"[/\\]|^\^|\$$", pattern):
        raise ValueError(
            f"{pattern} matches nothing: a pattern is for a file's name without its folder, "
            "and * stands for any text, as in scan*.pdf"
        )
    ending = re.fullmatch(r"\.?(\w{3,4})", pattern)
    return f"*.{ending[1]}" if ending else pattern
