"""What the review queue shows of one question."""

from dataclasses import asdict, replace
from itertools import pairwise

from deskew_vote_daemon.ledger.reviews import ORDER_KINDS
from deskew_vote_daemon.review.views import Reason, ReviewPage, Scan
from deskew_vote_daemon.web.advice import asked
from deskew_vote_daemon.web.context import document_or_404, review, scan_or_404

_Neighbour = dict[str, object]


def of_scan(document_id: int) -> list[ReviewPage]:
    """Return the open questions of one scan, in the order of its pages."""
    pages = [page for page in review().review_pages(document_id) if page.decision is None]
    stood_for = {number for page in pages for number in page.same_doubt}
    return [page for page in pages if page.page not in stood_for]


def shown(current: ReviewPage) -> dict[str, object]:
    """Return the template's values for a question."""
    kinds = {doubt.kind for doubt in current.doubts}
    group, scan = review().group_of(current), scan_or_404(current.document_id)
    neighbours = _neighbours(scan, kinds) if kinds <= ORDER_KINDS else {}
    kept = _kept(scan)
    numbers = {each.page for each in group}
    doubts = open_doubts(current.page, current.doubts, scan)
    return {
        "document": document_or_404(current.document_id),
        "doubts": [asked(doubt) for doubt in doubts],
        "has_original": scan.has_originals,
        "neighbour": neighbours.get(current.page),
        "only_the_order": kinds <= ORDER_KINDS,
        "last_kept": sorted(kept) if kept <= numbers else None,
        "group": [_member(each, neighbours.get(each.page), scan, kept) for each in group],
    }


def open_doubts(page: int, doubts: tuple[Reason, ...], scan: Scan) -> tuple[Reason, ...]:
    """Leave out the doubt that a cut has answered, on a page that is still asked about."""
    if not any(doubt.kind == "start" for doubt in doubts):
        return doubts
    firsts = [next((p.page for p in each.pages if not p.dropped), 0) for each in scan.documents]
    return tuple(d for d in doubts if d.kind != "start" or page not in firsts) or doubts


def _kept(scan: Scan) -> set[int]:
    return {page.page for each in scan.documents for page in each.pages if not page.dropped}


def _member(
    page: ReviewPage, neighbour: _Neighbour | None, scan: Scan, kept: set[int]
) -> dict[str, object]:
    """Return what the script needs in order to show one page of a question."""
    decided = {"skew": page.decision, "rotation": page.rotation, "dropped": page.dropped}
    suggestion = replace(page.suggestion, dropped=False) if kept == {page.page} else page.suggestion
    return {
        "page": page.page,
        "suggestion": asdict(suggestion),
        "decided": None if page.decision is None else decided,
        "doubts": [asked(each) for each in open_doubts(page.page, page.doubts, scan)],
        "neighbour": neighbour,
    }


def _neighbours(scan: Scan, kinds: set[str]) -> dict[int, _Neighbour]:
    """Return the page to show beside each, where the only doubt is where a page belongs."""
    pages = [page for each in scan.documents for page in each.pages]
    if kinds <= {"start", "missing"}:  # A dropped back says nothing about where a document begins.
        pages = [page for page in pages if not page.dropped]
    found: dict[int, _Neighbour] = {}
    for before, after in pairwise(pages):
        found[after.page] = {"page": before.page, "caption": "The page before it"}
        if (before.side, after.side) == ("front", "back") and kinds == {"collation"}:
            found[before.page] = {"page": after.page, "caption": "The back that it was given"}
    return found
