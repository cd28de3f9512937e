"""TOML as people type it, and the line on which a key stands.

Only text that is not valid TOML is mended, only where the parser stops, and only where one meaning
is possible. No message quotes a line, since it may hold a password.
"""

import re
import tomllib
from collections.abc import Sequence
from typing import Any

from ocrmypdf_deskew_vote.model.spelling import CURLY_QUOTES, FLAGS, ODD_SPACES

_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)
_ENDS_VALUE = r"(?=\s*($|[#,\]}]))"
_SWITCH = re.compile(f"(true|false|yes|no|on|off){_ENDS_VALUE}", re.IGNORECASE)
_CURLY_TEXT = re.compile(rf"[{CURLY_QUOTES}]([^\"]*?)[{CURLY_QUOTES}\"']{_ENDS_VALUE}")
_CURLY_END = re.compile(rf"(\"[^\"]*?)[{CURLY_QUOTES}]{_ENDS_VALUE}")
_CAUSES = {
    r"=\s*\"[^\"]*\\": "a backslash in double quotes; write paths with /, as Linux sees them, "
    "and put other such text in single quotes",
    f"[{CURLY_QUOTES}]": 'curly quotes; use straight ones, as in "text"',
    r"=\s*-?\d+,\d": "a decimal comma; write a point, as in 0.5",
    r"=\s*-?[\d.]+\s*[A-Za-z%°]": "a unit after a number; write the number alone",
    r"=\s*[^\s\"'\[{\d+-]": 'text without quotes; write it as in key = "text"',
    r"^\s*```": "take away the lines of backticks, which came along from a web page",
    r"^\s*(;|//)": "a comment must begin with #",
    r"^\s*[\w-]+\s*:": "a colon; write key = value",
}
_ABSENT = object()


class MistakeError(ValueError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"this is not valid TOML: {cause}")
        self.line = line


def parse(text: str) -> dict[str, Any]:
    return tomllib.loads("\n".join(_mended(text)))


def line_of(text: str, place: Sequence[str | int], table: dict[str, Any]) -> int | None:
    """Where the value begins that `table` has at `place`, unless it is from elsewhere."""
    lines, value = _mended(text), _at(table, place)
    if value is _ABSENT or isinstance(value, dict):
        value = _at(parse(text), place := place[:-1] if value is _ABSENT else place)
    if not place or value is _ABSENT or repr(_at(parse(text), place)) != repr(value):
        return None
    begins = 1
    for count in range(1, len(lines) + 1):
        try:
            if _at(tomllib.loads("\n".join(lines[:count])), place) is not _ABSENT:
                return begins
            begins = count + 1
        except tomllib.TOMLDecodeError:
            continue  # Within a value of several lines.
    return None


def _at(value: Any, place: Sequence[str | int]) -> Any:
    for key in place:
        if isinstance(value, list) and isinstance(key, int) and key < len(value):
            value = value[key]
        elif isinstance(value, dict):
            value = value.get(key, _ABSENT)
        elif not isinstance(key, int) or isinstance(value, list):
            return _ABSENT
    return value


def _mended(text: str) -> list[str]:
    lines = text.split("\n")
    while True:
        try:
            tomllib.loads("\n".join([*lines, ""]))
            return lines
        except tomllib.TOMLDecodeError as error:
            place = _PLACE.fullmatch(str(error))
        cause = place[1] if place else ""
        if place is None or place[2] is None:
            raise MistakeError(len(text.rstrip().split("\n")), f"{cause}, at the end")
        number, line = int(place[2]), lines[int(place[2]) - 1]
        lines[number - 1] = _mend(line, int(place[3]) - 1)
        if lines[number - 1] == line:
            raise MistakeError(number, _cause(line, cause))


def _mend(line: str, column: int) -> str:
    before, rest = line[:column], line[column:]
    if ODD_SPACES.match(rest):
        return f"{before} {rest[1:]}"
    if switch := _SWITCH.match(rest):
        return before + str(FLAGS[switch[0].lower()]).lower() + rest[switch.end() :]
    if curly := _CURLY_TEXT.match(rest):
        return f'{before}"{curly[1]}"{rest[curly.end() :]}'
    return line if rest else _CURLY_END.sub(r'\1"', line, count=1)


def _cause(line: str, parsers: str) -> str:
    if parsers.startswith(("Cannot overwrite", "Cannot declare")):
        return "this key or table is set twice"
    return next((cause for sign, cause in _CAUSES.items() if re.search(sign, line)), parsers)
