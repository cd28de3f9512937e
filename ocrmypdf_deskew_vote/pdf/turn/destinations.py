"""Moving the places that bookmarks, links and names point to along with their page."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from pikepdf import Array, Dictionary, Name, Object, Page, Pdf

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.pdf import objects
from ocrmypdf_deskew_vote.pdf.objects import entry
from ocrmypdf_deskew_vote.vision.canvas.placement import Placement

_AXES = {"/XYZ": (0, 1), "/FitH": (1,), "/FitBH": (1,), "/FitV": (0,), "/FitBV": (0,)}
"""Which coordinates follow the kind of view: 0 is x, and 1 is y."""
_CHILDREN = ("/First", "/Next", "/Kids", "/Names", "/A", "/Dest")
"""The keys that lead on through outlines, name trees, form fields and chains of actions."""


class DestinationMover:
    def __init__(self, pdf: Pdf) -> None:
        self._pdf = pdf

    def changes(self, page: Page, old: Box, placement: Placement) -> list[tuple[Array, int, float]]:
        """The edits that move a page's destinations, each as an array, an index and a value.

        An array that is reached twice gets the same values twice, and so moves once.
        """
        return [
            (place, 2 + index, round(value, 4))
            for place in self._by_page.get(page.obj.objgen, ())
            for index, value in _moved(place[1], list(place)[2:], old, placement).items()
        ]

    def would_move(self, page: Page) -> bool:
        """Whether any destination names a spot on this page, and not just the page."""
        places = self._by_page.get(page.obj.objgen, ())
        return any(objects.numbers([value]) for place in places for value in list(place)[2:4])

    @cached_property
    def _by_page(self) -> dict[tuple[int, int], list[Array]]:
        pages = [page.obj for page in self._pdf.pages]
        found = defaultdict(list)
        for place in _destinations(self._pdf):
            page = place[0]
            if isinstance(page, int) and 0 <= page < len(pages):
                page = pages[page]  # Against the standard, but viewers follow it.
            if isinstance(page, Dictionary):
                found[page.objgen].append(place)
        return found


def _moved(kind: Object, values: list[Any], old: Box, placement: Placement) -> dict[int, float]:
    """The new coordinates by position. A null, which means "as it is", stays one."""
    matrix, new = placement
    if kind == Name.FitR:
        box = objects.box(values[:4])
        if box is None:
            return {}
        moved = box.through(matrix)
        return dict(enumerate(moved if (moved & new).empty else moved & new))
    given = {
        axis: (index, number[0])
        for index, (axis, value) in enumerate(
            zip(_AXES.get(kind.unparse().decode(), ()), values, strict=False)
        )
        if (number := objects.numbers([value]))
    }
    # A line across the page slants once it is turned; its middle stands for it.
    x, y = (given[axis][1] if axis in given else old.centre[axis] for axis in (0, 1))
    point = list(matrix.point(x, y))
    if x <= old.x0 and y >= old.y1:  # The corner means the page, not a spot on the scan.
        point = [new.x0, new.y1]
    elif len(given) == 1:  # And so does a side.
        for axis, (_, value) in given.items():
            if not old[axis] < value < old[axis + 2]:
                point[axis] = new[axis if value <= old[axis] else axis + 2]
    return {
        index: min(max(point[axis], new[axis]), new[axis + 2]) for axis, (index, _) in given.items()
    }


def _destinations(pdf: Pdf) -> Iterator[Array]:
    """Every explicit destination in this file. Outlines may be long, or loop: no recursion."""
    root = pdf.Root
    pending: list[Any] = [
        root.get(Name.Outlines),
        root.get(Name.OpenAction),
        entry(root, Name.Names, Name.Dests),
        entry(root, Name.AcroForm, Name.Fields),
        *objects.values(root.get(Name.Dests)),
    ]
    for page in pdf.pages:
        pending += [page.obj.get(Name.Annots), *objects.values(page.obj.get(Name.AA))]
    seen = set()
    while pending:
        item = pending.pop()
        if not isinstance(item, Array | Dictionary) or item.objgen in seen:
            continue
        if item.is_indirect:
            seen.add(item.objgen)
        if isinstance(item, Dictionary):
            pending += [*(item.get(key) for key in _CHILDREN), *objects.values(item.get(Name.AA))]
            if item.get(Name.S) in (None, Name.GoTo):  # Others lead into another file.
                pending.append(item.get(Name.D))
        elif len(item) > 1 and isinstance(item[1], Name) and not isinstance(item[0], Name):
            yield item
        else:
            pending.extend(item)
