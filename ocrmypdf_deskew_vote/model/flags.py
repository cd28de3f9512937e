"""`Settings` as command-line flags, for the plugin and for `deskew-vote`."""

import argparse
from collections.abc import Iterable, Mapping

from pydantic import ValidationError

from ocrmypdf_deskew_vote.model.errors import UsageError
from ocrmypdf_deskew_vote.model.settings import Settings

_METAVARS = {
    "policy": "NAME",
    "detectors": "NAMES",
    "max_angle": "DEGREES",
    "min_angle": "DEGREES",
    "min_confidence": "LEVEL",
    "canvas": "fit|keep|expand|sheet",
    "angle": "[PAGES:]SKEW",
    "profile": "FILE",
    "report": "FILE",
    "rotation": "[PAGES:]DEGREES",
    "second_reader": "auto|doubt|always|off",
}


def flag(name: str, prefix: str = "") -> str:
    return "--" + (prefix + name).replace("_", "-")


def add_flags(group: argparse._ActionsContainer, names: Iterable[str], prefix: str = "") -> None:
    """Add flags that take any text, or nothing for a setting that is on or off.

    The model does all the checking. argparse would exit with 2, which to OCRmyPDF's callers
    means a bad input file.
    """
    for name in names:
        field = Settings.model_fields[name]
        if field.default is True:
            group.add_argument(
                flag(f"no_{name}", prefix),
                dest=prefix + name,
                action="store_const",
                const=False,
                help=f"do not {field.description}",
            )
            continue
        if field.annotation is bool:
            group.add_argument(
                flag(name, prefix), action="store_const", const=True, help=field.description
            )
            continue
        default = "" if field.default in (None, ()) else f" (default: {field.default})"
        group.add_argument(
            flag(name, prefix),
            action="append" if field.default == () else "store",
            metavar=_METAVARS[name],
            help=f"{field.description}{default}",
        )


def read_flags(values: Mapping[str, object], prefix: str = "") -> Settings:
    """Make settings from the values that were given. An error names the flag."""
    try:
        return Settings.model_validate({k: v for k, v in values.items() if v is not None})
    except ValidationError as invalid:
        lines = []
        for error in invalid.errors():
            names = error["loc"][:1] or ("min_angle", "max_angle")
            flags = " and ".join(flag(str(name), prefix) for name in names)
            if error["type"] == "value_error":
                cause = error["msg"].removeprefix("Value error, ")
            elif error["type"] == "extra_forbidden":
                cause = f"no such setting; choose from {', '.join(Settings.model_fields)}"
            else:
                cause = f"{error['msg']}, not {error['input']!r}"
            lines.append(f"{flags}: {cause}")
        raise UsageError("; ".join(lines)) from None
