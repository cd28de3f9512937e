"""Figures as plain columns of text, which are never wrapped or cut, so that `grep` works."""

from collections.abc import Mapping, Sequence

from ocrmypdf_deskew_vote.evaluation.metrics import TOLERANCES, Summary

HEADINGS = (
    *("AED", "RMSE", "median", "TOP80", "worst"),
    *(f"≤{limit:g}°" for limit in TOLERANCES),
    *("conf.", "answered", "harmed", "ms"),
)


def columns(rows: Sequence[Sequence[str]]) -> str:
    """The first column is set left and the others right."""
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
