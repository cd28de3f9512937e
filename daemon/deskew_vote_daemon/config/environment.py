"""The `OCR_*` variables of OCRmyPDF's `watcher.py`, as our own settings."""

import json
import math
from collections.abc import Mapping
from pathlib import Path

from deskew_vote_daemon.config.file import Table, read_text
from deskew_vote_daemon.system.errors import StartupError

_FLAGS = dict.fromkeys(("1", "true", "t", "yes", "y", "on"), True)
_FLAGS |= dict.fromkeys(("0", "false", "f", "no", "n", "off"), False)
_LAYOUTS = {"flat": "flat", "year_month": "year-month", "hierarchy": "mirrored"}
_LEVELS = {name: name for name in ("debug", "info", "warning", "error")} | {"critical": "error"}
_SETTLE, _PATIENCE = 5, 600
"""Our defaults, in seconds. The variables can lengthen them, but not make them less safe."""


class Environment:
    """`table` gives the settings, and `notices` then says what works differently here."""

    def __init__(self, variables: Mapping[str, str]) -> None:
        self._values = {
            name.removeprefix("OCR_"): value.strip()
            for name, value in variables.items()
            if name.startswith("OCR_") and value.strip()
        }
        self.notices: list[str] = []

    def table(self, *, with_folders: bool) -> Table:
        inbox = self._folders() if with_folders else {}
        inbox |= self._layout() | self._originals() | self._watching() | self._ocr()
        table: Table = {"inbox": [inbox]}
        if jobs := inbox["ocr"].pop("jobs", None):
            table["cores"] = jobs
        if "LOGLEVEL" in self._values:
            table["log_level"] = self._choice("LOGLEVEL", _LEVELS)
        if self._values.get("ON_CONFLICT", "suffix").lower() != "suffix":
            self.notices.append("OCR_ON_CONFLICT is ignored: a taken name always gets a suffix")
        return table

    def _folders(self) -> Table:
        """Who names the folders as `watcher.py` does gets its defaults too."""
        if "INPUT_DIRECTORY" not in self._values and not (self._values and Path("/input").is_dir()):
            raise StartupError("name INBOX and OUTBOX, or a configuration file with --config")
        return {
            "path": Path(self._values.get("INPUT_DIRECTORY", "/input")),
            "outbox": Path(self._values.get("OUTPUT_DIRECTORY", "/output")),
            "layout": "flat",
            "originals": "keep",
        }

    def _layout(self) -> Table:
        if "OUTPUT_STRUCTURE" in self._values:
            return {"layout": self._choice("OUTPUT_STRUCTURE", _LAYOUTS)}
        return {"layout": "year-month"} if self._flag("OUTPUT_DIRECTORY_YEAR_MONTH") else {}

    def _originals(self) -> Table:
        if self._flag("ON_SUCCESS_DELETE"):
            return {"originals": "delete"}
        if self._flag("ON_SUCCESS_ARCHIVE"):
            archive = Path(self._values.get("ARCHIVE_DIRECTORY", "/processed"))
            return {"originals": "archive", "archive": archive}
        return {}

    def _watching(self) -> Table:
        table: Table = {"events": not self._flag("USE_POLLING")}
        if "PATTERNS" in self._values:
            table["patterns"] = [each.strip() for each in self._values["PATTERNS"].split(",")]
        poll = self._number("POLL_NEW_FILE_SECONDS", 1)
        if poll > _SETTLE:
            table["settle"] = poll
        if (patience := poll * self._number("RETRIES_LOADING_FILE", 5)) > _PATIENCE:
            table["patience"] = patience
        return table

    def _ocr(self) -> Table:
        options = self._json_settings()
        for key in ("progress_bar", "use_threads", "verbose", "quiet"):
            options.pop(key, None)
        deskew = options.pop("deskew", True)
        if self._flag("DESKEW") if "DESKEW" in self._values else deskew:
            return {"ocr": options}
        self.notices.append("deskewing is switched off by the OCR_* variables: no page is turned")
        return {"ocr": options, "deskew": {"angle": ["0"]}}

    def _json_settings(self) -> Table:
        text = self._values.get("JSON_SETTINGS", "{}")
        try:
            options = json.loads(text if text.startswith(("{", "[")) else read_text(Path(text)))
        except (json.JSONDecodeError, StartupError) as error:
            raise StartupError(f"OCR_JSON_SETTINGS is no JSON, nor a file of it: {error}") from None
        if not isinstance(options, dict):
            raise StartupError('OCR_JSON_SETTINGS must be an object, such as {"language": "deu"}')
        return options

    def _flag(self, name: str) -> bool:
        value = self._values.get(name, "0")
        if value.lower() not in _FLAGS:
            raise StartupError(f"OCR_{name} is {value!r}; write 1 or 0")
        return _FLAGS[value.lower()]

    def _choice(self, name: str, choices: Mapping[str, str]) -> str:
        value = self._values[name]
        if value.lower() not in choices:
            raise StartupError(f"OCR_{name} is {value!r}; choose {', '.join(choices).upper()}")
        return choices[value.lower()]

    def _number(self, name: str, default: float) -> float:
        try:
            number = float(self._values.get(name, default))
        except ValueError:
            number = math.nan
        if not 0 <= number < math.inf:
            raise StartupError(f"OCR_{name} is {self._values[name]!r}; write a number from 0 up")
        return number
