"""Deciding what to do with each page: first from its structure, then from its pixels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from pikepdf import Name, Page

from ocrmypdf_deskew_vote.model.answers import Answers
from ocrmypdf_deskew_vote.model.errors import DeskewError
from ocrmypdf_deskew_vote.model.geometry import Points
from ocrmypdf_deskew_vote.model.report import (
    PageReport,
    page_from_answer,
    page_from_error,
    page_from_verdict,
    with_rotation_of,
)
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.model.verdict import Verdict
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.survey.page import Survey, survey
from ocrmypdf_deskew_vote.pdf.survey.render import render_page, scale_for, size_at
from ocrmypdf_deskew_vote.pdf.turn.annotations import annotated_corners
from ocrmypdf_deskew_vote.vision.blank.blankness import Blankness
from ocrmypdf_deskew_vote.vision.canvas.placement import Placement, place_scan
from ocrmypdf_deskew_vote.vision.detection import Detection
from ocrmypdf_deskew_vote.vision.letters import count_letters, is_white_paper
from ocrmypdf_deskew_vote.vision.pixels.grey import MAX_PIXELS, Grey

BARCODE_DPI = 200
FEWEST_ON_WHITE, FEWEST_LETTERS = 25, 150
"""In an image under real text. Fewer are a sign, or chance, in a photograph."""
PLENTY_OF_LETTERS = 400
"""So many are writing even if the vote finds no one direction in them."""
OUTWEIGHS = 1.5
"""Times the letters of real text. An OCR layer in white has about as many as its image."""


@dataclass(frozen=True)
class Question:
    """All that a worker needs to know of a page whose pixels must be looked at."""

    number: int
    found: Survey
    scale: float
    dpi: float
    annotated: Points
    skew: float | None
    rotation: int | None
    """A person's answers."""
    skew_named: bool
    rotation_named: bool
    """The answer names this very page, so it holds even if the page is no scan."""


class Decision(NamedTuple):
    report: PageReport
    placement: Placement | None = None
    lacks_ocr: bool = False
    """It is a scan, and has no OCR layer."""
    findings: Any = None
    """What the caller's `Inspector` found, if it saw the page."""
    has_text: bool = False

    def renumbered(self, page: int) -> "Decision":
        return self._replace(report=self.report.model_copy(update={"page": page}))

    @property
    def changes_page(self) -> bool:
        return self.placement is not None or self.report.rotation != 0


class PageView(NamedTuple):
    """A page as a reader sees it, not yet turned."""

    number: int
    grey: Grey
    dpi: float
    verdict: Verdict | None
    """On the skew; None for a page that is no scan."""
    blankness: Blankness


class Inspection(NamedTuple):
    findings: Any
    dropped: bool = False
    """The page will be left out, so nobody needs to know which way is up."""


Inspector = Callable[[PageView], Inspection]


def triage(page: Page, number: int, answers: Answers, every_page: bool) -> Question | Decision:
    try:
        found = survey(page)
        skew_named, rotation_named = answers.names(number), answers.names_rotation(number)
        is_scan = found.kind in ("scan", "mixed")
        if not (is_scan or skew_named or every_page):
            return _no_scan(number, found, answers.rotation_of(number) if rotation_named else 0)
        if found.pixels > MAX_PIXELS:
            raise DeskewError(f"an image has {found.pixels:,.0f} pixels; {MAX_PIXELS:,} at most")
        box, unit = found.layout.box, objects.number(page.obj.get(Name.UserUnit), 1) or 1
        at_least = BARCODE_DPI * unit / 72 if every_page else 0
        scale = scale_for(box, found.resolution if is_scan else None, at_least)
        return Question(
            number=number,
            found=found,
            scale=scale,
            dpi=72 * scale / unit,
            annotated=annotated_corners(page, box),
            skew=answers.skew_of(number),
            rotation=answers.rotation_of(number),
            skew_named=skew_named,
            rotation_named=rotation_named,
        )
    except Exception as error:  # One page's fault must not cost the document.
        return Decision(page_from_error(number, error))


def examine(
    question: Question,
    path: Path,
    settings: Settings,
    languages: Sequence[str] = (),
    inspect: Inspector | None = None,
) -> Decision:
    """Look at one page of the file at `path`. It never raises, and may run in any thread."""
    try:
        return _examine(question, path, settings, languages, inspect)
    except Exception as error:  # As in `triage`.
        return Decision(page_from_error(question.number, error))


def _examine(
    question: Question,
    path: Path,
    settings: Settings,
    languages: Sequence[str],
    inspect: Inspector | None,
) -> Decision:
    number, found, layout = question.number, question.found, question.found.layout
    size = size_at(layout, question.scale)
    # Real text is level however the scan lies, so it has no say in the vote.
    image = render_page(path, number, layout, size, with_text=found.kind != "mixed")
    detection = Detection(image, settings, languages, question.dpi)
    grey = image
    if found.kind == "mixed":
        found = _scan_or_digital(found, detection)
        grey = render_page(path, number, layout, size)

    verdict = None
    if question.skew is not None and (found.kind == "scan" or question.skew_named):
        verdict = Verdict(question.skew, 1.0, trusted=True)
    elif found.kind == "scan":
        verdict = detection.skew(blank_first=inspect is not None)
    seen = Inspection(None)
    if inspect:
        marked = found.annotated or found.letters > 0  # Not blank, whatever its pixels say.
        blankness = Blankness("content") if marked else detection.blankness
        seen = inspect(PageView(number, grey, question.dpi, verdict, blankness))

    rotation = question.rotation
    if found.kind != "scan" and not question.rotation_named:
        rotation = 0
    if verdict is None:
        return _no_scan(number, found, rotation)._replace(findings=seen.findings)
    if rotation is not None:
        verdict = replace(verdict, rotation=rotation)
    elif not seen.dropped:
        verdict = detection.with_rotation(verdict)

    report = _report(question, verdict, settings)
    skew = report.angle if report.action == "turned" else 0.0
    placement = place_scan(
        grey, layout.box, skew, settings.canvas, layout.from_view(), question.annotated
    )
    if placement is not None:
        report = report.model_copy(update={"matrix": placement.matrix.rounded()})
    lacks_ocr = found.kind == "scan" and not found.has_ocr_layer
    return Decision(report, placement, lacks_ocr, seen.findings, found.letters > 0)


def _scan_or_digital(found: Survey, image: Detection) -> Survey:
    """A page is a scan if most of its writing is in the image."""
    letters, white = count_letters(image.grey), is_white_paper(image.grey)
    showing = found.letters - (found.white_letters if white else 0)
    fewest = FEWEST_ON_WHITE if white else FEWEST_LETTERS
    if letters < fewest or (letters < PLENTY_OF_LETTERS and not image.skew().trusted):
        return replace(found, kind="digital", reason="its image holds little or no writing")
    if letters <= OUTWEIGHS * showing:
        reason = f"it has {showing:,.0f} letters of real text, and its image about {letters:,}"
        return replace(found, kind="digital", reason=reason)
    in_white = letters <= OUTWEIGHS * found.letters
    return replace(found, kind="scan", has_ocr_layer=found.has_ocr_layer or in_white)


def _no_scan(number: int, found: Survey, rotation: int | None) -> Decision:
    return Decision(
        PageReport(
            page=number,
            action="blank" if found.kind == "blank" else "digital",
            reason=found.reason,
            rotation=rotation or 0,
        )
    )


def _report(question: Question, verdict: Verdict, settings: Settings) -> PageReport:
    if question.skew is not None:
        return with_rotation_of(verdict, page_from_answer(question.number, question.skew))
    report = page_from_verdict(question.number, verdict, settings)
    if question.found.turned_before and report.action in ("turned", "unsure"):
        # Neither the vote's own jitter nor its doubt may undo an earlier run, or a person.
        return report.model_copy(update={"action": "straight", "reason": "straightened before"})
    if report.action == "blank" and question.found.annotated:
        reason = "its image is blank, and it has annotations"
        return report.model_copy(update={"action": "digital", "reason": reason})
    return report
