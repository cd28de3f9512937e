"""The pages for people. Their buttons call the API."""

import math
from dataclasses import asdict
from itertools import pairwise

from flask import Blueprint, render_template, request

from deskew_vote_daemon.ledger.reviews import ORDER_KINDS
from deskew_vote_daemon.review.views import ReviewPage
from deskew_vote_daemon.web.context import (
    document_or_404,
    number_argument,
    previews,
    review,
    review_or_404,
    scan_or_404,
    state_argument,
)
from deskew_vote_daemon.web.wording import QUESTIONS, sentence

blueprint = Blueprint("pages", __name__)
PER_PAGE = 20
_Neighbour = dict[str, object]
GLIMPSE = 5
"""Rows of a list that has a page of its own."""


@blueprint.before_request
def prepare_previews() -> None:
    previews().prepare()


@blueprint.get("/")
def overview() -> str:
    state, search = state_argument(), request.args.get("q", "").strip()
    page = number_argument("page", 1, lowest=1)
    shown = state or (None if search else "done")  # The other states have lists of their own.
    listing = review().documents(shown, search=search, offset=(page - 1) * PER_PAGE, limit=PER_PAGE)
    inboxes = review().inboxes()
    return render_template(
        "overview.html",
        inboxes=inboxes,
        counts=review().counts(),
        to_review=sum(inbox.questions for inbox in inboxes),
        working=review().in_progress(),
        queued=review().documents("queued", limit=GLIMPSE),
        waiting=review().documents("waiting", limit=GLIMPSE),
        held=review().documents("held", limit=GLIMPSE),
        failed=review().documents("failed", limit=GLIMPSE),
        glimpsed=GLIMPSE,
        listing=listing,
        state=state,
        search=search,
        page=page,
        last_page=max(1, math.ceil(listing.total / PER_PAGE)),
    )


@blueprint.get("/scans/<int:document_id>")
def scan(document_id: int) -> str:
    return render_template(
        "scan.html",
        scan=asdict(scan_or_404(document_id)),
        document=document_or_404(document_id),
        to_review=review().review_queue(limit=0).total,
    )


@blueprint.get("/review", endpoint="review")
def review_queue() -> str:
    """The page at one place in the queue. Past the end, it starts over."""
    at = number_argument("at", 0)
    queue = review().review_queue(offset=at, limit=2)
    if not queue.items:
        at, queue = 0, review().review_queue(limit=2)
    current, following, *_ = (*queue.items, None, None)
    return _review(current, following, at, queue.total)


@blueprint.get("/review/<int:document_id>")
@blueprint.get("/review/<int:document_id>/<int:page>")
def review_one(document_id: int, page: int | None = None) -> str:
    """One page, decided or not; or else a document's first open one."""
    if page is None:
        pages = sorted(review().review_pages(document_id), key=lambda p: p.decision is not None)
        page = pages[0].page if pages else 0
    return _review(
        review_or_404(document_id, page), None, None, review().review_queue(limit=0).total
    )


def _review(
    current: ReviewPage | None, following: ReviewPage | None, at: int | None, total: int
) -> str:
    saved = review().review_page(number_argument("saved", 0), number_argument("saved_page", 0))
    group = review().group_of(current) if current else ()
    neighbours = _neighbours(current) if current else {}
    return render_template(
        "review.html",
        current=current,
        following=following,
        at=at,
        to_review=total,
        saved=review().group_of(saved) if saved and saved.decision is not None else (),
        document=current and document_or_404(current.document_id),
        has_original=current and review().has_originals(current.document_id),
        neighbour=current and neighbours.get(current.page),
        group=[_member(each, neighbours.get(each.page)) for each in group],
    )


def _member(page: ReviewPage, neighbour: _Neighbour | None) -> dict[str, object]:
    """Return what the script needs in order to show one page of a question."""
    decided = {"skew": page.decision, "rotation": page.rotation, "dropped": page.dropped}
    return {
        "page": page.page,
        "suggestion": asdict(page.suggestion),
        "decided": None if page.decision is None else decided,
        "doubts": [(QUESTIONS[each.kind], sentence(each.reason)) for each in page.doubts],
        "neighbour": neighbour,
    }


def _neighbours(current: ReviewPage) -> dict[int, _Neighbour]:
    """Return the page to show beside each, if the only doubt is where a page belongs."""
    kinds = {doubt.kind for doubt in current.doubts}
    scan = review().scan(current.document_id) if kinds <= ORDER_KINDS else None
    pages = [page for each in scan.documents for page in each.pages] if scan else []
    found: dict[int, _Neighbour] = {}
    for before, after in pairwise(pages):
        found[after.page] = {"page": before.page, "caption": "The page before it"}
        if (before.side, after.side) == ("front", "back") and kinds == {"collation"}:
            found[before.page] = {"page": after.page, "caption": "The back that it was given"}
    return found
