"""The vote on which way is up.

Leaving a page as it is does no harm, so a glance settles an upright one. Turning takes more: a
thorough look at the letters, and then Tesseract's voters, one at a time, until the evidence is
enough. Those can only confirm or contradict what the letters suggest. They know fewer scripts, and
take music and drawings for text.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from ocrmypdf_deskew_vote.model.verdict import Verdict
from ocrmypdf_deskew_vote.vision.orientation.layout import find_bodies, has_turned_text
from ocrmypdf_deskew_vote.vision.orientation.text_lines import Lines
from ocrmypdf_deskew_vote.vision.orientation.text_skew import TextSkew, text_skew
from ocrmypdf_deskew_vote.vision.orientation.voters import osd, reading, shapes
from ocrmypdf_deskew_vote.vision.orientation.voters.base import RotationVote
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page, prepare
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import distance, fold

SURE = 7.0
"""The evidence that turns a page: odds of about a thousand to one."""
SUSPECT = 2.0
"""The evidence from which a page is worth Tesseract's time, or a person's."""
UPRIGHT = 3.0
"""The evidence from which a glance is enough to leave a page as it is."""
FEW_WORDS = 4.0
"""The support below which a page that is not settled gets a second look, with thicker print."""
LITTLE_INK = 0.02
"""The share of a page that its ink covers at most for that. A picture has more."""
THICKER = 1.9
"""By how many working pixels the print is thickened: a third of a millimetre."""
OTHER_SKEW = 2.5
"""How many degrees apart two skews must be for both to be tried. Closer ones find like lines."""
VOTERS = (shapes.NAME, reading.NAME, osd.NAME)
"""The names of the voters, the cheapest first."""
TWO_DIRECTIONS = "it has text in two directions"
DIVIDED = "its lines do not agree on which way is up"


@dataclass(frozen=True)
class Leaning:
    """Which way up a page's own text suggests, whether or not that was enough to turn it."""

    rotations: tuple[int, ...] = ()
    """It has none if no text was seen, and several if the page has text in several directions."""
    evidence: float = 0.0

    @property
    def sure(self) -> int | None:
        """The rotation that the page surely has, if there is one."""
        if len(self.rotations) != 1:
            return None
        return (
            self.rotations[0] if self.evidence >= (SURE if self.rotations[0] else UPRIGHT) else None
        )


@dataclass(frozen=True)
class Orientation:
    """The outcome of the vote. The first three fields become the `rotation` fields of `Verdict`."""

    rotation: int = 0
    doubt: str = ""
    guess: int = 0
    votes: tuple[RotationVote, ...] = ()
    leaning: Leaning = Leaning()


class RotationElection:
    """The vote on one page, whose skew has been looked for."""

    def __init__(
        self, grey: Grey, page: Page, skew: Verdict, languages: Sequence[str] = ()
    ) -> None:
        self._views = [Lines(grey, page, angle) for angle in _likely_skews(skew)]
        self._languages = languages

    def decide(self) -> Orientation:
        found = self._decide()
        if found.leaning.sure is not None or not self._is_sparse():
            return found
        again = self._with_thicker_print()._decide()
        if not found.leaning.rotations:
            return again
        if len(found.leaning.rotations) > 1 or again.leaning.rotations != found.leaning.rotations:
            return found
        # A voter that saw the page twice counts once, with the clearer of its two answers.
        both = sorted(found.votes + again.votes, key=lambda vote: vote.evidence)
        return _outcome(found.leaning.rotations[0], {vote.voter: vote for vote in both}.values())

    def text_skew(self) -> TextSkew | None:
        return text_skew(*self._glance)

    def _is_sparse(self) -> bool:
        page = self._glance[0].page
        has_little_ink = 0 < len(page.x) < LITTLE_INK * page.grey.size
        return has_little_ink and self._sample.support.sum() < FEW_WORDS

    def _with_thicker_print(self) -> "RotationElection":
        """Return the vote on the same page, with the dots of faint or broken print joined."""
        lines = self._glance[0]
        side = max(2, round(THICKER * max(lines.grey.shape) / max(lines.page.grey.shape)))
        thicken = cv2.dilate if lines.negative else cv2.erode
        grey = np.asarray(thicken(lines.grey, np.ones((side, side), np.uint8)), np.uint8)
        text = self.text_skew()
        skew = Verdict(text.angle if text else lines.skew, 1.0, trusted=True)
        return RotationElection(grey, prepare(grey), skew, self._languages)

    def _decide(self) -> Orientation:
        glance = shapes.vote(self._glance[1])
        plain = not has_turned_text(self._glance[1])
        if glance.rotation == 0 and glance.evidence >= UPRIGHT and plain:
            return Orientation(votes=(glance,), leaning=Leaning((0,), glance.evidence))
        votes = [self.vote(shapes.NAME)]
        if not shapes.sees_text(self._body):
            return Orientation(votes=tuple(votes))
        if len(self._bodies) > 1:
            return self._undecided(tuple(votes))
        guess = votes[0].rotation
        for name in VOTERS[1:] if guess else ():
            if SUSPECT / 2 <= _evidence(guess, votes) < SURE:
                votes.append(self.vote(name))
        return _outcome(guess, votes)

    def vote(self, name: str) -> RotationVote:
        lines = self._glance[0]
        voters: dict[str, Callable[[], RotationVote]] = {
            shapes.NAME: lambda: shapes.vote(self._body),
            reading.NAME: lambda: reading.vote(lines, shapes.text_of(self._body), self._languages),
            osd.NAME: lambda: osd.vote(lines),
        }
        return voters[name]()

    def _undecided(self, votes: tuple[RotationVote, ...]) -> Orientation:
        """Return the outcome for a page whose layout does not tell which text is its body."""
        first, second = self._bodies[:2]
        doubt = TWO_DIRECTIONS if (first - second) % 180 else DIVIDED
        return Orientation(0, doubt, first, votes, Leaning(tuple(self._bodies), SUSPECT))

    @cached_property
    def _bodies(self) -> list[int]:
        return find_bodies(self._glance[0], self._sample)

    @cached_property
    def _body(self) -> shapes.Sample:
        """The sample without the headers and column heads that stand another way than the body."""
        others = {0, 90, 180, 270} - set(self._bodies) if len(self._bodies) == 1 else ()
        return self._sample.without(others)

    @cached_property
    def _glance(self) -> tuple[Lines, shapes.Sample]:
        """The lines, and a glance at them, at the skew that shows the most text."""
        glances = [(lines, shapes.glance(lines)) for lines in self._views]
        return max(glances, key=lambda glance: float(np.sum(glance[1].support)))

    @cached_property
    def _sample(self) -> shapes.Sample:
        lines, glance = self._glance
        return glance if len(glance.pieces) == len(lines.pieces) else shapes.look_thoroughly(lines)


def _evidence(guess: int, votes: Iterable[RotationVote]) -> float:
    return sum(vote.evidence if vote.rotation == guess else -vote.evidence for vote in votes)


def _outcome(guess: int, votes: Collection[RotationVote]) -> Orientation:
    evidence = _evidence(guess, votes)
    found = Orientation(votes=tuple(votes), leaning=Leaning((guess,), evidence))
    if guess == 0 or evidence < SUSPECT:
        return found
    if evidence >= SURE:
        return replace(found, rotation=guess)
    doubt = f"it may be {way_it_lies(guess)}, but has too little clear text"
    return replace(found, doubt=doubt, guess=guess)


def way_it_lies(rotation: int) -> str:
    """Return the words for a page that needs this turn."""
    return "upside down" if rotation == 180 else "sideways"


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
