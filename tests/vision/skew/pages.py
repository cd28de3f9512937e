"""Drawn pages, each made once."""

from functools import cache

import numpy as np

from ocrmypdf_deskew_vote.evaluation.drawn import PAGES


def rng(seed=70):
    """Not a seed that the shipped profile was tuned on."""
    return np.random.default_rng(seed)


@cache
def page(kind="letter"):
    pixels = PAGES[kind](rng())
    pixels.flags.writeable = False
    return pixels
