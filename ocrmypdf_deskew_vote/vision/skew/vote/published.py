"""The policies of Boiangiu et al. 2020 (section 3), and the ensemble of Aleksa's notes (6).

Each is a rule that gives every vote a weight, and the angle is the weighted mean. The rules work on
arrays whose last axis runs over the detectors, so that tuning tries thousands of exponents at once
with the very code that votes. Departures: the exponents apply to calibrated confidences, and the
mean is taken modulo 90°, since over ±45° the votes 44° and −44° are neighbours.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ocrmypdf_deskew_vote.model.profile import Profile
from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import fold_all
from ocrmypdf_deskew_vote.vision.skew.vote.decision import Ask, Decision

PAPER_DETECTORS = ("fourier", "rows", "lines")
NOTES_DETECTORS = ("contour", "hough-median")
PAPER_FLOOR, NOTES_FLOOR = 0.5, 0.2
"""The confidences below which the two sources discard a vote."""


@dataclass(frozen=True)
class Rule:
    detectors: tuple[str, ...]
    weights: Callable[[Floats], Floats]
    plain_confidence: bool = False
    """Whether the confidence is the plain mean of the votes that count, and not a weighted one."""


def _best(confidences: Floats, count: int) -> Floats:
    """Weigh the `count` most confident votes by their confidence, and the rest by 0."""
    rank = np.argsort(np.argsort(-confidences, axis=-1, kind="stable"), axis=-1)
    return np.asarray(confidences * (rank < count))


RULES = {
    "best-first": Rule(PAPER_DETECTORS, lambda c: _best(c, 1)),
    "best-two": Rule(PAPER_DETECTORS, lambda c: _best(c, 2)),
    "weighted": Rule(PAPER_DETECTORS, lambda c: c * (c >= PAPER_FLOOR)),
    "unanimous": Rule(PAPER_DETECTORS, lambda c: np.ones_like(c) * (c >= PAPER_FLOOR)),
    "ensemble": Rule(NOTES_DETECTORS, lambda c: c * (c > NOTES_FLOOR), plain_confidence=True),
}


def decide(policy: str, ask: Ask, detectors: Sequence[str] | None, profile: Profile) -> Decision:
    rule = RULES[policy]
    votes = tuple(ask(name) for name in detectors or rule.detectors)
    confidences = [vote.confidence ** profile.exponent(policy, vote.detector) for vote in votes]
    angle, confidence = combine(rule, np.array([v.angle for v in votes]), np.array(confidences))
    objection = "" if confidence > 0 else "no detector is sure enough to vote"
    return Decision(float(angle), float(confidence), votes, objection=objection)


def combine(rule: Rule, angles: Floats, confidences: Floats) -> tuple[Floats, Floats]:
    """Combine votes into an angle and a confidence. Where no vote counts, the confidence is 0."""
    weights = rule.weights(confidences)
    best = confidences.argmax(axis=-1)[..., None]
    anchor = np.take_along_axis(np.broadcast_to(angles, confidences.shape), best, axis=-1)
    angle = anchor[..., 0] + _mean(fold_all(angles - anchor), weights)
    return fold_all(angle), _mean(
        confidences, np.sign(weights) if rule.plain_confidence else weights
    )


def _mean(values: Floats, weights: Floats) -> Floats:
    return np.asarray((values * weights).sum(axis=-1) / np.maximum(weights.sum(axis=-1), 1e-30))
