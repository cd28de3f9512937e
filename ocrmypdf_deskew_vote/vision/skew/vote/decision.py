"""The contract of a policy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ocrmypdf_deskew_vote.model.profile import Profile
from ocrmypdf_deskew_vote.model.verdict import Vote

Ask = Callable[[str], Vote]
"""A function that runs the named detector, which costs time, and gives its calibrated vote."""


@dataclass(frozen=True)
class Decision:
    angle: float
    confidence: float
    votes: tuple[Vote, ...]
    refine: bool = False
    """Whether a closer look at the page may move the angle."""
    objection: str = ""
    """Why the angle must not be trusted, whatever the confidence."""


Policy = Callable[[Ask, Sequence[str] | None, Profile], Decision]
"""A function that decides among the named detectors, or with None among its own choice of them."""
