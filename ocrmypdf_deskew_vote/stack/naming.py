"""How a document is named from its text: the settings, and the name that they give."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, model_validator

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.model.spelling import BadKeyError, at_key, plain
from ocrmypdf_deskew_vote.stack import patterns, templates
from ocrmypdf_deskew_vote.stack.names import as_name

Order = Literal["DMY", "MDY", "YMD"]


def _as_order(value: object) -> object:
    """Take `dmy` and `DD/MM/YYYY` for `DMY`."""
    if not isinstance(value, str):
        return value
    return "".join(dict.fromkeys(re.sub("[-./ ]", "", plain(value).upper())))


DateOrder = Annotated[Order, BeforeValidator(_as_order)]
NameTemplate = Annotated[
    str, AfterValidator(lambda template: templates.checked_name(template, templates.FIELDS))
]


def _as_folder(text: str) -> str:
    return "/".join(filter(None, map(as_name, text.split("/"))))


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class NameRule(_Frozen):
    """The name and the folder of the documents whose text matches a pattern."""

    text: Annotated[str, AfterValidator(patterns.checked)]
    name: str | None = None
    folder: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_checked_templates(cls, values: object) -> object:
        if not isinstance(values, dict) or not isinstance(values.get("text"), str):
            return values
        with at_key("text"):
            groups = patterns.group_names(patterns.checked(values["text"]))
        if taken := [group for group in groups if group in templates.FIELDS]:
            raise BadKeyError("text", f"{{{taken[0]}}} is a field already; rename the group")
        checks = {"name": templates.checked_name, "folder": templates.checked_folder}
        values = dict(values)
        for key, check in checks.items():
            if isinstance(values.get(key), str):
                with at_key(key):
                    values[key] = check(values[key], (*templates.FIELDS, *groups))
        return values


class Naming(_Frozen):
    """How the documents of a scan are named. Without a template they only get their fields."""

    name: NameTemplate | None = None
    rules: tuple[NameRule, ...] = ()
    date_order: DateOrder | None = None

    @property
    def has_templates(self) -> bool:
        return bool(self.name or self.rules)

    @property
    def needs_text(self) -> bool:
        return bool(self.rules) or any(map(self.uses, ("date", "year", "month")))

    def uses(self, field: str) -> bool:
        """Whether any template holds this field."""
        given = (self.name, *(each for rule in self.rules for each in (rule.name, rule.folder)))
        return any(field in templates.fields_in(each) for each in given if each)


class Named(_Frozen):
    """What one document is called. It may come from a worker, so it is made safe again here."""

    name: Annotated[str, AfterValidator(as_name)] = ""
    """The name without its ending. If it is empty, the document has the usual name."""
    folder: Annotated[str, AfterValidator(_as_folder)] = ""
    """A relative path with `/` between its folders, if a rule gives one."""
    fields: dict[str, str] = {}
    reasons: tuple[str, ...] = ()
    """Why it is called so, in clauses for a person."""


def name_document(
    naming: Naming, pages: Sequence[PageText], fields: Mapping[str, str], too_slow: dict[int, str]
) -> Named:
    """Apply the first rule that matches, or else the general template.

    `fields` has a value for each of `templates.FIELDS`. A rule whose pattern runs out of time gets
    a note in `too_slow`, under its number, and is not tried on the scan's further documents.
    """
    name, folder = naming.name, None
    values = {key: value.encode(errors="replace").decode() for key, value in fields.items()}
    reason = "no rule matches" if naming.rules else ""
    for number, rule in enumerate(naming.rules, 1):
        try:
            match = None if number in too_slow else patterns.search(rule.text, pages)
        except patterns.TooSlowError as error:
            too_slow[number] = f"rule {number} was skipped, because {error}"
            continue
        if match:
            values |= {key: patterns.excerpt(text) for key, text in match.groupdict("").items()}
            name, folder = rule.name or name, rule.folder
            reason = f'rule {number} matches "{patterns.excerpt(match[0])}"'
            break
    return Named(
        name=templates.filled_name(name, values) if name else "",
        folder=templates.filled_folder(folder, values) if folder else "",
        fields=values,
        reasons=(reason,) if reason else (),
    )
