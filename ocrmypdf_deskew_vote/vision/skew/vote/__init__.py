"""How votes become one angle and one confidence. A policy sees no pixels."""

from functools import partial

from ocrmypdf_deskew_vote.vision.skew.vote import consensus, published
from ocrmypdf_deskew_vote.vision.skew.vote.decision import Policy

BY_NAME: dict[str, Policy] = {
    "consensus": consensus.decide,
    **{name: partial(published.decide, name) for name in published.RULES},
}
