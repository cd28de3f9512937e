"""Taking some of the text off one page. Whatever it may share with another page is copied."""

from collections.abc import Set
from itertools import count
from typing import Any

from pikepdf import (
    ContentStreamInstruction,
    Name,
    Object,
    Operator,
    Page,
    Pdf,
    Stream,
    parse_content_stream,
    unparse_content_stream,
)

from ocrmypdf_deskew_vote.model.errors import DeskewError
from ocrmypdf_deskew_vote.pdf.objects import compressed_stream, entry, shallow_copy
from ocrmypdf_deskew_vote.pdf.survey.content_stream import (
    MAX_FORM_DEPTH,
    SHOWING,
    Contents,
    Showing,
)

_OF_THE_DATA = frozenset({"/Length", "/Filter", "/DecodeParms", "/DL"})
"""These keys describe a stream's bytes, so a copy with other bytes does not take them."""


def remove_hidden_text(pdf: Pdf, page: Page) -> None:
    """Remove the text that is invisible or under an image. Raises if some of it would stay."""
    _remove(pdf, page, Contents(page).hidden_text)
    if Contents(page).hidden_letters:
        raise DeskewError("some hidden text is in a pattern, or shows in another place")


def remove_visible_text(pdf: Pdf, page: Page) -> None:
    """Remove the text that shows, so that a scratch copy of the page holds only its layer."""
    _remove(pdf, page, Contents(page).visible_text)


def _remove(pdf: Pdf, page: Page, unwanted: Set[Showing]) -> None:
    if changed := _Remover(pdf, unwanted).rewrite(page, page.obj.get(Name.Resources), ()):
        page.obj.Contents, resources = changed
        if resources is not None:
            page.obj.Resources = resources


class _Remover:
    def __init__(self, pdf: Pdf, unwanted: Set[Showing]) -> None:
        self._pdf, self._unwanted = pdf, unwanted

    def rewrite(
        self, content: Page | Stream, resources: Any, forms: tuple[Any, ...]
    ) -> tuple[Stream, Any] | None:
        """Return the new content and resources of a page or a form, or None if neither changes."""
        owner, places = (content.obj if isinstance(content, Page) else content).objgen, count()
        kept: list[Any] = []
        drawn, changed = set(), False
        for instruction in parse_content_stream(content):
            operator = str(instruction.operator)
            args: list[Any] = list(instruction.operands)
            if operator in SHOWING and Showing(owner, next(places)) in self._unwanted:
                kept += _side_effects(operator, args)
                changed = True
                continue
            kept.append(instruction)
            if operator == "Do" and args and isinstance(args[0], Name):
                drawn.add(args[0])
        copies = {
            name: copy
            for name in drawn
            if (copy := self._form(entry(resources, Name.XObject, name), resources, forms))
            is not None
        }
        if copies:
            resources = shallow_copy(resources)
            resources.XObject = shallow_copy(resources.XObject)
            for name, copy in copies.items():
                resources.XObject[name] = copy
        elif not changed:
            return None
        return compressed_stream(self._pdf, unparse_content_stream(kept)), resources

    def _form(self, form: Object | None, resources: Any, forms: tuple[Any, ...]) -> Stream | None:
        """Return a copy of a form without the unwanted text, or None if it needs none."""
        if not isinstance(form, Stream) or form.get(Name.Subtype) == Name.Image:
            return None
        if form.objgen in forms or len(forms) >= MAX_FORM_DEPTH:
            return None
        inner = form.get(Name.Resources, resources)
        changed = self.rewrite(form, inner, (*forms, form.objgen))
        if changed is None:
            return None
        copy, new_inner = changed
        for key in form.keys() - _OF_THE_DATA:
            copy[key] = form[key]
        if new_inner is not inner:
            copy.Resources = new_inner
        return copy


def _side_effects(operator: str, args: list[Any]) -> list[ContentStreamInstruction]:
    """Return what an instruction does besides showing text, since later text may depend on it."""
    spacings = zip(args[:-1], ("Tw", "Tc"), strict=False) if operator == '"' else ()
    steps = [ContentStreamInstruction([value], Operator(name)) for value, name in spacings]
    return steps + [ContentStreamInstruction([], Operator("T*"))] * (operator in ("'", '"'))
