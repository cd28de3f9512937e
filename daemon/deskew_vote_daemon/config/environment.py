"""The `OCR_*` variables of OCRmyPDF's `watcher.py`, as our own settings."""

import json
import math
import re
from collections.abc import Mapping
from pathlib import Path

from deskew_vote_daemon.config.file import Table, read_text, suggestion
from deskew_vote_daemon.config.paths import expand_path
from deskew_vote_daemon.system.errors import StartupError
from ocrmypdf_deskew_vote.model.spelling import CURLY_QUOTES, FLAGS, ODD_SPACES, plain

_NAMES = (
    *("INPUT_DIRECTORY", "OUTPUT_DIRECTORY", "ARCHIVE_DIRECTORY", "OUTPUT_STRUCTURE"),
    *("OUTPUT_DIRECTORY_YEAR_MONTH", "ON_CONFLICT", "ON_SUCCESS_DELETE", "ON_SUCCESS_ARCHIVE"),
    *("DESKEW", "JSON_SETTINGS", "POLL_NEW_FILE_SECONDS", "USE_POLLING", "RETRIES_LOADING_FILE"),
    *("LOGLEVEL", "PATTERNS"),
)
_LAYOUTS = {"flat": "flat", "year_month": "year-month", "hierarchy": "mirrored"}
_LEVELS = {name: name for name in ("debug", "info", "warning", "error")} | {"critical": "error"}
_CONFLICTS = {name: name for name in ("suffix", "skip", "overwrite")}
_SETTLE, _PATIENCE = 5, 600
"""Our defaults, in seconds. The variables can lengthen them, but not make them less safe."""
_DOTENV = "the OCR_* variables in .env are not read; load them first, with: set -a; . ./.env"


class Environment:
    """`table` gives the settings, and `notices` then says what works differently here."""

    def __init__(self, variables: Mapping[str, str]) -> None:
        self._typed = {
            name.removeprefix("OCR_"): value
            for name, value in variables.items()
            if name.startswith("OCR_") and plain(value)
        }
        self._values = {name: plain(self._typed[name]) for name in _NAMES if name in self._typed}
        self.notices: list[str] = []

    def table(self, *, with_folders: bool) -> Table:
        inbox = self._folders() if with_folders else {}
        inbox |= self._layout() | self._originals() | self._choosing() | self._watching()
        inbox |= self._ocr()
        table: Table = {"inbox": [inbox]}
        if jobs := inbox["ocr"].pop("jobs", None):
            table["cores"] = jobs
        if "LOGLEVEL" in self._values:
            table["log_level"] = self._choice("LOGLEVEL", _LEVELS)
        if "ON_CONFLICT" in self._values and self._choice("ON_CONFLICT", _CONFLICTS) != "suffix":
            self.notices.append("OCR_ON_CONFLICT is ignored: a taken name always gets a suffix")
        for name in self._typed.keys() - self._values.keys():
            if close := suggestion(name, map(str.lower, _NAMES)):
                hint = re.sub(r"(\w+)\?", lambda word: f"OCR_{word[0].upper()}", close)
                self.notices.append(f"OCR_{name} is ignored{hint}")
        return table

    def _folders(self) -> Table:
        """Who names the folders as `watcher.py` does gets its defaults too."""
        unread = self._left_in_dotenv()
        if "INPUT_DIRECTORY" not in self._values and not (self._values and Path("/input").is_dir()):
            usual = "name INBOX and OUTBOX, or a configuration file with --config"
            raise StartupError(_DOTENV if unread else usual)
        if unread:
            self.notices.append(_DOTENV)
        return {
            "path": self._path("INPUT_DIRECTORY", "/input"),
            "outbox": self._path("OUTPUT_DIRECTORY", "/output"),
            "layout": "flat",
            "originals": "keep",
        }

    def _left_in_dotenv(self) -> set[str]:
        """`watcher.py` reads this file by itself."""
        try:
            text = read_text(Path(".env"))
        except StartupError:
            return set()
        named = re.findall(r"^\s*(?:export\s+)?OCR_(\w+)\s*=[ \t]*\S", text, re.MULTILINE)
        return set(named).intersection(_NAMES) - self._values.keys()

    def _layout(self) -> Table:
        if "OUTPUT_STRUCTURE" in self._values:
            return {"layout": self._choice("OUTPUT_STRUCTURE", _LAYOUTS)}
        return {"layout": "year-month"} if self._flag("OUTPUT_DIRECTORY_YEAR_MONTH") else {}

    def _originals(self) -> Table:
        if self._flag("ON_SUCCESS_DELETE"):
            return {"originals": "delete"}
        if self._flag("ON_SUCCESS_ARCHIVE"):
            archive = self._path("ARCHIVE_DIRECTORY", "/processed")
            return {"originals": "archive", "archive": archive}
        return {}

    def _choosing(self) -> Table:
        """One variable shows that `watcher.py` had this inbox, whoever names the folders."""
        if not self._values:
            return {}
        if "PATTERNS" not in self._values:
            self.notices.append("as in watcher.py, only PDFs are taken; OCR_PATTERNS='*' takes all")
        return {"patterns": self._values.get("PATTERNS", "*.pdf"), "skip_existing": True}

    def _watching(self) -> Table:
        table: Table = {"events": not self._flag("USE_POLLING")}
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
        deskew = FLAGS.get(str(options.pop("deskew", True)).lower(), True)
        if self._flag("DESKEW") if "DESKEW" in self._values else deskew:
            return {"ocr": options}
        self.notices.append("the OCR_* variables switch deskewing off: no page is straightened")
        orient = options.get("rotate_pages", False)
        return {"ocr": options, "deskew": {"angle": ["0"], "orient": orient}}

    def _json_settings(self) -> Table:
        text = self._values.get("JSON_SETTINGS", "{}")
        try:
            if not text.startswith(("{", "[")):
                text = read_text(self._path("JSON_SETTINGS"))
            options = json.loads(text)
        except json.JSONDecodeError as error:
            raise StartupError(
                f"OCR_JSON_SETTINGS, line {error.lineno}, column {error.colno}: "
                f"{_json_mistake(text[error.pos :]) or error.msg}"
            ) from None
        except StartupError as error:
            raise StartupError(f"OCR_JSON_SETTINGS is no JSON, nor a file of it: {error}") from None
        if not isinstance(options, dict):
            raise StartupError('OCR_JSON_SETTINGS must be an object, such as {"language": "deu"}')
        return {key: value for key, value in options.items() if value is not None}

    def _path(self, name: str, default: str = "") -> Path:
        try:
            return expand_path(self._typed.get(name, default))
        except ValueError as error:
            raise StartupError(f"OCR_{name}: {error}") from None

    def _flag(self, name: str) -> bool:
        value = self._values.get(name, "0")
        if value.lower() not in FLAGS:
            raise StartupError(f"OCR_{name} is {value!r}; write 1 or 0")
        return FLAGS[value.lower()]

    def _choice(self, name: str, choices: Mapping[str, str]) -> str:
        value = self._values[name]
        word = re.sub("[-/ ]", "_", value.lower())
        if word not in choices:
            raise StartupError(f"OCR_{name} is {value!r}; choose {', '.join(choices).upper()}")
        return choices[word]

    def _number(self, name: str, default: float) -> float:
        try:
            number = float(self._values.get(name, default))
        except ValueError:
            number = math.nan
        if not 0 <= number < math.inf:
            raise StartupError(f"OCR_{name} is {self._values[name]!r}; write a number from 0 up")
        return number


def _json_mistake(rest: str) -> str:
    """What the text that begins with the fault shows of its cause."""
    if rest.startswith(tuple("'" + CURLY_QUOTES)):
        return 'JSON needs straight double quotes, as in {"language": "deu"}'
    if rest.startswith(("True", "False", "None")):
        return "JSON spells true, false and null in lower case"
    if ODD_SPACES.match(rest):
        return "there is a no-break or invisible space; type it again"
    if rest.startswith("\\"):
        return "a backslash must be doubled, and paths here are written with /"
    return ""
