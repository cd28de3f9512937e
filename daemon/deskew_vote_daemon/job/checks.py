"""Trying OCR without a document: on a sound page, and with the options alone."""

from pathlib import Path

import ocrmypdf
from PIL import Image, ImageDraw

from deskew_vote_daemon.job import failures, options
from deskew_vote_daemon.job.messages import Job, Outcome
from deskew_vote_daemon.job.request import ocr_for, settings_for
from ocrmypdf_deskew_vote.pipeline.request import Request
from ocrmypdf_deskew_vote.pipeline.run import run
from ocrmypdf_deskew_vote.pipeline.steps.ocr import check_ocr
from ocrmypdf_deskew_vote.pipeline.work import Work


def fault_on_any_page(job: Job, scratch: Path) -> str:
    """Return the cause if a sound page fails too, so that no document is to blame."""
    page, path = Image.new("1", (600, 300), 1), scratch / "control.pdf"
    ImageDraw.Draw(page).text((50, 100), "Control page", font_size=60)
    try:
        page.save(path, resolution=300)
        settings = settings_for(job).model_copy(update={"angle": (), "rotation": ()})
        with Work(Request((path,), settings, ocr=ocr_for(job))) as work:
            run(work)
    except Exception as error:
        return f"OCR fails on any page: {failures.outcome_of(job.token, error, []).cause}"
    return ""


def try_options(job: Job) -> Outcome:
    """Say whether the job's options can be used here, with the programs and languages at hand."""
    try:
        if problem := options.unknown_option(job.ocr):
            return Outcome(token=job.token, kind="failed", cause=problem)
        check_ocr(ocr_for(job), settings_for(job))
    except ocrmypdf.MissingDependencyError as error:
        return Outcome(token=job.token, kind="fault", cause=options.explain(error))
    except Exception as error:
        return Outcome(token=job.token, kind="failed", cause=options.explain(error))
    return Outcome(token=job.token, kind="made")
