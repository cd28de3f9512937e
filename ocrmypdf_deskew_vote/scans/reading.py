"""Opening a scan of any kind as sound PDF pages."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pikepdf
from PIL import Image

from ocrmypdf_deskew_vote.errors import ScanError
from ocrmypdf_deskew_vote.scans import images
from ocrmypdf_deskew_vote.scans.formats import format_of, reads_as_complete
from ocrmypdf_deskew_vote.scans.restrictions import restrictions_of
from ocrmypdf_deskew_vote.scans.signatures import is_signed

SCAN_AGAIN = "Scan it again, or open it and save it as a new PDF."


@dataclass(frozen=True)
class Scan:
    pdf: pikepdf.Pdf
    pages: int
    """Of the whole file, even if `pdf` holds only one."""
    is_pdf: bool
    signed: bool = False
    repairs: tuple[str, ...] = ()
    restrictions: str = ""

    @property
    def unchanged(self) -> bool:
        return self.is_pdf and not self.repairs

    def save(self, path: Path) -> None:
        with path.open("wb") as file:
            self.pdf.save(file, compress_streams=False, fix_metadata_version=False)


@contextmanager
def open_scan(
    path: Path,
    *,
    image_dpi: float | None = None,
    megapixels: float | None = None,
    max_pages: int | None = None,
    only: int | None = None,
) -> Iterator[Scan]:
    with path.open("rb") as file:
        head, kind, complete = file.read(8), format_of(file), reads_as_complete(file)
        if not head:
            raise ScanError("The file is empty.", "Scan it again: nothing was ever written to it.")
        if not complete:
            raise ScanError(
                "The file is incomplete or corrupt: it stops before its end.",
                "Scan or copy it again.",
            )
        if kind is None:
            other = "it looks like a ZIP archive or an office document, such as Word's."
            raise ScanError(
                "The file is not a PDF or an image, whatever its name says: "
                + (other if head.startswith(b"PK") else "it is corrupt, or of another kind."),
                "Open it with the program that made it, and export or print it as a PDF.",
            )
        try:
            if kind == "pdf":
                pdf = pikepdf.open(file)
                scan = Scan(pdf, len(pdf.pages), True, is_signed(pdf), (), restrictions_of(pdf))
                if only:
                    del pdf.pages[only:], pdf.pages[: only - 1]
            else:
                Image.MAX_IMAGE_PIXELS = None
                with images.open_image(path) as image:
                    sizes = [image.size for _ in images.page_frames(image)]
                for page, (width, height) in enumerate(sizes, 1):
                    if megapixels and width * height > megapixels * 1e6:
                        raise ScanError(
                            f"Page {page} has {width * height / 1e6:,.1f} megapixels, "
                            f"and the limit is {megapixels:g}.",
                            "Scan it at a lower resolution, or raise limits.megapixels.",
                        )
                scan = Scan(images.as_pdf(path, image_dpi, only), len(sizes), False)
        except pikepdf.PasswordError:
            raise ScanError(
                "The PDF is encrypted with a password.",
                "Save a copy without the password (qpdf --decrypt --password=... in.pdf out.pdf), "
                "or switch encryption off on the scanner.",
            ) from None
        except (ScanError, MemoryError):
            raise
        except Exception as error:  # Pillow's decoders raise all kinds.
            raise ScanError("The file is corrupt: it cannot be decoded.", SCAN_AGAIN) from error
        with scan.pdf:
            if not scan.pages:
                raise ScanError("The document has no pages.", "Scan it again.")
            if max_pages and scan.pages > max_pages:
                raise ScanError(
                    f"The document has {scan.pages:,} pages, and the limit is {max_pages:,} pages.",
                    "Split it, or raise limits.pages.",
                )
            yield scan
