"""Whether a page is blank, where other pages explain what is on it."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from ocrmypdf_deskew_vote.pipeline.looking.finding import Finding
from ocrmypdf_deskew_vote.pipeline.weighing.neighbours import Neighbours, in_words
from ocrmypdf_deskew_vote.vision.blank.blankness import Blankness, blankness_with
from ocrmypdf_deskew_vote.vision.blank.repeated import Repeated
from ocrmypdf_deskew_vote.vision.blank.show_through import find_show_through
from ocrmypdf_deskew_vote.vision.blank.unexplained import DIRT_SHAPES, Spot, cells_of
from ocrmypdf_deskew_vote.vision.pixels.grey import Floats

FEWEST = 2
"""On how many other pages a spot must stand to count as repeated."""
ASKED = 8
"""How many of the nearest pages are searched for it."""
NEARLY_ALL = 0.85
"""The share of those that must have a streak. It may be lost in the text of one in eight."""
SAME_SKEW = 0.4
"""By how many degrees a sheet's two sides may differ before that is tried as a second fit."""

_VERDICTS = {"blank": "blank", "doubtful": "perhaps blank", "content": "not blank"}
_MORE_THAN_SHOW_THROUGH = Blankness(
    "doubtful", "the other side shows through, but there may be a faint mark on this side too"
)


def weigh_blankness(finding: Finding, neighbours: Neighbours) -> Finding:
    number, facts = finding.report.page, finding.facts
    clues = neighbours.clues[number]
    if not clues.spots or clues.ink is None or facts.barcodes or facts.patch_code:
        return finding
    shape = clues.ink.shape

    @cache
    def ink(page: int) -> Floats:
        found = neighbours.clues[page].ink
        return found.cells(shape) if found else np.zeros(shape, np.float32)

    def pages_with(spot: Spot) -> list[int]:
        repeated, near = Repeated(spot, ink(number)), neighbours.of(number)[:ASKED]
        if spot.shape == "streak":
            return _with_streak(repeated, number, near, ink)
        pages = list(islice((page for page in near if repeated.is_on(ink(page))), FEWEST))
        return pages if len(pages) == FEWEST else []

    dirt = {spot: pages_with(spot) for spot in clues.spots if spot.shape in DIRT_SHAPES}
    causes = [
        f"the {spot.shape} is also on its neighbours, {in_words(pages)}"
        for spot, pages in dirt.items()
        if pages
    ]
    rest = tuple(spot for spot in clues.spots if not dirt.get(spot))
    left = blankness_with(rest)
    printed = next((spot for spot in rest if spot.shape == "print"), None)
    side, through = _show_through(number, () if printed else rest, neighbours, ink)
    if through == "only" or (through == "nearly" and left.kind == "content"):
        causes.append(f"its neighbour, page {side}, shows through the sheet")
        left = Blankness("blank") if through == "only" else _MORE_THAN_SHOW_THROUGH
    elif printed and left.kind == "doubtful" and (pages := pages_with(printed)):
        causes = [f"its neighbours, {in_words(pages)}, have print at the same place"]
        left = Blankness("content")
    if left.kind == facts.blank:
        return finding
    why = f"{_VERDICTS[left.kind]}: {'; '.join(dict.fromkeys(causes))}"
    return finding.by_neighbours(why, replace(facts, blank=left.kind, reason=left.reason))


def _with_streak(
    streak: Repeated, number: int, near: list[int], ink: Callable[[int], Floats]
) -> list[int]:
    """Return the nearest pages with a streak, if it is on all that its sensor has scanned.

    A printed line is on some pages only. In a duplex scanner, each sensor sees every second page.
    """
    has_it = {page: streak.is_on(ink(page)) for page in near}
    for pages in (near, [page for page in near if (page - number) % 2 == 0]):
        found = [page for page in pages if has_it[page]]
        if len(found) >= max(FEWEST, NEARLY_ALL * len(pages)):
            return found[:FEWEST]
    return []


def _show_through(
    number: int, spots: tuple[Spot, ...], neighbours: Neighbours, ink: Callable[[int], Floats]
) -> tuple[int, str]:
    """Return the page whose mirror image is on this one, and how much of the spots it explains."""
    if not spots:
        return 0, "none"
    dirt = [spot for spot in neighbours.clues[number].spots if spot not in spots]
    shape = ink(number).shape
    own, doubted = ink(number) * ~cells_of(dirt, shape, grown=True), cells_of(spots, shape)
    for side in neighbours.other_sides(number):
        # Mirroring negates a skew, so the two sides of a sheet that was fed once add up to 0.
        apart = neighbours.skews[number] + neighbours.skews[side]
        turns = (0.0, apart) if abs(apart) > SAME_SKEW else (0.0,)
        if (found := find_show_through(own, doubted, ink(side), turns)) != "none":
            return side, found
    return 0, "none"
