"""Images of known skew, made by turning straight pages."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.random import Generator

from ocrmypdf_deskew_vote.evaluation.drawn import PAGES
from ocrmypdf_deskew_vote.evaluation.looks import LOOKS
from ocrmypdf_deskew_vote.evaluation.sources import count_pages, read_pages
from ocrmypdf_deskew_vote.evaluation.traps import TRAPS
from ocrmypdf_deskew_vote.vision.pixels.grey import Grey
from ocrmypdf_deskew_vote.vision.pixels.ink import shrink

BANDS = ((0.1, 2.0), (2.0, 15.0), (0.0, 0.0), (15.0, 44.0))
"""The ranges, in degrees, that a page's turns go through: feeder, flatbed, straight, thrown on."""
LARGEST_PAGE = 16_000_000
"""The most pixels in a page. A larger one is reduced, as turning it would far outlast the vote."""
LONGEST_SIDE = 6_000
"""A page's longest side, in pixels. A long strip, turned, needs a canvas of its length squared."""


@dataclass(frozen=True)
class Case:
    name: str
    look: str
    skew: float | None
    """The true skew; None for an image that has none, and must be left alone."""
    image: Grey


@dataclass(frozen=True)
class Trial:
    """What to test on. The same trial always makes the same images."""

    files: Sequence[Path] = ()
    """Files of straight pages. Without any, pages are drawn, and images to be left alone too."""
    turns: int = 4
    seed: int = 0
    looks: Sequence[str] = tuple(LOOKS)

    @cached_property
    def size(self) -> int:
        """The number of cases. Counting opens every file, so a bad one fails before any work."""
        pages = sum(map(count_pages, self.files)) if self.files else len(PAGES) + len(TRAPS)
        return pages * self.turns

    def cases(self) -> Iterator[Case]:
        rng = np.random.default_rng(self.seed)
        for name, turn, page in self._straight_pages(rng):
            low, high = BANDS[turn % len(BANDS)]
            skew = round(float(rng.uniform(low, high) * rng.choice((-1, 1))), 2) + 0.0
            look = self.looks[int(rng.integers(len(self.looks)))]
            yield Case(name, look, skew, LOOKS[look](page, skew, rng))
        if not self.files:
            for name, draw in TRAPS.items():
                yield from (Case(name, "plain", None, draw(rng)) for _ in range(self.turns))

    def _straight_pages(self, rng: Generator) -> Iterator[tuple[str, int, Grey]]:
        if not self.files:
            for name, draw in PAGES.items():
                yield from ((name, turn, draw(rng)) for turn in range(self.turns))
        for file in self.files:
            for number, page in enumerate(read_pages(file), 1):
                scale = min(math.sqrt(LARGEST_PAGE / page.size), LONGEST_SIDE / max(page.shape))
                reduced = shrink(page, scale)
                yield from ((f"{file}, page {number}", turn, reduced) for turn in range(self.turns))
