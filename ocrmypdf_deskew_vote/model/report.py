"""What was done to each page of a document, and the JSON file that says so."""

import operator
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer

from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.model.verdict import Verdict, Vote

Action = Literal["turned", "straight", "unsure", "blank", "digital", "skipped", "error"]
Matrix = tuple[float, float, float, float, float, float]
IDENTITY = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
Rotation = Annotated[int, Field(ge=0, lt=360, multiple_of=90)]


class OcrReport(BaseModel):
    """Who read a page, and how sure they were."""

    model_config = ConfigDict(frozen=True)

    readers: tuple[str, ...]
    """`tesseract`, and `rapidocr` if it read the whole page or gave a word."""
    confidence: float
    """The mean confidence of the words in the text layer, from 0 to 1."""


class PageReport(BaseModel):
    """What was done to one page, or to one frame of an image."""

    model_config = ConfigDict(frozen=True)

    page: int
    """The page's number, counted from 1."""
    action: Action
    angle: float = 0.0
    """The skew that was found or given, whether or not the page was turned."""
    confidence: float = 0.0
    matrix: Matrix = IDENTITY
    """`a b c d e f`, which takes the old (x, y) to the new (ax + cy + e, bx + dy + f)."""
    votes: tuple[Vote, ...] = ()
    manual: bool = False
    """True where a person's angle stood in for the vote."""
    reason: str = ""
    """Why the page was left alone, where the action does not say it all."""
    rotation: Rotation = 0
    """The clockwise quarter turn, found or given, that makes the page upright; else 0."""
    rotation_doubt: str = ""
    """Why the page may be the wrong way round though it is left alone, in words for a person."""
    rotation_guess: Rotation = 0
    """The likeliest rotation, where there is a `rotation_doubt`."""
    skew_doubt: str = Field(default="", exclude_if=operator.not_)
    """Why a person should check the page's angle. It is empty if no change would be seen."""
    skew_guess: float = Field(default=0.0, exclude_if=operator.not_)
    """The likeliest skew, where there is a `skew_doubt`."""
    neighbours: str = Field(default="", exclude_if=operator.not_)
    """What the other pages of the scan decided for this one, and which pages those are."""
    ocr: OcrReport | None = Field(default=None, exclude_if=operator.not_)
    """How the page was read, if it was read by our engine."""

    def with_ocr(self, ocr: OcrReport) -> "PageReport":
        return self.model_copy(update={"ocr": ocr})

    def with_neighbours(self, decision: str) -> "PageReport":
        both = "; ".join(filter(None, (self.neighbours, decision)))
        return self.model_copy(update={"neighbours": both})

    def __str__(self) -> str:
        source = "given" if self.manual else f"confidence {self.confidence:.2f}"
        reason = f" ({self.reason})" if self.reason else ""
        text = f"page {self.page}: skew {self.angle:+z.2f}°, {source}, {self.action}{reason}"
        if self.action != "turned" and not self.rotation and self.matrix != IDENTITY:
            text += ", cropped to the sheet"
        if self.rotation:
            text += f"; rotation {self.rotation}° clockwise"
        elif self.rotation_doubt:
            text += f"; not rotated ({self.rotation_doubt})"
        return f"{text}; {self.neighbours}" if self.neighbours else text


def _as_unicode(text: object) -> str:
    """Return text that JSON can hold. A file's name need not be valid Unicode."""
    return str(text).encode(errors="replace").decode()


class DocumentReport(BaseModel):
    """One document that a stack was cut into."""

    model_config = ConfigDict(frozen=True)

    path: Annotated[Path, PlainSerializer(_as_unicode, when_used="json")]
    pages: tuple[int, ...]
    """The numbers that its pages have in the scan, in the document's order."""


class Report(BaseModel):
    """What was done to a scan. `Report.model_validate_json` reads what `--report` writes."""

    model_config = ConfigDict(frozen=True)

    version: Literal[1] = 1
    pages: tuple[PageReport, ...]
    documents: tuple[DocumentReport, ...] = Field(default=(), exclude_if=operator.not_)
    """The files that `split_stack` wrote."""
    notes: tuple[Annotated[str, BeforeValidator(_as_unicode)], ...] = Field(
        default=(), exclude_if=operator.not_
    )
    """What a person should know of the scan as a whole, such as what could not be kept."""


def page_from_verdict(page: int, verdict: Verdict, settings: Settings) -> PageReport:
    """Decide what the vote means for a page."""
    action: Action
    if verdict.blank:
        action = "blank"
    elif not verdict.trusted:
        action = "unsure"
    elif verdict.angle == 0 or abs(verdict.angle) < settings.min_angle:
        action = "straight"
    else:
        action = "turned"
    report = PageReport(
        page=page,
        action=action,
        angle=verdict.angle,
        confidence=verdict.confidence,
        votes=verdict.votes,
        reason=verdict.reason if action == "unsure" else "",
    )
    return with_rotation_of(verdict, report)


def with_rotation_of(verdict: Verdict, report: PageReport) -> PageReport:
    names = ("rotation", "rotation_doubt", "rotation_guess")
    return report.model_copy(update={name: getattr(verdict, name) for name in names})


def page_from_answer(page: int, skew: float) -> PageReport:
    """Return the report for a person's angle, which is followed however small it is."""
    action: Action = "turned" if skew else "straight"
    return PageReport(page=page, action=action, angle=skew, confidence=1.0, manual=True)


def page_from_error(page: int, error: Exception) -> PageReport:
    text = " ".join(str(error).split()) or type(error).__name__
    return PageReport(page=page, action="error", reason=_as_unicode(text))
