"""The entry point of `deskew-vote`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from ocrmypdf_deskew_vote.cli import compare, detect, evaluate, fix, split, tune
from ocrmypdf_deskew_vote.cli.output import complain, printing_warnings
from ocrmypdf_deskew_vote.model.errors import DeskewError, UsageError

_EPILOG = """\
examples:
  deskew-vote detect scans/*.pdf
  deskew-vote fix crooked.tif straight.tif
  deskew-vote split stack.pdf documents/
  deskew-vote compare page.png

Angles are in degrees; a positive skew is counter-clockwise.

exit codes:
  0    done
  1    a file or a page could not be read or written
  2    bad arguments
  130  interrupted
"""


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    try:
        with printing_warnings():
            code: int = args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Keep the final flush from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (DeskewError, OSError) as error:
        complain(error)
        return 2 if isinstance(error, UsageError) else 1
    except KeyboardInterrupt:
        return 130
    return code


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="deskew-vote",
        description="Measure and correct the skew of scanned PDFs and images, and cut stacks.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--version", action="version", version=f"%(prog)s {version('ocrmypdf-deskew-vote')}"
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (detect, fix, split, compare, evaluate, tune):
        command.add_parser(commands)
    return parser
