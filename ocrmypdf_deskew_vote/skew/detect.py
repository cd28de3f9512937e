"""Pixels in, verdict out."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ocrmypdf_deskew_vote.settings import Settings
from ocrmypdf_deskew_vote.skew import doubts
from ocrmypdf_deskew_vote.skew.election import Election, Timed, timed
from ocrmypdf_deskew_vote.skew.ink import dark_on_light, shrink, working_size
from ocrmypdf_deskew_vote.skew.page import prepare
from ocrmypdf_deskew_vote.skew.pixels import Grey, Source, to_grey
from ocrmypdf_deskew_vote.verdict import Verdict

SMALLEST_SIDE = 8
"""Pixels. Nothing narrower holds a line of text, so it is read as an empty sheet."""
STEP_BACK = 0.25
"""The scale of the second look at a sheet whose letters may be too thick to count as ink."""


def detect_skew(image: Source, settings: Settings | None = None) -> Verdict:
    """Find the skew of one page, given as a NumPy array, a Pillow image or a path.

    Raises `DeskewError` for what is no image, is damaged, or has too many pixels.
    """
    return Views(to_grey(image)).verdict(settings or Settings()).value


class Views:
    """An image as it is usually prepared and, where no lines show that way, in one other way."""

    def __init__(self, grey: Grey) -> None:
        self._usual = timed(lambda: _election(dark_on_light(_usable(working_size(grey)))))

    @property
    def usual(self) -> Election:
        return self._usual.value

    def verdict(self, settings: Settings) -> Timed[Verdict]:
        """The verdict, and the seconds that it would have taken by itself."""
        verdicts, seconds = [], 0.0
        for view in self._views():
            found = view.value.verdict(settings)
            verdicts.append(found.value)
            seconds += view.seconds + found.seconds
            if found.value.reason not in (doubts.BLANK, doubts.NO_LINES, doubts.PICTURE):
                return Timed(found.value, seconds)
        return Timed(verdicts[0], seconds)

    def _views(self) -> Iterator[Timed[Election]]:
        yield self._usual
        yield self._other

    @cached_property
    def _other(self) -> Timed[Election]:
        """A flat sheet may have huge letters. On rough ground, the print may be the light part."""
        page = self.usual.page
        if doubts.is_flat(page):
            return timed(lambda: _election(dark_on_light(_usable(shrink(page.grey, STEP_BACK)))))
        return timed(lambda: _election(~page.grey))


def _usable(grey: Grey) -> Grey:
    if min(grey.shape) < SMALLEST_SIDE:
        return np.full((SMALLEST_SIDE, SMALLEST_SIDE), 255, np.uint8)
    return grey


def _election(grey: Grey) -> Election:
    return Election(prepare(grey))
