"""Draw the sample scans: `python -m samples.draw`. Every firm and figure on them is made up."""

import io
import tempfile
import textwrap
from pathlib import Path

import img2pdf
import matplotlib
import numpy as np
import pypdfium2
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from ocrmypdf_deskew_vote.formats.separator_sheet import write_separator

HERE = Path(__file__).parent
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
A4 = (210, 297)

LETTER = """\
Dear Sir or Madam,

Thank you for your enquiry about storing the records of your accounts department. We have room \
for about four hundred boxes in our dry store, and could collect them in the first week of next \
month.

Each box is given a number when it arrives. You may ask for any box by telephone before noon, \
and it will be with you on the following working day. If you need only a few pages, we will scan \
them and send them within the hour.

The charge for storage is reckoned by the quarter. Collection is free for the first delivery, and \
paper that has passed its retention date is shredded only after you have agreed in writing.

Please return the enclosed form if these terms suit you. We will then arrange a visit to measure \
the shelves and to agree on a day for the move.

Yours faithfully,

Customer Service"""

ITEMS = [
    ("Copy paper, A4, box of five reams", 12, 21.50),
    ("Archive box with lid", 40, 2.15),
    ("Toner cartridge, black", 3, 68.00),
    ("Window envelopes, pack of 500", 4, 17.80),
    ("Feed roller for sheet scanner", 2, 34.90),
    ("Lever arch file, blue", 25, 2.60),
    ("Address labels, 100 sheets", 5, 11.25),
    ("Delivery", 1, 9.00),
]


class Sheet:
    """Paper that is written on in millimetres."""

    def __init__(self, size: tuple[int, int], dpi: int) -> None:
        self.dpi = dpi
        self.image = Image.new("RGB", (self.px(size[0]), self.px(size[1])), "white")
        self.pen = ImageDraw.Draw(self.image)

    def px(self, millimetres: float) -> int:
        return round(millimetres * self.dpi / 25.4)

    def text(self, x, y, text, points=10.5, face="DejaVuSerif", colour="black", anchor="ls"):
        font = ImageFont.truetype(FONTS / f"{face}.ttf", points * self.dpi / 72)
        self.pen.text((self.px(x), self.px(y)), text, colour, font, anchor)

    def rule(self, x0, x1, y, colour="black"):
        self.pen.line([self.px(v) for v in (x0, y, x1, y)], colour, self.px(0.3))

    def head(self, firm, trade, colour="black"):
        self.text(25, 30, firm, 20, "DejaVuSans-Bold", colour)
        self.text(25, 37, trade, 9, "DejaVuSans", colour)
        self.rule(25, 185, 41, colour)

    def scanned(self, skew: float, paper=(250, 248, 242)) -> Image.Image:
        """Fed in crooked, a little out of focus, and with the sensor's grain."""
        turned = self.image.rotate(skew, Image.Resampling.BICUBIC, fillcolor="white")
        soft = np.asarray(turned.filter(ImageFilter.GaussianBlur(0.6))) / 255
        grain = np.random.default_rng(0).normal(0, 2, (*soft.shape[:2], 1))
        return Image.fromarray(
            (20 + soft * (np.array(paper) - 20) + grain).clip(0, 255).astype("B")
        )


def letter(dpi: int) -> Sheet:
    sheet = Sheet(A4, dpi)
    sheet.head("Example Archive Services", "Storage, retrieval and scanning of business records")
    sheet.text(185, 55, "Our reference: 4711/B", anchor="rs")
    sheet.text(25, 72, "Storage of your records", 12, "DejaVuSerif-Bold")
    lines = [line for part in LETTER.split("\n") for line in textwrap.wrap(part, 76) or [""]]
    for row, line in enumerate(lines):
        sheet.text(25, 86 + 6 * row, line)
    sheet.text(105, 278, "1 Sample Street, Exampletown", 8, "DejaVuSans", anchor="ms")
    return sheet


def invoice(dpi: int) -> Sheet:
    sheet = Sheet(A4, dpi)
    sheet.head("Example Office Supplies", "Paper, toner and everything for the desk", "navy")
    sheet.text(25, 62, "Invoice 20418", 16, "DejaVuSans-Bold")
    sheet.text(25, 71, "Payable within thirty days. Please quote the invoice number.")
    rows = [("Item", "Quantity", "Price", "Amount")]
    rows += [(name, str(n), f"{price:.2f}", f"{n * price:.2f}") for name, n, price in ITEMS]
    rows += [("Total", "", "", f"{sum(n * price for _, n, price in ITEMS):.2f}")]
    for row, (name, *figures) in enumerate(rows):
        y, face = 92 + 10 * row, "DejaVuSans" if 0 < row <= len(ITEMS) else "DejaVuSans-Bold"
        sheet.text(27, y, name, 10, face)
        for x, figure in zip((133, 158, 183), figures, strict=True):
            sheet.text(x, y, figure, 10, face, anchor="rs")
        sheet.rule(25, 185, y + 3.5, "grey")
    sheet.text(25, 208, "The goods remain our property until they have been paid for in full.")
    sheet.text(25, 214, "Report any damage within five working days of delivery.")
    return sheet


def receipt(dpi: int) -> Sheet:
    sheet = Sheet((110, 150), dpi)
    lines = ["EXAMPLE OFFICE SUPPLIES", "Till 2      Receipt 0093", "-" * 28]
    lines += [f"{name.split(',')[0][:20]:20}{price:8.2f}" for name, _, price in ITEMS[:7]]
    total = sum(price for *_, price in ITEMS[:7])
    lines += ["-" * 28, f"{'TOTAL':20}{total:8.2f}", f"{'Paid by card':20}{total:8.2f}", ""]
    for row, line in enumerate([*lines, "Thank you for your visit"]):
        sheet.text(55, 35 + 5.5 * row, line, 10, "DejaVuSansMono", "#333", "ms")
    return sheet


def separator(dpi: int) -> Sheet:
    sheet = Sheet(A4, dpi)
    with tempfile.TemporaryDirectory() as folder:
        write_separator(path := Path(folder, "separator.pdf"))
        printed = pypdfium2.PdfDocument(path.read_bytes())[0].render(scale=dpi / 72).to_pil()
    sheet.image.paste(printed, (0, sheet.px(9)))
    return sheet


def back(dpi: int) -> Sheet:
    """Blank, but for two punch holes."""
    sheet = Sheet(A4, dpi)
    for y in (108.5, 188.5):
        sheet.pen.circle((sheet.px(198), sheet.px(y)), sheet.px(3), "black")
    return sheet


def stack(dpi: int) -> list[Image.Image]:
    """Both sides of a letter, a separator sheet, and an invoice that was fed upside down."""
    fronts = {2.4: letter(dpi), -1.1: separator(dpi), 176.8: invoice(dpi)}
    return [
        one_bit(side)
        for skew, front in fronts.items()
        for side in (front.scanned(skew), back(dpi).scanned(0))
    ]


def one_bit(image: Image.Image) -> Image.Image:
    return image.convert("L").point(lambda level: 255 * (level > 150), "1")


def encoded(image: Image.Image, kind: str, dpi: int, **options) -> bytes:
    data = io.BytesIO()
    image.save(data, kind, dpi=(dpi, dpi), **options)
    return data.getvalue()


def main() -> None:
    pages = [letter(300).scanned(3.2), invoice(300).scanned(0), Sheet(A4, 300).scanned(0)]
    tiffs = [encoded(one_bit(page), "TIFF", 300, compression="group4") for page in pages]
    (HERE / "letter.pdf").write_bytes(img2pdf.convert(tiffs, nodate=True))
    tiffs = [encoded(page, "TIFF", 300, compression="group4") for page in stack(300)]
    (HERE / "stack.pdf").write_bytes(img2pdf.convert(tiffs, nodate=True))
    jpeg = encoded(invoice(200).scanned(-6.5), "JPEG", 200, quality=55)
    (HERE / "invoice.pdf").write_bytes(img2pdf.convert(jpeg, nodate=True))
    (HERE / "receipt.jpg").write_bytes(encoded(receipt(200).scanned(14), "JPEG", 200, quality=60))
    fax = letter(204).scanned(-1.4)
    fax = one_bit(fax.resize((fax.width, round(fax.height * 98 / 204)), Image.Resampling.BOX))
    fax.save(HERE / "fax.tif", compression="group4", dpi=(204, 98))


if __name__ == "__main__":
    main()
