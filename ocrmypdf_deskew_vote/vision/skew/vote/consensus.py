"""Our own policy: the largest group of votes that agree, and never a mean of two camps.

The two cheapest detectors, the spectrum and the rows of letters, have little in common. Where they
agree, the rest would too, and are not asked. Otherwise all vote, and the group with the most
confidence wins. Its confidence is the chance that one of its two best members is right (more
members see the same ink, and are no further proof), lowered by the strength of the next group.
"""

from collections.abc import Sequence

from ocrmypdf_deskew_vote.model.profile import Profile
from ocrmypdf_deskew_vote.model.verdict import Vote
from ocrmypdf_deskew_vote.vision.skew.detectors import BY_COST
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import distance, mean_angle
from ocrmypdf_deskew_vote.vision.skew.vote.decision import Ask, Decision

AGREE = 1.0
"""How many degrees a vote may be from its group's centre. A right one is seldom further off."""
ASKED_FIRST = 2
SURE = 0.5
"""The confidence that each of the first votes needs for the others not to be asked."""
GUESS = 0.05
"""The confidence below which a vote supports nothing."""
CERTAIN = 0.999
"""The most confidence that is claimed: the calibration rests on hundreds of pages, not millions."""
ALONE = "no two detectors agree"


def decide(ask: Ask, detectors: Sequence[str] | None, profile: Profile) -> Decision:
    names = [name for name in BY_COST if detectors is None or name in detectors]
    votes = [ask(name) for name in names[:ASKED_FIRST]]
    if len(_best_group(votes)) < len(votes) or min(vote.confidence for vote in votes) < SURE:
        votes += [ask(name) for name in names[ASKED_FIRST:]]
    group = _best_group(votes)
    if len(group) < 2:
        best = max(votes, key=lambda vote: vote.confidence)
        return Decision(best.angle, 0.0, tuple(votes), refine=True, objection=ALONE)
    angle = mean_angle([vote.angle for vote in group], [vote.confidence for vote in group])
    rivals = _best_group([vote for vote in votes if distance(vote.angle, angle) > 2 * AGREE])
    return Decision(angle, _confidence(group, rivals), tuple(votes), refine=True)


def _best_group(votes: Sequence[Vote]) -> list[Vote]:
    """The strongest set of votes within `AGREE` of one of them. Any pair beats one alone."""
    counted = [vote for vote in votes if vote.confidence >= GUESS]
    groups = [
        [v for v in counted if distance(v.angle, centre.angle) <= AGREE] for centre in counted
    ]
    return max(groups, key=lambda group: (len(group) > 1, _strength(group)), default=[])


def _strength(group: Sequence[Vote]) -> float:
    return sum(vote.confidence for vote in group)


def _confidence(group: Sequence[Vote], rivals: Sequence[Vote]) -> float:
    second, first = sorted(vote.confidence for vote in group)[-2:]
    lead = _strength(group) ** 2 / (_strength(group) ** 2 + _strength(rivals) ** 2)
    return min(CERTAIN, (1 - (1 - first) * (1 - second)) * lead)
