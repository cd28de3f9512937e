"""What is said to a job and what it says back, as JSON over a pipe or through the broker."""

import os
import secrets
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import quote, unquote_to_bytes

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, TypeAdapter

from deskew_vote_daemon.config.model import Limits
from ocrmypdf_deskew_vote import Report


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


def made_file(folder: Path, token: str) -> Path:
    """Where a job leaves its PDF for delivery."""
    return folder / f"{token}.made"


class _Message(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    token: str = Field(pattern=r"^[0-9a-f]{24}$")
    """Names one try at one document."""


class Job(_Message):
    kind: Literal["job"] = "job"
    version: Literal[1] = 1
    source: WirePath | None
    """None asks only whether OCRmyPDF accepts the options."""
    folder: WirePath
    size: int | None = None
    pages: int | None = None
    sha256: str | None = None
    """What the original must be, as far as that is known."""
    ocr: dict[str, Any] = {}
    deskew: dict[str, Any] = {}
    """The fields of `Settings`."""
    limits: Limits = Limits()


class Cancel(_Message):
    kind: Literal["cancel"] = "cancel"


class Counted(_Message):
    """The job has opened its document."""

    kind: Literal["counted"] = "counted"
    pages: int


class Outcome(_Message):
    """How a job ended.

    made     its PDF is ready
    failed   the document is at fault
    fault    the surroundings are at fault
    crashed  it died, and nobody knows whose fault that is
    changed  the original is not the file that was queued
    lost     its worker or its message has gone
    """

    kind: Literal["made", "failed", "fault", "crashed", "changed", "lost"]
    cause: str = ""
    cure: str = ""
    note: str = ""
    sha256: str | None = None
    """Of the original, as the job read it."""
    made_sha256: str | None = None
    pages: int | None = None
    report: Report | None = None


News = Counted | Outcome
NEWS: TypeAdapter[News] = TypeAdapter(Annotated[News, Field(discriminator="kind")])
ORDERS: TypeAdapter[Job | Cancel] = TypeAdapter(
    Annotated[Job | Cancel, Field(discriminator="kind")]
)


def as_json(message: BaseModel) -> bytes:
    return message.model_dump_json().encode()
