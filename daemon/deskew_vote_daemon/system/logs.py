"""The log: one line for each event on standard error, as text or as JSON, without secrets."""

import json
import logging
import re
from datetime import datetime
from typing import Any

from deskew_vote_daemon.system.text import printable

log = logging.getLogger("deskew_vote_daemon")
_URL_PASSWORD = re.compile(r"(://[^\s:/]*:)(?:\S*|[^\n\"'/]*)@|([?&]password=)[^\s&\"]*")
_secrets: set[str] = set()


def keep_secret(*secrets: str) -> None:
    """Have these strings blanked out wherever a library might quote them."""
    _secrets.update(filter(None, secrets))


def redact(text: str) -> str:
    text = _URL_PASSWORD.sub(lambda hit: f"{hit[1]}***@" if hit[1] else f"{hit[2]}***", text)
    for secret in sorted(_secrets, key=len, reverse=True):
        text = re.sub(rf"(?<![\w-]){re.escape(secret)}(?![\w-])", "***", text)
    return text


def fields(**values: Any) -> dict[str, Any]:
    """The `extra` of a log call: values that the JSON format gives keys of their own."""
    return {"fields": values}


def set_up(log_format: str, level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter() if log_format == "json" else _TextFormatter())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    log.setLevel(level.upper())


class _TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        when = self.formatTime(record, "%Y-%m-%d %H:%M:%S")
        return f"{when} {record.levelname:<7} {self.message(record)}"

    def message(self, record: logging.LogRecord) -> str:
        text = record.getMessage()
        if record.exc_info and log.isEnabledFor(logging.DEBUG):
            text += "\n" + self.formatException(record.exc_info)
        return printable(redact(text))


class _JsonFormatter(_TextFormatter):
    def format(self, record: logging.LogRecord) -> str:
        when = datetime.fromtimestamp(record.created).astimezone()
        return json.dumps(
            {
                "time": when.isoformat(timespec="milliseconds"),
                "level": record.levelname.lower(),
                "message": self.message(record),
                **getattr(record, "fields", {}),
            }
        )
