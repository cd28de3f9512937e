"""Whether a text layer is writing, or the nonsense of a misread page or of a broken font.

There are two judges. `is_doubtful` sees only the layer, knows no dictionary and costs next to
nothing. It asks whether the words are shaped like words or numbers, in any script, and whether
Latin letters mix as they do in a language. Its doubt removes nothing. `is_refuted` then holds the
layer against our own reading of the page, and only that can condemn it.
"""

# ruff: noqa: RUF001

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from ocrmypdf_deskew_vote.ocr.words import Line

FEWEST_SIGNS = 40
"""A shorter layer, such as a file number, says too little to be doubted for its words."""
FEWEST_LATIN = 80
"""Among fewer Latin letters, a few names or abbreviations upset the mix of any language."""
SHAPELY = 0.75
"""The least `_shapeliness`. Good layers mostly have over 0.85, and misread pages under 0.7."""
SHAPELY_IF_ASKEW = 0.85
"""A layer that does not stand upright is suspect already, so more is asked of it."""
NATURAL = 1.2
"""The least `_naturalness`. Languages have 1.25 to 1.6, and shifted letters up to 1.15."""

SURE = 0.8
"""From this confidence on, Tesseract has nearly always read a word rightly."""
SURE_SHARE = 0.5
"""The least share of a reading that is in sure words. Upside down it is under 0.2."""
FEWEST_PIECES = 20
"""The fewest pieces in those words, which is about five words. Fewer may be chance."""
PIECE = 4
"""How many letters a piece has. Few such runs match by chance, and many survive a poor OCR."""
SHARED = 0.2
"""The least share of the reading's pieces that keeps a layer.

Nonsense has up to 0.02 of them, and an OCR with three letters in ten wrong still has 0.3.
"""

_VOWELS = frozenset("aeiouyæøœəıɛɔ")
"""These are the vowels of Latin script, once their accents are off."""
_COMMON = frozenset("aeinorstluı")
"""These letters make up most of the text in all languages that are written in Latin letters."""
_SPACELESS = ("CJK", "THAI", "LAO", "KHMER", "MYANMAR", "TIBETAN")
"""These scripts put no spaces between words, so their words have no shape to judge."""
_RULES = re.compile(r"([-_.=*·…])(?: ?\1){2,}")
"""A row of dots or dashes leads the eye along a line, and is neither writing nor nonsense."""
_AROUND = re.compile(r"""^[(\["'«„“‘¿¡$€£¥#§+−-]+|[)\]"'»“”’.,:;!?%°€*।؟،؛։።-]+$""")
"""These signs may open a word, and these may close it. Upside down they change places."""
_BETWEEN = re.compile(r"[-–/.,:'’ʻ@_&·]+")
"""These signs join the parts of a date, an amount, an address or a compound word."""
_NUMBER = re.compile(r"[^\W\d]{0,3}\d{2,}[^\W\d]{0,3}|\d")
"""A number may have a short prefix or unit, but a lone digit among letters is a misreading."""
_UNSPEAKABLE = re.compile(r"c{8}|v{4}|^c{4,}$")
"""Hardly a word has such a run of consonants (c) or of vowels (v)."""


def is_doubtful(layer: str, *, upright: bool = True) -> bool:
    """Whether the layer looks so little like writing that the page is worth reading.

    Less can be told from the words of other scripts than Latin. There it is reason enough that
    the layer does not stand `upright` on the page.
    """
    if not _looks_like_writing(layer, SHAPELY if upright else SHAPELY_IF_ASKEW):
        return True
    return not upright and _main_script(layer) not in ("LATIN", "")


def is_refuted(layer: str, reading: Sequence[Line]) -> bool:
    """Whether our reading of the page is sure of itself, and the layer has next to none of it."""
    words = [word for line in reading for word in line.words]
    read = "".join(word.text for word in words)
    if _main_script(layer) != _main_script(read) and _looks_like_writing(layer, SHAPELY):
        return False  # It may be we who cannot read this script.
    sure = sum(len(_bare(word.text)) for word in words if word.confidence >= SURE)
    pieces = {piece for line in reading for piece in _sure_pieces(line)}
    if len(pieces) < FEWEST_PIECES or sure < SURE_SHARE * sum(len(_bare(w.text)) for w in words):
        return False
    text = _bare(layer)
    # Some programs store a script that runs from right to left in the order of the eye.
    found = sum(piece in text or (_runs_left(piece) and piece[::-1] in text) for piece in pieces)
    return found < SHARED * len(pieces)


def _looks_like_writing(layer: str, shapely: float) -> bool:
    words = _without_accents(_RULES.sub(" ", layer)).split()
    if not any(sign.isalnum() for word in words for sign in word):
        return False
    if sum(map(len, words)) < FEWEST_SIGNS:
        return True
    return _shapeliness(words) >= shapely and _naturalness(words) >= NATURAL


def _shapeliness(words: Sequence[str]) -> float:
    """Return the share of all signs that stand in something like a word or a number."""
    return sum(len(word) * _credit(word) for word in words) / sum(map(len, words))


def _credit(word: str) -> float:
    """Return how much a word speaks for the layer, from 0 to 1."""
    if 3 * sum(_script(sign) in _SPACELESS for sign in word) >= len(word):
        return 1
    core = _AROUND.sub("", word)
    parts = [part for part in _BETWEEN.split(core) if part]
    if not parts or not all(_NUMBER.fullmatch(part) or _is_word(part) for part in parts):
        return 0
    # A page that is read sideways falls into crumbs of one or two letters.
    is_crumb = len(core) <= 2 and core.isascii() and core.isalpha()
    return (len(core) - 1) / 2 if is_crumb else 1


def _is_word(part: str) -> bool:
    """Whether these are letters of one script, with no stray capital, that can be spoken."""
    if not part.isalpha() or len(scripts := set(map(_script, part))) > 1:
        return False
    if not part.isupper() and part[1:] != part[1:].lower():
        return False
    sounds = "".join("v" if letter in _VOWELS else "c" for letter in part.lower())
    return scripts != {"LATIN"} or not _UNSPEAKABLE.search(sounds)


def _naturalness(words: Sequence[str]) -> float:
    """Return the share of common Latin letters, plus that of pairs of a vowel and a consonant.

    Both are high in a language, and low once letters are swapped for others. Text that is not
    mainly in Latin letters gets the full 2, since nothing here can fault it.
    """
    text = " ".join(dict.fromkeys(word.lower() for word in words))  # Repeats prove nothing.
    runs = ["".join(run) for script, run in groupby(text, _script) if script == "LATIN"]
    letters, pairs = "".join(runs), [pair for run in runs for pair in pairwise(run)]
    if len(letters) < max(FEWEST_LATIN, sum(map(str.isalnum, text)) / 2):
        return 2.0
    changes = sum((one in _VOWELS) != (other in _VOWELS) for one, other in pairs)
    return sum(each in _COMMON for each in letters) / len(letters) + changes / max(len(pairs), 1)


def _sure_pieces(line: Line) -> Iterator[str]:
    """Yield each run of a few letters in the line's sure words, whatever spaces lie between."""
    for sure, words in groupby(line.words, lambda word: word.confidence >= SURE):
        text = _bare("".join(word.text for word in words)) if sure else ""
        for start, sign in enumerate(text):
            size = PIECE // 2 if _script(sign) == "CJK" else PIECE  # Each is a whole syllable.
            if start + size <= len(text):
                yield text[start : start + size]


def _bare(text: str) -> str:
    """Return only the letters and digits, without the case and accents that readers differ on."""
    return "".join(filter(str.isalnum, _without_accents(text).casefold()))


def _without_accents(text: str) -> str:
    """Return the text without combining marks, and without the signs that only steer its layout."""
    signs = unicodedata.normalize("NFKD", text)
    return "".join(s for s in signs if unicodedata.category(s) not in ("Mn", "Mc", "Me", "Cf"))


def _script(sign: str) -> str:
    """Return the first word of the sign's name in Unicode, which for a letter is its script."""
    script = unicodedata.name(sign, "").partition(" ")[0]
    return "CJK" if script.startswith(("HIRAGANA", "KATAKANA")) else script


def _main_script(text: str) -> str:
    """Return the script of most letters, or "" if there are none."""
    counts = Counter(_script(sign) for sign in _bare(text) if sign.isalpha())
    return max(counts, key=counts.__getitem__, default="")


def _runs_left(piece: str) -> bool:
    return unicodedata.bidirectional(piece[0]) in ("R", "AL")
