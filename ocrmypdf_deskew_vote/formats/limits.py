"""How large a scan may be. Sizes are checked before anything is decoded."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from PIL import Image

from ocrmypdf_deskew_vote.model.errors import ScanError

MAX_PIXELS = 700_000_000
"""One image may have so many pixels. A0 at 600 dpi has 558 million, plus a scanner's margin."""

RAISE_MEGAPIXELS = "raise limits.megapixels"
"""The cure for a page past a limit that the hot folder has set."""

_pillow_lock = threading.RLock()


def check_pixels(page: int, size: tuple[int, int], megapixels: float | None = None) -> None:
    """Refuse a page that is larger than `megapixels`, or than `MAX_PIXELS` if that is None."""
    pixels = size[0] * size[1]
    if megapixels is None and pixels > MAX_PIXELS:
        raise ScanError(
            f"On page {page}, {size[0]}×{size[1]} pixels is past the limit of {MAX_PIXELS:,}.",
            "Scan it at a lower resolution.",
        )
    check_megapixels(page, pixels, megapixels)


def check_megapixels(page: int, pixels: float, megapixels: float | None) -> None:
    if megapixels is not None and pixels > megapixels * 1e6:
        raise ScanError(
            f"Page {page} has {pixels / 1e6:,.1f} megapixels, and the limit is {megapixels:g}.",
            f"Scan it at a lower resolution, or {RAISE_MEGAPIXELS}.",
        )


def check_pages(pages: int, max_pages: int | None) -> None:
    if not pages:
        raise ScanError("The document has no pages.", "Scan it again.")
    if max_pages is not None and pages > max_pages:
        raise ScanError(
            f"The document has {pages:,} pages, and the limit is {max_pages:,} pages.",
            "Split it, or raise limits.pages.",
        )


@contextmanager
def without_pillows_limit() -> Iterator[None]:
    """Lift Pillow's limit on pixels, only for a moment, as it is a global of the host program."""
    with _pillow_lock:
        before, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
        try:
            yield
        finally:
            Image.MAX_IMAGE_PIXELS = before
