"""One configuration from its three sources: flags beat the file, or else the `OCR_*` variables."""

import os
from argparse import Namespace
from pathlib import Path

from deskew_vote_daemon.config.environment import Environment
from deskew_vote_daemon.config.file import Table, read_table, read_text, validate
from deskew_vote_daemon.config.folders import check_folders
from deskew_vote_daemon.config.model import Config, Web
from deskew_vote_daemon.system.errors import StartupError
from ocrmypdf_deskew_vote.model.spelling import plain

_INBOX_FLAGS = (
    *("path", "outbox", "settle", "patience", "rescan", "events"),
    *("layout", "originals", "archive", "hold_for_review"),
    *("name", "date_order", "webhook", "keep_days", "index"),
)
_READING_FLAGS = ("enhance", "second_reader")
_STACK_FLAGS = (
    *("drop_blanks", "split", "first_page_barcode", "duplex", "merge"),
    *("split_every", "split_at_blanks", "page_numbers", "first_page_text"),
)
_DAEMON_FLAGS = ("state", "cores", "log_format", "log_level", "broker")


def broker_of(arguments: Namespace) -> str | None:
    return plain(arguments.broker or os.environ.get("DESKEW_VOTE_BROKER", "")) or None


def watch_config(arguments: Namespace) -> tuple[Config, list[str]]:
    """The configuration, and notices for the log."""
    if arguments.config and arguments.path:
        raise StartupError("name either INBOX and OUTBOX or --config, not both")
    if arguments.path and not arguments.outbox:
        raise StartupError("name the OUTBOX too, after the INBOX")
    environment = Environment(os.environ)
    if arguments.config:
        table = read_table(arguments.config)
    else:
        table = environment.table(with_folders=not arguments.path)
    arguments.broker = broker_of(arguments)
    for inbox in table.get("inbox", []):
        _override_inbox(inbox, arguments)
    config = validate(table | _given(arguments, _DAEMON_FLAGS), arguments.config)
    check_folders(config)
    notices = environment.notices + [
        f"inbox {inbox.path}: stack.separator_text has no effect without split = true"
        for inbox in config.inbox
        if inbox.stack.separator_text and not inbox.stack.split
    ]
    return config.model_copy(update={"web": _web(config.web, arguments)}), notices


def try_config(arguments: Namespace) -> Config:
    """The configuration for `try`. Without a file, the flags alone describe an inbox."""
    if arguments.config:
        table = read_table(arguments.config)
    else:
        table = {"inbox": [{"path": arguments.files[0].parent, "outbox": Path()}]}
    for inbox in table.get("inbox", []):
        _override_inbox(inbox, arguments)
    return validate(table, arguments.config)


def _given(arguments: Namespace, names: tuple[str, ...]) -> Table:
    values = {name: getattr(arguments, name, None) for name in names}
    return {
        name: value.absolute() if isinstance(value, Path) else value
        for name, value in values.items()
        if value is not None
    }


def _override_inbox(inbox: Table, arguments: Namespace) -> None:
    given = _given(arguments, _INBOX_FLAGS)
    if given.get("originals", "archive") != "archive":
        inbox.pop("archive", None)
    elif "archive" in given:
        inbox.pop("originals", None)
    inbox |= given
    if isinstance(stack := inbox.setdefault("stack", {}), dict):
        stack |= _given(arguments, _STACK_FLAGS)
    if (reading := _given(arguments, _READING_FLAGS)) and isinstance(
        deskew := inbox.setdefault("deskew", {}), dict
    ):
        deskew |= reading
    if arguments.language and isinstance(ocr := inbox.setdefault("ocr", {}), dict):
        ocr.pop("languages", None)
        ocr["language"] = arguments.language


def _web(web: Web, arguments: Namespace) -> Web:
    listen = arguments.web or web.listen
    token: str | None = os.environ.get("DESKEW_VOTE_WEB_TOKEN", "").strip()
    file = arguments.web_token_file or (None if token else web.token_file)
    if file and listen:
        token = read_text(file).strip()
        if not token:
            raise StartupError(f"the token file {file} is empty")
    hosts = (*web.hosts, *(arguments.web_host or ()))
    return Web(listen=listen, token=token or web.token or None, hosts=hosts)
