"""Deciding what to do with each page: first from its structure, then from its pixels."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pikepdf import Name, Page

from ocrmypdf_deskew_vote.answers import Answers
from ocrmypdf_deskew_vote.canvas.content import content_outline
from ocrmypdf_deskew_vote.canvas.geometry import Affine, Box, Points
from ocrmypdf_deskew_vote.canvas.placement import Placement, place
from ocrmypdf_deskew_vote.errors import DeskewError
from ocrmypdf_deskew_vote.page.pixels import MAX_PIXELS
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.annotations import annotated_corners
from ocrmypdf_deskew_vote.pdf.render import scale_for
from ocrmypdf_deskew_vote.pdf.survey import survey
from ocrmypdf_deskew_vote.report import (
    PageReport,
    page_from_answer,
    page_from_error,
    page_from_verdict,
)
from ocrmypdf_deskew_vote.settings import Settings
from ocrmypdf_deskew_vote.skew.detect import detect_skew

Renderer = Callable[[int, float], NDArray[np.uint8]]
"""A page's number and the pixels per user unit, to what a reader sees of it, in grey."""


@dataclass(frozen=True)
class Question:
    """All that a worker needs to know of a page whose pixels must be looked at."""

    number: int
    box: Box
    quarter_turns: int
    scale: float
    annotated: Points
    answer: float | None
    turned_before: bool


class Decision(NamedTuple):
    report: PageReport
    placement: Placement | None = None


def triage(page: Page, number: int, answers: Answers) -> Question | Decision:
    try:
        found = survey(page)
        if found.kind != "scan" and not answers.names(number):
            return Decision(PageReport(page=number, action=found.kind))
        if found.pixels > MAX_PIXELS:
            raise DeskewError(f"an image has {found.pixels:,.0f} pixels; {MAX_PIXELS:,} at most")
        box = objects.visible_box(page)
        return Question(
            number=number,
            box=box,
            quarter_turns=int(objects.number(page.obj.get(Name.Rotate), 0) / 90),
            scale=scale_for(box, found.resolution) if found.kind == "scan" else scale_for(box),
            annotated=annotated_corners(page, box),
            answer=answers.skew_of(number),
            turned_before=found.turned_before,
        )
    except Exception as error:  # One page's fault must not cost the document.
        return Decision(page_from_error(number, error))


def examine(question: Question, render: Renderer, settings: Settings) -> Decision:
    try:
        grey = render(question.number, question.scale)
        report = _judge(question, grey, settings)
        if report.action != "turned":
            return Decision(report)
        content = _to_page(question).points(content_outline(grey))
        placement = place(
            question.box, report.angle, settings.canvas, np.vstack([content, question.annotated])
        )
        return Decision(report.model_copy(update={"matrix": placement.matrix.rounded()}), placement)
    except Exception as error:  # As in `triage`.
        return Decision(page_from_error(question.number, error))


def _judge(question: Question, grey: NDArray[np.uint8], settings: Settings) -> PageReport:
    if question.answer is not None:
        return page_from_answer(question.number, question.answer)
    report = page_from_verdict(question.number, detect_skew(grey, settings), settings)
    if question.turned_before and report.action in ("turned", "unsure"):
        # Neither the vote's own jitter nor its doubt may undo an earlier run, or a person.
        return report.model_copy(update={"action": "straight", "reason": "straightened before"})
    return report


def _to_page(question: Question) -> Affine:
    """From the unit square as a reader sees it to user space; /Rotate turns clockwise."""
    upright = Affine.shift(-0.5, -0.5) @ Affine.turn(90 * question.quarter_turns)
    return upright @ Affine.shift(0.5, 0.5) @ question.box.from_unit()
