"""Which words follow each other without a space, as they do in some scripts."""

import re
from dataclasses import replace

from ocrmypdf_deskew_vote.ocr.words import Word

_UNSPACED = re.compile(
    "["
    "\u0e00-\u0eff"  # Thai and Lao
    "\u0f00-\u0fff"  # Tibetan
    "\u1000-\u109f\ua9e0-\ua9ff\uaa60-\uaa7f"  # Burmese
    "\u1780-\u17ff\u19e0-\u19ff"  # Khmer
    "\u2e80-\u2fdf\u3001-\u312f\u31a0-\u31ff"  # Radicals, punctuation, kana and bopomofo
    "\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"  # Chinese characters
    "\ufe10-\ufe1f\ufe30-\ufe4f\uff01-\uff9f\uffe0-\uffe6"  # Vertical, wide and narrow forms
    "]"
)
_KOREAN = re.compile("[\u1100-\u11ff\u3130-\u318f\uac00-\ud7ff]")


def joins(before: str, after: str) -> bool:
    """Tell by their scripts alone whether two neighbouring words have no space between them.

    Digits and punctuation join a script without spaces, as in a Chinese date. A word in a script
    that has spaces keeps them.
    """
    ends = before[-1:], after[:1]
    return any(map(is_unspaced, ends)) and all(is_unspaced(e) or not e.isalpha() for e in ends)


def is_unspaced(character: str) -> bool:
    return bool(_UNSPACED.match(character))


def is_korean(character: str) -> bool:
    return bool(_KOREAN.match(character))


def fused(word: Word, following: Word) -> Word:
    """Return the one word that two joined words make."""
    return replace(
        following,
        text=word.text + following.text,
        box=word.box | following.box,
        confidence=min(word.confidence, following.confidence),
    )
