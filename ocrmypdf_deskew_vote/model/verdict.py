"""What the detectors said of one page. Angles are in degrees, counter-clockwise positive."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Vote:
    """One detector's answer."""

    detector: str
    angle: float
    confidence: float


@dataclass(frozen=True)
class Verdict:
    """The outcome of the vote."""

    angle: float
    """The skew. The correction is its negative."""
    confidence: float
    """How sure the vote is of the angle, from 0 to 1."""
    trusted: bool
    """Whether the angle may be acted on. If not, the page is to be left alone."""
    votes: tuple[Vote, ...] = ()
    blank: bool = False
    """True for a sheet with nothing on it, which is never trusted."""
    reason: str = ""
    """Why the verdict is not trusted, in words for a person."""
    rotation: int = 0
    """The clockwise turn that makes the page upright: 0, 90, 180 or 270. 0 if unsure or not asked.

    It has a vote of its own, so it holds whether or not the skew is trusted.
    """
    rotation_doubt: str = ""
    """Why the page may be the wrong way round though it is left alone, in words for a person."""
    rotation_guess: int = 0
    """The likeliest rotation, where there is a `rotation_doubt`."""
