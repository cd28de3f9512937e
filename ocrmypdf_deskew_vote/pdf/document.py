"""Straightening a whole PDF."""

import shutil
from collections.abc import Callable, Container, Iterable
from functools import partial
from pathlib import Path

from pikepdf import Name, Pdf

from ocrmypdf_deskew_vote.answers import Answers
from ocrmypdf_deskew_vote.errors import DeskewError
from ocrmypdf_deskew_vote.files import StrPath, check_target, replacing
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.plan import Decision, Question, examine, triage
from ocrmypdf_deskew_vote.pdf.reading import open_pdf, save_pdf
from ocrmypdf_deskew_vote.pdf.render import render_page
from ocrmypdf_deskew_vote.pdf.turn import PageTurner
from ocrmypdf_deskew_vote.report import PageReport, Report, page_from_error, write_report
from ocrmypdf_deskew_vote.settings import Settings

Examiner = Callable[[list[Question]], Iterable[Decision]]


def deskew_pdf(source: StrPath, output: StrPath, settings: Settings | None = None) -> Report:
    """Write `source` to `output` with its crooked scans turned, and say what was done.

    Image streams stay byte for byte, and so does the whole file if no page is turned. `output`
    appears whole or not at all, and may be `source`. Raises `DeskewError` for a file that is
    damaged, needs a password, or has a signature that turning would break.
    """
    source, output, settings = Path(source), Path(output), settings or Settings()
    check_target(output)
    if settings.report:
        check_target(settings.report, source, output, settings.profile)
    with replacing(output) as draft, open_pdf(source) as pdf:
        report = apply(pdf, decide(pdf, settings, _one_by_one(source, settings)))
        if not any(page.action == "turned" for page in report.pages):
            shutil.copyfile(source, draft)
        elif _is_signed(pdf):
            raise DeskewError(
                f"{source} is digitally signed, and turning a page would break the signature; "
                "to accept that, use the plugin with --invalidate-digital-signatures"
            )
        else:
            save_pdf(pdf, draft)
    write_report(report, settings.report)
    return report


def inspect_pdf(source: Path, settings: Settings) -> Report:
    """What `deskew_pdf` would do."""
    with open_pdf(source) as pdf:
        decisions = decide(pdf, settings, _one_by_one(source, settings))
    return Report(pages=tuple(decision.report for decision in decisions))


def decide(
    pdf: Pdf, settings: Settings, examiner: Examiner, only: Container[int] | None = None
) -> list[Decision]:
    """One decision for each page, in order. `examiner` may answer in any order."""
    answers = Answers(settings.angle, len(pdf.pages))
    steps = [
        triage(page, number, answers)
        if only is None or number in only
        else Decision(PageReport(page=number, action="skipped"))
        for number, page in enumerate(pdf.pages, 1)
    ]
    decisions = [step for step in steps if isinstance(step, Decision)]
    decisions += examiner([step for step in steps if isinstance(step, Question)])
    return sorted(decisions, key=lambda decision: decision.report.page)


def apply(pdf: Pdf, decisions: list[Decision]) -> Report:
    turner = PageTurner(pdf)
    pages = []
    for page, (report, placement) in zip(pdf.pages, decisions, strict=True):
        try:
            if placement is not None:
                turner.turn(page, placement)
            pages.append(report)
        except Exception as error:  # One page's fault must not cost the document.
            pages.append(page_from_error(report.page, error))
    return Report(pages=tuple(pages))


def _one_by_one(source: Path, settings: Settings) -> Examiner:
    render = partial(render_page, source)
    return lambda questions: [examine(question, render, settings) for question in questions]


def _is_signed(pdf: Pdf) -> bool:
    flags = objects.number(objects.entry(pdf.Root, Name.AcroForm, Name.SigFlags), 0)
    return bool(int(flags) & 1) or objects.entry(pdf.Root, Name.Perms, Name.DocMDP) is not None
