"""The work on one document. All its files but the result lie in a scratch folder."""

from collections.abc import Callable
from pathlib import Path

import pikepdf

from deskew_vote_daemon.job import failures, images, ocr
from deskew_vote_daemon.job.contents import SCAN_AGAIN, check_size, damaged, look_into
from deskew_vote_daemon.job.messages import Job, Outcome, made_file
from deskew_vote_daemon.system.durable import copy
from deskew_vote_daemon.system.errors import DocumentError, SurroundingsError
from deskew_vote_daemon.system.identity import fingerprint

_SIGNED = "delivered unchanged, because it is signed and any change would break the signature"
Learn = Callable[..., None]
"""Takes fields of the `Outcome` as they become known, since a failure has them too."""


def work_on(job: Job, scratch: Path, cores: int, learn: Learn) -> Outcome:
    """Raises `DocumentError` for a bad document."""
    original, result = scratch / "original", scratch / "result.pdf"
    if not _take_copy(job, original, learn):
        return Outcome(token=job.token, kind="changed")
    contents = look_into(original, job.limits)
    learn(pages=contents.pages)
    if contents.signed and not job.ocr.get("invalidate_digital_signatures"):
        return _hand_over(job, original, note=_SIGNED)
    source = original if contents.is_pdf else _as_pdf(job, original)
    report = ocr.straighten_and_read(job, source, result, cores)
    _check_pages(result, contents.pages)
    return _hand_over(job, result, report=report)


def run_job(job: Job, scratch: Path, cores: int, counted: Callable[[int], None]) -> Outcome:
    """Never raises: the outcome says whose fault a failure is."""
    known: dict[str, object] = {}

    def learn(*, pages: int | None = None, **more: object) -> None:
        known.update(more)
        if pages is not None:
            counted(known.setdefault("pages", pages))  # type: ignore[arg-type]

    remarks = failures.listen_to_ocrmypdf()
    try:
        if job.source is None:
            return ocr.try_options(job, scratch)
        outcome = work_on(job, scratch, cores, learn)
    except Exception as error:
        outcome = failures.outcome_of(job.token, error, list(remarks))
    if outcome.kind == "crashed" and (fault := ocr.fault_on_any_page(job, scratch)):
        outcome = Outcome(token=job.token, kind="fault", cause=fault)
    return outcome.model_copy(update=known)


def _take_copy(job: Job, target: Path, learn: Learn) -> bool:
    """From here on, nothing that the scanner does can reach the job."""
    found = fingerprint(job.source) if job.source else None
    if not job.source or found is None or job.size not in (None, found.size):
        return False
    check_size(found.size, job.limits)
    learn(sha256=(digest := copy(job.source, target, sync=False)))
    return job.sha256 in (None, digest)


def _as_pdf(job: Job, original: Path) -> Path:
    try:
        pdf = images.as_pdf(original, job.ocr.get("image_dpi"))
    except MemoryError:
        raise
    except Exception as error:  # Pillow's decoders raise all kinds.
        raise damaged(error, original) from None
    with pdf:
        pdf.save(original.with_name("images.pdf"))
    return original.with_name("images.pdf")


def _check_pages(result: Path, pages: int) -> None:
    with pikepdf.open(result) as pdf:
        if len(pdf.pages) != pages:
            cause = f"The result has {len(pdf.pages)} pages, and the original {pages}."
            raise DocumentError(cause, SCAN_AGAIN)


def _hand_over(job: Job, result: Path, **more: object) -> Outcome:
    target = made_file(job.folder, job.token)
    try:
        digest = copy(result, target)
    except OSError as error:
        target.unlink(missing_ok=True)
        raise SurroundingsError(f"cannot write to {job.folder}: {error.strerror}") from None
    return Outcome(token=job.token, kind="made", made_sha256=digest).model_copy(update=more)
