"""Deciding whether `03/04/26` has the day, the month or the year first."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date

from ocrmypdf_deskew_vote.stack.dates.candidates import Candidate
from ocrmypdf_deskew_vote.stack.dates.months import writes_year_first
from ocrmypdf_deskew_vote.stack.naming import Order

DAYS_AHEAD = 7
"""A document may be dated so many days after its arrival."""
RECENT_DAYS = 60
"""An English date that would lie ahead has its month first, if it is then at most so old."""

_STATES = (
    "A[KLRZ]|C[AT]|DC|FL|GA|HI|I[AL]|K[SY]|LA|M[ADINOST]|N[CDEHJMVY]|OH|PA|RI|S[CD]|T[NX]|UT|V[AT]"
    "|W[AIVY]"
)
_STATES_LIKE_WORDS = "CO|DE|ID|IN|ME|OK|OR"
_AMERICAN = re.compile(
    rf"(?:[A-Za-z],? (?:{_STATES}|N\.[YCJ]\.|D\.C\.|New York|California|Texas|Florida)"
    rf"|[A-Za-z], (?:{_STATES_LIKE_WORDS})),? {{1,3}}\d{{5}}(?!\d)"
    r"|\([2-9]\d\d\) ?[2-9]\d\d-\d{4}(?!\d)"
)
"""An address or a telephone number in the United States."""
_NOT_AMERICAN = re.compile(
    r"[£€]|\b(?:EUR|GBP|CHF|IBAN|VAT|GST|HST|ABN|MwSt|TVA|IVA|[A-Z]{1,2}\d[A-Z\d]? \d[A-Z]{2})\b"
)
_EAST_ASIAN = re.compile(r"[\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7a3]{2}")
_YEAR_FIRST_WITH = {"sv": "-", "lt": "-.", "hu": "-./"}
"""These languages put the year first only with these separators."""


class DayOrder:
    """Reads the dates of one document, in the order that is given or that the document shows."""

    def __init__(
        self,
        given: Order | None,
        dates: Sequence[Candidate],
        text: str,
        codes: tuple[str, ...],
        arrived: date,
    ) -> None:
        self._given, self._codes, self._arrived = given, codes, arrived
        self._is_not_american = bool(_NOT_AMERICAN.search(text))
        self._is_east_asian = bool(_EAST_ASIAN.search(text))
        sure = [each for each in dates if not each.weak]
        self._plain_days = {
            day for each in sure if len(each.readings) == 1 for day in each.readings.values()
        }
        self._shown = Counter(
            (each.separator, "DMY" if "DMY" in each.readings else "MDY")
            for each in sure
            if ("DMY" in each.readings) != ("MDY" in each.readings)
        )
        names_month_first = self._shown["", "MDY"] > self._shown["", "DMY"]
        self._looks_american = names_month_first or bool(_AMERICAN.search(text))

    def day_of(self, found: Candidate) -> date | None:
        """Return the day. A date that cannot be read in the chosen order is read in another.

        A year of two digits stands first only where that is asked for or usual.
        """
        readings = found.readings
        if "YMD" in readings and (found.has_year_first or self._has_year_first(found)):
            return readings["YMD"]
        if "DMY" in readings and "MDY" in readings:
            return readings["MDY" if self._has_month_first(found) else "DMY"]
        return readings.get("DMY") or readings.get("MDY")

    def _has_year_first(self, found: Candidate) -> bool:
        if self._given:
            return self._given == "YMD"
        if found.readings["YMD"] in self._plain_days:
            return True
        code = next((code for code in self._codes if code != "en"), "en")
        if code in _YEAR_FIRST_WITH:
            return found.separator in _YEAR_FIRST_WITH[code]
        return self._is_east_asian and writes_year_first(code)

    def _has_month_first(self, found: Candidate) -> bool:
        if self._given in ("DMY", "MDY"):
            return self._given == "MDY"
        day, month = (self._shown[found.separator, order] for order in ("DMY", "MDY"))
        if day == month:
            day = found.readings["DMY"] in self._plain_days
            month = found.readings["MDY"] in self._plain_days
        if day != month:
            return month > day
        if found.separator == "." or self._is_not_american:
            return False
        ahead, age = found.readings["DMY"] - self._arrived, self._arrived - found.readings["MDY"]
        only_so = ahead.days > DAYS_AHEAD and 0 <= age.days <= RECENT_DAYS
        return self._looks_american or (only_so and set(self._codes) <= {"en"})
