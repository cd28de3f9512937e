"""Finding the body of a page that has text in two directions.

The most text does not decide, since a short table can have more words in its column heads than in
its rows. What decides is the part that each direction plays. Column heads are short lines above
the rows of a table. A fax header or a stamped number lies in the margin. The body is the rest.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ocrmypdf_deskew_vote.vision.orientation.text_lines import Lines, Numbers
from ocrmypdf_deskew_vote.vision.orientation.voters.shapes import Sample
from ocrmypdf_deskew_vote.vision.pixels.prepare import Chosen

CLEAR = 0.5
"""The support from which a piece counts as text of one direction."""
SOME_TEXT = 1.5
"""The least support of a direction: two words. Less is the classifier's mistake, or a label."""
ONE_WORD = 0.9
MUCH_TEXT = 15.0
"""The support that it takes to turn a page away from an upright word in its middle: three lines."""
BODY_TEXT = 4.0
"""The least support of a body that has less text than the line in its margin. A stamp has less."""
MARGIN = 0.085
"""The depth of the margin, as a share of the page's long side: 25 mm on A4."""
HEAD_LENGTH = 0.28
"""The longest column head, as a share of the side that it runs along: 60 mm across A4."""
BESIDE_HEADS = 0.4
"""The largest share of a body's text that is level with its column heads."""
FEWEST_HEADS = 3
MOST_HEADS = 8.0
"""How many times as much text as the rest of their page column heads may have."""
STRAY = 10
"""The percentage of pieces at either end that may be mistakes, such as digits above one another."""
OUTWEIGHS = 4.0
"""How many times as much text makes one direction the body, where the layout does not tell."""


@dataclass(frozen=True)
class _Text:
    """The pieces of a sample that stand one way. Places are as a reader of this text sees them."""

    lines: Lines
    sample: Sample
    turns: int

    @cached_property
    def chosen(self) -> Chosen:
        return self.sample.support[:, self.turns] > CLEAR

    @cached_property
    def inner(self) -> Chosen:
        """Which of its pieces are in no header and no footer."""
        place = self.lines.on_page(self.sample.pieces.x, self.sample.pieces.y)[1 - self._axis]
        height = self._sides[1 - self._axis]
        from_edge: Numbers = np.minimum(place, height - place)
        return self.chosen & (from_edge > MARGIN * max(self._sides))

    @cached_property
    def amount(self) -> float:
        return float(self.sample.support[self.chosen, self.turns].sum())

    @cached_property
    def inner_amount(self) -> float:
        return float(self.sample.support[self.inner, self.turns].sum())

    @cached_property
    def spread(self) -> float:
        """The share of the page's width over which it spreads."""
        right, half = self._places[0][self.chosen], self.sample.pieces.length[self.chosen] / 2
        start = np.percentile(right - half, STRAY, method="nearest")
        end = np.percentile(right + half, 100 - STRAY, method="nearest")
        return float(end - start) / self._sides[self._axis]

    @property
    def is_narrow(self) -> bool:
        return self.spread < HEAD_LENGTH

    def looks_like_heads(self, table: "_Text") -> bool:
        """Whether this text is short lines across the table's, in bands that those leave free."""
        if (self.turns - table.turns) % 2 == 0 or not self.inner.any():
            return False
        return self.is_narrow or self._is_in_bands_between(table)

    def is_heads_of(self, table: "_Text") -> bool:
        """Whether it is also several lines, above a row of the table that begins further left."""
        if not self.looks_like_heads(table) or self.spread > max(table.spread, HEAD_LENGTH):
            return False
        if len(set(self.sample.pieces.line[self.inner])) < FEWEST_HEADS:
            return False
        right, down = table._places
        before = right < np.percentile(right[self.inner], STRAY)
        return bool((table.chosen & before & (down > down[self.chosen].max())).any())

    def _is_in_bands_between(self, table: "_Text") -> bool:
        pieces, all_pieces = self.sample.pieces[self.inner], self.lines.pieces
        lengths = np.bincount(all_pieces.line, all_pieces.length)[pieces.line]
        if np.percentile(lengths, 100 - STRAY) > HEAD_LENGTH * self._sides[self._axis]:
            return False
        right = self._places[0]
        level = np.abs(right[table.chosen, None] - right[self.inner]) < pieces.length / 2
        return bool(level.any(axis=1).mean() <= BESIDE_HEADS)

    @cached_property
    def _places(self) -> tuple[Numbers, Numbers]:
        """How far to the right, and how far down, each piece of the sample lies."""
        x, y = self.sample.pieces.x, self.sample.pieces.y
        return ((x, y), (-y, x), (-x, -y), (y, -x))[self.turns]

    @cached_property
    def _axis(self) -> int:
        """The side of the picture that this text runs along: 0 for its width, 1 for its height."""
        return (self.turns + round(self.lines.skew / 90)) % 2

    @cached_property
    def _sides(self) -> tuple[int, ...]:
        return tuple(self.lines.page.grey.shape[::-1])


def has_turned_text(sample: Sample) -> bool:
    """Whether some of the text is not upright."""
    turned = sample.support[:, 1:]
    return bool(turned[turned > CLEAR].sum() >= SOME_TEXT)


def find_bodies(lines: Lines, sample: Sample) -> list[int]:
    """Return the rotation of the page's body, or those that it may have, the likeliest first.

    The list is empty unless the page has text in several directions. One upright word counts as
    a direction, so that no upright page is turned without a look at its layout.
    """
    every = (_Text(lines, sample, turns) for turns in range(4))
    texts = [text for text in every if text.amount >= (SOME_TEXT if text.turns else CLEAR)]
    if len(texts) < 2:
        return []
    texts.sort(key=lambda text: -text.amount)
    left = [a for a in texts if not any(_beats(b, a) for b in texts if b is not a)] or texts
    if all(text.inner.any() for text in left):
        left.sort(key=lambda text: text.is_narrow)
    return [90 * text.turns for text in left]


def _is_slight(text: _Text, upright: _Text) -> bool:
    """Whether a text may be a stamp, a credit or a chart's labels on a page of a few words."""
    return text.inner_amount < MUCH_TEXT or (text.is_narrow and text.looks_like_heads(upright))


def _beats(body: _Text, other: _Text) -> bool:
    """Whether `other` is surely not the body of a page that also has `body`."""
    has_heads, is_heads = other.is_heads_of(body), body.is_heads_of(other)
    if has_heads != is_heads:
        return has_heads and other.amount <= MOST_HEADS * body.amount
    if other.turns == 0 and other.inner_amount >= ONE_WORD and _is_slight(body, other):
        return False
    if body.is_narrow and (body.turns - other.turns) % 2 and other.spread > 2 * body.spread:
        return False  # These may be the heads of a table whose rows are on the next page.
    if other.inner_amount < SOME_TEXT <= body.inner_amount:
        return body.inner_amount >= min(BODY_TEXT, other.amount)
    if body.looks_like_heads(other) and body.amount <= MOST_HEADS * other.amount:
        return False
    if body.inner.any() and other.is_narrow and body.spread > 2 * other.spread:
        return body.amount > other.amount
    # It takes less to leave a page upright beside a stamped number than to turn one.
    stays = body.turns == 0 and other.is_narrow and other.amount < BODY_TEXT
    return body.amount >= (OUTWEIGHS / 2 if stays else OUTWEIGHS) * other.amount
