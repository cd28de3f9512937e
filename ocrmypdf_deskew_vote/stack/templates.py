"""Templates for the name and the folder of a document, such as `{date} Invoice {number}`."""

import difflib
import re
from collections.abc import Collection, Mapping
from string import Formatter

from ocrmypdf_deskew_vote.model.spelling import plain
from ocrmypdf_deskew_vote.stack.names import as_name, fit

FIELDS = ("scan", "date", "year", "month", "arrived", "barcode", "part")
"""The fields that every document has. A rule adds the named groups of its pattern."""
NAME_BYTES = 200
"""The longest name, which leaves room for its ending and for a number such as " (2)"."""
FOLDER_BYTES = 80
_ILLEGAL = re.compile(r'[<>:"|?*\x00-\x1f]')
_NO_VALUE = "unknown"
"""The name of a folder whose fields are all empty."""


def checked_name(template: str, fields: Collection[str]) -> str:
    """Return the template as it is used, or raise `ValueError` with what is wrong with it."""
    template = re.sub(r"(?i)\.pdf$", "", plain(template))
    if re.search(r"[/\\]", template):
        raise ValueError("a name cannot hold a slash; a rule's folder says where the file goes")
    _check(template, fields)
    return template


def checked_folder(template: str, fields: Collection[str]) -> str:
    """Return the template with `/` between its folders, or raise `ValueError`."""
    template = plain(template).replace("\\", "/")
    if re.match(r"[/~]|[A-Za-z]:", template):
        raise ValueError("the folder lies inside the outbox; give it as in Invoices/{year}")
    parts = [part.strip() for part in template.split("/") if part.strip() not in ("", ".")]
    for part in parts or [""]:
        if part == "..":
            raise ValueError("the folder lies inside the outbox, so it cannot hold ..")
        _check(part, fields)
    return "/".join(parts)


def fields_in(template: str) -> set[str]:
    return {field for _, field, _, _ in Formatter().parse(template) if field}


def filled_name(template: str, values: Mapping[str, str]) -> str:
    """Return a name without its ending. It is empty if the template and its fields say nothing."""
    return _filled(template, values, NAME_BYTES)


def filled_folder(template: str, values: Mapping[str, str]) -> str:
    """Return a relative path with exactly as many folders as the template has."""
    return "/".join(_filled(p, values, FOLDER_BYTES) or _NO_VALUE for p in template.split("/"))


def _filled(template: str, values: Mapping[str, str], limit: int) -> str:
    """Fill in the fields. The longest give way first, so that none pushes another out."""
    parts = list(Formatter().parse(template))
    used = {field: " ".join(values[field].split())[:limit] for field in fields_in(template)}
    while True:
        name = "".join(text + (used[field] if field else "") for text, field, _, _ in parts)
        longest = max(used, key=lambda field: len(used[field]), default=None)
        if fit(name, "", limit) == name or longest is None or not used[longest]:
            break
        used[longest] = used[longest][:-1]
    name = " ".join(name.split())
    if not all(used.values()):
        name = name.strip("-_, ")
    return as_name(fit(as_name(name), "", limit))


def _check(template: str, fields: Collection[str]) -> None:
    if not template:
        raise ValueError("it cannot be empty")
    if template.startswith("."):
        raise ValueError(f"{template} begins with a dot, and would be hidden")
    try:
        parts = list(Formatter().parse(template))
    except ValueError:
        raise ValueError(f"the braces in {template} are not in pairs, as in {{date}}") from None
    for text, field, form, conversion in parts:
        if illegal := _ILLEGAL.search(text):
            raise ValueError(f"Windows allows no {illegal[0]!r} in a name")
        if field is not None and field not in fields:
            close = difflib.get_close_matches(field.lower(), list(fields), n=1)
            hint = f"did you mean {{{close[0]}}}?" if close else f"there are {', '.join(fields)}"
            raise ValueError(f"there is no field {{{field}}} ({hint})")
        if form or conversion:
            raise ValueError(f"a field takes no format; write {{{field}}}")
