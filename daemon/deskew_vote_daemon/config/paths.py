"""Paths as people type them.

Linux takes nearly any text for a folder's name, so `D:\\scans` or `$HOME/out` would be made as one,
and documents would vanish into it. What can be expanded is expanded, and the rest is refused.
"""

import os
import re
import sys
from pathlib import Path
from unicodedata import normalize
from urllib.parse import unquote

from deskew_vote_daemon.system.text import printable
from ocrmypdf_deskew_vote.model.spelling import QUOTES, plain

_VARIABLE = re.compile(r"\$([A-Za-z_]\w*)|\$\{(\w+)\}|%([A-Za-z_]\w{2,})%")
_MOUNT = "mount it, and name the folder where it is mounted, such as /mnt/scans"
_MISTAKES = {
    r"^[A-Za-z]:": "is on a Windows drive; name the folder as Linux sees it, "
    "such as /mnt/d/scans in WSL, or the volume's folder in a container",
    r"^\\|^//[^/]+": f"is a network share; {_MOUNT}",
    r"^[\w+.@-]+:/|^[\w.-]+@[\w.-]+:": f"is an address and not a folder; {_MOUNT}",
    r"[\x00-\x1f]": "has a control character, perhaps from a backslash; write paths with /",
    rf"{_VARIABLE.pattern}|\$[({{]|`": "has a variable that is not set; write the path in full",
    r"\\": "has a backslash; write paths with /",
    r"^~": "begins with a home folder that is not known here; write the path in full",
    rf"^[{QUOTES}]|\"$": "has a stray quote; take it away",
    r"^[\u2013\u2014]": "begins with a long dash; a flag begins with two hyphens",
}


def expand_path(typed: str, base: Path = Path()) -> Path:
    """Raises `ValueError` with the cure. A relative path stays so, and starts at `base`."""
    text = typed if typed and os.path.lexists(base / typed) else plain(typed)
    if not text or "\0" in text:
        raise ValueError("an empty text is not a path" if not text else "this is not a path")
    if url := re.fullmatch("file://(?:localhost)?(/.*)", text, re.IGNORECASE):
        text = unquote(url[1])
    text = os.path.expanduser(_VARIABLE.sub(_value, text))
    if sys.platform != "win32":
        for pattern, mistake in _MISTAKES.items():
            if any(not _is_meant(text, hit.end(), base) for hit in re.finditer(pattern, text)):
                raise ValueError(f"{printable(typed)} {mistake}")
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        raise ValueError(
            f"{printable(typed)} has a letter that this locale lacks; set LC_ALL=C.UTF-8"
        ) from None
    return _as_stored(Path(text), base)


def _as_stored(path: Path, base: Path) -> Path:
    """macOS spells an accent as a character of its own, and Linux takes that for another name."""
    stored = Path()
    for part in path.parts:
        spellings = (part, normalize("NFC", part), normalize("NFD", part))
        stored /= next((each for each in spellings if os.path.lexists(base / stored / each)), part)
    return stored


def _value(variable: re.Match[str]) -> str:
    return os.environ.get(variable[1] or variable[2] or variable[3]) or variable[0]


def _is_meant(text: str, end: int, base: Path) -> bool:
    """An odd name is taken if it exists, in a path that begins as only a Linux path does."""
    folder = text[:end] + text[end:].partition("/")[0]
    return text.startswith(("/", "./", "../")) and os.path.lexists(base / folder)
