"""The work on one scan. All its files but the results lie in a scratch folder."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from deskew_vote_daemon.job import checks, failures
from deskew_vote_daemon.job.messages import Job, Outcome, made_file, remove_made_files
from deskew_vote_daemon.job.originals import Learn, Originals, take_copies
from deskew_vote_daemon.job.request import request_for
from deskew_vote_daemon.job.texts import leave_texts
from deskew_vote_daemon.system.durable import copy
from deskew_vote_daemon.system.errors import SurroundingsError
from ocrmypdf_deskew_vote.model.errors import CollationError, ScanError
from ocrmypdf_deskew_vote.pipeline.run import run
from ocrmypdf_deskew_vote.pipeline.work import Work


def work_on(job: Job, scratch: Path, cores: int, learn: Learn) -> Outcome:
    """Send the scan through the library's pipeline. Raises `DocumentError` for a bad scan."""
    copies = take_copies(job, scratch, learn)
    if copies is None:
        return Outcome(token=job.token, kind="changed")
    originals = Originals(job, copies, learn)
    request = replace(request_for(job, list(copies), cores), on_read=originals.on_read)
    with Work(request, scratch) as work:
        try:
            run(work)
        except ScanError as error:
            if isinstance(error, CollationError):
                learn(plan=work.plan)  # In it, a person can pair the pages up.
            raise originals.refusal(error) from None
    report = work.report
    note = "; ".join(report.notes)
    if work.untouchable:
        return _hand_over(job, work.documents, note=note, names=work.names)
    found = {"plan": work.plan, "doubts": work.doubts, "report": report, "has_skew_doubts": True}
    found |= {"names": work.names, "reasons": work.reasons}
    return _hand_over(job, work.documents, note=note, **found)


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
            return checks.try_options(job)
        outcome = work_on(job, scratch, cores, learn)
    except Exception as error:
        outcome = failures.outcome_of(job.token, error, list(remarks))
        if outcome.kind == "crashed":
            outcome = failures.unexplained(outcome, error, checks.fault_on_any_page(job, scratch))
    return outcome.model_copy(update=known)


def _hand_over(job: Job, files: dict[int, Path], **more: Any) -> Outcome:
    try:
        results = {n: copy(file, made_file(job.folder, job.token, n)) for n, file in files.items()}
        if job.with_texts:
            leave_texts(job.folder, job.token, files)
    except OSError as error:
        remove_made_files(job.folder, job.token)
        raise SurroundingsError(f"cannot write to {job.folder}: {error.strerror}") from None
    return Outcome(token=job.token, kind="made", results=results, **more)
