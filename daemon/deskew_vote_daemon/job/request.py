"""A job, as a request to the library's pipeline."""

from functools import partial
from pathlib import Path

from deskew_vote_daemon.job import cores, progress
from deskew_vote_daemon.job.messages import Job
from deskew_vote_daemon.system.text import printable
from ocrmypdf_deskew_vote import Settings
from ocrmypdf_deskew_vote.model.ocr_options import Ocr, languages_of
from ocrmypdf_deskew_vote.pipeline.request import Request


def ocr_for(job: Job, core_count: int = 1) -> Ocr:
    return Ocr(job.ocr, core_count, job.limits.megapixels, lambda: cores.held)


def settings_for(job: Job) -> Settings:
    # A watcher of an earlier version may ask for orientation by OCRmyPDF's own option.
    orient = {"orient": True} if job.ocr.get("rotate_pages") else {}
    return Settings.model_validate(job.deskew | orient)


def request_for(job: Job, copies: list[Path], core_count: int) -> Request:
    return Request(
        tuple(copies),
        settings_for(job),
        names=tuple(printable(job.name_of(index)) for index in range(len(job.sources))),
        backs=job.backs,
        rules=job.rules,
        ocr=ocr_for(job, core_count),
        languages=languages_of(job.ocr),
        only=() if job.ocr.get("mode") == "strip" else None,
        plan=job.plan,
        earlier=job.earlier,
        unchanged=job.unchanged,
        keep_dropped=job.keep_dropped,
        megapixels=job.limits.megapixels,
        max_pages=job.limits.pages,
        for_each=partial(cores.for_each_page, core_count),
        progress=progress.listener,
        naming=job.naming,
        scan_name=job.name_of(0),
        parts=job.parts,
        arrived=job.arrived,
    )
