"""Are all pages of a PDF there, and all of each page? JPEGs are mended on the way.

qpdf "recovers" a damaged file by leaving out what it cannot find. So where it has had to repair
anything, each page's drawing must parse, each picture that it names must exist, and all their data
must be there. In a sound file, only the JPEGs are looked at.
"""

import zlib
from collections.abc import Iterator

import pikepdf
from pikepdf import Array, Dictionary, Name, Object, Stream

from ocrmypdf_deskew_vote.formats import refusals
from ocrmypdf_deskew_vote.formats.embedding import deflated
from ocrmypdf_deskew_vote.formats.frames import samples_of
from ocrmypdf_deskew_vote.formats.jpeg import checked, decode_jpeg, read_jpeg
from ocrmypdf_deskew_vote.formats.limits import MAX_PIXELS
from ocrmypdf_deskew_vote.formats.pdf_file import filters_of
from ocrmypdf_deskew_vote.formats.pdf_streams import has_all_data
from ocrmypdf_deskew_vote.model.errors import ScanError

_PAGE_DROPPED = ("non-dictionary object", "too many errors")
"""The words in qpdf's warnings that show that it has left a page out."""
_DEEPEST_TREE = 64


def count_pages(pdf: pikepdf.Pdf, warnings: list[str]) -> int:
    """Count the pages, and raise if any are missing. qpdf's new warnings join `warnings`."""
    promised, pages = pdf.Root.Pages.get(Name.Count), len(pdf.pages)
    warnings += pdf.get_warnings()
    if isinstance(promised, int) and pages < promised:
        raise refusals.corrupt(f"only {pages} of its {promised} pages are there")
    if any(words in warning for warning in warnings for words in _PAGE_DROPPED):
        raise refusals.corrupt("some of its pages are missing")
    return pages


def streams_of(page: pikepdf.Page, seen: set[tuple[int, int]]) -> Iterator[Stream]:
    """Yield the pictures, masks, forms and patterns in a page's resources, unless `seen` before."""
    waiting = _resources(page.obj, Name.XObject) + _resources(page.obj, Name.Pattern)
    while waiting:
        stream = waiting.pop()
        if isinstance(stream, Stream) and stream.objgen not in seen:
            seen.add(stream.objgen)
            yield stream
            waiting += _resources(stream, Name.XObject)
            waiting += [stream[key] for key in (Name.SMask, Name.Mask) if key in stream]


def check_drawing(owner: Object, number: int, index_is_sound: bool) -> None:
    """Raise if the content of a page or a form, or a picture that it draws, is partly missing."""
    pictures = _resources(owner, Name.XObject)
    contents = owner if isinstance(owner, Stream) else owner.get(Name.Contents)
    if contents is None:
        if pictures or not any(key in owner for key in (Name.Parent, Name.MediaBox)):
            raise refusals.partly_missing(number)
        return
    for part in contents.as_list() if isinstance(contents, Array) else [contents]:
        if not isinstance(part, Stream):
            raise refusals.partly_missing(number)
        check_data(part, number, index_is_sound)
    named = _named(owner, Name.XObject)
    for instruction in pikepdf.parse_content_stream(owner, "Do"):
        if named is None and isinstance(owner, Stream):
            continue  # An old form may use the resources of its page.
        drawn = None if named is None else named.get(instruction.operands[0])  # type: ignore[call-overload]
        if not (isinstance(drawn, Stream) and _is_described(drawn)):
            raise refusals.partly_missing(number)


def check_data(stream: Stream, number: int, index_is_sound: bool) -> None:
    if not has_all_data(stream, index_is_sound):
        raise refusals.partly_missing(number)


def mend_jpeg(stream: Stream, number: int, decode: bool) -> tuple[str, ...]:
    """Mend a JPEG stream, and return the repairs. Without `decode`, sound markers are enough."""
    filters = filters_of(stream)
    if filters not in ([Name.DCTDecode], [Name.FlateDecode, Name.DCTDecode]):
        return ()
    damaged = refusals.corrupt(f"a picture on page {number} is damaged")
    with refusals.blaming(damaged):
        data, height = stream.read_raw_bytes(), stream.get(Name.Height)
        if len(filters) == 2:
            data = zlib.decompressobj().decompress(data, MAX_PIXELS)
        data = data[data.index(b"\xff\xd8") :]
        rows = height if isinstance(height, int) else None
        jpeg = read_jpeg(data, rows)
        if jpeg.size[0] * jpeg.size[1] > MAX_PIXELS:
            return ()
        if decode or jpeg.repairs:
            try:
                jpeg = checked(jpeg, number)
            except ScanError:  # The header may give the longest sheet that the scanner takes.
                if not rows or rows >= jpeg.size[1]:
                    raise
                jpeg = checked(read_jpeg(data, rows, overrule=True), number)
        disputed = jpeg.said_rgb and jpeg.said_ycbcr
        if jpeg.usual and not disputed and jpeg.rows is None:
            if jpeg.repairs:
                parms = stream.get(Name.DecodeParms)
                parms = parms[-1] if isinstance(parms, Array) and len(parms) else parms
                parms = parms if isinstance(parms, Dictionary) else None
                stream.write(jpeg.data, filter=Name.DCTDecode, decode_parms=parms)
            return jpeg.repairs
        frame = decode_jpeg(jpeg)
        samples = samples_of(frame.image) if frame.deep is None else frame.deep
        coded = deflated(~samples if jpeg.inverted else samples)
    stream.write(coded.data, filter=Name.FlateDecode, decode_parms=coded.entries["DecodeParms"])
    stream.Width, stream.Height, stream.BitsPerComponent = *coded.size, coded.bits
    return jpeg.repairs or ("a JPEG that viewers draw wrongly was decoded",)


def _is_described(drawn: Stream) -> bool:
    if drawn.get(Name.Subtype) != Name.Image:
        return Name.Subtype in drawn
    if Name.Width not in drawn or Name.Height not in drawn:
        return False
    if filters_of(drawn):
        return (
            Name.ColorSpace in drawn
            or Name.ImageMask in drawn
            or Name.JPXDecode in filters_of(drawn)
        )
    bits = int(drawn.Width) * int(drawn.Height) * int(drawn.get(Name.BitsPerComponent, 1))
    return 8 * len(drawn.read_raw_bytes()) >= bits


def _named(owner: Object, kind: Name) -> Dictionary | None:
    """The resources of one kind, which a page may inherit."""
    for _ in range(_DEEPEST_TREE):
        resources, parent = owner.get(Name.Resources), owner.get(Name.Parent)
        if isinstance(resources, Dictionary):
            named = resources.get(kind)
            return named if isinstance(named, Dictionary) else None
        if not isinstance(parent, Dictionary):
            break
        owner = parent
    return None


def _resources(owner: Object, kind: Name) -> list[Object]:
    named = _named(owner, kind)
    return [] if named is None else list(named.as_dict().values())
