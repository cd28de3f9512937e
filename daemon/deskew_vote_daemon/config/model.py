"""Every setting of the daemon. The keys are those of the configuration file."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import platformdirs
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from ocrmypdf_deskew_vote import Settings
from ocrmypdf_deskew_vote.stack.rules import Rules

MOST_CORES = 256
"""OCRmyPDF takes no more."""
DONE = "_done"
FAILED = "_failed"
DROPPED = "_dropped"
_EXCHANGE = ".deskew-vote-work"


def default_state() -> Path:
    return platformdirs.user_state_path("deskew-vote")


def usable_cores() -> int:
    """The cores that this process may run on, and that its container's quota pays for."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
    except (OSError, ValueError):
        return min(cores or 1, MOST_CORES)
    return max(1, min(cores or 1, MOST_CORES, round(quota / period)))


def _named(value: object) -> object:
    if isinstance(value, str) and (not value.strip() or "\0" in value):
        raise ValueError("this is not a path")
    return value


def _absolute(path: Path, info: ValidationInfo) -> Path:
    base = (info.context or {}).get("base", "")
    return Path(os.path.realpath(os.path.join(base, os.path.expanduser(path))))


def _word(value: object) -> object:
    if not isinstance(value, str):
        return value
    return value.strip().lower().replace("_", "-").replace("/", "-")


Location = Annotated[Path, BeforeValidator(_named), AfterValidator(_absolute)]
Seconds = Annotated[float, Field(ge=0)]
_Word = BeforeValidator(_word)


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Limits(_Table):
    """What one document may cost."""

    megabytes: float = Field(default=2000, gt=0)
    pages: int = Field(default=5000, gt=0)
    megapixels: float = Field(default=250, gt=0)
    seconds: float = Field(default=120, gt=0)
    seconds_per_page: Seconds = 120

    def seconds_for(self, pages: int) -> float:
        return self.seconds + self.seconds_per_page * pages


class Stack(Rules):
    """How files and pages become documents. All is off by default."""

    duplex: bool = False
    duplex_wait: Seconds = 1800
    merge: Seconds = 0

    @property
    def groups_files(self) -> bool:
        return self.duplex or self.merge > 0


class Inbox(_Table):
    """One hot folder."""

    path: Location
    outbox: Location
    layout: Annotated[Literal["mirrored", "flat", "year-month"], _Word] = "mirrored"
    originals: Annotated[Literal["done", "keep", "archive", "delete"], _Word] = "done"
    archive: Location | None = None
    settle: Seconds = 5
    patience: Seconds | None = None
    rescan: float = Field(default=5, gt=0)
    events: bool = True
    patterns: tuple[str, ...] = ()
    hold_for_review: bool = False
    keep_time: bool = False
    exchange: Location | None = None
    ocr: dict[str, Any] = {}
    deskew: Settings = Settings()
    stack: Stack = Stack()
    limits: Limits = Limits()

    def patience_for(self, *, once: bool) -> float:
        """Seconds for which an incomplete file must lie still before it fails."""
        if self.patience is not None:
            return max(self.patience, self.settle)
        return max(5, 12 * self.settle) if once else max(30, 120 * self.settle)

    @property
    def orients(self) -> bool:
        """On, unless either of its two switches is set to off."""
        switched_off = (
            "orient" in self.deskew.model_fields_set and not self.deskew.model_dump()["orient"]
        )
        return not switched_off and bool(self.ocr.get("rotate_pages", True))

    @property
    def exchange_folder(self) -> Path:
        """Where workers on other machines leave what they have made."""
        return (self.exchange or self.path) / _EXCHANGE

    @model_validator(mode="before")
    @classmethod
    def _archive_implies_archiving(cls, values: object) -> object:
        if isinstance(values, dict) and values.get("archive"):
            return {"originals": "archive", **values}
        return values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.originals == "archive" and self.archive is None:
            raise ValueError('originals = "archive" needs the folder, in archive or --archive')
        if self.originals != "archive" and self.archive is not None:
            raise ValueError(f'an archive is named, but originals is "{self.originals}"')
        if self.deskew.report is not None:
            raise ValueError("deskew.report cannot be set: the ledger keeps each page report")
        return self


class Web(_Table):
    """The review page, which is off unless `listen` is given."""

    listen: str | None = None
    token: str | None = Field(default=None, repr=False)
    token_file: Location | None = None
    hosts: tuple[str, ...] = ()


class Config(_Table):
    """One daemon."""

    inbox: tuple[Inbox, ...] = Field(min_length=1)
    state: Location = Field(default_factory=default_state, validate_default=True)
    cores: int = Field(default_factory=usable_cores, ge=1, le=MOST_CORES)
    log_format: Annotated[Literal["text", "json"], _Word] = "text"
    log_level: Annotated[Literal["debug", "info", "warning", "error"], _Word] = "info"
    broker: str | None = Field(default=None, repr=False)
    web: Web = Web()
