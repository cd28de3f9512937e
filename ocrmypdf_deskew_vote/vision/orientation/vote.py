"""The vote on which way is up.

Leaving a page as it is does no harm, so a glance settles an upright one. Turning takes more: a
thorough look at the letters, and then Tesseract's voters, one at a time, until the evidence is
enough. Those can only confirm or contradict what the letters suggest. They know fewer scripts, and
take music and drawings for text.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ocrmypdf_deskew_vote.model.verdict import Verdict
from ocrmypdf_deskew_vote.vision.orientation.layout import has_sideways_part
from ocrmypdf_deskew_vote.vision.orientation.text_lines import Lines
from ocrmypdf_deskew_vote.vision.orientation.voters import osd, reading, shapes
from ocrmypdf_deskew_vote.vision.orientation.voters.base import RotationVote
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import distance, fold

SURE = 7.0
"""The evidence that turns a page: odds of about a thousand to one."""
SUSPECT = 2.0
"""The evidence from which a page is worth Tesseract's time, or a person's."""
UPRIGHT = 3.0
"""The evidence from which a glance is enough to leave a page as it is."""
OTHER_SKEW = 2.5
"""How many degrees apart two skews must be for both to be tried. Closer ones find like lines."""
VOTERS = (shapes.NAME, reading.NAME, osd.NAME)
"""The names of the voters, the cheapest first."""


@dataclass(frozen=True)
class Orientation:
    """The outcome of the vote. The first three fields become the `rotation` fields of `Verdict`."""

    rotation: int = 0
    doubt: str = ""
    guess: int = 0
    votes: tuple[RotationVote, ...] = ()


class RotationElection:
    """The vote on one page, whose skew has been looked for."""

    def __init__(
        self, grey: Grey, page: Page, skew: Verdict, languages: Sequence[str] = ()
    ) -> None:
        self._views = [Lines(grey, page, angle) for angle in _likely_skews(skew)]
        self._languages = languages

    def decide(self) -> Orientation:
        glance = shapes.vote(self._glance[1])
        if glance.rotation == 0 and glance.evidence >= UPRIGHT:
            return Orientation(votes=(glance,))
        votes = [self.vote(shapes.NAME)]
        guess, evidence = votes[0].rotation, votes[0].evidence
        if guess == 0 or not shapes.sees_text(self._sample):
            return Orientation(votes=tuple(votes))
        if has_sideways_part(self._glance[0], self._sample, guess):
            return Orientation(0, "it has text in two directions", guess, tuple(votes))
        if shapes.is_divided(self._sample):
            return Orientation(0, "its lines do not agree on which way is up", guess, tuple(votes))
        for name in VOTERS[1:]:
            if not SUSPECT / 2 <= evidence < SURE:
                break
            votes.append(vote := self.vote(name))
            evidence += vote.evidence if vote.rotation == guess else -vote.evidence
        if evidence >= SURE:
            return Orientation(guess, votes=tuple(votes))
        if evidence < SUSPECT:
            return Orientation(votes=tuple(votes))
        way = "upside down" if guess == 180 else "sideways"
        return Orientation(
            0, f"it may be {way}, but has too little clear text", guess, tuple(votes)
        )

    def vote(self, name: str) -> RotationVote:
        lines = self._glance[0]
        voters: dict[str, Callable[[], RotationVote]] = {
            shapes.NAME: lambda: shapes.vote(self._sample),
            reading.NAME: lambda: reading.vote(
                lines, shapes.text_of(self._sample), self._languages
            ),
            osd.NAME: lambda: osd.vote(lines),
        }
        return voters[name]()

    @cached_property
    def _glance(self) -> tuple[Lines, shapes.Sample]:
        """The lines, and a glance at them, at the skew that shows the most text."""
        glances = [(lines, shapes.glance(lines)) for lines in self._views]
        return max(glances, key=lambda glance: float(np.sum(glance[1].support)))

    @cached_property
    def _sample(self) -> shapes.Sample:
        lines, glance = self._glance
        return glance if len(glance.pieces) == len(lines.pieces) else shapes.look_thoroughly(lines)


def _likely_skews(verdict: Verdict) -> list[float]:
    """The skews to try. A page too bare for a trusted skew can still show which way is up."""
    if verdict.trusted:
        return [verdict.angle]
    skews: list[float] = []
    votes = sorted(verdict.votes, key=lambda vote: -vote.confidence)
    for angle in (verdict.angle, 0.0, *(vote.angle for vote in votes[:2])):
        if all(distance(angle, other) > OTHER_SKEW for other in skews):
            skews.append(fold(angle))
    return skews
