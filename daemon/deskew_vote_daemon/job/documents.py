"""Carrying out a plan: the kept pages are turned and read, and become the documents' PDFs."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from deskew_vote_daemon.job import ocr, pages
from deskew_vote_daemon.job.messages import Job
from deskew_vote_daemon.job.originals import Scan
from deskew_vote_daemon.system.errors import DocumentError
from ocrmypdf_deskew_vote import PageReport, Settings
from ocrmypdf_deskew_vote.formats.scan import SCAN_AGAIN
from ocrmypdf_deskew_vote.model.answers import Answers
from ocrmypdf_deskew_vote.pipeline.look import Decision
from ocrmypdf_deskew_vote.stack.plan import Plan, PlannedPage

Batch = dict[int, tuple[PlannedPage, ...]]
"""The kept pages of some documents, by their numbers."""
_BATCH_PAGES = 100
"""OCRmyPDF's memory and scratch files grow with its input, and each call has a fixed cost."""


def make_documents(
    job: Job, scan: Scan, plan: Plan, decided: Mapping[int, Decision], cores: int
) -> tuple[dict[int, Path], list[PageReport]]:
    """The PDF of each document that has none yet, and a report on each page that was worked on."""
    scratch, reports = scan.path.parent, []
    files: dict[int, Path] = {}
    batches = list(_batches(plan, job.unchanged))
    wanted = {page for batch in batches for kept in batch.values() for page in kept}
    finished = pages.finished_pages(() if job.ocr.get("pages") else job.earlier, wanted, scratch)
    for batch in batches:
        kept = [page for document in batch.values() for page in document]
        fresh = {at: page for at, page in enumerate(kept, 1) if page not in finished}
        source, result = scratch / "selected.pdf", scratch / f"read-{min(batch)}.pdf"
        if [page.page for page in fresh.values()] == list(range(1, scan.pages + 1)):
            source = scan.path
        else:
            pages.select(scan.path, kept, finished, source, alone=len(plan.delivered) == 1)
        if fresh:
            reports += _read(job, scan, fresh, decided, source, result, cores)
        else:
            source.replace(result)
        if (count := pages.count(result)) != len(kept):
            raise DocumentError(f"The result has {count} pages, and not {len(kept)}.", SCAN_AGAIN)
        parts = {n: scratch / f"document-{n}.pdf" if len(batch) > 1 else result for n in batch}
        if len(batch) > 1:
            pages.split(result, {parts[number]: len(batch[number]) for number in batch})
        files |= parts
    return files, reports


def make_dropped(scan: Scan, plan: Plan) -> dict[int, Path]:
    """The dropped pages as they were scanned, if there are any, under the number 0."""
    dropped, target = (
        [page for page in plan.pages if page.dropped],
        scan.path.with_name("dropped.pdf"),
    )
    if dropped:
        pages.select(scan.path, dropped, {}, target, alone=False)
    return {0: target} if dropped else {}


def _batches(plan: Plan, unchanged: tuple[int, ...]) -> Iterator[Batch]:
    batch: Batch = {}
    for number, document in enumerate(plan.delivered, 1):
        if number not in unchanged:
            batch[number] = document.kept
        if sum(map(len, batch.values())) >= _BATCH_PAGES:
            yield batch
            batch = {}
    if batch:
        yield batch


def _read(
    job: Job,
    scan: Scan,
    fresh: Mapping[int, PlannedPage],
    decided: Mapping[int, Decision],
    source: Path,
    result: Path,
    cores: int,
) -> list[PageReport]:
    """OCRmyPDF counts the pages of `source`, and all else those of the scan."""
    if job.earlier and not job.ocr.get("pages") and len(fresh) < pages.count(source):
        job = job.model_copy(update={"ocr": job.ocr | {"pages": ",".join(map(str, fresh))}})
    job = job.model_copy(update={"deskew": job.deskew | _answers(job, scan, fresh)})
    ready = [decided[page.page] for page in fresh.values()] if decided else None
    report = ocr.straighten_and_read(job, source, result, cores, ready)
    return [report.pages[at - 1].model_copy(update={"page": p.page}) for at, p in fresh.items()]


def _answers(job: Job, scan: Scan, fresh: Mapping[int, PlannedPage]) -> dict[str, list[str]]:
    """The inbox's answers, and over them a person's."""
    settings = Settings.model_validate(job.deskew)
    given = Answers(settings.angle, scan.pages, settings.rotation)
    skews = [text for text in settings.angle if ":" not in text]
    rotations = [text for text in settings.rotation if ":" not in text]
    for at, page in fresh.items():
        skew = given.skew_of(page.page) if given.names(page.page) else None
        rotation = given.rotation_of(page.page) if given.names_rotation(page.page) else None
        skews += [f"{at}:{value}" for value in (skew, page.skew) if value is not None]
        rotations += [f"{at}:{value}" for value in (rotation, page.rotation) if value is not None]
    return {"angle": skews, "rotation": rotations}
