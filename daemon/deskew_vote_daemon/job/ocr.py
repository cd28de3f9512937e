"""The calls of OCRmyPDF: for a document, for a sound page, and for the options alone."""

from pathlib import Path

import ocrmypdf
from PIL import Image, ImageDraw

from deskew_vote_daemon.job import failures, hooks, options
from deskew_vote_daemon.job.messages import Job, Outcome
from ocrmypdf_deskew_vote import Report, Settings
from ocrmypdf_deskew_vote.pipeline.look import Decision
from ocrmypdf_deskew_vote.plugin.options import DECISIONS, OCR_UNDER_TEXT


def straighten_and_read(
    job: Job,
    source: Path,
    result: Path,
    cores: int = 1,
    decided: list[Decision] | None = None,
    **overrides: object,
) -> Report:
    report, hooks.limits = result.with_suffix(".json"), job.limits
    settings = Settings.model_validate(job.deskew | {"report": report} | overrides)
    arguments = options.ocr_arguments(job.ocr, cores=cores, megapixels=job.limits.megapixels)
    arguments |= {OCR_UNDER_TEXT: True} | ({DECISIONS: decided} if decided else {})
    code = ocrmypdf.ocr(source, result, **arguments, **settings.as_ocr_options())
    hooks.check_scratch_space()
    if code != ocrmypdf.ExitCode.ok:
        raise RuntimeError(f"OCRmyPDF ended with: {code.name.replace('_', ' ')}")
    return Report.model_validate_json(report.read_bytes())


def fault_on_any_page(job: Job, scratch: Path) -> str:
    """If a sound page fails too, no document is to blame. Returns the cause if so."""
    page = Image.new("1", (600, 300), 1)
    ImageDraw.Draw(page).text((50, 100), "Control page", font_size=60)
    try:
        page.save(scratch / "control.pdf", resolution=300)
        files = scratch / "control.pdf", scratch / "control-out.pdf"
        straighten_and_read(job, *files, angle=(), rotation=())
    except Exception as error:
        return f"OCR fails on any page: {failures.outcome_of(job.token, error, []).cause}"
    return ""


def try_options(job: Job, scratch: Path) -> Outcome:
    """OCRmyPDF checks its options, programs and languages before it looks for the input."""
    try:
        if problem := options.unknown_option(job.ocr):
            return Outcome(token=job.token, kind="failed", cause=problem)
        straighten_and_read(job, scratch / "absent.pdf", scratch / "result.pdf")
    except ocrmypdf.InputFileError:
        pass
    except ocrmypdf.MissingDependencyError as error:
        return Outcome(token=job.token, kind="fault", cause=options.explain(error))
    except Exception as error:
        return Outcome(token=job.token, kind="failed", cause=options.explain(error))
    return Outcome(token=job.token, kind="made")
