"""What the training pages say, and in which fonts.

The words are those of GTK's and GLib's translations, which Debian has in most living scripts. For
the rest, letters are strung together at random.
"""

import gettext
import random
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from fontTools.ttLib import TTFont

PACKAGES = """
culmus fonts-3270 fonts-aoyagi-kouzan-t fonts-arphic-gkai00mp fonts-bebas-neue fonts-blankenburg
fonts-breip fonts-cmu fonts-comic-neue fonts-courier-prime fonts-crosextra-caladea
fonts-crosextra-carlito fonts-dancingscript fonts-dejavu-core fonts-dkg-handwriting
fonts-dotgothic16 fonts-ebgaramond fonts-freefont-ttf fonts-gnutypewriter fonts-hosny-amiri
fonts-inconsolata fonts-ipafont-mincho fonts-kacst fonts-kristi fonts-liberation fonts-lohit-deva
fonts-noto-cjk fonts-noto-core fonts-ocr-a fonts-ocr-b fonts-oldstandard fonts-open-sans
fonts-osifont fonts-paratype fonts-routed-gothic fonts-sil-scheherazade fonts-terminus
fonts-tlwg-garuda-ttf fonts-tlwg-norasi-ttf fonts-urw-base35 libglib2.0-data libgtk2.0-common
"""
FIGURES = """
# ## ## ### ### #### #,### ##,### #.## ##.## $##.## ###.##% ##/##/#### #/#/20## ##:##:##
##.##.#### ####-##-## ######## (###) ###-#### 0 0.00 100 1# 20## #.###,##
"""
NOT_LETTERS = re.compile("D050000L|StandardSymbols|Initials|Math|Symbols|Keyboard")
EVERYDAY = re.compile("Liberation|Nimbus|Carlito|DejaVu|CourierPrime|OpenSans")
"""Offices use little else, so these are drawn more often."""


@dataclass(frozen=True)
class Script:
    name: str
    """The start of its letters' names in Unicode."""
    share: float
    languages: str = ""
    block: tuple[int, int] = (0, 0)
    """The code points to draw from, where there is no language."""


LATIN = Script("LATIN", 46, "en_GB en_GB en_GB en_GB de fr es it pl cs tr vi fi nl pt hu")
MONGOLIAN = Script("MONGOLIAN", 0.6, block=(0x1820, 0x1842))
SQUARE = (Script("CJK", 7, "zh_CN zh_TW"), Script("HIRAGANA", 7, "ja"), Script("HANGUL", 3, "ko"))
"""These are also written in columns."""
SCRIPTS = (
    *(LATIN, MONGOLIAN, *SQUARE),
    Script("CYRILLIC", 6, "ru ru uk bg sr"),
    Script("GREEK", 3, "el"),
    Script("HEBREW", 4, "he he he yi"),
    Script("ARABIC", 4, "ar ar fa ps"),
    Script("DEVANAGARI", 1.6, "hi mr ne"),
    Script("THAI", 1.6, "th"),
    Script("BENGALI", 0.8, "bn"),
    Script("GURMUKHI", 0.6, "pa"),
    Script("GUJARATI", 0.8, "gu"),
    Script("ORIYA", 0.6, "or"),
    Script("TAMIL", 0.8, "ta"),
    Script("TELUGU", 0.7, "te"),
    Script("KANNADA", 0.7, "kn"),
    Script("MALAYALAM", 0.8, "ml"),
    Script("SINHALA", 0.7, "si"),
    Script("MYANMAR", 0.7, "my"),
    Script("TIBETAN", 0.5, "dz"),
    Script("GEORGIAN", 1, "ka"),
    Script("ARMENIAN", 1.2, "hy"),
    Script("ETHIOPIC", 0.8, "am"),
    Script("KHMER", 0.6, block=(0x1780, 0x17C5)),
    Script("LAO", 0.6, block=(0x0E81, 0x0EC4)),
    Script("SYRIAC", 0.3, block=(0x0710, 0x072C)),
    Script("THAANA", 0.3, block=(0x0780, 0x07B0)),
)


class Library:
    """The fonts and translations under a root folder, to which `PACKAGES` are installed."""

    def __init__(self, root: Path) -> None:
        self._root = root
        paths = sorted((root / "usr/share/fonts").rglob("*.[ot]t[fc]"))
        self._letters = {
            path: set(TTFont(path, fontNumber=0, lazy=True).getBestCmap() or ())
            for path in paths
            if not NOT_LETTERS.search(path.name)
        }
        self.words = cache(self._words)
        self.fonts = cache(self._fonts)

    def font_named(self, name: str) -> Path:
        return next(path for path in self._letters if name in path.name)

    def text(self, script: Script, language: str, font: Path, count: int) -> list[str]:
        """So many words in a row, less those that the font cannot draw."""
        words = self.words(script, language)
        start = random.randrange(len(words))
        chosen = [words[(start + index) % len(words)] for index in range(count)]
        return [word for word in chosen if self._letters[font].issuperset(map(ord, word))]

    def _words(self, script: Script, language: str) -> list[str]:
        if not language:
            letters = [chr(code) for code in range(script.block[0], script.block[1] + 1)]
            letters = [letter for letter in letters if unicodedata.name(letter, "")]
            return ["".join(random.choices(letters, k=random.randint(2, 9))) for _ in range(3000)]
        words = []
        for path in sorted(self._root.glob(f"usr/share/locale/{language}/LC_MESSAGES/g*.mo")):
            with path.open("rb") as file:
                catalog = gettext.GNUTranslations(file)._catalog
            text = " ".join(value for key, value in catalog.items() if key)
            words += re.sub(r"%\S+|<[^>]*>|_", "", text).split()
        return words if script is LATIN else [w for w in words if not re.search("[A-Za-z]", w)]

    def _fonts(self, script: Script, language: str) -> list[Path]:
        """Those that have the language's commonest letters, each as often as it is to be used."""
        sample = "".join(self.words(script, language)[:400])
        common = {
            ord(letter)
            for letter in set(sample)
            if unicodedata.name(letter, "").startswith(script.name) and sample.count(letter) > 3
        }
        fonts = []
        for path, letters in self._letters.items():
            if letters >= common:
                weight = 1 + 2 * bool(EVERYDAY.search(path.name))
                fonts += [path] * weight * (1 if re.search("Ital|Obli", path.name) else 3)
        return fonts


def figure() -> str:
    """A number as forms, tables and till rolls have them."""
    form = random.choice(FIGURES.split())
    return re.sub("#", lambda _: random.choice("001123456789"), form)
