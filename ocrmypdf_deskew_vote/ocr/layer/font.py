"""The font of the text layer, which shows nothing and can stand for any character.

Its program has one glyph for characters that take room, and one for marks, which take
next to none. Each page numbers the characters that it uses, and says in a ToUnicode map which is
which.
"""

import hashlib
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from pikepdf import Dictionary, Name, Object, Pdf

PROGRAM = Path(__file__).with_name("blank.ttf")
"""The TrueType file that `scripts/make_blank_font.py` makes."""

EM = 1000
"""The font's units in its size. PDF gives widths in thousandths, so none need be converted."""
ADVANCE = 500
"""The width of a glyph, which is about that of an average Latin letter."""
MARK_ADVANCE = 4
"""The width of a mark. With none at all, Poppler would not know in which order marks stand."""
ASCENT, DESCENT = 800, 200
"""How far a glyph reaches above and below the baseline, in the proportions of common print."""

_LETTER, _MARK = b"\0\1", b"\0\2"
"""The numbers of the two glyphs in the program. PDF/A forbids the use of glyph 0."""
_SECTION = 100
"""The most entries that a section of a CMap may have."""
_SYMBOLIC = 4
"""The descriptor's flag for a font whose characters are not only Latin."""


def takes_room(character: str) -> bool:
    """Tell whether a character has a width of its own.

    pdf.js gives a mark none, and would take a letter's width there for a space.
    """
    return unicodedata.category(character) != "Mn"


class Font:
    """The font for one page's characters."""

    def __init__(self, characters: Iterable[str]) -> None:
        self._characters = sorted({" ", *characters})
        self._codes = {ord(each): f"{code:04X}" for code, each in enumerate(self._characters, 1)}

    def encode(self, text: str) -> str:
        """Return the text as a PDF string. It is hexadecimal, so nothing needs escaping."""
        return f"<{text.translate(self._codes)}>"

    def embed(self, pdf: Pdf) -> Object:
        """Add the font to a PDF, and return its dictionary."""
        meanings = self._to_unicode()
        # Programs that merge fonts of the same name must not mix up two pages' numbers.
        name = Name("/Blank-" + hashlib.sha256(meanings).hexdigest()[:12])
        program = PROGRAM.read_bytes()
        roomy = [takes_room(each) for each in self._characters]
        marks = [code for code, room in enumerate(roomy, 1) if not room]
        glyphs = b"\0\0" + b"".join(_LETTER if room else _MARK for room in roomy)
        descriptor = Dictionary(
            Type=Name.FontDescriptor,
            FontName=name,
            Flags=_SYMBOLIC,
            FontBBox=[0, -DESCENT, ADVANCE, ASCENT],
            ItalicAngle=0,
            Ascent=ASCENT,
            Descent=-DESCENT,
            CapHeight=ASCENT,
            StemV=0,
            FontFile2=pdf.make_stream(program, Length1=len(program)),
        )
        descendant = Dictionary(
            Type=Name.Font,
            Subtype=Name.CIDFontType2,
            BaseFont=name,
            CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
            FontDescriptor=pdf.make_indirect(descriptor),
            CIDToGIDMap=pdf.make_stream(glyphs),
            DW=ADVANCE,
            W=[part for code in marks for part in (code, [MARK_ADVANCE])],
        )
        font = Dictionary(
            Type=Name.Font,
            Subtype=Name.Type0,
            BaseFont=name,
            Encoding=Name("/Identity-H"),
            DescendantFonts=[pdf.make_indirect(descendant)],
            ToUnicode=pdf.make_stream(meanings),
        )
        return pdf.make_indirect(font)

    def _to_unicode(self) -> bytes:
        entries = [
            f"{self.encode(each)} <{each.encode('utf-16-be').hex()}>" for each in self._characters
        ]
        rows = [
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
            "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
            "1 begincodespacerange <0000> <FFFF> endcodespacerange",
        ]
        for first in range(0, len(entries), _SECTION):
            section = entries[first : first + _SECTION]
            rows += [f"{len(section)} beginbfchar", *section, "endbfchar"]
        rows.append("endcmap CMapName currentdict /CMap defineresource pop end end\n")
        return "\n".join(rows).encode("ascii")
