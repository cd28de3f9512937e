"""A scan with a page that only its neighbours can settle."""

from PIL import Image, ImageDraw, ImageFont

from tests import scans


def leaning_scan():
    """Three pages that need 90°. The second has one figure, too little to be turned alone."""
    sparse = scans.blank()
    ImageDraw.Draw(sparse).text((300, 400), "47", 0, ImageFont.load_default(34))
    pages = [scans.scan(), sparse, scans.scan()]
    return [page.transpose(Image.Transpose.ROTATE_90) for page in pages]
