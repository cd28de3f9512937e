"""The work on one scan. All its files but the results lie in a scratch folder."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from deskew_vote_daemon.job import failures, ocr
from deskew_vote_daemon.job.documents import make_documents, make_dropped
from deskew_vote_daemon.job.looking import look_at_pages, report_on_dropped
from deskew_vote_daemon.job.messages import Job, Outcome, made_file, remove_made_files
from deskew_vote_daemon.job.originals import Learn, pair_sides, read_scan, take_copies
from deskew_vote_daemon.system.durable import copy
from deskew_vote_daemon.system.errors import SurroundingsError
from ocrmypdf_deskew_vote import Report
from ocrmypdf_deskew_vote.stack.documents import plan_documents

_SIGNED = "delivered unchanged, because it is signed and any change would break the signature"


def work_on(job: Job, scratch: Path, cores: int, learn: Learn) -> Outcome:
    """Raises `DocumentError` for a bad scan."""
    copies = take_copies(job, scratch, learn)
    if copies is None:
        return Outcome(token=job.token, kind="changed")
    scan = read_scan(job, copies, learn)
    if scan.signed:
        return _hand_over(job, {1: scan.path}, note=_SIGNED)

    duplex = None if job.plan else pair_sides(job, scan, learn)
    facts, decided = look_at_pages(job, scan, cores)
    plan, doubts = (job.plan, []) if job.plan else plan_documents(facts, job.rules, duplex)
    files, reports = make_documents(job, scan, plan, decided, cores)
    if job.keep_dropped:
        files |= make_dropped(scan, plan)
    reports += report_on_dropped(plan, decided)
    report = Report(pages=tuple(sorted(reports, key=lambda page: page.page)))
    note = "; ".join(scan.notes)
    return _hand_over(job, files, plan=plan, doubts=doubts, report=report, note=note)


def run_job(job: Job, scratch: Path, cores: int, counted: Callable[[int], None]) -> Outcome:
    """Never raises: the outcome says whose fault a failure is."""
    known: dict[str, Any] = {}

    def learn(**fields: Any) -> None:
        known.update(fields)
        if "pages" in fields:
            counted(fields["pages"])

    remarks = failures.listen_to_ocrmypdf()
    try:
        if job.source is None:
            return ocr.try_options(job, scratch)
        outcome = work_on(job, scratch, cores, learn)
    except Exception as error:
        outcome = failures.outcome_of(job.token, error, list(remarks))
        if outcome.kind == "crashed":
            outcome = failures.unexplained(outcome, error, ocr.fault_on_any_page(job, scratch))
    return outcome.model_copy(update=known)


def _hand_over(job: Job, files: dict[int, Path], **more: Any) -> Outcome:
    try:
        results = {n: copy(file, made_file(job.folder, job.token, n)) for n, file in files.items()}
    except OSError as error:
        remove_made_files(job.folder, job.token)
        raise SurroundingsError(f"cannot write to {job.folder}: {error.strerror}") from None
    return Outcome(token=job.token, kind="made", results=results, **more)
