"""How well the vote on orientation does, on upright pages that are given quarter turns."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial

import numpy as np

from ocrmypdf_deskew_vote.evaluation.cases import Case
from ocrmypdf_deskew_vote.evaluation.metrics import columns
from ocrmypdf_deskew_vote.evaluation.scoring import Timed, timed
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.vision.detection import Detection
from ocrmypdf_deskew_vote.vision.orientation.vote import SUSPECT, VOTERS, Orientation
from ocrmypdf_deskew_vote.vision.orientation.voters.base import RotationVote
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

VOTE = "vote"
DRAWN_SIDEWAYS = {"sideways": 1}
"""The drawn pages that are not upright, and the quarter turns that they need."""
DRAWN_WITHOUT_TEXT = ("score", "vertical")
"""The drawn pages with no way up that can be read. All that counts is that they are left alone."""


@dataclass(frozen=True)
class Examined:
    outcome: Timed[Orientation]
    """The outcome of the vote, with the time that orientation adds to that of the skew."""
    votes: tuple[Timed[RotationVote], ...]
    """Each voter's own answer, if every voter was asked."""

    @property
    def all_votes(self) -> tuple[RotationVote, ...]:
        return tuple(vote.value for vote in self.votes) or self.outcome.value.votes


def examine(image: Grey, settings: Settings, every_voter: bool) -> Examined:
    """Vote on an image's orientation. `every_voter` also asks those that the vote did not need."""
    detection = Detection(image, settings)
    verdict = detection.skew()
    election = partial(detection.rotation_election, verdict)
    outcome = timed(lambda: Orientation() if verdict.blank else election().decide())
    names = VOTERS if every_voter else ()
    return Examined(outcome, tuple(timed(partial(election().vote, name)) for name in names))


@dataclass(frozen=True)
class Answer:
    """The rotation that one image needed, and what one method made of it."""

    needed: int
    rotation: int
    doubted: bool
    seconds: float


@dataclass(frozen=True)
class Tally:
    turned: int
    """How many images needed a rotation. The next two counts are among these."""
    put_right: int
    turned_wrongly: int
    upright: int
    """How many images needed none. `harmed` counts those of them that were turned."""
    harmed: int
    for_review: int
    """How many of all the images were doubted."""
    milliseconds: float


def tally(answers: Sequence[Answer]) -> Tally:
    turned = [answer for answer in answers if answer.needed]
    upright = [answer for answer in answers if not answer.needed]
    return Tally(
        turned=len(turned),
        put_right=sum(answer.rotation == answer.needed for answer in turned),
        turned_wrongly=sum(answer.rotation not in (0, answer.needed) for answer in turned),
        upright=len(upright),
        harmed=sum(answer.rotation != 0 for answer in upright),
        for_review=sum(answer.doubted for answer in answers),
        milliseconds=1000 * float(np.median([answer.seconds for answer in answers])),
    )


def tally_table(tallies: Mapping[str, Tally]) -> str:
    rows = [["orientation", "put right", "turned wrongly", "upright turned", "for review", "ms"]]
    for name, each in tallies.items():
        right, harmed = f"{each.put_right} of {each.turned}", f"{each.harmed} of {each.upright}"
        wrong, review = str(each.turned_wrongly), str(each.for_review)
        rows.append([name, right, wrong, harmed, review, f"{each.milliseconds:.0f}"])
    return columns(rows)


class OrientationBoard:
    """The scores on orientation. Cases cycle through the four turns, tied to no band of skew."""

    def __init__(self, settings: Settings, every_voter: bool) -> None:
        self._examine = partial(examine, settings=settings, every_voter=every_voter)
        self._answers: dict[str, list[Answer]] = {}
        self._cases: list[dict[str, object]] = []

    def add(self, case: Case) -> None:
        count = len(self._cases)
        readable = case.skew is not None and case.name not in DRAWN_WITHOUT_TEXT
        turns = (count + count // 4) % 4 if readable else 0
        needed = (turns + DRAWN_SIDEWAYS.get(case.name, 0)) % 4 * 90
        examined = self._examine(np.ascontiguousarray(np.rot90(case.image, turns)))
        for vote in examined.votes:
            rotation = vote.value.rotation if vote.value.evidence >= SUSPECT else 0
            self._note(vote.value.voter, Answer(needed, rotation, False, vote.seconds))
        found = examined.outcome.value
        self._note(
            VOTE, Answer(needed, found.rotation, bool(found.doubt), examined.outcome.seconds)
        )
        label = {"name": case.name, "look": case.look, "needed": needed}
        self._cases.append(label | {"rotation": found.rotation, "doubt": found.doubt})

    def tallies(self) -> dict[str, Tally]:
        return {name: tally(answers) for name, answers in self._answers.items()}

    def as_json(self) -> dict[str, object]:
        methods = {name: asdict(each) for name, each in self.tallies().items()}
        return {"methods": methods, "cases": self._cases}

    def _note(self, method: str, answer: Answer) -> None:
        self._answers.setdefault(method, []).append(answer)
