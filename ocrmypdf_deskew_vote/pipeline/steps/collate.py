"""The step that puts the fronts and the backs of a duplex scan in order."""

from ocrmypdf_deskew_vote.model.errors import CollationError
from ocrmypdf_deskew_vote.model.text import plural
from ocrmypdf_deskew_vote.pipeline.work import Work
from ocrmypdf_deskew_vote.stack.duplex import Duplex
from ocrmypdf_deskew_vote.stack.plan import Plan


def collate(work: Work) -> None:
    """Set `plan` to the one that was given, or else to one document of all pages.

    If the counts of fronts and backs do not fit, it raises, and leaves a plan in which a person
    can pair them up.
    """
    request = work.request
    work.plan = request.plan or Plan.whole(range(1, work.pages + 1))
    if request.plan or not 0 < request.backs < len(work.originals):
        return
    fronts = work.originals[-request.backs].numbers.start - 1
    work.duplex = Duplex(fronts, work.pages - fronts)
    if not work.duplex.can_be_collated:
        work.plan = Plan.whole([*range(1, fronts + 1), *range(work.pages, fronts, -1)])
        raise CollationError(
            f"The fronts ({request.names[0]}) have {plural(fronts, 'page')} and the backs "
            f"({request.names[-request.backs]}) have {plural(work.duplex.backs, 'page')}, "
            "so they cannot be collated.",
            "Scan the faulty side again.",
        )
    work.plan = Plan.whole(work.duplex.order)
