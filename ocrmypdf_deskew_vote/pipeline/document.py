"""Straightening a whole PDF."""

import shutil
from collections.abc import Callable, Container, Iterable
from pathlib import Path

from pikepdf import Pdf

from ocrmypdf_deskew_vote.formats.files import StrPath, check_target, replacing, write_report
from ocrmypdf_deskew_vote.formats.signatures import is_signed
from ocrmypdf_deskew_vote.model.answers import Answers
from ocrmypdf_deskew_vote.model.errors import DeskewError
from ocrmypdf_deskew_vote.model.report import PageReport, Report, page_from_error
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.pdf.opening import open_pdf, save_pdf, sound_pdf
from ocrmypdf_deskew_vote.pdf.survey.page import quarter_turns
from ocrmypdf_deskew_vote.pdf.turn.page import PageTurner
from ocrmypdf_deskew_vote.pipeline.look import Decision, Question, examine, triage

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
    with replacing(output) as draft, sound_pdf(source) as sound, open_pdf(sound) as pdf:
        done = apply(pdf, decide(pdf, settings, _one_by_one(sound, settings)))
        if not any(decision.changes_page for decision in done):
            shutil.copyfile(source, draft)
        elif is_signed(pdf):
            raise DeskewError(
                f"{source} is digitally signed, and turning a page would break the signature; "
                "to accept that, use the plugin with --invalidate-digital-signatures"
            )
        else:
            save_pdf(pdf, draft)
    report = report_of(done)
    write_report(report, settings.report)
    return report


def inspect_pdf(source: Path, settings: Settings) -> Report:
    """What `deskew_pdf` would do."""
    with sound_pdf(source) as sound, open_pdf(sound) as pdf:
        return report_of(decide(pdf, settings, _one_by_one(sound, settings)))


def report_of(decisions: Iterable[Decision]) -> Report:
    return Report(pages=tuple(decision.report for decision in decisions))


def decide(
    pdf: Pdf,
    settings: Settings,
    examiner: Examiner,
    only: Container[int] | None = None,
    *,
    every_page: bool = False,
) -> list[Decision]:
    """One decision for each page, in order. `examiner` may answer in any order.

    With `every_page` it is also asked about pages that are no scans, for an `Inspector`'s sake.
    """
    answers = Answers(settings.angle, len(pdf.pages), settings.rotation)
    steps = [
        triage(page, number, answers, every_page)
        if only is None or number in only
        else Decision(PageReport(page=number, action="skipped"))
        for number, page in enumerate(pdf.pages, 1)
    ]
    decisions = [step for step in steps if isinstance(step, Decision)]
    decisions += examiner([step for step in steps if isinstance(step, Question)])
    return sorted(decisions, key=lambda decision: decision.report.page)


def apply(pdf: Pdf, decisions: list[Decision]) -> list[Decision]:
    """Returns what was done: a page that cannot be turned is left as it was, with an error."""
    turner = PageTurner(pdf)
    done = []
    for page, decision in zip(pdf.pages, decisions, strict=True):
        try:
            if decision.placement is not None:
                turner.turn(page, decision.placement)
            if decision.report.rotation:
                page.obj.Rotate = (90 * quarter_turns(page) + decision.report.rotation) % 360
            done.append(decision)
        except Exception as error:  # One page's fault must not cost the document.
            failed = page_from_error(decision.report.page, error)
            done.append(decision._replace(report=failed, placement=None))
    return done


def _one_by_one(source: Path, settings: Settings) -> Examiner:
    return lambda questions: [examine(question, source, settings) for question in questions]
