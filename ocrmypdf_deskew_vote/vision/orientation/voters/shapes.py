"""The shapes of the letters, as the classifier sees them in a sample of the lines.

A piece supports the rotation that it is sure of, up to a limit, so that no single word decides.
The pieces of a page share a font, and so share their mistakes: many of them add up to less than
their sum, and count only as far as the page's other pieces do not contradict them.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ocrmypdf_deskew_vote.vision.orientation.classifier import log_odds
from ocrmypdf_deskew_vote.vision.orientation.text_lines import Indices, Lines, Numbers, Pieces
from ocrmypdf_deskew_vote.vision.orientation.voters.base import RotationVote

NAME = "shapes"
GLANCE = 24
"""How many pieces a glance takes in: enough to see that an ordinary page is upright."""
THOROUGH = 120
"""How many pieces are classified before any page is turned."""
OUTERMOST = 8
"""How many more pieces are taken at each side of the page, where a header would be."""
DOUBTFUL, CERTAIN = 1.0, 5.0
"""The log-odds at which a piece's support begins to rise from 0, and at which it reaches 1."""
AGAINST = 4.0
"""How many pieces for the leading rotation are cancelled by one that is upright, or opposes it."""
EVIDENCE = 4.0
"""The factor from the log of the lead to evidence. Five clear pieces can then turn a page alone."""
LEAST_TEXT = 0.3
"""The support below which a page has no text: a photograph, say."""
FULL_LENGTH = 4.0
"""The length, in its own heights, below which a piece has few letters and is less likely text."""


@dataclass(frozen=True)
class Sample:
    """Some pieces of a page, classified."""

    pieces: Pieces
    odds: Numbers

    @cached_property
    def support(self) -> Numbers:
        """How much each piece supports each number of quarter turns, from 0 to 1."""
        return np.asarray(((self.odds - DOUBTFUL) / (CERTAIN - DOUBTFUL)).clip(0, 1))

    def without(self, rotations: Iterable[int]) -> "Sample":
        """Return the sample without the pieces that support one of these rotations."""
        kept = np.flatnonzero(self.support[:, [each // 90 for each in rotations]].sum(1) == 0)
        return Sample(self.pieces[kept], self.odds[kept])


def glance(lines: Lines) -> Sample:
    return _sample(lines, _by_promise(lines.pieces)[:GLANCE])


def look_thoroughly(lines: Lines) -> Sample:
    pieces = lines.pieces
    order = _by_promise(pieces)
    chosen = [order[:THOROUGH]]
    promise = _promise(pieces)
    likely = order[promise[order] > promise[order[:THOROUGH]].mean() / 10] if len(order) else order
    for vertical, place in ((False, pieces.y), (True, pieces.x)):
        along = likely[pieces.vertical[likely] == vertical]
        along = along[np.argsort(place[along])]
        chosen += [along[:OUTERMOST], along[-OUTERMOST:]]
    return _sample(lines, np.unique(np.concatenate(chosen)))


def vote(sample: Sample) -> RotationVote:
    support = sample.support.sum(0)
    best = int(support.argmax())
    lead = max(0.0, support[best] - _against(support).max())
    return RotationVote(NAME, 90 * best, EVIDENCE * math.log1p(lead))


def sees_text(sample: Sample) -> bool:
    return bool(sample.support.sum(0).max() >= LEAST_TEXT)


def text_of(sample: Sample) -> Pieces:
    """The pieces along the side that most of the text runs along, the clearest first."""
    pieces, clear = sample.pieces, sample.odds.max(1)
    vertical = sample.support[pieces.vertical].sum() > sample.support[~pieces.vertical].sum()
    order = np.argsort(-clear)
    return pieces[order[(pieces.vertical[order] == vertical) & (clear[order] > -1)]]


def _against(support: Numbers) -> Numbers:
    """How much each rotation's support cancels of the leading one's.

    Labels along a margin are no reason to leave a page on which nothing stands upright.
    """
    best = int(support.argmax())
    weights = np.ones(4)
    weights[[0, (best + 2) % 4]] = AGAINST
    weights[best] = 0
    return support * weights


def _sample(lines: Lines, chosen: Indices) -> Sample:
    pieces = lines.pieces[chosen]
    return Sample(pieces, log_odds(lines, pieces))


def _promise(pieces: Pieces) -> Numbers:
    """A score for how likely each piece is to be text. Long, dark pieces score highest."""
    return np.asarray(
        (np.minimum(pieces.length / pieces.height, FULL_LENGTH) * pieces.darkness) ** 2
    )


def _by_promise(pieces: Pieces) -> Indices:
    """A random order that favours the promising, and so draws on all parts of the page."""
    return np.argsort(np.random.default_rng(0).exponential(size=len(pieces)) / _promise(pieces))
