"""Drawing pages of one original, as the job read them.

The reader of scans goes through a whole file each time, which is too slow for thumbnails. So a
sound PDF is kept open, and only what is out of the ordinary is left to that reader.
"""

import io
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pikepdf
import pypdfium2
from pikepdf import Name
from PIL import Image
from PIL.JpegImagePlugin import JpegImageFile

from deskew_vote_daemon.system.identity import open_regular


class _UnusualError(Exception):
    """The job may have repaired this page."""


class OpenOriginal:
    def __init__(self, path: Path, image_dpi: float | None, files: ExitStack) -> None:
        self._path, self._image_dpi = path, image_dpi
        self._pdf: pikepdf.Pdf | None = None
        self._pages: list[pikepdf.Page] = []
        file = files.enter_context(open_regular(path))
        if file.read(5) == b"%PDF-":
            with suppress(pikepdf.PdfError):
                self._pdf = files.enter_context(pikepdf.open(file, attempt_recovery=False))
                self._pages = list(self._pdf.pages)

    def jpeg(self, number: int, side: int, rotation: int = 0) -> bytes:
        """`side` is the length of the longer one, in pixels. `rotation` is clockwise."""
        try:
            picture = self._from_sound_pdf(number, side)
        except (_UnusualError, pikepdf.PdfError, OSError, SyntaxError):
            picture = self._from_reader(number, side)
        picture.rotate(-rotation, expand=True).save(buffer := io.BytesIO(), "JPEG", quality=80)
        return buffer.getvalue()

    def _from_sound_pdf(self, number: int, side: int) -> Image.Image:
        if self._pdf is None or number > len(self._pages):
            raise _UnusualError
        page = self._pages[number - 1]
        page.remove_unreferenced_resources()  # All pages may share one list of all images.
        with pikepdf.new() as single:
            single.pages.append(page)
            _reduce_jpegs(single, side)
            picture = _render(single, side)
        if self._pdf.get_warnings():
            self._pdf = None
            raise _UnusualError
        return picture

    def _from_reader(self, number: int, side: int) -> Image.Image:
        from ocrmypdf_deskew_vote.formats.scan import open_scan  # It takes long to load.

        with open_scan(self._path, image_dpi=self._image_dpi, only=number) as scan:
            with suppress(_UnusualError, OSError, SyntaxError):
                _reduce_jpegs(scan.pdf, side)
            return _render(scan.pdf, side)


def _reduce_jpegs(pdf: pikepdf.Pdf, side: int) -> None:
    """libjpeg can decode at down to an eighth of the size, and pdfium never asks it to."""
    for image in pdf.pages[0].resources.get(Name.XObject, pikepdf.Dictionary()).as_dict().values():
        given = image.get(Name.Filter)
        filters = list(given.as_list()) if isinstance(given, pikepdf.Array) else [given]
        if Name.DCTDecode not in filters:
            continue
        data = image.read_raw_bytes()
        with JpegImageFile(io.BytesIO(data)) as jpeg:
            if (
                list(jpeg.size) != [image.get(Name.Width), image.get(Name.Height)]
                or (jpeg.mode != "L" and jpeg.info.get("adobe_transform") == 0)
                or jpeg.mode == "CMYK"
                or image.get(Name.DecodeParms)
            ):
                raise _UnusualError
            scale = side / max(jpeg.size)
            jpeg.draft(None, (int(jpeg.width * scale) + 1, int(jpeg.height * scale) + 1))
            image.write(jpeg.tobytes())
            image.Width, image.Height = jpeg.size


def _render(pdf: pikepdf.Pdf, side: int) -> Image.Image:
    as_it_is = pikepdf.StreamDecodeLevel.none
    pdf.save(buffer := io.BytesIO(), compress_streams=False, stream_decode_level=as_it_is)
    with closing(pypdfium2.PdfDocument(buffer.getvalue())) as document:
        page = document[0]
        scale = (side - 0.01) / max(page.get_size())  # pdfium rounds up.
        picture: Image.Image = page.render(scale=scale).to_pil().convert("RGB")
        return picture
