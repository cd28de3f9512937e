"""`/api/v1/`: all that the page does. A file is found by its ledger id, never by a path."""

from dataclasses import asdict
from pathlib import PurePath
from typing import Any

from flask import Blueprint, Response, abort, current_app, request, send_file

from deskew_vote_daemon.review.edits import MAX_SKEW
from deskew_vote_daemon.system.identity import open_regular
from deskew_vote_daemon.system.text import printable
from deskew_vote_daemon.web.context import (
    document_or_404,
    number_argument,
    review,
    review_or_404,
    state_argument,
)

blueprint = Blueprint("api", __name__, url_prefix="/api/v1")
Json = dict[str, Any]
MAX_LIMIT = 200
_DOCUMENT = "/documents/<int:document_id>"
_PAGE = f"{_DOCUMENT}/pages/<int:page>"


@blueprint.get("/status")
def status() -> Json:
    inboxes = [inbox.as_data() for inbox in review().inboxes()]
    return {"inboxes": inboxes, "counts": review().counts()}


@blueprint.get("/documents")
def documents() -> Json:
    search = request.args.get("q", "").strip()
    return asdict(review().documents(state_argument(), search=search, **_stretch()))


@blueprint.get(_DOCUMENT)
def document(document_id: int) -> Json:
    found, report = document_or_404(document_id), review().report(document_id)
    return asdict(found) | {
        "report": report.model_dump(mode="json") if report else None,
        "reviews": [asdict(page) for page in review().review_pages(document_id)],
    }


@blueprint.get(f"{_DOCUMENT}/result")
def result(document_id: int) -> Response:
    if document_or_404(document_id).result is None:
        abort(404, "This document has no result yet.")
    path = review().result_path(document_id)
    if path is None:
        abort(410, "The result has been moved, changed or deleted since it was delivered.")
    name = printable(PurePath(path).name)
    return send_file(open_regular(path), "application/pdf", download_name=name)


@blueprint.post(f"{_DOCUMENT}/retry")
def retry(document_id: int) -> Json:
    review().retry(document_or_404(document_id).id)
    return {"queued": True}


@blueprint.post(f"{_DOCUMENT}/release")
def release(document_id: int) -> Json:
    review().release(document_or_404(document_id).id)
    return {"queued": True}


@blueprint.get("/review")
def review_queue() -> Json:
    return asdict(review().review_queue(**_stretch()))


@blueprint.get(_PAGE)
def review_page(document_id: int, page: int) -> Json:
    found = asdict(review_or_404(document_id, page))
    return found | {"has_original": review().original_path(document_id) is not None}


@blueprint.get(f"{_PAGE}/preview")
def preview(document_id: int, page: int) -> Response:
    picture = current_app.extensions["previews"].of(review_or_404(document_id, page))
    return Response(picture, mimetype="image/jpeg")


@blueprint.post(f"{_PAGE}/decision")
def decide(document_id: int, page: int) -> Json:
    review_or_404(document_id, page)
    body = request.get_json(force=True, silent=True)
    skew: Any = body.get("skew") if isinstance(body, dict) else None
    if type(skew) not in (int, float) or not abs(skew) <= MAX_SKEW:
        abort(400, f'Send JSON such as {{"skew": -1.5}}, between -{MAX_SKEW} and {MAX_SKEW}.')
    return {"remake": review().decide(document_id, page, float(skew))}


def _stretch() -> dict[str, int]:
    return {
        "offset": number_argument("offset", 0),
        "limit": number_argument("limit", 50, 1, MAX_LIMIT),
    }
