"""From cached votes to a profile, in three steps.

1. Calibration: for each detector, a logistic regression of "was it right?" on the log-odds of its
   own confidence (Platt's scaling). A confidence then means the same for all of them.
2. Exponents: the brute-force search of Boiangiu et al. 2020, section 4, over the paper's grid, for
   each of its policies.
3. Thresholds: for each policy, the confidence below which leaving a page alone does least damage.

Steps 2 and 3 minimise the mean tilt that is left, with a fine for every page made worse.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ocrmypdf_deskew_vote.evaluation.metrics import HARM
from ocrmypdf_deskew_vote.evaluation.votes import Record
from ocrmypdf_deskew_vote.model.errors import DeskewError
from ocrmypdf_deskew_vote.model.names import DETECTORS, POLICIES
from ocrmypdf_deskew_vote.model.profile import (
    Calibration,
    PolicyTuning,
    Profile,
    load_profile,
    log_odds,
)
from ocrmypdf_deskew_vote.model.verdict import Vote
from ocrmypdf_deskew_vote.vision.pixels.grey import Floats
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import distance, fold, fold_all
from ocrmypdf_deskew_vote.vision.skew.vote import BY_NAME
from ocrmypdf_deskew_vote.vision.skew.vote.published import PAPER_DETECTORS, RULES, combine

RIGHT = 1.0
"""How many degrees off a vote may be and still be right: near enough for the refinement."""
PRIOR = 0.1
"""The strength of the pull to the shipped curve. It decides only if a detector is always right."""
NEWTON_STEPS = 200
LONGEST_STEP = 0.5
"""The longest step of Newton's method, in log-odds. It overshoots where the curve is flat."""
EXPONENTS = np.round(np.arange(0.2, 1.8001, 0.025), 3)
"""The exponents that are tried, which are the paper's grid: 1 ± 0.8 in steps of 0.025."""
THRESHOLDS = np.round(np.arange(0.5, 0.951, 0.05), 2)
"""The thresholds that are tried. Below a half, a verdict is more likely wrong than right."""
FINE = 10.0
"""The fine, in degrees, for a page made worse, which people mind far more than a missed tilt."""
TIE = 1e-4
"""The gap in mean error, in degrees, within which the plainest choice wins, not the luckiest."""
CHUNK = 1_000_000
"""How many pairs of image and exponents are tried at once, to bound the memory."""

Progress = Callable[[], None]


@dataclass(frozen=True)
class _Truth:
    skews: Floats
    doubted: NDArray[np.bool_]

    def cost(self, angles: Floats, trusted: NDArray[np.bool_]) -> Floats:
        """The tilt that is left, plus fines, averaged over the last axis: that of the images."""
        errors = np.abs(fold_all(angles * (trusted & ~self.doubted) - self.skews))
        return np.asarray((errors + FINE * (errors > np.abs(self.skews) + HARM)).mean(axis=-1))


def tune(records: Sequence[Record], advance: Progress = lambda: None) -> Profile:
    """Make a profile from cached votes. `advance` is called after each policy."""
    if not any(record.skew is not None and not record.doubted for record in records):
        raise DeskewError("none of the images has lines to vote on, so there is nothing to tune")
    detectors = {name: calibrate(name, records) for name in DETECTORS}
    calibrated = Profile(version=1, cases=len(records), detectors=detectors)
    truth = _Truth(
        np.array([record.skew or 0.0 for record in records], np.float32),
        np.array([record.doubted for record in records]),
    )
    policies = {}
    for policy in POLICIES:
        policies[policy] = _tune_policy(policy, records, truth, calibrated)
        advance()
    return calibrated.model_copy(update={"policies": policies})


def is_right(detector: str, record: Record) -> bool:
    angle, strength = record.readings[detector]
    return strength > 0 and record.skew is not None and distance(angle, record.skew) <= RIGHT


def calibrate(detector: str, records: Sequence[Record]) -> Calibration:
    """Fit a detector's curve. A vote on an image with no skew that passes the checks is a miss."""
    shipped = load_profile(None).detectors.get(detector, Calibration(slope=1, offset=0))
    voted = [r for r in records if r.readings[detector][1] > 0 and r.counts]
    inputs = np.array([[log_odds(r.readings[detector][1]), 1] for r in voted]).reshape(-1, 2)
    hits = np.array([is_right(detector, record) for record in voted])
    start = np.array([shipped.slope, shipped.offset])
    slope, offset = _logistic_fit(inputs, hits, start)
    if slope < 0:  # More confidence never means less: fit the offset alone.
        slope, (offset,) = 0.0, _logistic_fit(inputs[:, 1:], hits, start[1:])
    return Calibration(slope=round(float(slope), 2), offset=round(float(offset), 2))


def _logistic_fit(inputs: Floats, hits: NDArray[np.bool_], prior: Floats) -> Floats:
    fitted = np.zeros_like(prior)
    for _ in range(NEWTON_STEPS):
        chances = (1 + np.tanh(inputs @ fitted / 2)) / 2
        gradient = inputs.T @ (hits - chances) - PRIOR * (fitted - prior)
        curvature = (inputs.T * chances * (1 - chances)) @ inputs + PRIOR * np.eye(len(prior))
        step = np.linalg.solve(curvature, gradient)
        fitted = fitted + step * LONGEST_STEP / max(LONGEST_STEP, np.abs(step).max())
    return fitted


def _tune_policy(
    policy: str, records: Sequence[Record], truth: _Truth, calibrated: Profile
) -> PolicyTuning:
    from_paper = policy in RULES and RULES[policy].detectors == PAPER_DETECTORS
    exponents = _search_exponents(policy, records, truth, calibrated) if from_paper else {}
    draft = PolicyTuning(min_confidence=0, exponents=exponents)
    profile = calibrated.model_copy(update={"policies": {policy: draft}})
    decisions = [BY_NAME[policy](partial(_vote, r, profile), None, profile) for r in records]
    angles, confidences = np.array([(d.angle, d.confidence) for d in decisions]).T
    costs = truth.cost(angles, confidences >= THRESHOLDS[:, None])
    lowest = THRESHOLDS[costs <= costs.min() + TIE][0]
    return PolicyTuning(min_confidence=float(lowest), exponents=exponents)


def _search_exponents(
    policy: str, records: Sequence[Record], truth: _Truth, profile: Profile
) -> dict[str, float]:
    votes = [[_vote(record, profile, name) for name in PAPER_DETECTORS] for record in records]
    angles = np.array([[vote.angle for vote in row] for row in votes], np.float32)
    confidences = np.array([[vote.confidence for vote in row] for row in votes], np.float32)
    grid = np.stack(np.meshgrid(*[EXPONENTS] * len(PAPER_DETECTORS)), axis=-1)
    grid = grid.reshape(-1, len(PAPER_DETECTORS))

    def cost(exponents: Floats) -> Floats:
        raised = confidences ** exponents[:, None, :].astype(np.float32)
        angle, confidence = combine(RULES[policy], angles, raised)
        return truth.cost(angle, confidence >= THRESHOLDS[0])

    chunks = np.array_split(grid, len(grid) * len(records) // CHUNK + 1)
    costs = np.concatenate([cost(chunk) for chunk in chunks])
    tied = grid[costs <= costs.min() + TIE]
    plainest = tied[np.abs(tied - 1).sum(axis=1).argmin()]
    return dict(zip(PAPER_DETECTORS, map(float, plainest), strict=True))


def _vote(record: Record, profile: Profile, detector: str) -> Vote:
    angle, strength = record.readings[detector]
    return Vote(detector, fold(angle), profile.confidence(detector, strength))
