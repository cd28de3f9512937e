"""Run every detector and every policy over images of known skew."""

import heapq
import time
from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar

from ocrmypdf_deskew_vote.evaluation.cases import Case
from ocrmypdf_deskew_vote.evaluation.metrics import Outcome, Summary, summarise
from ocrmypdf_deskew_vote.evaluation.votes import Record, take_record
from ocrmypdf_deskew_vote.model.names import DETECTORS, POLICIES
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.model.verdict import Verdict
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.prepare import Page, prepare
from ocrmypdf_deskew_vote.vision.skew.detectors.base import Reading
from ocrmypdf_deskew_vote.vision.skew.doubts.not_print import Doubt
from ocrmypdf_deskew_vote.vision.skew.election import Election, Inspection
from ocrmypdf_deskew_vote.vision.skew.measuring.outline import Outline

T = TypeVar("T")


@dataclass(frozen=True)
class Timed(Generic[T]):
    value: T
    seconds: float


def timed(work: Callable[[], T]) -> Timed[T]:
    start = time.perf_counter()
    return Timed(work(), time.perf_counter() - start)


class TimedElection(Election):
    """An election that times each step and does it once, so that more settings cost little more."""

    def __init__(self, page: Page, spent: list[float]) -> None:
        """`spent` holds the seconds of preparing the page, and gains those of each step used."""
        super().__init__(page)
        self._spent = spent
        self._done: dict[Hashable, Timed[Any]] = {}

    @classmethod
    def of(cls, grey: Grey) -> "TimedElection":
        page = timed(partial(prepare, grey))
        return cls(page.value, [page.seconds])

    def timed_verdict(self, settings: Settings) -> Timed[Verdict]:
        """The verdict, with the seconds of all the work that it rests on, whenever it was done."""
        del self._spent[1:]
        return Timed(self.verdict(settings), sum(self._spent))

    def timed_reading(self, name: str) -> Timed[Reading]:
        return Timed(self.reading(name), self._done[name].seconds)

    def reading(self, name: str) -> Reading:
        return self._once(name, partial(super().reading, name))

    def inspect(self, angle: float) -> Inspection:
        return self._once(angle, partial(super().inspect, angle))

    def outline(self) -> Outline | None:
        return self._once("outline", super().outline)

    def second_look(self, doubt: Doubt, index: int) -> Election:
        look = partial(super().second_look, doubt, index)
        return self._once((doubt.reason, index), lambda: TimedElection(look().page, self._spent))

    def _once(self, step: Hashable, work: Callable[[], T]) -> T:
        if step not in self._done:
            self._done[step] = timed(work)
        done: Timed[T] = self._done[step]
        self._spent.append(done.seconds)
        return done.value


def methods(settings: Settings) -> dict[str, Settings]:
    """Each of the chosen detectors alone, and then each policy, by name."""
    alone = {name: {"detectors": (name,)} for name in settings.detectors or DETECTORS}
    changes: dict[str, dict[str, Any]] = {**alone, **{name: {"policy": name} for name in POLICIES}}
    return {name: settings.model_copy(update=change) for name, change in changes.items()}


@dataclass(frozen=True, order=True)
class Miss:
    """One image and what the chosen policy made of it. The greater miss is the worse."""

    harmed: bool
    error: float
    case: Case = field(compare=False)
    verdict: Verdict = field(compare=False)


class Scoreboard:
    """Every method's outcomes. Of the images it keeps only the worst few, to bound its memory."""

    def __init__(self, settings: Settings, keep: int = 0) -> None:
        self.policy = settings.policy
        self.outcomes: dict[str, list[Outcome]] = {name: [] for name in methods(settings)}
        self.records: list[Record] = []
        self.worst: list[Miss] = []
        self._methods = methods(settings)
        self._labels: list[dict[str, object]] = []
        self._keep = keep

    def add(self, case: Case) -> None:
        election = TimedElection.of(case.image)
        self.records.append(take_record(election, case.skew))
        self._labels.append({"name": case.name, "look": case.look, "skew": case.skew})
        for name, settings in self._methods.items():
            found = election.timed_verdict(settings)
            verdict = found.value
            outcome = Outcome(
                case.skew, verdict.angle, verdict.confidence, verdict.trusted, found.seconds
            )
            self.outcomes[name].append(outcome)
            if name == self.policy:
                miss = Miss(outcome.harmed, outcome.error, case, verdict)
                self.worst = heapq.nlargest(self._keep, [*self.worst, miss])

    def summaries(self) -> dict[str, Summary]:
        return {name: summarise(outcomes) for name, outcomes in self.outcomes.items()}

    def as_json(self) -> dict[str, object]:
        summaries = {name: asdict(summary) for name, summary in self.summaries().items()}
        return {
            "version": 1,
            "detectors": {name: summaries[name] for name in summaries if name in DETECTORS},
            "policies": {name: summaries[name] for name in POLICIES},
            "cases": [
                label
                | {"answers": {name: _answer(all_[at]) for name, all_ in self.outcomes.items()}}
                for at, label in enumerate(self._labels)
            ],
        }


def _answer(outcome: Outcome) -> dict[str, object]:
    return {
        "angle": outcome.angle,
        "confidence": round(outcome.confidence, 4),
        "trusted": outcome.trusted,
        "error": round(outcome.error, 4),
    }
