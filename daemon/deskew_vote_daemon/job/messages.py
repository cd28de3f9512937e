"""What is said to a job and what it says back, as JSON over a pipe or through the broker."""

import os
import secrets
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import quote, unquote_to_bytes

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, TypeAdapter

from deskew_vote_daemon.config.model import Limits
from ocrmypdf_deskew_vote import Report
from ocrmypdf_deskew_vote.stack import plan as planning
from ocrmypdf_deskew_vote.stack.naming import Named, Naming
from ocrmypdf_deskew_vote.stack.plan import Doubt, Plan
from ocrmypdf_deskew_vote.stack.rules import Rules

_SINCE_VERSION_3 = {"page_digests", "has_skew_doubts", "names", "reasons"}


def _from_wire(value: object) -> Path:
    if isinstance(value, Path):
        return value
    if not isinstance(value, str):
        raise ValueError("a path is a string")
    return Path(os.fsdecode(unquote_to_bytes(value)))


WirePath = Annotated[
    Path,
    PlainValidator(_from_wire),
    PlainSerializer(lambda path: quote(bytes(path)), when_used="json"),
]
"""Percent-encoded, because a name need not be text."""


def new_token() -> str:
    return secrets.token_hex(12)


def made_file(folder: Path, token: str, number: int = 1) -> Path:
    """Where a job leaves one of its PDFs for delivery."""
    return folder / (f"{token}.made" if number == 1 else f"{token}-{number}.made")


def text_file(folder: Path, token: str) -> Path:
    """Where a job leaves the text of its PDFs for the index."""
    return folder / f"{token}.text"


def made_files(folder: Path, token: str = "") -> list[Path]:
    """Return what one job has left for delivery, or without a token, what all have."""
    return [*folder.glob(f"{token}*.made"), *folder.glob(f"{token}*.text")]


def remove_made_files(folder: Path, token: str) -> None:
    with suppress(OSError):
        for file in made_files(folder, token):
            file.unlink()


class Source(BaseModel):
    """One original, and what it must be, as far as that is known."""

    path: WirePath
    size: int | None = None
    sha256: str | None = None


class Earlier(planning.Earlier):
    path: WirePath


class _Message(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    token: str = Field(pattern=r"^[0-9a-f]{24}$")
    """Names one try at one document."""


class Job(_Message):
    kind: Literal["job"] = "job"
    version: Literal[1, 2, 3] = 3
    """A watcher of an earlier version is answered in its own terms."""
    source: WirePath | None
    """None asks only whether OCRmyPDF accepts the options."""
    folder: WirePath
    size: int | None = None
    pages: int | None = None
    sha256: str | None = None
    ocr: dict[str, Any] = {}
    deskew: dict[str, Any] = {}
    """The fields of `Settings`."""
    limits: Limits = Limits()
    further: tuple[Source, ...] = ()
    """The originals after `source`."""
    backs: int = 0
    """How many originals, at the end, are the second pass of a duplex scan."""
    rules: Rules = Rules()
    plan: Plan | None = None
    """None leaves it to the rules."""
    earlier: tuple[Earlier, ...] = ()
    unchanged: tuple[int, ...] = ()
    """The numbers of the plan's documents that have their result already."""
    keep_dropped: bool = False
    """Make a PDF of the dropped pages too, with the number 0."""
    names: tuple[WirePath, ...] = ()
    """What the originals are called in the inbox, since the sources may be copies."""
    naming: Naming | None = None
    parts: dict[int, int] = {}
    """The `{part}` of each document of the `plan`, by its number."""
    arrived: date | None = None
    """The day on which the watcher found the scan, by the watcher's clock."""
    with_texts: bool = False
    """Leave the text of the PDFs beside them, for the index."""

    def name_of(self, index: int) -> str:
        return (self.names[index] if self.names else self.sources[index].path).name

    @property
    def sources(self) -> tuple[Source, ...]:
        if self.source is None:
            return ()
        return Source(path=self.source, size=self.size, sha256=self.sha256), *self.further


class Cancel(_Message):
    kind: Literal["cancel"] = "cancel"


class Counted(_Message):
    """The job has opened its document."""

    kind: Literal["counted"] = "counted"
    pages: int


class Outcome(_Message):
    """How a job ended.

    made     its PDFs are ready
    failed   the document is at fault
    fault    the surroundings are at fault
    crashed  it died, and nobody knows whose fault that is
    changed  an original is not the file that was queued
    lost     its worker or its message has gone
    """

    kind: Literal["made", "failed", "fault", "crashed", "changed", "lost"]
    cause: str = ""
    cure: str = ""
    note: str = ""
    sha256: str | None = None
    made_sha256: str | None = None
    """These two are all that version 1 knows: use `read` and `made`."""
    pages: int | None = None
    report: Report | None = None
    originals: tuple[tuple[str, int | None], ...] = ()
    results: dict[int, str] = {}
    plan: Plan | None = None
    doubts: tuple[Doubt, ...] = ()
    """Those that the report does not show."""
    has_skew_doubts: bool = False
    """Whether the report says which angles are worth a question. Earlier releases' do not."""
    page_digests: tuple[str, ...] = ()
    """Of each original."""
    names: dict[int, Named] = {}
    """What each PDF is called, by its number, if the job had a `naming`."""
    reasons: dict[int, str] = {}
    """For a page that begins a document by the rules, a clause that says why."""

    @property
    def read(self) -> tuple[tuple[str, int | None], ...]:
        """The hash and the pages of each original, as far as the job came."""
        return self.originals or (((self.sha256, self.pages),) if self.sha256 else ())

    @property
    def made(self) -> dict[int, str]:
        """The hash of each PDF, by its number."""
        return self.results or ({1: self.made_sha256} if self.made_sha256 else {})

    def in_version(self, version: int) -> bytes:
        if version == 1:
            return self.in_version_1()
        if version == 2:
            as_known = {"kind": "collation"}
            doubts = (
                d.model_copy(update=as_known) if d.kind == "separator" else d for d in self.doubts
            )
            earlier = self.model_copy(update={"doubts": tuple(doubts)})
            return earlier.model_dump_json(exclude=_SINCE_VERSION_3).encode()
        return as_json(self)

    def in_version_1(self) -> bytes:
        first = {"sha256": next(iter(self.read), (None,))[0], "made_sha256": self.made.get(1)}
        later = {"originals", "results", "plan", "doubts", *_SINCE_VERSION_3}
        return self.model_copy(update=first).model_dump_json(exclude=later).encode()


News = Counted | Outcome
NEWS: TypeAdapter[News] = TypeAdapter(Annotated[News, Field(discriminator="kind")])
ORDERS: TypeAdapter[Job | Cancel] = TypeAdapter(
    Annotated[Job | Cancel, Field(discriminator="kind")]
)


def as_json(message: BaseModel) -> bytes:
    return message.model_dump_json().encode()
