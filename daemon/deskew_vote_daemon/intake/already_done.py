"""Is the result of an original in the outbox already, from before the ledger knew either?

OCRmyPDF's `watcher.py` leaves originals in the inbox and keeps no record. A name proves nothing,
since scanners use the same one again, and a wrong yes loses a document where a wrong no only makes
a second copy. So a result must be unknown to the ledger, have the name, the page count and the
creation date of the original (OCRmyPDF keeps that date), be no older than it, and also

- hold the very same images, or else
- have been written after the original last changed in any way, while no other original fits it.
  This is for pages that were deskewed or encoded again, and needs an original that has a date.
"""

import hashlib
import itertools
import os
import re
import time
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, NamedTuple

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.intake.listing import scan
from deskew_vote_daemon.system.identity import Fingerprint, fingerprint, open_regular, sha256

if TYPE_CHECKING:
    import pikepdf

_REPLACED_BY_WATCHER = re.compile(r'[\x00-\x1f<>:"\\|?*]')
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM[1-9]|LPT[1-9])(\.[^.]*)?", re.IGNORECASE)
_JPEG_BYTES = 1 << 26
"""The most that is unpacked of one image."""

_Originals = dict[str, list[tuple[str, Fingerprint]]]
_listings: dict[Path, tuple[int, _Originals]] = {}
"""For each inbox: when it was listed, and its files by their results' names."""


class _Facts(NamedTuple):
    pages: int
    created: str
    images: bytes
    """A digest of all images, or nothing if there are none."""
    has_text: bool
    """Then the images prove nothing: they may be a letterhead."""


def already_done(
    inbox: Inbox, path: str, found: Fingerprint, is_ours: Callable[[str], bool] = lambda _: False
) -> bool:
    """`path` is below the inbox. Whatever is in doubt, or cannot be read, counts as not done.

    `is_ours` says of a hash whether the ledger has it as the result of one of its own documents.
    """
    if not inbox.skip_existing:
        return False
    try:
        for result in _named_after(inbox, PurePath(path)):
            made = fingerprint(result)
            if (
                made
                and _is_result(inbox, path, found, result, made)
                and not is_ours(sha256(result) or "")
            ):
                return True
    except OSError:
        pass
    return False


def _is_result(
    inbox: Inbox, path: str, found: Fingerprint, result: Path, made: Fingerprint
) -> bool:
    if not _fits(inbox.path / path, found, result, made):
        return False
    ours, theirs = _facts(inbox.path / path, found), _facts(result, made)
    if ours and theirs and not ours.has_text and b"" != ours.images == theirs.images:
        return True
    if inbox.originals in ("archive", "delete"):
        return False  # The result's own original has been taken away, so this is another.
    if not (ours and ours.created):
        return False  # A name and a page count are all that they are known to share.
    return made.mtime_ns >= found.ctime_ns and not any(
        other != path and _fits(inbox.path / other, its, result, made)
        for other, its in _namesakes(inbox, path, made)
    )


def _fits(original: Path, found: Fingerprint, result: Path, made: Fingerprint) -> bool:
    if made.mtime_ns < found.mtime_ns:
        return False
    ours, theirs = _facts(original, found), _facts(result, made)
    if ours is None or theirs is None:
        return False
    return ours.pages == theirs.pages and ours.created in ("", theirs.created)


def _named_after(inbox: Inbox, path: PurePath) -> Iterator[Path]:
    """What `watcher.py`, old or new, or the daemon may have called the result."""
    portable = PurePath(*map(_portable, path.parts))
    if inbox.layout == "year-month":
        folders = sorted(inbox.outbox.glob("[0-9][0-9][0-9][0-9]/[0-9][0-9]"), reverse=True)
    elif inbox.layout == "mirrored":
        folders = list({inbox.outbox / path.parent, inbox.outbox / portable.parent})
    else:
        folders = [inbox.outbox]
    for folder, stem in itertools.product(folders, {path.stem, portable.stem}):
        yield folder / f"{stem}.pdf"
        for number in itertools.count(1):
            result = folder / f"{stem} ({number}).pdf"
            if os.path.lexists(result):
                yield result
            elif number > 1:  # The daemon's own numbers start at 2.
                break


def _portable(name: str) -> str:
    """As newer versions of `watcher.py` spell a name, so that Windows takes it."""
    name = _REPLACED_BY_WATCHER.sub("_", name).rstrip(". ") or "_"
    return f"_{name}" if _DEVICE.fullmatch(name) else name


def _namesakes(inbox: Inbox, path: str, made: Fingerprint) -> list[tuple[str, Fingerprint]]:
    """A result's original was there before it, so any listing that is younger will do."""
    listed_at, originals = _listings.get(inbox.path, (0, {}))
    if listed_at <= made.ctime_ns:
        listed_at, originals = time.time_ns(), defaultdict(list)
        for other, found in scan(inbox.path, _give_up):
            originals[_result_name(inbox, other)].append((other, found))
        _listings[inbox.path] = listed_at, originals
    return originals.get(_result_name(inbox, path), [])


def _give_up(_: str, error: OSError) -> None:
    raise error


def _result_name(inbox: Inbox, path: str) -> str:
    """The same for all originals that could be taken for the source of one result."""
    portable = PurePath(*map(_portable, PurePath(path).parts))
    folder = portable.parent if inbox.layout == "mirrored" else ""
    return os.path.join(folder, re.sub(r"( \(\d+\))+$", "", portable.stem)).casefold()


@lru_cache(maxsize=1 << 14)
def _facts(path: Path, _: Fingerprint) -> _Facts | None:
    """None unless it is a whole PDF. The fingerprint keeps the cache true."""
    import pikepdf  # Only now, since the daemon itself has no other use for it.

    with open_regular(path) as file:
        try:
            with pikepdf.open(file, attempt_recovery=False) as pdf:
                streams = [each for each in pdf.objects if isinstance(each, pikepdf.Stream)]
                holders = [*(page.obj for page in pdf.pages), *streams]
                resources = [each["/Resources"] for each in holders if "/Resources" in each]
                text = any(each.get("/Font") for each in resources)
                return _Facts(len(pdf.pages), _created(pdf), _digest_of_images(streams), text)
        except Exception:  # A damaged file may raise anything, and the job will say what.
            return None


def _created(pdf: "pikepdf.Pdf") -> str:
    """To the second, and without the time zone, whose spelling changes on the way."""
    date = re.search(r"\d{14}", str(pdf.docinfo.get("/CreationDate", "")))
    return date[0] if date else ""


def _digest_of_images(streams: list["pikepdf.Stream"]) -> bytes:
    from pikepdf import Array, Name

    packed_jpeg, digests = Array([Name.FlateDecode, Name.DCTDecode]), set()
    for image in streams:
        if image.get("/Subtype") == "/Image":
            content = image.read_raw_bytes()
            if image.get("/Filter") == packed_jpeg:  # As OCRmyPDF leaves it.
                content = zlib.decompressobj().decompress(content, _JPEG_BYTES)
            digests.add(hashlib.sha256(content).digest())
    return hashlib.sha256(b"".join(sorted(digests))).digest() if digests else b""
