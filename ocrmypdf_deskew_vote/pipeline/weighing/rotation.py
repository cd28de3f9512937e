"""Which way up a page is, where its own text only suggests it.

Each of the nearest pages that were sure adds to the evidence for the turn that it took, and takes
from that for any other. That can only complete a page's own evidence, never stand in for it.
"""

from ocrmypdf_deskew_vote.pipeline.looking.finding import Finding
from ocrmypdf_deskew_vote.pipeline.weighing.neighbours import Neighbours, in_words
from ocrmypdf_deskew_vote.vision.orientation.vote import SURE, UPRIGHT, way_it_lies

LEANS = 1.0
"""The least evidence of its own that a page needs: that of a word that is half clear."""
OF_A_NEIGHBOUR = 3.0
"""The evidence that one neighbour gives. Two of them settle any page that leans their way."""
ASKED = 4
"""How many of the nearest sure pages are heard."""


def weigh_rotation(finding: Finding, neighbours: Neighbours) -> Finding:
    number = finding.report.page
    leaning = neighbours.clues[number].leaning
    if leaning is None or leaning.sure is not None:
        return finding
    sure = _sure_neighbours(number, neighbours)
    for rotation in leaning.rotations if leaning.evidence >= LEANS else ():
        agreeing = [page for page, theirs in sure.items() if theirs == rotation]
        evidence = leaning.evidence + OF_A_NEIGHBOUR * (2 * len(agreeing) - len(sure))
        if evidence >= (SURE if rotation else UPRIGHT):
            return _settled(finding, rotation, agreeing)
    if finding.report.rotation_doubt or leaning.rotations == (0,):
        return finding
    return _doubted(finding, sure)


def _sure_neighbours(number: int, neighbours: Neighbours) -> dict[int, int]:
    """Return the nearest sure pages of the same look, each with its rotation.

    A duplex scanner writes fronts and backs in turn into one file. If every second page lies
    another way up than the rest, only the pages of the same side are heard.
    """
    look, sure = neighbours.clues[number].look, []
    for page in neighbours.of(number):
        clues = neighbours.clues[page]
        if clues.leaning and clues.leaning.sure is not None and clues.look.is_like(look):
            sure.append((page, clues.leaning.sure))
    same_side = dict([each for each in sure if (each[0] - number) % 2 == 0][:ASKED])
    other_side = dict([each for each in sure if (each[0] - number) % 2 == 1][:ASKED])
    alternate = len(same_side) >= 2 and set(same_side.values()).isdisjoint(other_side.values())
    return same_side if alternate and not neighbours.duplex else dict(sure[:ASKED])


def _settled(finding: Finding, rotation: int, agreeing: list[int]) -> Finding:
    if not rotation and not finding.report.rotation_doubt:
        return finding
    done = f"rotated by {rotation}°" if rotation else "left upright"
    return finding.rotated_by_neighbours(
        rotation, f"{done} like its neighbours, {in_words(agreeing)}"
    )


def _doubted(finding: Finding, sure: dict[int, int]) -> Finding:
    """Put a page up for review that shows no way up, among pages that all had to be turned."""
    turns = set(sure.values())
    if len(sure) < 2 or len(turns) > 1 or turns == {0}:
        return finding
    (guess,) = turns
    way = way_it_lies(guess)
    update = {
        "rotation_doubt": f"its neighbours were {way}, but it has too little clear text to tell",
        "rotation_guess": guess,
    }
    return finding._replace(report=finding.report.model_copy(update=update))
