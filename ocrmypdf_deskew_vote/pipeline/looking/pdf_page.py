"""Looking at one page of a PDF: first at its structure, and then at its pixels."""

from dataclasses import dataclass, replace
from pathlib import Path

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
from ocrmypdf_deskew_vote.pipeline.looking.clues import clues_of
from ocrmypdf_deskew_vote.pipeline.looking.facts import find_facts
from ocrmypdf_deskew_vote.pipeline.looking.finding import Finding, Task
from ocrmypdf_deskew_vote.stack.documents import Facts
from ocrmypdf_deskew_vote.vision.blank.blankness import Blankness
from ocrmypdf_deskew_vote.vision.canvas.placement import place_scan
from ocrmypdf_deskew_vote.vision.detection import Detection
from ocrmypdf_deskew_vote.vision.letters import count_letters, is_white_paper
from ocrmypdf_deskew_vote.vision.pixels.grey import MAX_PIXELS

BARCODE_DPI = 200
FEWEST_ON_WHITE, FEWEST_LETTERS = 25, 150
"""The fewest letters that make an image under real text a scan. Fewer are a sign, or chance."""
PLENTY_OF_LETTERS = 400
"""So many letters are writing, even if the vote finds no one direction in them."""
OUTWEIGHS = 1.5
"""The image of a scan has this many times as many letters as its real text.

With an OCR layer in white, the two have about as many.
"""


@dataclass(frozen=True)
class Question:
    """All that a worker needs to know of a page whose pixels must be looked at."""

    number: int
    place: tuple[Path, int]
    """The file that holds the page, and the page's number in that file."""
    found: Survey
    scale: float
    dpi: float
    annotated: Points
    carries_more: bool
    """Whether the page has comments or attached files, which its pixels need not show."""
    skew: float | None
    rotation: int | None
    """`skew` and `rotation` are a person's answers, if there are any."""
    skew_named: bool
    rotation_named: bool
    """Whether the answer names this very page, so that it holds even if the page is no scan."""


def triage(
    page: Page, number: int, place: tuple[Path, int], answers: Answers, every_page: bool
) -> Question | Finding:
    """Return a finding if the page's structure settles it, and else the question to `examine`.

    With `every_page`, the pixels of pages that are no scans are asked for too.
    """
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
            place=place,
            found=found,
            scale=scale,
            dpi=72 * scale / unit,
            annotated=annotated_corners(page, box),
            carries_more=found.annotated or Name.AF in page.obj,
            skew=answers.skew_of(number),
            rotation=answers.rotation_of(number),
            skew_named=skew_named,
            rotation_named=rotation_named,
        )
    except Exception as error:  # One page's fault must not cost the document.
        return Finding(page_from_error(number, error))


def examine(question: Question, task: Task) -> Finding:
    """Look at the pixels of one page. It never raises."""
    try:
        return _examine(question, task)
    except Exception as error:  # As in `triage`.
        return Finding(page_from_error(question.number, error))


def _examine(question: Question, task: Task) -> Finding:
    number, found, layout = question.number, question.found, question.found.layout
    settings, size = task.settings, size_at(layout, question.scale)
    # Real text is level however the scan lies, so it has no say in the vote.
    image = render_page(*question.place, layout, size, with_text=found.kind != "mixed")
    detection = Detection(image, settings, task.languages, question.dpi)
    grey, in_white = image, False
    if found.kind == "mixed":
        letters = count_letters(detection.grey)
        found = _scan_or_digital(found, detection, letters)
        in_white = letters <= OUTWEIGHS * found.letters
        grey = render_page(*question.place, layout, size)

    verdict = None
    if question.skew is not None and (found.kind == "scan" or question.skew_named):
        verdict = Verdict(question.skew, 1.0, trusted=True)
    elif found.kind == "scan":
        verdict = detection.skew(blank_first=task.rules is not None)
    facts = Facts()
    marked = question.carries_more or found.letters > 0  # Not blank, whatever it shows.
    if task.rules:
        blankness = Blankness("content") if marked else detection.blankness
        angle = verdict.angle if verdict else 0.0
        facts = find_facts(grey, question.dpi, angle, blankness, task.rules, task.languages)
        if question.carries_more:
            facts = replace(facts, more_than_separator=True)

    rotation = question.rotation
    if found.kind != "scan" and not question.rotation_named:
        rotation = 0
    if verdict is None:
        return _no_scan(number, found, rotation)._replace(facts=facts)
    if rotation is not None:
        verdict = replace(verdict, rotation=rotation)
    elif not (task.rules and facts.will_be_dropped(task.rules)):
        verdict = detection.with_rotation(verdict)

    report = detection.with_skew_doubt(_report(question, verdict, settings), verdict)
    skew = report.angle if report.action == "turned" else 0.0
    placement = place_scan(
        grey, layout.box, skew, settings.canvas, layout.from_view(), question.annotated
    )
    if placement is not None:
        report = report.model_copy(update={"matrix": placement.matrix.rounded()})
    unread_or_hidden = found.kind == "scan" and not in_white
    return Finding(
        report,
        facts,
        placement,
        lacks_ocr=unread_or_hidden and not found.has_ocr_layer,
        has_hidden_layer=unread_or_hidden and found.has_ocr_layer,
        has_text=found.letters > 0,
        clues=clues_of(detection, question.dpi, task.rules, marked),
    )


def _scan_or_digital(found: Survey, image: Detection, letters: int) -> Survey:
    """Settle a page with both an image and real text. It is a scan if most writing is imaged."""
    white = is_white_paper(image.grey)
    showing = found.letters - (found.white_letters if white else 0)
    fewest = FEWEST_ON_WHITE if white else FEWEST_LETTERS
    if letters < fewest or (letters < PLENTY_OF_LETTERS and not image.skew().trusted):
        return replace(found, kind="digital", reason="its image holds little or no writing")
    if letters <= OUTWEIGHS * showing:
        reason = f"it has {showing:,.0f} letters of real text, and its image about {letters:,}"
        return replace(found, kind="digital", reason=reason)
    return replace(found, kind="scan")


def _no_scan(number: int, found: Survey, rotation: int | None) -> Finding:
    return Finding(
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
