"""The contract of a detector: a prepared page in, a reading out."""

from dataclasses import dataclass, field

import numpy as np

from ocrmypdf_deskew_vote.vision.pixels.grey import Floats


@dataclass(frozen=True)
class Reading:
    """What a detector found. The default is that it found nothing."""

    angle: float = 0.0
    strength: float = 0.0
    """The detector's own confidence, 0 to 1. The profile turns it into a chance of being right."""
    angles: Floats = field(default_factory=lambda: np.zeros(0))
    scores: Floats = field(default_factory=lambda: np.zeros(0))
    """The score at each of `angles`, higher for better, for `deskew-vote compare` to draw."""


def prominence(scores: Floats) -> float:
    """How far the peak stands out: 1 − σ / (peak − mean), equation 3 of Boiangiu et al.

    It is near 1 for one sharp peak.
    """
    rise = float(scores.max() - scores.mean())
    return max(0.0, 1 - float(scores.std()) / rise) if rise > 0 else 0.0
