"""Every setting of the daemon. The keys are those of the configuration file."""

import os
import re
from collections.abc import Iterable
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
    field_validator,
    model_validator,
)

from deskew_vote_daemon.config.broker_url import checked_url
from deskew_vote_daemon.config.handing_on import checked_command, checked_webhook
from deskew_vote_daemon.config.ocr_table import ocr_options
from deskew_vote_daemon.config.paths import expand_path
from ocrmypdf_deskew_vote import Settings
from ocrmypdf_deskew_vote.model import spelling
from ocrmypdf_deskew_vote.model.spelling import at_key, plain
from ocrmypdf_deskew_vote.stack.naming import DateOrder, NameRule, NameTemplate, Naming
from ocrmypdf_deskew_vote.stack.rules import Rules

MOST_CORES = 256
"""OCRmyPDF takes no more."""
DONE = "_done"
FAILED = "_failed"
DROPPED = "_dropped"
OCR_FILES = frozenset({"user_words", "user_patterns"})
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


def _expanded(value: object, info: ValidationInfo) -> object:
    """A `Path` has been through this already."""
    return expand_path(value, _base(info)) if isinstance(value, str) else value


def _absolute(path: Path, info: ValidationInfo) -> Path:
    return Path(os.path.realpath(os.path.join(_base(info), os.path.expanduser(path))))


def _base(info: ValidationInfo) -> Path:
    """Where relative paths start."""
    return Path((info.context or {}).get("base", ""))


def _with_files(table: dict[str, Any], keys: Iterable[str], base: Path) -> dict[str, Any]:
    """Paths in tables that other programs define are treated as our own are."""
    changed = dict(table)
    for key in keys:
        if isinstance(table.get(key), str):
            with at_key(key):
                changed[key] = str((base / expand_path(table[key], base)).absolute())
    return changed


def _word(value: object) -> object:
    if not isinstance(value, str):
        return value
    return re.sub("[_/ ]", "-", plain(value).lower())


Location = Annotated[Path, BeforeValidator(_expanded), AfterValidator(_absolute)]
Seconds = Annotated[float, Field(ge=0)]
_Word = BeforeValidator(_word)


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _no_switch_for_a_number(cls, value: object, info: ValidationInfo) -> object:
        """`merge = true` would be taken for one second."""
        if value is True and cls.model_fields[info.field_name or ""].annotation is not bool:
            raise ValueError("this is no switch; it takes a value, such as a number or a text")
        return value


class Limits(_Table):
    """What one document may cost."""

    megabytes: float = Field(default=2000, gt=0)
    pages: int = Field(default=5000, gt=0)
    megapixels: float = Field(default=250, gt=0)
    seconds: float = Field(default=120, gt=0)
    seconds_per_page: Seconds = 120

    def seconds_for(self, pages: int) -> float:
        return self.seconds + self.seconds_per_page * pages


class Stack(Rules, _Table):
    """How files and pages become documents. All is off by default."""

    duplex: bool = False
    duplex_wait: Seconds = 1800
    merge: Seconds = 0

    @property
    def groups_files(self) -> bool:
        return self.duplex or self.merge > 0

    _separators = field_validator("separator_text", mode="before")(spelling.separator_texts)
    _first_pages = field_validator("first_page_barcode", mode="before")(spelling.barcode_pattern)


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
    patterns: Annotated[tuple[str, ...], BeforeValidator(spelling.patterns)] = ()
    hold_for_review: bool = False
    keep_time: bool = False
    skip_existing: bool = False
    exchange: Location | None = None
    name: NameTemplate | None = None
    rule: tuple[NameRule, ...] = ()
    date_order: DateOrder | None = None
    after: Annotated[tuple[str, ...], BeforeValidator(checked_command)] = ()
    webhook: Annotated[str, AfterValidator(checked_webhook)] | None = Field(
        default=None, repr=False
    )
    webhook_secret: str | None = Field(default=None, repr=False)
    webhook_secret_file: Location | None = None
    hand_on_timeout: float = Field(default=60, gt=0, le=24 * 3600)
    keep_days: float | None = Field(default=None, gt=0)
    index: bool = True
    ocr: dict[str, Any] = {}
    deskew: Settings = Field(default=Settings(), validate_default=True)
    stack: Stack = Stack()
    limits: Limits = Limits()

    def patience_for(self, *, once: bool) -> float:
        """Seconds for which an incomplete file must lie still before it fails."""
        if self.patience is not None:
            return max(self.patience, self.settle)
        return max(5, 12 * self.settle) if once else max(30, 120 * self.settle)

    @property
    def orients(self) -> bool:
        return self.deskew.orient

    @property
    def naming(self) -> Naming | None:
        """How the documents get their names and fields, if anything needs those."""
        if not (self.name or self.rule or self.after or self.webhook):
            return None
        return Naming(name=self.name, rules=self.rule, date_order=self.date_order)

    @property
    def exchange_folder(self) -> Path:
        """Where workers on other machines leave what they have made."""
        return (self.exchange or self.path) / _EXCHANGE

    @field_validator("ocr")
    @classmethod
    def _ocr_as_typed(cls, ocr: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        return ocr_options(_with_files(ocr, OCR_FILES, _base(info)))

    @field_validator("deskew", mode="before")
    @classmethod
    def _deskew_files(cls, table: object, info: ValidationInfo) -> object:
        return _with_files(table, ["profile"], _base(info)) if isinstance(table, dict) else table

    @field_validator("deskew")
    @classmethod
    def _orient_by_default(cls, deskew: Settings, info: ValidationInfo) -> Settings:
        """On, unless either of its two switches is set to off."""
        wanted = deskew.orient or "orient" not in deskew.model_fields_set
        allowed = info.data.get("ocr", {}).get("rotate_pages", True)
        return deskew.model_copy(update={"orient": wanted and bool(allowed)})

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
    hosts: Annotated[tuple[str, ...], BeforeValidator(spelling.words)] = ()


class Config(_Table):
    """One daemon."""

    inbox: tuple[Inbox, ...] = Field(min_length=1)
    state: Location = Field(default_factory=default_state, validate_default=True)
    cores: int = Field(default_factory=usable_cores, ge=1, le=MOST_CORES)
    log_format: Annotated[Literal["text", "json"], _Word] = "text"
    log_level: Annotated[Literal["debug", "info", "warning", "error"], _Word] = "info"
    broker: Annotated[str, AfterValidator(checked_url)] | None = Field(default=None, repr=False)
    web: Web = Web()
