"""A job's own copies of its originals, and what the watcher must learn of them."""

from collections.abc import Callable
from pathlib import Path

from deskew_vote_daemon.job import limits
from deskew_vote_daemon.job.messages import Job
from deskew_vote_daemon.job.page_digests import page_digests
from deskew_vote_daemon.system.durable import copy
from deskew_vote_daemon.system.errors import DocumentError
from deskew_vote_daemon.system.identity import fingerprint
from ocrmypdf_deskew_vote.formats.kinds import reads_as_complete
from ocrmypdf_deskew_vote.formats.scan import Scan
from ocrmypdf_deskew_vote.model.errors import CollationError, ScanError, SignedError

Learn = Callable[..., None]
"""Takes fields of the `Outcome` as they become known, since a failure has them too."""


def take_copies(job: Job, scratch: Path, learn: Learn) -> dict[Path, str] | None:
    """Each copy's hash, or None if an original is not what was queued.

    From here on, nothing that the scanner does can reach the job.
    """
    sizes = [(found := fingerprint(each.path)) and found.size for each in job.sources]
    if any(
        size is None or each.size not in (None, size)
        for each, size in zip(job.sources, sizes, strict=True)
    ):
        return None
    limits.check_size(sum(filter(None, sizes)), job.limits)
    copies = {}
    for number, source in enumerate(job.sources, 1):
        target = scratch / f"original-{number}"
        copies[target] = copy(source.path, target, sync=False)
        if source.sha256 not in (None, copies[target]):
            return None
    learn(originals=tuple((digest, None) for digest in copies.values()))
    return copies


class Originals:
    """Follows the pipeline as it reads the copies, one after the other."""

    def __init__(self, job: Job, copies: dict[Path, str], learn: Learn) -> None:
        self._job, self._copies, self._learn = job, copies, learn
        self._counts: list[int] = []
        self._digests: list[str] = []

    def on_read(self, scan: Scan) -> None:
        self._digests.append(page_digests(scan.pdf))
        self._counts.append(scan.pages)
        if len(self._counts) == len(self._copies):
            originals = tuple(zip(self._copies.values(), self._counts, strict=True))
            pages = sum(self._counts)
            self._learn(page_digests=tuple(self._digests), originals=originals, pages=pages)
            limits.check_pages(pages, self._job.limits)

    def refusal(self, error: ScanError) -> DocumentError:
        """Return the pipeline's error with the cure that suits a hot folder."""
        cure = error.cure
        if isinstance(error, CollationError):
            cure = (
                "Scan the faulty side again, or pair the pages up on the review page. "
                "If these are two documents, drop them into an inbox without duplex."
            )
        elif isinstance(error, SignedError):
            cure = (
                "Drop it in alone, or set ocr.invalidate_digital_signatures; then retry the others."
            )
        elif unread := list(self._copies)[len(self._counts) :]:
            with unread[0].open("rb") as file:
                if not reads_as_complete(file):
                    cure += " If the scanner is slow, raise --patience."
            if self._job.further:
                cure += " To deliver the other files without it, take it away and retry."
        return DocumentError(error.cause, cure)
