"""Reading CCITT and JBIG2 images with pdfium, which knows all their forms, and writing Group 4."""

import io
from contextlib import closing

import numpy as np
import pypdfium2
from numpy.typing import NDArray
from pikepdf import Dictionary, Name, Pdf, Stream
from PIL import Image
from PIL.TiffImagePlugin import ROWSPERSTRIP, STRIPBYTECOUNTS, STRIPOFFSETS, TiffImageFile

from ocrmypdf_deskew_vote.pdf.survey.render import pdfium_lock
from ocrmypdf_deskew_vote.pdf.turn.strips.images import Encoded, NotJoinable, Size, size_of


def decode_fax(images: list[Stream]) -> list[NDArray[np.uint8]]:
    """Decode each image to its samples, as 0 and 1, before any /Decode."""
    if not images:
        return []
    with (
        pdfium_lock(),
        closing(pypdfium2.PdfDocument(_as_grey_images(images))) as pdf,
        closing(pdf[0]) as page,
    ):
        found = [_samples(item) for item in page.get_objects()]
    if [part.shape[::-1] for part in found] != [size_of(image) for image in images]:
        raise NotJoinable("a strip cannot be decoded")
    return found


def _samples(item: pypdfium2.PdfImage) -> NDArray[np.uint8]:
    """One image's samples. Its bitmap is freed on return, under the lock; closing it would warn."""
    bitmap = item.get_bitmap()
    grey = bitmap.to_numpy().reshape(bitmap.height, bitmap.width, -1)[:, :, 0]
    return np.asarray(grey > 127, np.uint8)


def _as_grey_images(images: list[Stream]) -> bytes:
    with Pdf.new() as pdf:
        page = pdf.add_blank_page()
        named = {f"/I{number}": pdf.copy_foreign(image) for number, image in enumerate(images)}
        for twin in {twin.objgen: twin for twin in named.values()}.values():
            for key in twin.keys() - {"/Width", "/Height", "/Filter", "/DecodeParms", "/Length"}:
                del twin[key]
            twin.Subtype, twin.ColorSpace, twin.BitsPerComponent = Name.Image, Name.DeviceGray, 1
        page.obj.Resources = Dictionary(XObject=Dictionary(named))
        page.obj.Contents = pdf.make_stream(" ".join(f"{name} Do" for name in named).encode())
        file = io.BytesIO()
        pdf.save(file, compress_streams=False)
    return file.getvalue()


def encode_fax(rows: bytes, size: Size) -> Encoded:
    """Encode rows as Group 4. The commoner bit is called white, which gives the shortest code."""
    packed = np.frombuffer(rows, np.uint8)
    mostly_ones = bool(np.bitwise_count(packed).mean() > 4)
    image = Image.frombytes("1", size, (~packed if mostly_ones else packed).tobytes())
    file = io.BytesIO()
    image.save(file, "TIFF", compression="group4", tiffinfo={ROWSPERSTRIP: size[1]})
    file.seek(0)
    tags = TiffImageFile(file).tag_v2
    (start,), (length,) = tags[STRIPOFFSETS], tags[STRIPBYTECOUNTS]
    shape = Dictionary(K=-1, Columns=size[0], Rows=size[1], BlackIs1=not mostly_ones)
    return Encoded(file.getvalue()[start : start + length], Name.CCITTFaxDecode, shape)
