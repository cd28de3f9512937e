"""Whether a stream in a PDF that shows damage has all its data.

A stream that is shorter than it says has lost some, or its writer has miscounted. The data itself
tells which, where its coding can. Otherwise the index of objects does: it leads to the objects only
if no bytes before them were lost.
"""

from pikepdf import Array, Dictionary, Name, Stream

from ocrmypdf_deskew_vote.formats.compression import inflated_length
from ocrmypdf_deskew_vote.formats.fax import group3_rows, group4_rows
from ocrmypdf_deskew_vote.formats.jpeg import read_jpeg, whole_rows
from ocrmypdf_deskew_vote.formats.limits import MAX_PIXELS
from ocrmypdf_deskew_vote.formats.pdf_file import filters_of

_LENGTH_SLACK = 4
"""How many bytes short a stream may be. Writers differ in whether its line ends count."""
_CHANNELS = {"/DeviceGray": 1, "/DeviceRGB": 3, "/DeviceCMYK": 4}
_FAX_COLUMNS = 1728
"""The width of fax data that states none."""


def has_all_data(stream: Stream, index_is_sound: bool) -> bool:
    """Whether a stream is whole. `index_is_sound` says that qpdf did not rebuild the index."""
    data, filters = stream.read_raw_bytes(), filters_of(stream)
    is_image = stream.get(Name.Subtype) == Name.Image
    if is_image and not data:
        return False
    if filters[:1] == [Name.FlateDecode] and data:
        return inflated_length(data) is not None
    stated = stream.get(Name.Length)
    if not isinstance(stated, int) or len(data) >= stated - _LENGTH_SLACK:
        return True
    whole = _picture_is_whole(stream, data) if is_image else None
    return index_is_sound if whole is None else whole


def _picture_is_whole(image: Stream, data: bytes) -> bool | None:
    """Whether a picture's data holds all its rows; None where the data does not tell."""
    width, height, filters = int(image.Width), int(image.Height), filters_of(image)
    if width * height > MAX_PIXELS:
        return None
    if filters == [Name.CCITTFaxDecode]:
        return _fax_is_whole(image, data, height)
    if filters == [Name.DCTDecode]:
        jpeg = read_jpeg(data[data.index(b"\xff\xd8") :], height)
        # One that ends early may still be mended, unless bytes were lost in its middle.
        return True if jpeg.shows_what_is_missing and whole_rows(jpeg) >= height else None
    if not filters:
        space = image.get(Name.ColorSpace)
        channels = _CHANNELS.get(str(space)) if isinstance(space, Name) else None
        if channels or image.get(Name.ImageMask):
            row = width * (channels or 1) * int(image.get(Name.BitsPerComponent, 1))
            return len(data) >= height * -(-row // 8)
    return None


def _fax_is_whole(image: Stream, data: bytes, height: int) -> bool | None:
    """Whether fax data has all its rows; None if unknown, or too many: lost bytes can add some."""
    parms = image.get(Name.DecodeParms)
    parms = parms[0] if isinstance(parms, Array) and len(parms) else parms
    parms = parms if isinstance(parms, Dictionary) else Dictionary()
    columns = int(parms.get(Name.Columns, _FAX_COLUMNS))
    if int(parms.get(Name.K, 0)) >= 0:
        rows = group3_rows(data) if parms.get(Name.EndOfLine) else None
    elif parms.get(Name.EncodedByteAlign) or columns * height > MAX_PIXELS:
        rows = None
    else:
        rows = group4_rows(data, columns, height + 1)
    return None if rows is None or rows > height else rows == height
