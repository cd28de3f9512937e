"""A short digest of each page of a scan, by which a longer version of the same scan is known.

A scanner may write its whole file anew after every page, so the bytes do not tell. The digests are
one line of text, with a word for each page.
"""

import hashlib

from pikepdf import Array, Dictionary, Name, Object, Page, Pdf, PdfError, Stream

_UPWARDS = {"/Parent", "/P", "/Pg", "/Length", "/StructParent", "/StructParents"}
"""Keys that lead out of a page, or that depend on how the file was written."""
_BARE_BYTES = 1024
"""A page that draws its images with no more content than this is nothing but those images."""


def page_digests(pdf: Pdf) -> str:
    """A page's word is `images:whole`, and for a page of nothing but images it is `images:`.

    Such a page stays the same page when a scanner's own OCR adds text to it. A form or
    attachments get a word of their own. A file that is too malformed for this has no digests.
    """
    try:
        return _digests(pdf)
    except (AttributeError, PdfError, RecursionError, TypeError, ValueError):
        return ""


def _digests(pdf: Pdf) -> str:
    known: dict[tuple[int, int], bytes] = {}
    words = [_word(page, known) for page in pdf.pages]
    names = pdf.Root.get(Name.Names)
    attached = names.get(Name.EmbeddedFiles) if isinstance(names, Dictionary) else None
    extras = (each for each in (pdf.Root.get(Name.AcroForm), attached) if each is not None)
    return " ".join(words + [f":{_short(_digest(each, known))}" for each in extras])


def _word(page: Page, known: dict[tuple[int, int], bytes]) -> str:
    resources = page.obj.get(Name.Resources, Dictionary())
    drawn = [each for _, each in resources.get(Name.XObject, Dictionary()).items()]
    images = [each for each in drawn if each.get(Name.Subtype) == Name.Image]
    pixels = _short(b"".join(sorted(_digest(each, known) for each in images))) if images else ""
    contents = page.obj.get(Name.Contents, Array())
    streams = [contents] if isinstance(contents, Stream) else list(contents.as_list())
    simple = sum(len(each.read_raw_bytes()) for each in streams) <= _BARE_BYTES
    more = resources.get(Name.Font) or page.obj.get(Name.Annots)
    # Some copiers list every image on every page, so only a single image proves the page.
    if len(images) == len(drawn) == 1 and simple and not more:
        return f"{pixels}:"
    parts = (contents, resources, page.obj.get(Name.Annots))
    return f"{pixels}:{_short(b''.join(_digest(each, known) for each in parts))}"


def _digest(value: object, known: dict[tuple[int, int], bytes]) -> bytes:
    if not isinstance(value, Object) or not isinstance(value, Array | Dictionary | Stream):
        return value.unparse(resolved=True) if isinstance(value, Object) else repr(value).encode()
    if value.is_indirect:
        if value.objgen in known:
            return known[value.objgen]
        known[value.objgen] = b"loop"
    digest = hashlib.sha256(value.read_raw_bytes() if isinstance(value, Stream) else b"")
    if isinstance(value, Array):
        for each in value:
            digest.update(_digest(each, known) + b",")
    elif value.get(Name.Type) != Name.Page:
        for key in sorted(set(value.keys()) - _UPWARDS):
            digest.update(key.encode(errors="replace") + _digest(value.get(key), known) + b",")
    if value.is_indirect:
        known[value.objgen] = digest.digest()
    return digest.digest()


def _short(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
