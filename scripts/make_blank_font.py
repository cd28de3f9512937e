"""Makes the font of the text layer: `python -m scripts.make_blank_font`."""

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from ocrmypdf_deskew_vote.ocr.layer.font import ADVANCE, ASCENT, DESCENT, EM, MARK_ADVANCE, PROGRAM

# The date inside the font is fixed, so that the same script always makes the same file. It is the
# start of 1970, counted in seconds from 1904.
DATE = 2_082_844_800


def outline(width):
    """Return a stroke across the glyph's cell, which has bounds and encloses nothing.

    Some viewers take the height of a selection from the bounds of its glyphs.
    """
    pen = TTGlyphPen(None)
    pen.moveTo((0, -DESCENT))
    pen.lineTo((width, ASCENT))
    pen.closePath()
    return pen.glyph()


def main():
    # Ghostscript breaks the font into many if its last glyph is used, and words break with it.
    widths = {".notdef": ADVANCE, "letter": ADVANCE, "mark": MARK_ADVANCE, "spare": ADVANCE}
    builder = FontBuilder(EM)
    builder.updateHead(created=DATE, modified=DATE)
    builder.setupGlyphOrder(list(widths))
    builder.setupCharacterMap({})
    builder.setupGlyf({name: outline(width) for name, width in widths.items()})
    builder.setupHorizontalMetrics({name: (width, 0) for name, width in widths.items()})
    builder.setupHorizontalHeader(ascent=ASCENT, descent=-DESCENT)
    builder.setupNameTable({"familyName": "Blank", "psName": "Blank"}, mac=False)
    builder.setupPost(keepGlyphNames=False)
    builder.save(PROGRAM)


if __name__ == "__main__":
    main()
