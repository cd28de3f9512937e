"""Whether a page's angle is worth a person's time: would they change it, and would that show?"""

import math
from collections.abc import Callable

from ocrmypdf_deskew_vote.model.report import PageReport
from ocrmypdf_deskew_vote.vision.orientation.text_skew import TextSkew
from ocrmypdf_deskew_vote.vision.skew.doubts.not_print import NO_LINES, PICTURE, TOO_LITTLE
from ocrmypdf_deskew_vote.vision.skew.doubts.several_angles import DIFFERENT_ANGLES
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import fold

VISIBLE_ANGLE = 0.75
"""The least skew, in degrees, that a person would correct: 2 mm over a line of text."""
VISIBLE_IN_FEW_WORDS = 1.0
"""The same for a page of a few words, whose skew is measured to about half a degree."""
VISIBLE_RISE = 0.0035
"""The least rise of a short line that shows, as a share of the page's long side: 1 mm on A4."""
PLAIN_ANGLE = 3.0
"""The skew, in degrees, that shows even in a single word."""
SHORTEST_LINE = 0.03
"""The shortest line that has a skew, as a share of the long side. A page number is shorter."""
AGREE = 0.3
"""Within so many degrees, the vote confirms the skew of short lines from the whole page."""
NEAR_THRESHOLD = 0.2
"""A turn is worth a look too if it lies in this lowest share of the trusted confidences."""


def with_skew_doubt(
    report: PageReport, threshold: float, text_skew: Callable[[], TextSkew | None]
) -> PageReport:
    """Return the report with `skew_doubt` and `skew_guess`, if there is something to ask.

    `text_skew` is called only for a page on which the vote found no lines of print.
    """
    reason, guess = "", report.angle
    if report.action == "turned" and not report.manual:
        if report.confidence < threshold + NEAR_THRESHOLD * (1 - threshold):
            reason = f"it was turned, but with only {report.confidence:.0%} confidence"
    elif report.action == "unsure":
        reason = report.reason
        if reason in (NO_LINES, PICTURE, TOO_LITTLE):
            guess = _visible_skew(text_skew(), report.angle)
    if not reason or (abs(guess) < VISIBLE_ANGLE and not reason.startswith(DIFFERENT_ANGLES)):
        return report
    return report.model_copy(update={"skew_doubt": reason, "skew_guess": guess})


def _visible_skew(text: TextSkew | None, voted: float) -> float:
    """Return the skew of a page's few words if it would show, and else 0."""
    if text is None or text.length < SHORTEST_LINE:
        return 0.0
    angle = round(fold(text.angle), 1)
    rise = text.length * abs(math.sin(math.radians(angle)))
    least = (
        VISIBLE_IN_FEW_WORDS if rise >= VISIBLE_RISE or abs(angle - voted) <= AGREE else PLAIN_ANGLE
    )
    return angle if abs(angle) >= least else 0.0
