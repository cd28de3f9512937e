"""Which uploads an inbox takes, and under what name."""

import io
import os

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.intake.listing import is_document, is_ignored, matches
from deskew_vote_daemon.system.errors import InvalidError
from deskew_vote_daemon.system.naming import portable
from ocrmypdf_deskew_vote.formats.kinds import format_of
from ocrmypdf_deskew_vote.stack.names import as_name

HEAD_BYTES = 1024
"""So much of a file's start tells its kind."""
_LONGEST_NAME = 1024
"""Characters. No file system has longer names, and a name below this is shortened."""
_KINDS = "Bring in a PDF, or a picture such as a JPEG, PNG, TIFF or HEIC."


class TooLargeError(InvalidError):
    """The file is over the inbox's limit."""


class WrongKindError(InvalidError):
    """The file is neither a PDF nor a picture."""


def name_in(inbox: Inbox, given: str) -> str:
    """Return the nearest name that Windows takes too, or raise if the inbox would leave it lie."""
    given = given.strip()
    if not given:
        raise InvalidError("The file needs a name, as in ?name=post.pdf.")
    if len(given) > _LONGEST_NAME:
        raise InvalidError("The name is too long. Rename the file.")
    if "/" in given or "\\" in given:
        raise InvalidError("The name may not hold a folder. Leave out / and \\.")
    if is_ignored(given, at_top=True):
        raise InvalidError("The inbox ignores hidden and temporary files. Rename the file.")
    if not is_document(given):
        raise WrongKindError(f"The name does not end like a PDF's or a picture's. {_KINDS}")
    stem, ending = os.path.splitext(given)
    name = portable(f"{as_name(stem) or 'scan'}{ending}")
    if not matches(name, inbox.patterns):
        wanted = " or ".join(inbox.patterns)
        raise InvalidError(f"This inbox takes only files named like {wanted}. Rename the file.")
    return name


def check_size(inbox: Inbox, size: int) -> None:
    if not size:
        raise InvalidError("The file is empty.")
    if size > inbox.limits.megabytes * 1e6:
        raise TooLargeError(
            f"The file is larger than the {inbox.limits.megabytes:,g} MB that this inbox takes. "
            "Split it, or scan it at a lower resolution."
        )


def check_kind(head: bytes) -> None:
    if format_of(io.BytesIO(head)) is None:
        raise WrongKindError(f"The file is neither a PDF nor a picture, despite its name. {_KINDS}")
