"""An inline image as an ordinary one (ISO 32000-1, 8.9.7)."""

from typing import Any

from pikepdf import Array, Name, Object, Pdf, Stream

from ocrmypdf_deskew_vote.pdf.objects import entry

_KEYS = {
    "/BPC": "/BitsPerComponent",
    "/CS": "/ColorSpace",
    "/D": "/Decode",
    "/DP": "/DecodeParms",
    "/F": "/Filter",
    "/H": "/Height",
    "/I": "/Interpolate",
    "/IM": "/ImageMask",
    "/W": "/Width",
}
_NAMES = {
    "/G": "/DeviceGray",
    "/RGB": "/DeviceRGB",
    "/CMYK": "/DeviceCMYK",
    "/I": "/Indexed",
    "/AHx": "/ASCIIHexDecode",
    "/A85": "/ASCII85Decode",
    "/LZW": "/LZWDecode",
    "/Fl": "/FlateDecode",
    "/RL": "/RunLengthDecode",
    "/CCF": "/CCITTFaxDecode",
    "/DCT": "/DCTDecode",
}


def inline_image(pdf: Pdf, tokens: list[bytes], resources: Any) -> Stream:
    """Make a stream of the `tokens` between BI and EI, the data last. It is saved only if used."""
    *header, data = tokens
    image = pdf.make_stream(data, Subtype=Name.Image)
    for key, value in Object.parse(b"<<%s>>" % b" ".join(header)).items():
        if key not in ("/L", "/Length"):
            image[_KEYS.get(key, key)] = _in_full(value, resources)
    return image


def _in_full(value: Any, resources: Any) -> Any:
    if isinstance(value, Array):
        return Array([_in_full(item, resources) for item in value])
    if not isinstance(value, Name):
        return value
    if str(value) in _NAMES:
        return Name(_NAMES[str(value)])
    named = entry(resources, Name.ColorSpace, value)
    return value if named is None else named
