"""A job's originals as one PDF of sound pages, one file after the other."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pikepdf

from deskew_vote_daemon.job import limits
from deskew_vote_daemon.job.messages import Job
from deskew_vote_daemon.job.page_digests import page_digests
from deskew_vote_daemon.system.durable import copy
from deskew_vote_daemon.system.errors import DocumentError
from deskew_vote_daemon.system.identity import fingerprint
from deskew_vote_daemon.system.text import plural, printable
from ocrmypdf_deskew_vote.formats.kinds import reads_as_complete
from ocrmypdf_deskew_vote.formats.scan import open_scan
from ocrmypdf_deskew_vote.model.errors import ScanError
from ocrmypdf_deskew_vote.stack.duplex import Duplex
from ocrmypdf_deskew_vote.stack.plan import Plan

Learn = Callable[..., None]
"""Takes fields of the `Outcome` as they become known, since a failure has them too."""


@dataclass(frozen=True)
class Scan:
    path: Path
    counts: tuple[int, ...]
    """The pages of each original."""
    signed: bool
    """It must be delivered as it is."""
    notes: tuple[str, ...]
    page_digests: str = ""
    """Only a scan of one original has them."""

    @property
    def pages(self) -> int:
        return sum(self.counts)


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


def read_scan(job: Job, copies: dict[Path, str], learn: Learn) -> Scan:
    parts = [
        _read_one(job, copy, printable(job.name_of(index)) if job.further else "")
        for index, copy in enumerate(copies)
    ]
    learn(page_digests=tuple(part.page_digests for part in parts))
    counts = tuple(part.pages for part in parts)
    learn(originals=tuple(zip(copies.values(), counts, strict=True)), pages=sum(counts))
    limits.check_pages(sum(counts), job.limits)
    if len(parts) == 1:
        return parts[0]
    merged, files = parts[0].path.with_name("merged.pdf"), [str(part.path) for part in parts]
    as_they_are = ["--stream-data=preserve", "--decrypt", "--keep-files-open=n", "--no-warn"]
    pikepdf.Job(["qpdf", files[0], *as_they_are, "--pages", *files, "--", str(merged)]).run()
    return Scan(merged, counts, False, tuple(note for part in parts for note in part.notes))


def pair_sides(job: Job, scan: Scan, learn: Learn) -> Duplex | None:
    """None unless there are both fronts and backs. A failure's plan lets a person pair them."""
    if not 0 < job.backs < len(scan.counts):
        return None
    duplex = Duplex(sum(scan.counts[: -job.backs]), sum(scan.counts[-job.backs :]))
    if duplex.can_be_collated:
        return duplex
    learn(plan=Plan.whole([*range(1, duplex.fronts + 1), *range(scan.pages, duplex.fronts, -1)]))
    fronts, backs = (printable(job.name_of(at)) for at in (0, -job.backs))
    raise DocumentError(
        f"The fronts ({fronts}) have {plural(duplex.fronts, 'page')} and the backs ({backs}) have "
        f"{plural(duplex.backs, 'page')}, so they cannot be collated.",
        "Scan the faulty side again, or pair the pages up on the review page. "
        "If these are two documents, drop them into an inbox without duplex.",
    )


def _read_one(job: Job, original: Path, name: str) -> Scan:
    """`name` says which file is meant, where there are several."""
    about, most = f"{name}: " if name else "", job.limits
    try:
        with open_scan(
            original,
            image_dpi=job.ocr.get("image_dpi"),
            megapixels=most.megapixels,
            max_pages=most.pages,
        ) as scan:
            signed = scan.signed and not job.ocr.get("invalidate_digital_signatures")
            path = original if signed or scan.unchanged else original.with_suffix(".pdf")
            digests = page_digests(scan.pdf)
            if path != original:
                scan.save(path)
    except ScanError as error:
        with original.open("rb") as file:
            slow = "" if reads_as_complete(file) else " If the scanner is slow, raise --patience."
        rest = " To deliver the other files without it, take it away and retry." if name else ""
        raise DocumentError(about + error.cause, error.cure + slow + rest) from None
    if signed and name:
        raise DocumentError(
            f"{about}The PDF is signed, and joining it to other files would break the signature.",
            "Drop it in alone, or set ocr.invalidate_digital_signatures; then retry the others.",
        )
    notes = []
    if scan.repairs and not signed:
        notes.append(f"{about}repaired: {', and '.join(scan.repairs)}")
    if scan.restrictions and not signed:
        notes.append(f"{about}the result lacks the original's restrictions ({scan.restrictions})")
    return Scan(path, (scan.pages,), signed, tuple(notes), digests)
