"""One file in and the same kind of file out, as `deskew-vote detect` and `fix` do it."""

import shutil
from pathlib import Path
from typing import Literal

from ocrmypdf_deskew_vote.formats.files import StrPath, check_target, replacing, write_report
from ocrmypdf_deskew_vote.formats.images import ImageFile
from ocrmypdf_deskew_vote.image.rotation import rotated_jpeg
from ocrmypdf_deskew_vote.image.turning import turned
from ocrmypdf_deskew_vote.image.writing import format_for, write_frames
from ocrmypdf_deskew_vote.model.errors import DeskewError
from ocrmypdf_deskew_vote.model.report import PageReport, Report
from ocrmypdf_deskew_vote.model.settings import Settings
from ocrmypdf_deskew_vote.pipeline.looking.finding import Finding
from ocrmypdf_deskew_vote.pipeline.request import Request
from ocrmypdf_deskew_vote.pipeline.run import DECIDING, FINISHING, TURNING, run
from ocrmypdf_deskew_vote.pipeline.work import Work
from ocrmypdf_deskew_vote.stack.rules import Rules

Kind = Literal["pdf", "image"]


def deskew_pdf(source: StrPath, output: StrPath, settings: Settings | None = None) -> Report:
    """Write `source` to `output` with its crooked scans turned, and say what was done.

    Image streams stay byte for byte, and so does the whole file if no page is turned. `output`
    appears whole or not at all, and may be `source`. Raises `DeskewError` for a file that is
    damaged, needs a password, or has a signature that turning would break.
    """
    return fix_file(Path(source), Path(output), settings or Settings(), "pdf")


def inspect_file(source: Path, settings: Settings, kind: Kind) -> Report:
    """Say what `fix_file` would do."""
    with Work(Request((source,), settings, kind)) as work:
        run(work, DECIDING)
    report = work.report
    write_report(report, settings.report)
    return report


def fix_file(
    source: Path, output: Path, settings: Settings, kind: Kind, drop_blanks: bool = False
) -> Report:
    """Write a straight copy. The report has all pages of `source`, and says which were dropped."""
    check_target(output)
    if settings.report:
        check_target(settings.report, source, output, settings.profile)
    request = Request((source,), settings, kind, rules=Rules(drop_blanks=drop_blanks))
    with replacing(output) as draft, Work(request) as work:
        run(work, DECIDING)
        if image := work.originals[0].image:
            _write_image(work, image, output, draft)
        else:
            _write_pdf(work, draft)
    pages = (_explained(work.findings[each.page], bool(each.dropped)) for each in work.plan.pages)
    report = Report(pages=tuple(pages), notes=work.report.notes)
    write_report(report, settings.report)
    return report


def _write_pdf(work: Work, draft: Path) -> None:
    run(work, TURNING)
    (source,), (batch,) = work.request.files, work.batches
    if batch.path == work.originals[0].path:
        shutil.copyfile(source, draft)
    elif not work.originals[0].signed:
        run(work, FINISHING)
        shutil.copyfile(work.documents[1], draft)
    elif work.request.rules.drop_blanks:
        raise DeskewError(
            f"{source} is digitally signed, and dropping or turning a page would break the "
            "signature; leave it as it is, or print it to a new PDF first"
        )
    else:
        raise DeskewError(
            f"{source} is digitally signed, and turning a page would break the signature; "
            "to accept that, use the plugin with --invalidate-digital-signatures"
        )


def _write_image(work: Work, file: ImageFile, output: Path, draft: Path) -> None:
    kept = [work.findings[page.page] for page in work.plan.pages if not page.dropped]
    output_format = format_for(output, file.format, len(kept))
    same_pixels = len(kept) == file.pages and not any(each.warp for each in kept)
    if output_format == file.format and same_pixels and not any(e.report.rotation for e in kept):
        shutil.copyfile(work.request.files[0], draft)
    elif output_format == "JPEG" and same_pixels and (jpeg := file.jpeg()) and jpeg.embeddable:
        draft.write_bytes(rotated_jpeg(jpeg.data, kept[0].report.rotation))
    else:
        frames = (turned(file.frame(e.report.page), e.warp, e.report.rotation) for e in kept)
        write_frames(frames, draft, output_format)


def _explained(finding: Finding, dropped: bool) -> PageReport:
    """Return the page's report, with the reason why a page that may be blank was kept."""
    page, facts = finding.report, finding.facts
    if dropped:
        return PageReport(
            page=page.page, action="blank", reason="dropped", neighbours=page.neighbours
        )
    if facts.blank == "content":
        return page
    why = facts.reason if facts.blank == "doubtful" else "all pages are blank"
    reason = "; ".join(filter(None, (page.reason, f"kept: {why}")))
    return page.model_copy(update={"reason": reason})
