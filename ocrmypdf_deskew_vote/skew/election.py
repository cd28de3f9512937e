"""One vote on one prepared page: ask the detectors, decide, look closer, and give the verdict."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from ocrmypdf_deskew_vote.profile import load_profile
from ocrmypdf_deskew_vote.settings import Settings
from ocrmypdf_deskew_vote.skew import detectors, doubts, policies
from ocrmypdf_deskew_vote.skew.angles import fold
from ocrmypdf_deskew_vote.skew.detectors.base import Reading
from ocrmypdf_deskew_vote.skew.page import Page
from ocrmypdf_deskew_vote.skew.policies.base import Decision
from ocrmypdf_deskew_vote.skew.refine import refine
from ocrmypdf_deskew_vote.skew.strips import SNAP
from ocrmypdf_deskew_vote.verdict import Verdict, Vote

STANDARD_ERRORS = 2.0
"""A page is turned only if its skew is this many standard errors from level."""
DIAGONAL_SLACK = 0.1
"""Degrees. Lines measured this far past 45° are taken as 45°, so they do not end up sideways."""
DIGITS = 3
"""Of an angle or a confidence. More would be noise."""

T = TypeVar("T")


@dataclass(frozen=True)
class Timed(Generic[T]):
    value: T
    seconds: float


def timed(work: Callable[[], T]) -> Timed[T]:
    start = time.perf_counter()
    return Timed(work(), time.perf_counter() - start)


@dataclass(frozen=True)
class Inspection:
    """What the closer look at one angle found."""

    skew: float
    error: float
    doubt: str


class Election:
    """Remembers its work, so that many settings can be tried on a page for the price of one."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self._readings: dict[str, Timed[Reading]] = {}
        self._inspections: dict[float, Timed[Inspection]] = {}

    def reading(self, name: str) -> Timed[Reading]:
        if name not in self._readings:
            detect = detectors.BY_COST[name]
            self._readings[name] = timed(lambda: detect(self.page) if self._inked else Reading())
        return self._readings[name]

    def verdict(self, settings: Settings) -> Timed[Verdict]:
        """The seconds are those of all the work that the verdict rests on, whenever it was done."""
        decision = self._decide(settings)
        seconds = sum(self.reading(vote.detector).seconds for vote in decision.votes)
        if not self._inked:
            return Timed(_refusal(decision, doubts.lack_of_lines(self.page)), seconds)
        inspection = self._inspect(decision.angle)
        return Timed(_judge(decision, inspection.value, settings), seconds + inspection.seconds)

    @property
    def _inked(self) -> bool:
        return len(self.page.x) > 0

    def _decide(self, settings: Settings) -> Decision:
        profile = load_profile(settings.profile)

        def ask(name: str, period: float = 90.0) -> Vote:
            reading = self.reading(name).value
            confidence = profile.confidence(name, reading.strength)
            return Vote(name, round(fold(reading.angle, period), DIGITS) + 0.0, confidence)

        if settings.detectors is not None and len(settings.detectors) == 1:
            vote = ask(settings.detectors[0], period=180.0)
            return Decision(vote.angle, vote.confidence, (vote,))
        return policies.BY_NAME[settings.policy](ask, settings.detectors, profile)

    def _inspect(self, angle: float) -> Timed[Inspection]:
        near = round(fold(angle) / SNAP) * SNAP
        if near not in self._inspections:
            self._inspections[near] = timed(lambda: _inspect(self.page, near))
        return self._inspections[near]


def _inspect(page: Page, angle: float) -> Inspection:
    fit = refine(page, angle)
    direction = fold(fit.direction, 180)
    diagonal = 45 <= abs(direction) <= 45 + DIAGONAL_SLACK
    skew = 45 * direction / abs(direction) if diagonal else fold(direction)
    return Inspection(skew, fit.error, doubts.find_doubt(page, fit))


def _judge(decision: Decision, inspection: Inspection, settings: Settings) -> Verdict:
    if decision.refine:
        decision = replace(decision, angle=inspection.skew)
    if reason := inspection.doubt or decision.objection:
        return _refusal(decision, reason)
    angle = round(decision.angle, DIGITS) + 0.0
    reason = _shortfall(angle, decision.confidence, inspection.error, settings)
    return Verdict(angle, decision.confidence, not reason, decision.votes, reason=reason)


def _refusal(decision: Decision, reason: str) -> Verdict:
    blank = reason == doubts.BLANK
    angle = 0.0 if blank else round(decision.angle, DIGITS) + 0.0
    return Verdict(angle, 0.0, False, decision.votes, blank, reason)


def _shortfall(angle: float, confidence: float, error: float, settings: Settings) -> str:
    if confidence < settings.threshold or confidence == 0:
        return f"the confidence is below {settings.threshold:g}"
    if abs(angle) > settings.max_angle:
        return f"the skew is beyond the maximum of {settings.max_angle:g}°"
    if settings.min_angle <= abs(angle) < STANDARD_ERRORS * error:
        return "the lines are too short or uneven to tell this skew from level"
    return ""
