"""The form of the keys `after` and `webhook`. No message quotes a URL, which may hold a token."""

import re
from urllib.parse import urlsplit

from ocrmypdf_deskew_vote.model.spelling import plain

_COMMAND = 'write the program and each argument in a list, as in ["program", "argument"]'
_URL = (
    "it must be http://HOST[:PORT][/PATH] or https://..., with any space, and any / ? # or @ in a "
    "password, percent-encoded"
)


def checked_command(value: object) -> object:
    """Refuse whatever is not a list of a program and its arguments."""
    if not isinstance(value, list | tuple):
        raise ValueError(f"no shell is used, so {_COMMAND}")
    if not all(isinstance(each, str) for each in value):
        raise ValueError(f"each item must be a text in quotes; {_COMMAND}")
    if not value or not value[0].strip():
        raise ValueError(f"it names no program; take the key away, or {_COMMAND}")
    if any("\0" in each for each in value):
        raise ValueError("no program can be given a NUL character")
    return value


def checked_webhook(typed: str) -> str:
    """Return the URL without spaces or quotes around it, if something can be posted to it."""
    url = plain(typed)
    try:
        url.encode()
        parts = urlsplit(url)
        host = (parts.hostname or "").encode("idna")
        sound = parts.scheme in ("http", "https") and host and parts.port != 0
    except ValueError:
        raise ValueError(_URL) from None
    if not sound or parts.fragment or re.search(r"[\s\x00-\x1f\x7f]", url):
        raise ValueError(_URL)
    return url
