"""`[inbox.ocr]` as people type it. OCRmyPDF itself checks the options, before the first job."""

import re
import subprocess
from functools import cache
from typing import Any
from unicodedata import normalize

from deskew_vote_daemon.config.paths import expand_path
from ocrmypdf_deskew_vote.model.spelling import FLAGS, at_key, plain, words

_SWITCHES = {"rotate_pages", "force_ocr", "redo_ocr", "skip_text"}
"""The daemon reads these too, and would take the text "false" for yes."""
_CHOICES = {"mode", "output_type", "pdf_renderer", "rasterizer", "tagged_pdf_mode"}
_NAMES_OR_FILES = {"plugins", "tesseract_config"}
_LISTING_SECONDS = 30


def ocr_options(ocr: dict[str, Any]) -> dict[str, Any]:
    options = {}
    for key, value in ocr.items():
        with at_key(key):
            options[key] = _meant(key, value)
    return options


def _meant(key: str, value: Any) -> Any:
    if key in ("language", "languages"):
        return _languages(value)
    if key in _NAMES_OR_FILES:
        names = value if isinstance(value, list) else [value]
        return [str(expand_path(str(name))) for name in names]
    if key in _SWITCHES and isinstance(value, str):
        if plain(value).lower() not in FLAGS:
            raise ValueError("write true or false")
        return FLAGS[plain(value).lower()]
    return plain(value).lower() if key in _CHOICES and isinstance(value, str) else value


def _languages(value: object) -> list[str]:
    names = words(value)
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise ValueError('write Tesseract\'s codes in quotes, as in "eng+deu"')
    return [_language(name) for name in names]


def _language(name: str) -> str:
    """Codes are in lower case, but scripts (`Latin`, `HanS`) and people's own models are not."""
    code = normalize("NFKC", name).lower().replace("-", "_").rstrip(".")
    if name == code or name in _installed():
        return name
    by_code = {each.lower(): each for each in _installed()}
    return by_code.get(code) or (code if re.fullmatch(r"[a-z]{3}(_\w+)?", code) else name)


@cache
def _installed() -> list[str]:
    """A watcher that has workers needs no Tesseract."""
    try:
        command = ["tesseract", "--list-langs"]
        listing = subprocess.run(command, capture_output=True, text=True, timeout=_LISTING_SECONDS)
    except (OSError, subprocess.TimeoutExpired):
        return []
    return listing.stdout.splitlines()[1:]
