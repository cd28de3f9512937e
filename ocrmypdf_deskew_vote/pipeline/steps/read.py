"""The step that turns whatever a scanner wrote into sound pages."""

from pathlib import Path

from ocrmypdf_deskew_vote.formats.images import log_repairs, open_image
from ocrmypdf_deskew_vote.formats.kinds import is_pdf
from ocrmypdf_deskew_vote.formats.metadata import has_attachments, has_extras
from ocrmypdf_deskew_vote.formats.refusals import naming
from ocrmypdf_deskew_vote.formats.scan import open_scan
from ocrmypdf_deskew_vote.model.errors import DeskewError, ScanError, SignedError
from ocrmypdf_deskew_vote.pdf.opening import count_pages
from ocrmypdf_deskew_vote.pipeline.work import Original, Work
from ocrmypdf_deskew_vote.stack.plan import Plan

_SIGNED = "delivered unchanged, because it is signed and any change would break the signature"


def read(work: Work) -> None:
    """Fill `originals`. Raises `DeskewError` if any part of a file is missing."""
    request, first = work.request, 1
    for index, path in enumerate(request.files):
        if request.reading == "scan":
            name = request.names[index] if len(request.files) > 1 else ""
            original = _read_scan(work, path, first, name)
        elif request.reading == "pdf":
            original = _read_pdf(work, path, first)
        elif request.reading == "image":
            image = work.enter_context(open_image(path))
            original = Original(path, range(first, first + image.pages), image=image)
        else:
            original = Original(path, range(first, first + count_pages(path)))
        work.originals.append(original)
        first = original.numbers.stop


def _read_scan(work: Work, path: Path, first: int, name: str) -> Original:
    """Read a file of any format. `name` says which file is meant, where there are several."""
    request, about = work.request, f"{name}: " if name else ""
    options = request.ocr.options if request.ocr else {}
    try:
        with open_scan(
            path,
            image_dpi=options.get("image_dpi"),
            megapixels=request.megapixels,
            max_pages=request.max_pages,
        ) as scan:
            signed = scan.signed and not options.get("invalidate_digital_signatures")
            if signed and name:
                raise SignedError(
                    "The PDF is signed, and joining it to other files would break the signature.",
                    "Leave it out.",
                )
            request.on_read(scan)
            attachments, extras = has_attachments(scan.pdf), has_extras(scan.pdf)
            if not signed and (scan.pdf.is_encrypted or not scan.unchanged):
                scan.save(path := work.scratch / f"sound-{first}.pdf")
    except ScanError as error:
        raise type(error)(about + error.cause, error.cure) from error.__cause__
    numbers = range(first, first + scan.pages)
    if signed:
        work.untouchable, work.documents, work.notes = True, {1: path}, [_SIGNED]
        work.plan = Plan.whole(numbers)
        return Original(path, numbers, signed=True)
    if scan.repairs:
        work.notes.append(f"{about}repaired: {', and '.join(scan.repairs)}")
    if scan.restrictions:
        lost = f"the result lacks the original's restrictions ({scan.restrictions})"
        work.notes.append(about + lost)
    return Original(path, numbers, has_attachments=attachments, has_extras=extras)


def _read_pdf(work: Work, path: Path, first: int) -> Original:
    if not is_pdf(path):
        raise DeskewError(f"{path} is not a PDF")
    with naming(path), open_scan(path, thorough=False) as scan:
        log_repairs(path, scan.repairs)
        if not scan.unchanged:
            scan.save(path := work.scratch / f"sound-{first}.pdf", encrypted=True)
    return Original(path, range(first, first + scan.pages), scan.signed)
