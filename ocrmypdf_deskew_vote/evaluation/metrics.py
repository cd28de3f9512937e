"""How well one method did, in the measures of the skew contests, and as a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ocrmypdf_deskew_vote.vision.skew.measuring.angles import distance

TOLERANCES = (0.1, 1.0, 2.0, 5.0)
"""The errors, in degrees, within which pages are counted. People see a tilt from 0.1°."""
HARM = 0.3
"""How many degrees further from level than before a page must end up to count as made worse."""
ROUNDING = 1e-9
"""Slack for floating point, in degrees, so that an error of 0.1° is within 0.1°."""
HEADINGS = (
    *("AED", "RMSE", "median", "TOP80", "worst"),
    *(f"≤{limit:g}°" for limit in TOLERANCES),
    *("conf.", "answered", "harmed", "ms"),
)


@dataclass(frozen=True)
class Outcome:
    """What one method made of one image."""

    skew: float | None
    """The true skew; None for an image that must be left alone."""
    angle: float
    confidence: float
    trusted: bool
    seconds: float

    @property
    def error(self) -> float:
        """The tilt that is left. Declining counts as answering 0°, and quarter turns are free."""
        return distance(self.angle if self.trusted else 0.0, self.skew or 0.0)

    @property
    def harmed(self) -> bool:
        return self.error > abs(self.skew or 0.0) + HARM


@dataclass(frozen=True)
class Summary:
    """One method's figures: errors in degrees, and shares from 0 to 1.

    Only `harmed` counts images without a skew.
    """

    aed: float
    rmse: float
    median: float
    top80: float
    worst: float
    within: dict[str, float]
    confidence: float
    answered: float
    harmed: int
    milliseconds: float


def summarise(outcomes: Sequence[Outcome]) -> Summary:
    pages = [outcome for outcome in outcomes if outcome.skew is not None]
    errors = np.sort([outcome.error for outcome in pages])
    return Summary(
        aed=float(errors.mean()),
        rmse=float(np.sqrt(np.square(errors).mean())),
        median=float(np.median(errors)),
        top80=float(errors[: max(1, round(0.8 * len(errors)))].mean()),
        worst=float(errors[-1]),
        within={f"{limit:g}": float(np.mean(errors <= limit + ROUNDING)) for limit in TOLERANCES},
        confidence=float(np.mean([outcome.confidence for outcome in pages])),
        answered=float(np.mean([outcome.trusted for outcome in pages])),
        harmed=sum(outcome.harmed for outcome in outcomes),
        milliseconds=1000 * float(np.median([outcome.seconds for outcome in pages])),
    )


def columns(rows: Sequence[Sequence[str]]) -> str:
    """Align rows as a table, the first column left. It is never wrapped or cut, so `grep` works."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    )


def summary_table(summaries: Mapping[str, Summary]) -> str:
    return columns([("", *HEADINGS), *((name, *_cells(s)) for name, s in summaries.items())])


def _cells(summary: Summary) -> list[str]:
    errors = (summary.aed, summary.rmse, summary.median, summary.top80)
    return [
        *(f"{error:.3f}" for error in errors),
        f"{summary.worst:.2f}",
        *(f"{share:.0%}" for share in summary.within.values()),
        f"{summary.confidence:.2f}",
        f"{summary.answered:.0%}",
        str(summary.harmed),
        f"{summary.milliseconds:.0f}",
    ]
