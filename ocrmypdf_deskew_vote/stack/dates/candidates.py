"""Finding what is written like a date in one phrase. A date needs its day, month and year."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from ocrmypdf_deskew_vote.stack.dates.months import month_of
from ocrmypdf_deskew_vote.stack.naming import Order

FIRST_YEAR = 1900
YEARS_AHEAD = 20
"""A year of two digits lies at most so far after the arrival, and else a century earlier."""
YEARS_BACK = 70
"""A year of two digits that would lie further back is rather misread or no year."""

TIME = r"(?:[01]?\d|2[0-3]) ?[:h] ?[0-5]\d(?!\d)"
_DIGIT = "[0-9oil]"
_SLIPS = str.maketrans("oil", "011")
_START = r"(?<!\d)(?<!\d[-./,])"
_END = rf"(?:(?=[-,t]?(?:\d\d:[0-5]\d|(?<!\d){TIME}))|(?!\d|[-./,:]\d| ?[%€$£]))"
_ORDINAL = "st|nd|rd|th|er|re|ste|de|e|o|°|-?го"  # noqa: RUF001
_DAY = rf"(?P<day>[0-3o]?\d|[1-3]o|[il]\d|[il](?=er|st))(?:{_ORDINAL})?"
_MONTH = r"(?P<month>[^\W\d_]{3,14}|0[ck]t[a-z]{0,5}|[a-z]{1,7}[01][a-z]{1,6})"
_YEAR = r"(?P<year>(?:19|2[0o])\d\d|'?\d\d)"
_ERAS = {"令和": 2018, "平成": 1988, "昭和": 1925, "民國": 1911, "民国": 1911}

_DIGITS = re.compile(
    rf"{_START}(?:(?=\d)|(?<![a-z]))(?P<a>{_DIGIT}{{4}}|{_DIGIT}{{1,2}})(?P<one> ?[-./,] ?| )"
    rf"(?P<b>{_DIGIT}{{1,2}})(?P<two> ?[-./,] ?| )(?P<c>{_DIGIT}{{4}}|{_DIGIT}{{1,2}})"
    rf"(?:(?<=\d)|(?![a-z])){_END}"
)
_NAMED = tuple(
    re.compile(pattern)
    for pattern in (
        rf"{_START}(?:(?=\d)|(?<![a-z])){_DAY}[-./ ]{{0,3}}(?:(?:day )?of |de |d')?{_MONTH}"
        rf"[-./, ]{{0,3}}(?:del? )?{_YEAR}{_END}",
        rf"(?<![^\W_]){_MONTH}[-./ ]{{0,2}}(?:the )?{_DAY}[-./, ]{{1,3}}{_YEAR}{_END}",
        rf"{_START}(?P<year>(?:19|20)\d\d)[-./ ]{{1,2}}(?:m\. |gada )?{_MONTH}[-./ ]{{1,2}}"
        rf"{_DAY}{_END}",
        rf"{_START}(?P<year>(?:19|20)\d\d)\. ?gada {_DAY}\. ?{_MONTH}",
    )
)
_ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_ROMAN = re.compile(rf"{_START}(\d\d?)[-./ ] ?({'|'.join(_ROMAN_MONTHS)})[-./ ] ?(\d{{4}}){_END}")
_EAST_ASIAN = re.compile(
    r"(?:(?P<era>令 ?和|平 ?成|昭 ?和|民 ?[國国]) ?(?P<count>\d{1,3}|元)|(?<!\d)(?P<year>\d{4}))"
    r" ?[年년] ?(?P<month>\d\d?) ?[月월] ?(?P<day>\d\d?) ?[日号일]"
)
_RUN = re.compile(rf"{_START}(\d{{8}}){_END}")


class Candidate(NamedTuple):
    """A stretch of a phrase that can be read as a date."""

    start: int
    end: int
    readings: dict[Order, date]
    """The day that it means in each order in which it means one."""
    separator: str = ""
    """What stands between its numbers. It is empty if the month has a name."""
    weak: bool = False
    """Whether other things are written so too, as a version is written like `1.2.26`."""
    has_year_first: bool = False
    """Whether it starts with a year that cannot be mistaken for a day."""


def candidates_in(text: str, codes: tuple[str, ...], arrived: date) -> Iterator[Candidate]:
    """Yield the candidates of a folded phrase from left to right. No two of them overlap."""
    found = [*_with_names(text, codes, arrived), *_in_digits(text, arrived)]
    end = 0
    for each in sorted(found, key=lambda each: (each.start, -each.end)):
        outdone = each.weak and any(
            not other.weak and other.readings and each.start < other.start < each.end
            for other in found
        )
        if each.readings and each.start >= end and not outdone:
            end = each.end
            yield each


def _with_names(text: str, codes: tuple[str, ...], arrived: date) -> Iterator[Candidate]:
    for pattern in _NAMED:
        for match in _overlapping(pattern, text):
            word = match["month"].replace("0", "o")
            spellings = (word.replace("1", "l"), word.replace("1", "i"))
            if month := month_of(spellings[0], codes) or month_of(spellings[1], codes):
                year, day = (match[key].translate(_SLIPS).strip("'") for key in ("year", "day"))
                order: Order = "MDY" if match.start("month") == match.start() else "DMY"
                readings = _readings({order: (year, str(month), day)}, arrived)
                weak = len(match["year"]) == 2 and " " in match[0]
                yield Candidate(*match.span(), readings, weak=weak)
    for match in _ROMAN.finditer(text):
        month = _ROMAN_MONTHS.index(match[2]) + 1
        readings = _readings({"DMY": (match[3], str(month), match[1])}, arrived)
        yield Candidate(*match.span(), readings, weak=True)
    for match in _EAST_ASIAN.finditer(text):
        year = match["year"] or str(
            _ERAS[match["era"].replace(" ", "")] + int(match["count"].replace("元", "1"))
        )
        readings = _readings({"YMD": (year, match["month"], match["day"])}, arrived)
        yield Candidate(*match.span(), readings, has_year_first=True)


def _in_digits(text: str, arrived: date) -> Iterator[Candidate]:
    for match in _overlapping(_DIGITS, text):
        a, b, c = (match[key].translate(_SLIPS) for key in "abc")
        one, two = (match[key].strip().replace(",", ".") or " " for key in ("one", "two"))
        slips = sum(map(str.isalpha, match[0]))
        long_year, padded = 4 in (len(a), len(c)), min(map(len, (a, b, c))) > 1
        irregular = one != two or one == " " or "," in match[0]
        if slips > 2 or (irregular and not (long_year and padded)):
            continue
        orders: dict[Order, tuple[str, str, str]] = {
            "DMY": (c, b, a),
            "MDY": (c, a, b),
            "YMD": (a, b, c),
        }
        weak = irregular or not (long_year or (not slips and (padded or one == "/")))
        yield Candidate(*match.span(), _readings(orders, arrived), one, weak, len(a) == 4)
    for match in _RUN.finditer(text):
        run = match[1]
        orders = {
            "DMY": (run[4:], run[2:4], run[:2]),
            "MDY": (run[4:], run[:2], run[2:4]),
            "YMD": (run[:4], run[4:6], run[6:]),
        }
        readings = _readings(orders, arrived)
        yield Candidate(*match.span(), readings, " ", weak=True, has_year_first=True)


def _overlapping(pattern: re.Pattern[str], text: str) -> Iterator[re.Match[str]]:
    """Yield every match, so that one that is no date does not hide one that starts within it."""
    start = 0
    while match := pattern.search(text, start):
        yield match
        start = match.start() + 1


def _readings(orders: dict[Order, tuple[str, str, str]], arrived: date) -> dict[Order, date]:
    """Keep the orders whose year, month and day are in the calendar."""
    readings = {}
    last = arrived.year + YEARS_AHEAD
    for order, (digits, month, day) in orders.items():
        year = last - (last - int(digits)) % 100 if len(digits) == 2 else int(digits)
        first = arrived.year - YEARS_BACK if len(digits) == 2 else FIRST_YEAR
        if first <= year <= last and len(month) <= 2 and len(day) <= 2:
            with suppress(ValueError):
                readings[order] = date(year, int(month), int(day))
    return readings
