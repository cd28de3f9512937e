"""The pages for people. Their buttons call the API."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from flask import Blueprint, render_template, request

from deskew_vote_daemon.ledger.states import State
from deskew_vote_daemon.review.views import Document, Listing, ReviewPage
from deskew_vote_daemon.web import advice, questions
from deskew_vote_daemon.web.context import (
    document_or_404,
    number_argument,
    previews,
    review,
    review_or_404,
    scan_or_404,
    states_argument,
)
from deskew_vote_daemon.web.search import blueprint as search_page

blueprint = Blueprint("pages", __name__)
blueprint.register_blueprint(search_page)
blueprint.add_app_template_global(advice.advice)
blueprint.add_app_template_filter(advice.fault)
PER_PAGE = 20
GLIMPSE = 5
"""Rows of a list that has a page of its own."""


@blueprint.before_request
def prepare_previews() -> None:
    previews().prepare()


@blueprint.app_template_global()
def open_questions() -> int:
    """Return the number on the review badge, which every page has."""
    return review().review_queue(limit=0).total


@blueprint.app_template_global()
def undelivered_scans(search: str) -> dict[State, int]:
    """Count the scans of that name which have no document yet, so that a search tells of them."""
    states: tuple[State, ...] = ("failed", "dismissed", "held", "waiting")
    name = search.strip()
    found = {each: review().documents(each, search=name, limit=0).total for each in states}
    return {state: count for state, count in found.items() if count and name}


@blueprint.get("/")
def overview() -> str:
    states, search = states_argument(), request.args.get("q", "").strip()
    page = number_argument("page", 1, lowest=1)
    usual: State | None = None if search else "done"  # The other states have lists of their own.
    listing = _listing(states or [usual], search, (page - 1) * PER_PAGE)
    return render_template(
        "overview.html",
        inboxes=review().inboxes(),
        counts=review().counts(),
        working=review().in_progress(),
        queued=review().documents("queued", limit=GLIMPSE),
        waiting=review().documents("waiting", limit=GLIMPSE),
        held=review().documents("held", limit=GLIMPSE),
        failed=review().documents("failed", limit=GLIMPSE),
        glimpsed=GLIMPSE,
        listing=listing,
        states=states,
        search=search,
        page=page,
        last_page=max(1, math.ceil(listing.total / PER_PAGE)),
    )


@blueprint.get("/scans/<int:document_id>")
def scan(document_id: int) -> str:
    return render_template(
        "scan.html", scan=worded_scan(document_id), document=document_or_404(document_id)
    )


@blueprint.get("/scans/<int:document_id>/worded")
def worded_scan(document_id: int) -> dict[str, Any]:
    """Return the API's view of a scan for the editor, with its messages in a clerk's words."""
    found = scan_or_404(document_id)
    data = asdict(found) | asdict(advice.advice(found.state, found.cause, found.cure, found.note))
    pages = (page for each in found.documents for page in each.pages)
    entries = (entry for each in data["documents"] for entry in each["pages"])
    for page, entry in zip(pages, entries, strict=True):
        entry["doubts"] = [*map(advice.asked, questions.open_doubts(page.page, page.doubts, found))]
    return data | {"locked": advice.remark(found.locked)}


@blueprint.get("/review", endpoint="review")
def review_queue() -> str:
    """Show the question at one place in the queue. Past the end, the queue starts over."""
    at = number_argument("at", 0)
    queue = review().review_queue(offset=at, limit=2)
    if not queue.items:
        at, queue = 0, review().review_queue(limit=2)
    return _review(queue.items, at=at, total=queue.total)


@blueprint.get("/review/<int:document_id>")
@blueprint.get("/review/<int:document_id>/<int:page>")
def review_one(document_id: int, page: int | None = None) -> str:
    """Show one page, decided or not, or else a queue of only this scan's questions."""
    document = document_or_404(document_id)
    if page is not None:
        within = document if "within" in request.args else None
        return _review([review_or_404(document_id, page)], within=within)
    queue, at = questions.of_scan(document_id), number_argument("at", 0)
    at = at if at < len(queue) else 0
    return _review(queue[at:], at=at, total=len(queue), within=document)


def _listing(states: Sequence[State | None], search: str, offset: int) -> Listing[Document]:
    """Return one page of the scans in these states, one state after the other."""
    items, total = tuple[Document, ...](), 0
    for state in states:
        limit = PER_PAGE - len(items)
        part = review().documents(state, search=search, offset=max(0, offset - total), limit=limit)
        items, total = items + part.items, total + part.total
    return Listing(items, total)


def _review(
    ahead: Sequence[ReviewPage],
    *,
    at: int | None = None,
    total: int = 0,
    within: Document | None = None,
) -> str:
    """Show the first of the questions `ahead`. `within` is the scan that the queue keeps to."""
    current, following, *_ = (*ahead, None, None)
    saved = review().review_page(number_argument("saved", 0), number_argument("saved_page", 0))
    return render_template(
        "review.html",
        current=current,
        following=following,
        at=at,
        total=total,
        within=within,
        saved=review().group_of(saved) if saved and saved.decision is not None else (),
        **questions.shown(current) if current else {},
    )
