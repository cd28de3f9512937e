"""`deskew-vote fix --drop-blanks`."""

import shutil
from pathlib import Path

from PIL import Image

from ocrmypdf_deskew_vote.formats.files import check_target, replacing, write_report
from ocrmypdf_deskew_vote.formats.images import open_image
from ocrmypdf_deskew_vote.formats.kinds import is_pdf
from ocrmypdf_deskew_vote.formats.resolution import resolution, stated_dpi
from ocrmypdf_deskew_vote.formats.signatures import is_signed
from ocrmypdf_deskew_vote.image.deskew import deskew_image_file
from ocrmypdf_deskew_vote.model.errors import DeskewError
from ocrmypdf_deskew_vote.model.report import PageReport, Report
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.pdf.opening import open_pdf, save_pdf, sound_pdf
from ocrmypdf_deskew_vote.pipeline.document import apply, decide, report_of
from ocrmypdf_deskew_vote.pipeline.look import Decision, Inspection, PageView, Question, examine
from ocrmypdf_deskew_vote.vision.blank.blankness import Blankness, judge_blank
from ocrmypdf_deskew_vote.vision.pixels.grey import to_grey

_CONTENT = Blankness("content")


def fix_without_blanks(source: Path, output: Path, settings: Settings) -> Report:
    """The report has all pages of `source`, and its reasons say which were dropped."""
    check_target(output)
    if settings.report:
        check_target(settings.report, source, output, settings.profile)
    fix = _fix_pdf if is_pdf(source) else _fix_image
    report, judged = fix(source, output, settings.model_copy(update={"report": None}))
    dropped = _to_drop(judged)
    pages = (
        _explained(page, blankness, page.page in dropped)
        for page, blankness in zip(report.pages, judged, strict=True)
    )
    report = Report(pages=tuple(pages))
    write_report(report, settings.report)
    return report


def _to_drop(judged: list[Blankness]) -> list[int]:
    blanks = [number for number, each in enumerate(judged, 1) if each.kind == "blank"]
    return blanks if len(blanks) < len(judged) else []


def _explained(page: PageReport, blankness: Blankness, dropped: bool) -> PageReport:
    if dropped:
        return PageReport(page=page.page, action="blank", reason="dropped")
    if blankness.kind == "content":
        return page
    why = blankness.reason if blankness.kind == "doubtful" else "all pages are blank"
    reason = "; ".join(filter(None, (page.reason, f"kept: {why}")))
    return page.model_copy(update={"reason": reason})


def _fix_pdf(source: Path, output: Path, settings: Settings) -> tuple[Report, list[Blankness]]:
    with replacing(output) as draft, sound_pdf(source) as sound, open_pdf(sound) as pdf:

        def examine_all(questions: list[Question]) -> list[Decision]:
            return [examine(each, sound, settings, inspect=_inspect) for each in questions]

        decisions = decide(pdf, settings, examine_all, every_page=True)
        judged = [decision.findings or _CONTENT for decision in decisions]
        done, dropped = apply(pdf, decisions), _to_drop(judged)
        if not (dropped or any(decision.changes_page for decision in done)):
            shutil.copyfile(source, draft)
        elif is_signed(pdf):
            raise DeskewError(
                f"{source} is digitally signed, and dropping or turning a page would break the "
                "signature; leave it as it is, or print it to a new PDF first"
            )
        else:
            for number in reversed(dropped):
                del pdf.pages[number - 1]
            save_pdf(pdf, draft)
    return report_of(done), judged


def _inspect(view: PageView) -> Inspection:
    return Inspection(view.blankness, dropped=view.blankness.kind == "blank")


def _fix_image(source: Path, output: Path, settings: Settings) -> tuple[Report, list[Blankness]]:
    with open_image(source) as file:
        judged = [_judge(frame.image) for frame in file.frames()]
    return deskew_image_file(source, output, settings, without=_to_drop(judged)), judged


def _judge(image: Image.Image) -> Blankness:
    return judge_blank(to_grey(image), max(resolution(image.size, stated_dpi(image.info))))
