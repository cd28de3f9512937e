"""What every voter answers."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class RotationVote:
    voter: str
    rotation: int = 0
    evidence: float = 0.0
    """The natural log of how much likelier this makes `rotation`; 0 for a voter that abstains.

    Each voter is calibrated to this one scale, so that their evidence adds up.
    """

    @property
    def confidence(self) -> float:
        """How far the evidence alone takes the chance from one in four to certain, from 0 to 1."""
        return 1 - 4 / (3 + math.exp(self.evidence))
