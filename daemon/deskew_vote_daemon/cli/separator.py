"""`separator`."""

from argparse import Namespace

from deskew_vote_daemon.system.errors import StartupError
from deskew_vote_daemon.system.text import printable
from ocrmypdf_deskew_vote import DeskewError
from ocrmypdf_deskew_vote.formats.separator_sheet import write_separator


def run(arguments: Namespace) -> int:
    try:
        write_separator(arguments.file)
    except DeskewError as error:
        raise StartupError(str(error)) from None
    print(
        f"Wrote {printable(arguments.file)}. Print it at its actual size, not fitted to the page."
    )
    return 0
