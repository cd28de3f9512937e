"""A sheet of paper to draw test pages on, in millimetres, with the fonts of Matplotlib."""

from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ocrmypdf_deskew_vote.vision.pixels.grey import Grey

A4 = (210.0, 297.0)
MM_PER_INCH = 25.4
MM_PER_POINT = MM_PER_INCH / 72
LEADING = 1.45
"""The distance between lines, in font sizes."""
FONTS = {
    "serif": "STIXGeneral.ttf",
    "italic": "STIXGeneralItalic.ttf",
    "sans": "DejaVuSans.ttf",
    "bold": "DejaVuSans-Bold.ttf",
    "mono": "DejaVuSansMono.ttf",
}
_PROSE = (
    "the of and to in a is for with on by we your our this that are be will as at from please "
    "invoice order payment delivery account quarter meeting agreed report figures supply within "
    "days total amount customer office enclosed regarding contract period review goods signed "
    "copy January Friday London Limited reference shipping balance property tenant 12 30 2041"
)
WORDS = _PROSE.split()


class Sheet:
    """White paper and a pen. Everything drawn on it is exactly level."""

    def __init__(self, rng: np.random.Generator, dpi: int, size: tuple[float, float] = A4) -> None:
        self.rng = rng
        self.scale = dpi / MM_PER_INCH
        self.image = Image.new("L", (self.dots(size[0]), self.dots(size[1])), 255)
        self._pen = ImageDraw.Draw(self.image)

    @property
    def pixels(self) -> Grey:
        return np.array(self.image)

    def dots(self, millimetres: float) -> int:
        return round(millimetres * self.scale)

    def words(self, count: int) -> str:
        return " ".join(self.rng.choice(WORDS, count))

    def text(self, x: float, y: float, text: str, font: str = "serif", points: float = 11) -> None:
        self._pen.text((self.dots(x), self.dots(y)), text, 0, self._font(font, points))

    def paragraph(
        self, x: float, y: float, width: float, lines: int, font: str = "serif", points: float = 11
    ) -> float:
        """Fill `lines` ragged lines, and return where the next would start."""
        face = self._font(font, points)
        lengths = np.array([face.getlength(word + " ") for word in WORDS])
        for line in range(lines):
            room = self.dots(width) * (self.rng.uniform(0.3, 0.9) if line == lines - 1 else 1)
            picks = self.rng.integers(len(WORDS), size=60)
            fitting = picks[lengths[picks].cumsum() <= room]
            self.text(x, y, " ".join(WORDS[pick] for pick in fitting), font, points)
            y += points * MM_PER_POINT * LEADING
        return y

    def line(self, x0: float, y0: float, x1: float, y1: float, width: float = 0.25) -> None:
        self._pen.line([self.dots(v) for v in (x0, y0, x1, y1)], 0, max(1, self.dots(width)))

    def box(self, x0: float, y0: float, x1: float, y1: float, width: float = 0.25) -> None:
        corners = [self.dots(v) for v in (x0, y0, x1, y1)]
        self._pen.rectangle(corners, outline=0, width=max(1, self.dots(width)))

    def circle(self, x: float, y: float, radius: float, fill: int | None = None) -> None:
        corners = [self.dots(v) for v in (x - radius, y - radius, x + radius, y + radius)]
        self._pen.ellipse(corners, fill, 0 if fill is None else fill, max(1, self.dots(0.3)))

    def paste(self, x: float, y: float, pixels: Grey) -> None:
        self.image.paste(Image.fromarray(pixels), (self.dots(x), self.dots(y)))

    def _font(self, name: str, points: float) -> ImageFont.FreeTypeFont:
        path = Path(matplotlib.get_data_path(), "fonts", "ttf", FONTS[name])
        size = points * MM_PER_POINT * self.scale
        return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)
