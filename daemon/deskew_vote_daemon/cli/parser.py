"""The flags and the help."""

import argparse
import os
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn

from deskew_vote_daemon.config.paths import expand_path
from deskew_vote_daemon.system.errors import StartupError
from deskew_vote_daemon.system.logs import redact
from deskew_vote_daemon.system.text import printable

_EXIT_CODES = """
exit codes:
  0         all is well, or the first SIGTERM or Ctrl-C stopped it cleanly
  1         watch --once: a document failed or is left waiting;
            retry: a document could not be queued; try: the file would fail
  2         it did not start: a bad argument, configuration or ledger, a missing
            folder, program or language, or another daemon has the inbox
  130, 143  a second Ctrl-C or SIGTERM stopped it at once
"""
_EXAMPLES = {
    "watch": [
        "watch ~/Scans ~/Documents",
        "watch inbox outbox --once --language eng+deu",
        "watch inbox outbox --drop-blanks --split",
        "watch inbox outbox --web 127.0.0.1:8080",
        "watch --config /etc/deskew-vote/config.toml",
    ],
    "try": [
        "try post.pdf --config /etc/deskew-vote/config.toml",
        "try post.pdf --page-numbers --name '{date} {scan}'",
    ],
    "status": ["status", "status --json --state /var/lib/deskew-vote"],
    "retry": ["retry", "retry 17 letters/scan.pdf"],
    "separator": ["separator separator.pdf"],
    "worker": [
        "worker --broker redis://queue --root /srv/scans",
        "worker --broker redis://queue --root /srv/scans=/mnt/scans --cores 4",
    ],
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(redact(message)))


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="deskew-vote-daemon",
        description="A hot folder: scans go in, and come out as straight, searchable PDFs.",
        epilog=_epilog([examples[0] for examples in _EXAMPLES.values()]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    release = version("ocrmypdf-deskew-vote")
    parser.add_argument("--version", action="version", version=f"%(prog)s {release}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    summaries: dict[str, tuple[str, Callable[[argparse.ArgumentParser], None]]] = {
        "watch": ("turn what is dropped into INBOX into PDFs in OUTBOX", _add_watch),
        "try": ("show how a file would be cut and named, and why; nothing is moved", _add_try),
        "status": ("show the queue, the failures and the unsure pages", _add_status),
        "retry": ("queue failed documents again", _add_retry),
        "separator": ("write a separator sheet to print, for watch --split", _add_separator),
        "worker": ("do the jobs of a watcher on another machine", _add_worker),
    }
    for name, (summary, add_flags) in summaries.items():
        add_flags(
            commands.add_parser(
                name,
                help=summary,
                description=f"{summary[0].upper()}{summary[1:]}.",
                epilog=_epilog(_EXAMPLES[name]),
                formatter_class=argparse.RawDescriptionHelpFormatter,
            )
        )
    return parser


def _epilog(examples: list[str]) -> str:
    return "examples:\n" + "".join(f"  deskew-vote-daemon {e}\n" for e in examples) + _EXIT_CODES


def _path(text: str) -> Path:
    try:
        return expand_path(text)
    except ValueError as error:
        raise StartupError(str(error)) from None


def _plugin(text: str) -> str:
    """A module's name, or a file."""
    return str(_path(text))


def _root(text: str) -> str:
    """The watcher's name for a folder may be one that does not exist here."""
    names = [text] if os.path.isdir(text) else text.split("=", 1)
    return "=".join(str(_path(name)) for name in names)


def _add_watch(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("path", nargs="?", type=_path, metavar="INBOX", help="where the scanner drops its files")
    add("outbox", nargs="?", type=_path, metavar="OUTBOX", help="where the results appear")
    add("--once", action="store_true", help="work through what is there, then exit")
    add("--check", action="store_true", help="check the settings, print them, and exit")
    _add_ledger(parser)
    _add_inbox(parser.add_argument_group("for each inbox (these override the configuration)"))
    _add_stack(parser.add_argument_group("stacks (for each inbox, likewise)"))
    add = parser.add_argument_group("review page").add_argument
    add("--web", metavar="HOST:PORT", help="serve the review page")
    add(
        "--web-token-file",
        type=_path,
        metavar="FILE",
        help="holds the access token, which is needed beyond loopback (or set "
        "DESKEW_VOTE_WEB_TOKEN)",
    )
    add("--web-host", action="append", metavar="NAME", help="a further name that it is reached by")
    _add_service(parser.add_argument_group("the service"), "send the jobs to workers by this Redis")


def _add_try(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=_path, metavar="FILE", help="a scan, or its fronts and its backs")
    add("--config", type=_path, metavar="FILE", help="a TOML file of inboxes and their settings")
    add(
        "--inbox",
        metavar="INBOX",
        help="whose settings apply, as its folder or its number from 1 "
        "(default: the inbox that holds FILE, or else the first)",
    )
    group = parser.add_argument_group("these override the configuration")
    _add_reading(group)
    _add_stack(group)


def _add_reading(group: argparse._ActionsContainer) -> None:
    add = group.add_argument
    add("-l", "--language", metavar="LANG", help="of the text, such as eng+deu (default: eng)")
    add(
        "--no-enhance",
        dest="enhance",
        action="store_false",
        default=None,
        help="do not clean and resize the picture that OCR reads",
    )
    add(
        "--second-reader",
        metavar="WHEN",
        help="RapidOCR reads too: doubt, always, off, or auto (default: doubt, if installed)",
    )
    add("--name", metavar="TEMPLATE", help="of each result, such as '{date} {scan}'")
    add("--date-order", metavar="ORDER", help="how 03/04/26 is read: DMY, MDY or YMD")


def _add_inbox(group: argparse._ActionsContainer) -> None:
    add = group.add_argument
    seconds = partial(add, type=float, metavar="SECONDS")
    seconds("--settle", help="take a complete file once it has been still this long (default: 5)")
    seconds(
        "--patience",
        help="fail an incomplete file once it has been still this long "
        "(default: 120 × settle, at least 30; with --once 12 × settle, at least 5)",
    )
    seconds("--rescan", help="look through the inbox this often, events or not (default: 5)")
    add("--no-events", dest="events", action="store_false", default=None, help="only rescan")
    _add_reading(group)
    add("--layout", metavar="KIND", help="of the outbox: mirrored (default), flat or year-month")
    add(
        "--originals",
        metavar="FATE",
        help="done (default: move to INBOX/_done), keep, archive or delete",
    )
    add("--archive", type=_path, metavar="DIR", help="move originals to this folder")
    add(
        "--hold-for-review",
        action="store_true",
        default=None,
        help="deliver a document only when its unsure pages have been reviewed",
    )
    add("--webhook", metavar="URL", help="post a JSON object to this address for each result")
    add(
        "--keep-days",
        type=float,
        metavar="DAYS",
        help="remove the originals that were put away longer ago (default: keep all)",
    )
    add(
        "--no-index",
        dest="index",
        action="store_false",
        default=None,
        help="keep no text of the results for searching, and clear what is kept",
    )


def _add_stack(group: argparse._ActionsContainer) -> None:
    add = group.add_argument
    switch = partial(add, action="store_true", default=None)
    switch("--drop-blanks", help="leave blank pages out")
    switch("--split", help="end a document at each separator sheet, and leave the sheet out")
    add(
        "--first-page-barcode",
        metavar="PATTERN",
        help="a page with such a barcode, as in 'ASN*', starts a document and names it",
    )
    pages = partial(add, type=int, metavar="N")
    pages("--split-every", help="start a new document after every N pages")
    pages("--split-at-blanks", help="end a document at N blank pages in a row, and leave them out")
    switch("--page-numbers", help="start a document where the printed numbering starts again")
    add(
        "--first-page-text",
        metavar="REGEX",
        help="a page whose text matches, as in 'Invoice No', starts a document",
    )
    switch("--duplex", help="take two files in a row as the fronts, and the backs in reverse")
    add(
        "--merge",
        type=float,
        metavar="SECONDS",
        help="join the files that reach a folder within this long of each other",
    )


def _add_separator(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=_path, metavar="FILE", help="the PDF to write")


def _add_ledger(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--config", type=_path, metavar="FILE", help="a TOML file of inboxes and their settings")
    add(
        "--state",
        type=_path,
        metavar="DIR",
        help="the ledger's folder, on a local disk (default: ~/.local/state/deskew-vote)",
    )


def _add_service(group: argparse._ActionsContainer, broker_help: str) -> None:
    add = group.add_argument
    add("--broker", metavar="URL", help=f"{broker_help} (or set DESKEW_VOTE_BROKER)")
    add("--cores", type=int, metavar="N", help="pages to work on at once (default: all cores)")
    add("--log-format", choices=("text", "json"), type=str.lower, help="default: text")
    levels = ("debug", "info", "warning", "error")
    add("--log-level", choices=levels, type=str.lower, help="default: info")


def _add_status(parser: argparse.ArgumentParser) -> None:
    _add_ledger(parser)
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")
    parser.add_argument(
        "--limit", type=int, metavar="N", help="rows of each list (default: 20; all with --json)"
    )


def _add_retry(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "documents", nargs="*", metavar="DOCUMENT", help="an id or a name (default: all failed)"
    )
    _add_ledger(parser)


def _add_worker(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--root",
        action="append",
        type=_root,
        required=True,
        metavar="[WATCHERS_DIR=]DIR",
        help="a shared folder that holds inboxes or archives, and the watcher's name for it if "
        "that differs; repeatable. Jobs elsewhere are refused",
    )
    parser.add_argument(
        "--plugin",
        action="append",
        type=_plugin,
        default=[],
        help="a further OCRmyPDF plugin for every job",
    )
    _add_service(parser, "the Redis that the watcher uses")
