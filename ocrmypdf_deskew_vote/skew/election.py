"""One vote on one prepared page: ask the detectors, decide, look closer, and give the verdict."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, Self, TypeVar

from ocrmypdf_deskew_vote.profile import Profile, load_profile
from ocrmypdf_deskew_vote.settings import Settings
from ocrmypdf_deskew_vote.skew import detectors, doubts, policies
from ocrmypdf_deskew_vote.skew.angles import distance, fold
from ocrmypdf_deskew_vote.skew.detectors.base import Reading
from ocrmypdf_deskew_vote.skew.ink import dark_on_light, working_size
from ocrmypdf_deskew_vote.skew.page import Page, prepare
from ocrmypdf_deskew_vote.skew.pixels import Grey
from ocrmypdf_deskew_vote.skew.policies.base import Decision
from ocrmypdf_deskew_vote.skew.refine import EXACT, fit_text, sharpen
from ocrmypdf_deskew_vote.skew.strips import SNAP
from ocrmypdf_deskew_vote.skew.support import measure_support
from ocrmypdf_deskew_vote.verdict import Verdict, Vote

STANDARD_ERRORS = 2.0
"""A page is turned only if its skew is this many standard errors from level."""
NEARLY_LEVEL = 0.35
"""Degrees. A smaller skew that cannot be told from level is none: a person could add nothing."""
VOTE_ERROR = 0.25
"""Degrees by which the detectors may miss a page that has one exact angle."""
DIAGONAL_SLACK = 0.1
"""Degrees. Lines measured this far past 45° are taken as 45°, so they do not end up sideways."""
DIGITS = 3
"""Decimals of an angle. More would be noise."""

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
    doubt: doubts.Doubt | None


class Election:
    """Remembers its work, so that many settings can be tried on a page for the price of one."""

    def __init__(self, view: Callable[[], Grey], final: bool = False) -> None:
        """`view` makes the image at the working size. A `final` one gets no second look."""
        self._page = timed(lambda: prepare(view()))
        self._final = final
        self._readings: dict[str, Timed[Reading]] = {}
        self._inspections: dict[float, Timed[Inspection]] = {}
        self._others: dict[tuple[str, int], Election] = {}

    @classmethod
    def of(cls, grey: Grey) -> Self:
        return cls(lambda: dark_on_light(working_size(grey)))

    @property
    def page(self) -> Page:
        return self._page.value

    def reading(self, name: str) -> Timed[Reading]:
        if name not in self._readings:
            detect = detectors.BY_COST[name]
            self._readings[name] = timed(lambda: detect(self.page) if self._inked else Reading())
        return self._readings[name]

    def vote(self, name: str, profile: Profile, alone: bool = False) -> Vote:
        """Among other votes, the angle counts modulo 90°."""
        reading = self.reading(name).value
        confidence = profile.confidence(name, reading.strength)
        return Vote(name, _rounded(reading.angle if alone else fold(reading.angle)), confidence)

    def verdict(self, settings: Settings) -> Timed[Verdict]:
        """The seconds are those of all the work that the verdict rests on, whenever it was done."""
        decision = self._decide(settings)
        inspection = self._inspect(decision.angle)
        seconds = self._page.seconds + inspection.seconds
        seconds += sum(self.reading(vote.detector).seconds for vote in decision.votes)
        verdict = _judge(decision, inspection.value, settings)
        for election in self._second_looks(inspection.value.doubt):
            other = election.verdict(settings)
            seconds += other.seconds
            if other.value.confidence > 0:
                return Timed(other.value, seconds)
        return Timed(verdict, seconds)

    def is_doubted(self, angle: float) -> bool:
        """Whether the page would be left alone if the detectors chose this angle."""
        return self._inspect(angle).value.doubt is not None

    def _second_looks(self, doubt: doubts.Doubt | None) -> Iterator["Election"]:
        if self._final or doubt is None:
            return
        for index, view in enumerate(doubt.second_looks):
            if (doubt.reason, index) not in self._others:
                self._others[doubt.reason, index] = Election(view, final=True)
            yield self._others[doubt.reason, index]

    @property
    def _inked(self) -> bool:
        return len(self.page.x) > 0

    def _decide(self, settings: Settings) -> Decision:
        profile = load_profile(settings.profile)
        if settings.detectors is not None and len(settings.detectors) == 1:
            vote = self.vote(settings.detectors[0], profile, alone=True)
            return Decision(vote.angle, vote.confidence, (vote,))
        ask = partial(self.vote, profile=profile)
        decide = policies.BY_NAME[settings.policy]
        return decide(ask, settings.detectors, profile)

    def _inspect(self, angle: float) -> Timed[Inspection]:
        near = round(fold(angle) / SNAP) * SNAP
        if near not in self._inspections:
            self._inspections[near] = timed(lambda: _inspect(self.page, near))
        return self._inspections[near]


def _inspect(page: Page, angle: float) -> Inspection:
    if not len(page.x):
        return Inspection(0.0, 0.0, doubts.lack_of_lines(page))
    fit = fit_text(page, angle)
    support = measure_support(page, fit.strips, fit.direction)
    direction, error = sharpen(page, fit, support.significance)
    direction = fold(direction, 180)
    diagonal = 45 <= abs(direction) <= 45 + DIAGONAL_SLACK
    skew = 45 * direction / abs(direction) if diagonal else fold(direction)
    return Inspection(skew, error, doubts.find_doubt(page, support))


def _judge(decision: Decision, inspection: Inspection, settings: Settings) -> Verdict:
    error = inspection.error
    if decision.refine:
        moved = distance(decision.angle, inspection.skew)
        nearer_to_level = moved > max(VOTE_ERROR, abs(decision.angle))
        if nearer_to_level and error > EXACT:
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
    blank = reason == doubts.BLANK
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
