"""What `status` and the review page show. Each `str` is one printable line of users' text."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Generic, TypeVar

from deskew_vote_daemon.ledger.events import ReceiverStatus
from deskew_vote_daemon.ledger.states import State
from ocrmypdf_deskew_vote import Vote
from ocrmypdf_deskew_vote.stack.plan import Dropped

T = TypeVar("T")


@dataclass(frozen=True)
class Listing(Generic[T]):
    """One stretch of a longer list."""

    items: tuple[T, ...]
    total: int


@dataclass(frozen=True)
class Problem:
    """A fault of the surroundings that lasts."""

    part: str
    """`inbox` (it is unreachable), `outbox`, `jobs`, `delivery`, `state`, or a receiver's key."""
    cause: str
    since: float


@dataclass(frozen=True)
class LeftAlone:
    """A file in the inbox that is not being taken: still locked, say, or not a document."""

    name: str
    reason: str


@dataclass(frozen=True)
class InboxStatus:
    id: int
    path: str
    outbox: str
    running: bool
    """A daemon is watching it."""
    reachable: bool
    stalled: bool
    """For five minutes, a thread has hung, or a problem has kept documents waiting."""
    problems: tuple[Problem, ...]
    arriving: int
    """Files that have been seen, and are not yet still or complete."""
    left_alone: tuple[LeftAlone, ...]
    counts: dict[State, int]
    """Documents in each state now."""
    to_review: int
    """Pages that nobody has decided on."""
    questions: int
    """Items in the review queue. One may stand for many pages."""
    receivers: tuple[ReceiverStatus, ...] = ()
    """One that fails is among the `problems` too, but holds up no document."""

    @property
    def healthy(self) -> bool:
        return self.reachable and not self.stalled and not self.lacks_outbox

    @property
    def is_held_up(self) -> bool:
        """Whether a problem keeps documents from being delivered."""
        receivers = {each.name for each in self.receivers}
        return any(problem.part not in receivers for problem in self.problems)

    @property
    def lacks_outbox(self) -> bool:
        return any(problem.part == "outbox" for problem in self.problems)

    def as_data(self) -> dict[str, object]:
        """For `status --json` and the API."""
        return asdict(self) | {"healthy": self.healthy}


@dataclass(frozen=True)
class Totals:
    """Counts for one inbox that only ever grow, across restarts too."""

    inbox: str
    done: int
    failed: int
    remade: int
    decisions: int
    seconds: float
    """From the start of each job to the end of its delivery."""
    pages: dict[str, int]
    """Delivered pages, by their report's action."""


@dataclass(frozen=True)
class ResultFile:
    """One of a scan's results, and where it is now."""

    number: int
    name: str
    is_named: bool
    """A person has chosen the name."""
    pages: int | None
    first_page: int
    """The number in the scan of the page that it begins with."""
    in_outbox: bool
    """It is still where it was delivered, and unchanged."""
    can_deliver: bool
    """It has left the outbox, and can be made again."""
    is_coming: bool
    """It is being made again, because a person has asked for it."""


@dataclass(frozen=True)
class Stretch:
    text: str
    is_hit: bool
    """It is one of the words that were sought."""


@dataclass(frozen=True)
class Excerpt:
    page: int
    """Its number in the result."""
    parts: tuple[Stretch, ...]


@dataclass(frozen=True)
class Hit(ResultFile):
    """A result that a search has found."""

    document_id: int
    scan: str
    """The scan's path below the inbox."""
    path: str
    """Where the result was delivered."""
    inbox: int
    """The inbox's place in the configuration, counted from 1."""
    found_at: float
    excerpts: tuple[Excerpt, ...]


@dataclass(frozen=True)
class SearchedInbox:
    path: str
    has_text: bool
    """The index is switched on for it. Otherwise its results are found only by their names."""


@dataclass(frozen=True)
class Document:
    """Times are seconds since the epoch. Paths are for showing, not for opening."""

    id: int
    inbox_id: int
    name: str
    """Its path below the inbox."""
    state: State
    pages: int | None
    sha256: str | None
    found_at: float
    started_at: float | None
    finished_at: float | None
    changed_at: float
    cause: str
    """Why it failed or, in another state, why it is waiting."""
    cure: str
    note: str
    """Such as that it is signed, or could not be made again."""
    retry_at: float | None
    result: str | None
    """Set from its first delivery on: if it is also `queued` or `working`, that is a remake."""
    original: str | None
    to_review: int
    questions: int
    """These two as in `InboxStatus`."""
    results: tuple[str, ...]
    originals: tuple[str, ...]
    """All of them. `result` and `original` are the first."""
    supersedes: str
    """The results of its originals before they changed."""
    revision: int
    """Counts the changes of its plan."""
    is_duplex: bool
    """Its fronts and backs were read, and can be paired up."""
    files: tuple[ResultFile, ...] = ()
    """More about each of the `results`."""


@dataclass(frozen=True)
class Reason:
    """Why a page is up for review."""

    kind: str
    """`skew`, `rotation`, `blank`, `collation` or `separator`."""
    reason: str


@dataclass(frozen=True)
class Suggestion:
    """What accepting a page does."""

    skew: float
    rotation: int
    dropped: bool


@dataclass(frozen=True)
class ReviewPage:
    """A page as the vote saw it. Angles are the skew of the original page, counter-clockwise."""

    document_id: int
    name: str
    state: State
    page: int
    pages: int
    action: str
    angle: float
    confidence: float
    reason: str
    votes: tuple[Vote, ...]
    applied: float
    """The skew that the present result corrects; 0 if the page is as scanned."""
    decision: float | None
    decided_at: float | None
    doubts: tuple[Reason, ...]
    suggestion: Suggestion
    rotation: int
    dropped: bool
    """These two as they are wanted now."""
    same_doubt: tuple[int, ...]
    """The other undecided pages of the scan that this one stands for in the queue."""


@dataclass(frozen=True)
class PageSource:
    """All that the picture of a page depends on."""

    path: Path
    sha256: str | None
    page: int
    """Its number in that file."""
    image_dpi: float | None
    """What the job gave the reader, for an image that states no credible resolution."""
    rotation: int = 0
    """The quarter turn to give the picture, clockwise."""


@dataclass(frozen=True)
class ScanPage:
    """One page as it is wanted. Its number counts through all originals, and never changes."""

    page: int
    skew: float
    rotation: int
    """Clockwise, from the page as it was scanned."""
    dropped: Dropped
    barcode: str
    """The first on a kept page names the document."""
    side: str
    """`front` or `back` in a duplex scan, and else nothing."""
    doubts: tuple[Reason, ...]
    """Only while it is undecided."""
    suggestion: Suggestion | None


@dataclass(frozen=True)
class ScanDocument:
    name: str
    """Of its result. Nothing if all its pages are dropped, or its text has yet to name it."""
    result: int | None
    """The number of its result, if that is delivered with these very pages."""
    pages: tuple[ScanPage, ...]
    is_named: bool = False
    in_outbox: bool = False
    can_deliver: bool = False
    is_coming: bool = False
    """These four as in `ResultFile`."""


@dataclass(frozen=True)
class Scan:
    """All pages of a document's originals, in the documents that they become."""

    id: int
    name: str
    state: State
    cause: str
    cure: str
    note: str
    """These five as in `Document`."""
    has_originals: bool
    revision: int
    """A change must name it, so that it cannot undo another person's."""
    pending: bool
    """The results do not follow this plan yet."""
    locked: str
    """Why it cannot be changed, or else nothing."""
    documents: tuple[ScanDocument, ...]
