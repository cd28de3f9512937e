"""The morning's post: letters with dates and page numbers, as scans or as typed pages."""

import pikepdf
from PIL import Image, ImageDraw, ImageFont

from tests.daemon import scans

POST = (
    ("Invoice No. 47/11", "Date: 14 March 2026", "Due date: 13 April 2026", "Page 1 of 2"),
    ("Please pay within thirty days", "Page 2 of 2"),
    ("2 February 2026", "Dear customer", "Page 1 of 3"),
    ("With our kind regards", "Page 3 of 3"),
)
"""An invoice, and a letter that has lost its second page. A page's last line is its footer."""


def scanned(*pages):
    return scans.stack(*map(_drawn, pages))


def _drawn(lines):
    image = Image.new("L", (680, 620), 255)
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(26)
    for row, text in enumerate([*lines[:-1], *scans.LINES]):
        draw.text((80, 100 + 45 * row), text, font=font)
    draw.text((280, 560), lines[-1], font=font)
    return image.rotate(2, Image.Resampling.BICUBIC, fillcolor=255)


def typed(*pages, title=None, attachment=None):
    """Born-digital pages, which need no OCR."""
    document = pikepdf.new()
    font = pikepdf.Dictionary(
        Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica
    )
    for lines in pages:
        sheet = document.add_blank_page(page_size=(300, 400))
        sheet.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F=font))
        heights = [*range(330, 0, -20)[: len(lines) - 1], 20]
        shown = (f"BT /F 10 Tf 40 {y} Td ({t}) Tj ET" for t, y in zip(lines, heights, strict=True))
        sheet.Contents = document.make_stream("\n".join(shown).encode())
    if title:
        document.docinfo["/Title"] = title
    if attachment:
        document.attachments[attachment] = b"data"
    return scans.saved(document, static_id=True)


def attachments(path):
    with pikepdf.open(path) as document:
        return list(document.attachments)


def title(path):
    with pikepdf.open(path) as document:
        return str(document.docinfo.get("/Title", ""))
