"""Pictures of a vote and of an evaluation. No window opens, and pyplot's state is not touched."""

import math
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from ocrmypdf_deskew_vote.evaluation.looks import turn
from ocrmypdf_deskew_vote.evaluation.metrics import Outcome
from ocrmypdf_deskew_vote.formats.files import replacing
from ocrmypdf_deskew_vote.model.names import DETECTORS
from ocrmypdf_deskew_vote.model.verdict import Verdict, Vote
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.ink import shrink
from ocrmypdf_deskew_vote.vision.skew.detectors.base import Reading
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import fold

FORMATS = ("png", "jpg", "jpeg", "svg", "pdf")
DPI = 100
SHOWN_SIDE = 1400
"""The long side of a page as it is handed to Matplotlib, in pixels."""
GUIDES = 9
TITLE_WIDTH = 100
"""The most characters in a line of a title."""
ERROR_RANGE = (1e-3, 45.0)
"""The range of the error plot's axis, in degrees."""
CURVES_ACROSS = 4
LEVEL, FOUND, TRUE = "tab:blue", "tab:red", "tab:green"


def draw_vote(
    title: str, image: Grey, verdict: Verdict, curves: Sequence[tuple[Vote, Reading]]
) -> Figure:
    """Draw the page before and after, above each detector's score curve."""
    rows = math.ceil(len(curves) / CURVES_ACROSS)
    figure = _figure(title, 12, 6.5 + 2 * rows)
    above, below = figure.subfigures(2, 1, squeeze=False, height_ratios=(6.5, 2 * rows))[:, 0]
    _before_and_after(above, image, verdict, None)
    for index, (vote, reading) in enumerate(curves, 1):
        _curve(below.add_subplot(rows, CURVES_ACROSS, index), vote, reading, verdict)
    return figure


def draw_miss(title: str, image: Grey, verdict: Verdict, skew: float | None) -> Figure:
    figure = _figure(title, 11, 7.5)
    _before_and_after(figure, image, verdict, skew)
    votes = ", ".join(f"{v.detector} {v.angle:+z.2f}° ({v.confidence:.2f})" for v in verdict.votes)
    figure.supxlabel(textwrap.fill(f"votes: {votes}", TITLE_WIDTH), fontsize="medium")
    return figure


def draw_errors(outcomes: Mapping[str, Sequence[Outcome]]) -> Figure:
    """Plot, for each method, the share of pages within each error."""
    figure = _figure("Pages within each error (further up and left is better)", 12, 5)
    detectors, policies = figure.subplots(1, 2, sharey=True)
    for name, results in outcomes.items():
        errors = np.clip([r.error for r in results if r.skew is not None], *ERROR_RANGE)
        (detectors if name in DETECTORS else policies).ecdf(errors, label=name)
    for axes, title in ((detectors, "each detector alone"), (policies, "each policy")):
        axes.set(title=title, xscale="log", xlim=ERROR_RANGE, ylim=(0, 1.02), xlabel="error")
        axes.xaxis.set_major_formatter("{x:g}°")
        axes.yaxis.set_major_formatter("{x:.0%}")
        axes.grid(alpha=0.3)
        axes.legend(loc="lower right")
    return figure


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A file name may be in any script.
        figure.savefig(draft, format=path.suffix[1:].lower(), dpi=DPI)


def _figure(title: str, width: float, height: float) -> Figure:
    figure = Figure((width, height), layout="constrained")
    figure.suptitle(textwrap.fill(title, TITLE_WIDTH), parse_math=False, usetex=False)
    return figure


def _before_and_after(
    figure: Figure | SubFigure, image: Grey, verdict: Verdict, skew: float | None
) -> None:
    small = shrink(image, SHOWN_SIDE / max(image.shape))
    before, after = figure.subplots(1, 2)
    _page(
        before, small, f"before: skew {verdict.angle:+z.2f}°, confidence {verdict.confidence:.2f}"
    )
    for angle, colour, label in ((skew, TRUE, "true"), (verdict.angle, FOUND, "found")):
        if angle is not None and not verdict.blank:
            centre, slope = (small.shape[1] / 2, small.shape[0] / 2), -math.tan(math.radians(angle))
            before.axline(centre, slope=slope, color=colour, lw=1, label=f"{label} {angle:+z.2f}°")
    if not verdict.blank:
        before.legend(loc="lower right")
    result = turn(small, -verdict.angle) if verdict.trusted else small
    outcome = "after, with level guides" if verdict.trusted else f"left alone: {verdict.reason}"
    _page(after, result, textwrap.fill(outcome, TITLE_WIDTH // 2))
    for height in np.linspace(0, len(result), GUIDES + 2)[1:-1]:
        after.axhline(height, color=LEVEL, lw=0.5, alpha=0.6)


def _page(axes: Axes, image: Grey, title: str) -> None:
    axes.imshow(image, cmap="gray", vmin=0, vmax=255)
    axes.set(title=title, xticks=[], yticks=[])


def _curve(axes: Axes, vote: Vote, reading: Reading, verdict: Verdict) -> None:
    reach = 90 if len(reading.angles) and reading.angles[0] < -45 else 45
    said = f"{vote.angle:+z.2f}°, {vote.confidence:.2f}" if reading.strength else "no answer"
    axes.plot(reading.angles, reading.scores, color="black", lw=0.8)
    if verdict.trusted:
        for angle in {fold(verdict.angle, 2 * reach), fold(verdict.angle + 90, 2 * reach)}:
            axes.axvline(angle, color=FOUND, lw=4, alpha=0.25)
    axes.set(xlim=(-reach, reach), xticks=np.linspace(-reach, reach, 7), yticks=[])
    axes.set_title(f"{vote.detector}: {said}", fontsize="medium")
    axes.xaxis.set_major_formatter("{x:g}°")
    axes.tick_params(labelsize="small")
