"""Small scans that are quick to read, and ways to look at what became of them."""

import io
import re
import subprocess

import img2pdf
import numpy as np
import pikepdf
import pypdfium2
import zxingcpp
from PIL import Image, ImageDraw, ImageFont

DPI = 150
LINES = (
    "Thank you for your letter of last week",
    "The goods have left our house today",
    "and should reach your office on Friday",
    "Please count the boxes when they come",
    "With our kind regards to all of you",
)


def page(word="invoice", skew=0.0, lines=5):
    """A grey page whose first line has `word`, turned counter-clockwise by `skew`."""
    image = Image.new("L", (680, 140 + 40 * lines), 255)
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(26)
    texts = [f"This is the {word} that you asked for", *(LINES * lines)][:lines]
    for row, text in enumerate(texts):
        draw.text((80, 70 + 40 * row), text, font=font)
    return image.rotate(skew, Image.Resampling.BICUBIC, fillcolor=255)


def encoded(image, kind, **options):
    buffer = io.BytesIO()
    image.save(buffer, kind, **{"dpi": (DPI, DPI)} | options)
    return buffer.getvalue()


def pdf(*words, skew=0.0, lines=5):
    """One page for each word."""
    pages = [encoded(page(word, skew, lines), "PNG") for word in words or ["invoice"]]
    return img2pdf.convert(pages, nodate=True)


def saved(document, **options):
    buffer = io.BytesIO()
    document.save(buffer, **options)
    return buffer.getvalue()


def signed(mark="", pages=1):
    """It is delivered byte for byte and needs no OCR, which suits tests of everything else."""
    document = pikepdf.new()
    for _ in range(pages):
        document.add_blank_page()
    signature = pikepdf.Dictionary(ByteRange=[0, 0, 0, 0], Reason=str(mark))
    field = pikepdf.Dictionary(FT=pikepdf.Name.Sig, T="Signature", V=signature)
    document.Root.AcroForm = pikepdf.Dictionary(SigFlags=3, Fields=[document.make_indirect(field)])
    return saved(document, static_id=True)


def typed(*texts):
    """Born-digital pages, which need no OCR. An empty text gives a page with nothing on it."""
    document = pikepdf.new()
    font = pikepdf.Dictionary(
        Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica
    )
    for words in texts:
        sheet = document.add_blank_page(page_size=(200, 100))
        if words:
            sheet.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F=font))
            sheet.Contents = document.make_stream(
                b"BT /F 12 Tf 20 50 Td (%b) Tj ET" % words.encode()
            )
    return saved(document, static_id=True)


def barcode(words, skew=0.0, text_too=None):
    """A page with a Code 128, alone or under some text."""
    sheet = Image.new("L", (680, 560), 255)
    if text_too:
        sheet.paste(page(text_too))
    code = zxingcpp.create_barcode(words, zxingcpp.BarcodeFormat.Code128).to_image(scale=2)
    bars = Image.fromarray(np.asarray(code))
    sheet.paste(bars.resize((bars.width, 90)), (80, 380))
    return sheet.rotate(skew, Image.Resampling.BICUBIC, fillcolor=255)


def blank():
    sheet = Image.new("L", (1240, 1754), 250)
    ImageDraw.Draw(sheet).point([(90, 300), (700, 1200)], fill=60)
    return sheet


def smudged():
    """Perhaps a scratch, perhaps a line to sign on."""
    sheet = blank()
    ImageDraw.Draw(sheet).line((200, 1400, 700, 1400), fill=0, width=2)
    return sheet


def stack(*sheets):
    """A word stands for a page of text."""
    images = [page(each) if isinstance(each, str) else each for each in sheets]
    return img2pdf.convert([encoded(image, "PNG") for image in images], nodate=True)


def texts(path):
    """Of each page."""
    done = subprocess.run(["pdftotext", "-", "-"], input=path.read_bytes(), capture_output=True)
    return [" ".join(each.split()) for each in done.stdout.decode().split("\f")[:-1]]


def words(path):
    """The word that each page was drawn with, or nothing for a page without one."""
    return [(re.findall(r"This is the (\w+)", each) or [""])[0] for each in texts(path)]


def encrypted():
    return saved(pikepdf.open(io.BytesIO(pdf())), encryption=pikepdf.Encryption("o", "secret"))


def text(path):
    done = subprocess.run(["pdftotext", "-", "-"], input=path.read_bytes(), capture_output=True)
    return " ".join(done.stdout.decode().split())


def page_count(path):
    with pikepdf.open(io.BytesIO(path.read_bytes())) as document:
        return len(document.pages)


def render(content, number=1, dpi=DPI):
    document = pypdfium2.PdfDocument(content)
    try:
        return document[number - 1].render(scale=dpi / 72).to_pil().convert("L")
    finally:
        document.close()


def tilt(path, number=1):
    """The skew that is left, by trying every tenth of a degree: not the product's method."""
    image = render(path.read_bytes(), number)

    def sharpness(angle):
        turned = image.rotate(-angle, Image.Resampling.BILINEAR, fillcolor=255)
        return np.square(np.diff(np.asarray(turned, float).sum(axis=1))).sum()

    return max(np.arange(-80, 81) / 10, key=sharpness)
