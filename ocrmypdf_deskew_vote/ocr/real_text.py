"""Taking the real text off a page, so that OCR reads the scan beneath it and nothing twice."""

from typing import Any

from pikepdf import (
    Name,
    Page,
    Pdf,
    Stream,
    parse_content_stream,
    unparse_content_stream,
)

from ocrmypdf_deskew_vote.pdf.objects import entry, values
from ocrmypdf_deskew_vote.pdf.survey.content_stream import SHOWING


def remove_text(pdf: Pdf, pages: list[Page]) -> None:
    """Remove these pages' text. Use a scratch copy, since forms that others share lose it too."""
    for page in pages:
        page.obj.Contents = pdf.make_stream(_without_text(page))
    seen = set()
    waiting: list[Any] = [page.obj for page in pages]
    while waiting:
        for form in _forms(waiting.pop()):
            if form.objgen not in seen:
                seen.add(form.objgen)
                form.write(_without_text(form))
                waiting.append(form)


def _forms(owner: Any) -> list[Stream]:
    """Return the forms and the tiling patterns among the owner's resources."""
    tables = (entry(owner, Name.Resources, kind) for kind in (Name.XObject, Name.Pattern))
    items = [item for table in tables for item in values(table)]
    return [i for i in items if isinstance(i, Stream) and i.get(Name.Subtype) != Name.Image]


def _without_text(content: Page | Stream) -> bytes:
    kept = [each for each in parse_content_stream(content) if str(each.operator) not in SHOWING]
    return unparse_content_stream(kept)
