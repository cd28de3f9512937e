"""The names of the months and weekdays in an inbox's languages, as dateparser knows them."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

from ocrmypdf_deskew_vote.stack.dates.folding import folded

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_EUROPEAN = """
    bul:bg cat:ca ces:cs dan:da deu:de ell:el est:et fin:fi fra:fr hrv:hr hun:hu ita:it lav:lv
    lit:lt nld:nl nor:nb pol:pl por:pt ron:ro rus:ru slk:sk slv:sl spa:es swe:sv tur:tr ukr:uk
"""
_FURTHER = """
    afr:af amh:am ara:ar aze:az bel:be ben:bn bos:bs bre:br chi:zh cym:cy eng:en epo:eo eus:eu
    fao:fo fas:fa fil:fil frk:de fry:fy gla:gd gle:ga glg:gl guj:gu heb:he hin:hi hye:hy ind:id
    isl:is jpn:ja kan:kn kat:ka kaz:kk kir:ky kor:ko ltz:lb mal:ml mar:mr mkd:mk mlt:mt mon:mn
    msa:ms sqi:sq srp:sr srp_latn:sr-Latn swa:sw tam:ta tel:te tgl:tl tha:th urd:ur uzb:uz vie:vi
"""
_CODES = dict(pair.split(":") for pair in (_EUROPEAN + _FURTHER).split())
"""Tesseract's name of a language, and dateparser's."""
_SHORTEST_START = 4
"""A word of so many letters is a month if the names of only that month start with it."""


def codes_of(languages: Sequence[str]) -> tuple[str, ...]:
    """Return dateparser's codes for Tesseract's languages. An unknown one is left out."""
    names = (name for each in languages for name in each.lower().split("+"))
    codes = (_CODES.get(name) or _CODES.get(name.partition("_")[0]) for name in names)
    return tuple(dict.fromkeys(filter(None, codes)))


def month_of(word: str, codes: tuple[str, ...]) -> int | None:
    """Return the month that a folded word names.

    The given languages come first, then English, then the other European ones, since post also
    comes from abroad. A word that names two months, as `listopada` does in Polish and Croatian,
    names none.
    """
    for group in (codes, ("en",), _european()):
        if months := _months(group).get(word):
            return min(months) if len(months) == 1 else None
    return None


def is_weekday(word: str, codes: tuple[str, ...]) -> bool:
    return word in _weekdays((*codes, "en")) or (len(word) > 4 and word in _weekdays(_european()))


def writes_year_first(code: str) -> bool:
    return bool(_language(code).get("date_order") == "YMD")


@cache
def _european() -> tuple[str, ...]:
    return tuple(pair.partition(":")[2] for pair in _EUROPEAN.split())


@lru_cache(maxsize=64)
def _months(codes: tuple[str, ...]) -> dict[str, set[int]]:
    whole: dict[str, set[int]] = {}
    starts: dict[str, set[int]] = {}
    for number, month in enumerate(_MONTHS.split(), 1):
        for name in _names(codes, [month]):
            whole.setdefault(name, set()).add(number)
            if "lv" in codes and name in _names(["lv"], [month]):
                # A Latvian date has the locative, which dateparser lacks.
                whole.setdefault(name[:-1] if name.endswith("is") else f"{name[:-1]}a", {number})
            starts.setdefault(name[:_SHORTEST_START], set()).add(number)
    return starts | whole


@lru_cache(maxsize=64)
def _weekdays(codes: tuple[str, ...]) -> frozenset[str]:
    return frozenset(_names(codes, _WEEKDAYS.split()))


def _names(codes: Iterable[str], keys: list[str]) -> set[str]:
    names = (name for code in codes for key in keys for name in _language(code).get(key, ()))
    return {folded(name).strip(".") for name in names}


@cache
def _language(code: str) -> dict[str, Any]:
    from dateparser.languages.loader import default_loader

    with suppress(ValueError):
        return dict(default_loader.get_locale(code).info)
    return {}
