"""Letting go of strips that have been joined, so that the file does not hold both."""

from collections import defaultdict
from contextlib import suppress
from functools import cached_property

from pikepdf import Name, Page, Pdf, PdfError, Stream

from ocrmypdf_deskew_vote.pdf.objects import entry, values


class StripRemover:
    """Drops joined strips from resources, also those of other pages that name but never draw them.

    That happens because pages may share one list of resources.
    """

    def __init__(self, pdf: Pdf) -> None:
        self._pdf = pdf
        self._tidied: set[tuple[int, int]] = set()

    def remove(self, page: Page, strips: list[Stream]) -> None:
        others = {
            other.obj.objgen: other
            for strip in strips
            for other in self._naming.pop(strip.objgen, ())
            if other.obj.objgen not in self._tidied
        }
        for key, each in {**others, page.obj.objgen: page}.items():
            self._tidied.add(key)
            with suppress(PdfError):  # A page that cannot be read keeps all it has.
                each.remove_unreferenced_resources()

    @cached_property
    def _naming(self) -> dict[tuple[int, int], list[Page]]:
        pages = defaultdict(list)
        for page in self._pdf.pages:
            for item in values(entry(page.obj, Name.Resources, Name.XObject)):
                if isinstance(item, Stream):
                    pages[item.objgen].append(page)
        return pages
