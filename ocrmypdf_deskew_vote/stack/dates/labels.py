"""What the words before a date, or over it, say about it."""

import re
from enum import IntEnum, auto

from ocrmypdf_deskew_vote.stack.dates import vocabulary as words


class Role(IntEnum):
    """What a date is to its document. Of two dates, that with the higher role is taken."""

    OTHER = auto()
    """It is known to be something else, such as a due date."""
    UNKNOWN = auto()
    """It has a label that we do not know, or stands in a sentence."""
    ONLY_DATE = auto()
    """It follows a title or a greeting, and counts only if the document has no other date."""
    DELIVERY = auto()
    LAST_RESORT = auto()
    AMONG_CODES = auto()
    """It stands among numbers and abbreviations, as on a till receipt."""
    WITH_TIME = auto()
    IN_TITLE = auto()
    ALONE = auto()
    AFTER_PLACE = auto()
    """It follows a name and a comma, as in `Berlin, 3 March 2026`."""
    DATE = auto()
    """It follows the bare word for a date, or a place and a word like `den`."""
    OWN = auto()
    """Its label names the document's own date, as `Invoice date` does."""


_WORD = re.compile(r"[^\W\d_]{3,}|[\u3040-\ud7a3]")
_FORMAT = re.compile(r"\(?\b(?:dd|mm|tt|jj|yyyy)[-./](?:dd|mm)[-./][yjad]{2,4}\)?")
_VALUE = re.compile(r"^.*\d\S*?(?=[ ,;|]|$)")
_NUMBER_HEADING = re.compile(r"\w+ (?:#|no\b|number)|page\b")
_NAMED = {
    Role.OWN: re.compile(words.OWN),
    Role.LAST_RESORT: re.compile(words.LAST_RESORT),
    Role.DELIVERY: re.compile(words.DELIVERY_DATE),
    Role.IN_TITLE: re.compile(words.NEARLY_OWN),
}
_DATE, _BESIDE_DATE, _OTHER = map(re.compile, (words.DATE, words.BESIDE_DATE, words.OTHER))
_TITLE, _OF = re.compile(words.TITLE), re.compile(words.OF)
_DONE_AT, _ON_THE, _PERSON = map(re.compile, (words.DONE_AT, words.ON_THE, words.PERSON))


def has_words(text: str) -> bool:
    """Whether folded text has more than numbers, signs and specks that OCR took for letters."""
    return bool(_WORD.search(text))


def is_other(text: str) -> bool:
    return bool(_OTHER.search(text))


def has_own_label(text: str) -> bool:
    return bool(_NAMED[Role.OWN].search(text))


def role_of_label(text: str) -> Role | None:
    """Judge the folded text before a date. It is None if the text has no word to judge by."""
    text = _FORMAT.sub("", text).strip(" :.-_|=")
    label = _VALUE.sub("", text).strip(" ,;|")
    if (of := _last(_OF, text)) and of.end() == len(text) and of.start():
        is_title = _TITLE.match(text) and len(text.split()) <= 6 and not is_other(text)
        if is_title or not _last(_NAMED[Role.IN_TITLE], label):
            return Role.IN_TITLE if is_title else Role.OTHER
    for role, pattern in _NAMED.items():
        if match := _last(pattern, label):
            before, after = label[: match.start()], label[match.end() :]
            if has_words(_plain(after)) and not re.match(r" ?(?:[/(=&]|und |and )", after):
                continue
            if role is Role.IN_TITLE and match[0].startswith(("made", "entered", "dated")):
                return role if re.search("agreement|contract|lease|^$", before) else Role.OTHER
            if "issue" in match[0] and has_words(_TITLE.sub("", before)) and ":" not in before:
                return Role.UNKNOWN
            return _qualified(role, before)
    if (match := _last(_DATE, label)) and not has_words(_plain(label[match.end() :])):
        return _qualified(Role.DATE, label[: match.start()])
    if is_other(label):
        return Role.OTHER
    return Role.UNKNOWN if has_words(label) else None


def is_place(text: str, written: str) -> bool:
    """Whether the text before a date is the place of writing, as in `Berlin, den`.

    `written` is the same text before it was folded.
    """
    label, colon, rest = text.partition(":")
    if colon and role_of_label(label) is Role.DATE:
        return is_place(rest, written[len(label) + 1 :])
    text = text.rstrip(" .")
    joined = False
    if (match := _last(_ON_THE, text)) and match.end() == len(text) and match.start() > 0:
        text = text[: match.start()].rstrip()
        joined = match[0] in ("den", "le", "dnia", "dne", "li")
    if not (joined or text.endswith(",")):
        return False
    start = lead.end() if (lead := _DONE_AT.match(text)) else 0
    place = re.sub(r"^\d{4,5} ", "", written[start : len(text)].strip(" ,")).split()
    return (
        1 <= len(place) <= 4
        and not place[0].islower()
        and not place[-1].islower()
        and has_words(text[start:])
        and not _PERSON.search(text)
        and not re.search(r"[\d:]", "".join(place))
        and not is_other(text + " le" * text.endswith(("ne", "nee", "recu")))
    )


def labels_in(heading: str) -> list[tuple[int, int]]:
    """Return where each label lies in a row of headings that stand close together."""
    spans: list[tuple[int, int]] = []
    for word in re.finditer(r"\S+", heading):
        start = spans[-1][0] if spans else 0
        so_far, rest = heading[start : word.start()], heading[word.start() :]
        ended = re.search(r"(?:.date|datum|\bno\.?|\bnr\.?|number|nummer|[#:|]) $", so_far)
        ended = ended or (_NUMBER_HEADING.match(rest) if so_far == "date " else None)
        if not spans or (ended and not re.match(r"of |d[eu] |der |[/&(]|due$|and ", rest)):
            spans.append(word.span())
        else:
            spans[-1] = start, word.end()
    return spans


def _qualified(role: Role, before: str) -> Role:
    """Weigh the words before a label: `Start date` is not `Date`, but `Clerk: Ann Date` is."""
    _, colon, value = before.rpartition(":")
    if colon:
        return Role.OTHER if is_other(" ".join(value.split()[-1:])) else role
    if is_other(before):
        return Role.OTHER
    if role is Role.DATE:
        return Role.UNKNOWN if has_words(_plain(before)) else role
    return role if len(before.split()) <= 2 or "/" in before else Role.UNKNOWN


def _plain(text: str) -> str:
    """Take out the words that add nothing to the bare word for a date."""
    return _BESIDE_DATE.sub("", _DATE.sub("", text))


def _last(pattern: re.Pattern[str], text: str) -> re.Match[str] | None:
    return next(reversed(list(pattern.finditer(text))), None)
