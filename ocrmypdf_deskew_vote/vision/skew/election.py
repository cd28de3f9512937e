"""One vote on one prepared page: ask the detectors, decide, look closer, and give the verdict."""

from dataclasses import dataclass, replace
from functools import partial

from ocrmypdf_deskew_vote.model.profile import Profile, load_profile
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.model.verdict import Verdict, Vote
from ocrmypdf_deskew_vote.vision.pixels.grey import Source, to_grey
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page, find_marks, prepare
from ocrmypdf_deskew_vote.vision.skew.detectors import BY_COST
from ocrmypdf_deskew_vote.vision.skew.detectors.base import Reading
from ocrmypdf_deskew_vote.vision.skew.doubts.not_print import (
    BLANK,
    NO_LINES,
    PICTURE,
    Doubt,
    lack_of_lines,
    unlike_print,
)
from ocrmypdf_deskew_vote.vision.skew.doubts.several_angles import several_angles
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import distance, fold
from ocrmypdf_deskew_vote.vision.skew.measuring.direction import EXACT, fit_text, sharpen
from ocrmypdf_deskew_vote.vision.skew.measuring.outline import Outline, find_outline
from ocrmypdf_deskew_vote.vision.skew.measuring.strips import snapped
from ocrmypdf_deskew_vote.vision.skew.measuring.support import measure_support
from ocrmypdf_deskew_vote.vision.skew.vote import BY_NAME
from ocrmypdf_deskew_vote.vision.skew.vote.consensus import SURE
from ocrmypdf_deskew_vote.vision.skew.vote.decision import Decision

STANDARD_ERRORS = 2.0
"""How many standard errors from level a skew must be for the page to be turned."""
NEARLY_LEVEL = 0.35
"""The angle, in degrees, below which an unsure skew counts as none: a person could add nothing."""
VOTE_ERROR = 0.25
"""How many degrees the detectors may miss by, on a page that has one exact angle."""
OUTLINE_CONFIDENCE = 0.9
"""The confidence in an outline. Its sides are exact, but may be those of a sheet printed askew."""
ASKEW_ON_SHEET = 3.0
"""The gap, in degrees, within which lines may be the figure's, and the outline the sheet's."""
DIAGONAL_SLACK = 0.1
"""How many degrees past 45° lines are still taken as 45°, so that they do not end up sideways."""
DIGITS = 3
"""How many decimals of an angle are reported. More would be noise."""


def detect_skew(image: Source, settings: Settings | None = None) -> Verdict:
    """Find the skew of one page, given as a NumPy array, a Pillow image or a path.

    Raises `DeskewError` for what is no image, is damaged, or has too many pixels.
    """
    return Election(prepare(to_grey(image))).verdict(settings or Settings())


@dataclass(frozen=True)
class Inspection:
    """What the closer look at one angle found."""

    skew: float
    error: float
    doubt: Doubt | None
    sheared: bool = False
    """Whether the vote went to the columns, and the skew is that of the rows."""


@dataclass
class Election:
    """The steps to a verdict on a prepared page."""

    page: Page

    def verdict(self, settings: Settings, final: bool = False) -> Verdict:
        """Hold the vote and judge it. A `final` verdict takes no second look at a doubted page."""
        decision = self._decide(settings)
        inspection = self.inspect(snapped(fold(decision.angle)))
        if inspection.doubt and not final:
            for index in range(len(inspection.doubt.second_looks)):
                other = self.second_look(inspection.doubt, index).verdict(settings, final=True)
                if other.confidence > 0:
                    return other
            if inspection.doubt.reason in (PICTURE, NO_LINES) and (outline := self.outline()):
                decision, inspection = _by_outline(outline, decision, inspection)
        return _judge(decision, inspection, settings)

    def reading(self, name: str) -> Reading:
        return BY_COST[name](self.page) if len(self.page.x) else Reading()

    def vote(self, name: str, profile: Profile, alone: bool = False) -> Vote:
        """One detector's calibrated vote. Unless it is `alone`, its angle counts modulo 90°."""
        reading = self.reading(name)
        confidence = profile.confidence(name, reading.strength)
        return Vote(name, _rounded(reading.angle if alone else fold(reading.angle)), confidence)

    def inspect(self, angle: float) -> Inspection:
        page = self.page
        if not len(page.x):
            return Inspection(0.0, 0.0, lack_of_lines(page))
        fit = fit_text(page, angle)
        support = measure_support(page, fit.strips, fit.direction)
        direction, error = sharpen(page, fit, support.significance)
        direction = fold(direction, 180)
        diagonal = 45 <= abs(direction) <= 45 + DIAGONAL_SLACK
        skew = 45 * direction / abs(direction) if diagonal else fold(direction)
        doubt = unlike_print(page, support) or several_angles(page, support)
        return Inspection(skew, error, doubt, fit.sheared)

    def outline(self) -> Outline | None:
        return find_outline(self.page)

    def second_look(self, doubt: Doubt, index: int) -> "Election":
        return Election(find_marks(doubt.second_looks[index]()))

    def _decide(self, settings: Settings) -> Decision:
        profile = load_profile(settings.profile)
        if settings.detectors is not None and len(settings.detectors) == 1:
            vote = self.vote(settings.detectors[0], profile, alone=True)
            return Decision(vote.angle, vote.confidence, (vote,))
        ask = partial(self.vote, profile=profile)
        return BY_NAME[settings.policy](ask, settings.detectors, profile)


def _by_outline(
    outline: Outline, decision: Decision, inspection: Inspection
) -> tuple[Decision, Inspection]:
    """Take a figure's skew from its outline. A policy that never refines must have found it too."""
    if not decision.refine:
        found = distance(outline.skew, decision.angle) <= VOTE_ERROR
        return decision, Inspection(outline.skew, outline.error, None) if found else inspection
    gap = distance(outline.skew, inspection.skew)
    contested = max(VOTE_ERROR, inspection.error) < gap < ASKEW_ON_SHEET
    error = gap if contested and decision.confidence >= SURE else outline.error
    return (
        Decision(outline.skew, OUTLINE_CONFIDENCE, decision.votes),
        Inspection(outline.skew, error, None),
    )


def _judge(decision: Decision, inspection: Inspection, settings: Settings) -> Verdict:
    error = inspection.error
    if decision.refine:
        sure = [vote.angle for vote in decision.votes if vote.confidence >= SURE]
        moved = min(distance(angle, inspection.skew) for angle in (decision.angle, *sure))
        nearer_to_level = moved > max(VOTE_ERROR, abs(decision.angle))
        if nearer_to_level and error > EXACT and not inspection.sheared:
            error = max(error, moved)
        decision = replace(decision, angle=inspection.skew)
    if reason := inspection.doubt.reason if inspection.doubt else decision.objection:
        return _refusal(decision, reason)
    angle, confidence = _rounded(decision.angle), decision.confidence
    reason = _shortfall(angle, confidence, settings)
    if not reason and settings.min_angle <= abs(angle) < STANDARD_ERRORS * error:
        if abs(angle) < NEARLY_LEVEL:
            angle = 0.0
        else:
            reason = "the lines are too short or uneven to tell this skew from level"
            confidence *= abs(angle) / (STANDARD_ERRORS * error) / 2
    return Verdict(angle, confidence, not reason, decision.votes, reason=reason)


def _refusal(decision: Decision, reason: str) -> Verdict:
    blank = reason == BLANK
    angle = 0.0 if blank else _rounded(decision.angle)
    return Verdict(angle, 0.0, False, decision.votes, blank, reason)


def _shortfall(angle: float, confidence: float, settings: Settings) -> str:
    if confidence < settings.threshold or confidence == 0:
        return f"the confidence is below {settings.threshold:g}"
    if abs(angle) > settings.max_angle:
        return f"the skew is beyond the maximum of {settings.max_angle:g}°"
    return ""


def _rounded(angle: float) -> float:
    return round(angle, DIGITS) + 0.0  # Adding 0 turns −0 into 0.
