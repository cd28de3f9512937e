"""Reading the TOML file as editors really save it, and saying by name what is wrong with it."""

import codecs
import difflib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from deskew_vote_daemon.config import toml
from deskew_vote_daemon.config.model import Config, Inbox, Limits, Stack, Web
from deskew_vote_daemon.system.errors import StartupError, describe
from ocrmypdf_deskew_vote import Settings
from ocrmypdf_deskew_vote.model.spelling import BadKeyError
from ocrmypdf_deskew_vote.stack.naming import NameRule

Table = dict[str, Any]

_MIGRATIONS: tuple[Callable[[Table], Table], ...] = ()
"""The first takes a file from version 1 to version 2, and so on."""
VERSION = len(_MIGRATIONS) + 1
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TABLES: dict[object, type[BaseModel]] = {
    "deskew": Settings,
    "limits": Limits,
    "stack": Stack,
    "web": Web,
}
_HOMES: dict[str, type[BaseModel]] = {
    "[[inbox]]": Inbox,
    "[inbox.stack]": Stack,
    "[[inbox.rule]]": NameRule,
}


def read_text(path: Path) -> str:
    """UTF-8, or whatever a byte-order mark says, with any line ending."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise StartupError(describe(error)) from None
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise StartupError(f"{path}, line {line}: this is not UTF-8; save it as UTF-8") from None
    if "\0" in text:
        raise StartupError(f"{path} is not UTF-8 text; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_table(path: Path) -> Table:
    """The file's content in the form of the present version."""
    try:
        table = toml.parse(read_text(path))
    except toml.MistakeError as error:
        raise StartupError(f"{path}, line {error.line}: {error}") from None
    version = table.pop("version", None)
    if isinstance(version, str) and version.isdecimal():
        version = int(version)
    if type(version) is not int or version < 1:
        raise StartupError(f"{path} must begin with the line: version = {VERSION}")
    if version > VERSION:
        raise StartupError(
            f"{path} has version {version}, and this program reads up to version {VERSION}; "
            "upgrade ocrmypdf-deskew-vote"
        )
    for migrate in _MIGRATIONS[version - 1 :]:
        table = migrate(table)
    inboxes = table.get("inbox", [])
    if not isinstance(inboxes, list) or not all(isinstance(each, dict) for each in inboxes):
        raise StartupError(f"{path}: begin each inbox with [[inbox]], in double brackets")
    return table


def validate(table: Table, file: Path | None = None) -> Config:
    try:
        return Config.model_validate(table, context={"base": file.parent if file else ""})
    except ValidationError as error:
        details = error.errors()
        # An inbox that has a mistake is also counted as absent.
        details = [each for each in details if each["type"] != "too_short"] or details
        text, problems = read_text(file) if file else "", []
        for each in map(_placed, details):
            line = toml.line_of(text, each["loc"], table)
            problems.append(
                (f"line {line}: " if line else "") + _explain(each, numbered=bool(file))
            )
        raise StartupError((f"{file}: " if file else "") + "; ".join(problems)) from None


def _placed(error: ErrorDetails) -> ErrorDetails:
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, BadKeyError):
        error["loc"] = (*error["loc"], cause.key)
    return error


def suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f" (did you mean {close[0]}?)" if close else ""


def _home_of(key: str) -> str:
    """Return a hint if the key belongs in another table of an inbox."""
    home = next((line for line, model in _HOMES.items() if key in model.model_fields), None)
    return f" (it belongs right below {home})" if home else ""


def _explain(error: ErrorDetails, *, numbered: bool) -> str:
    place, prefix, model = error["loc"], "", _TABLES.get(error["loc"][-2:][0])
    if place == ("inbox",):
        return "name at least one [[inbox]], with a path and an outbox"
    if place[0] == "inbox":
        prefix = f"inbox {int(place[1]) + 1}: " if numbered else ""
        place, model = place[2:], model or Inbox
    if place[:1] == ("rule",):
        if len(place) == 1 or error["type"] == "model_type":
            return f"{prefix}begin each rule with [[inbox.rule]], in double brackets"
        prefix, place, model = f"{prefix}rule {int(place[1]) + 1}: ", place[2:], NameRule
    key = ".".join(map(str, place))
    if error["type"] == "extra_forbidden":
        known, name = (model or Config).model_fields, str(place[-1])
        return f"{prefix}unknown key {key}{_home_of(name) or suggestion(name, known)}"
    if error["type"] == "missing":
        return f"{prefix}{key} is missing"
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if error["type"] in ("model_type", "dict_type"):
        message = f"this is a table; write its keys below a line [{'inbox.' * bool(prefix)}{key}]"
    elif error["type"] == "path_type":
        message = "it should be one path, in quotes"
    message = message.replace("a valid tuple", "a list in square brackets")
    return f"{prefix}{key}: {message}" if key else prefix + message
