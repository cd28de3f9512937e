"""`/api/v1/`: all that the pages do."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, Response, abort, request
from pydantic import BaseModel, ValidationError

from deskew_vote_daemon.web import bodies, downloads
from deskew_vote_daemon.web.context import (
    document_or_404,
    number_argument,
    page_or_404,
    previews,
    review,
    review_or_404,
    scan_or_404,
    state_argument,
)
from deskew_vote_daemon.web.previews.pool import PREVIEW_SIDE, THUMBNAIL_SIDE
from deskew_vote_daemon.web.search import asked_search

blueprint = Blueprint("api", __name__, url_prefix="/api/v1")
Json = dict[str, Any]
MAX_LIMIT = 200
_DOCUMENT = "/documents/<int:document_id>"
_RESULT = f"{_DOCUMENT}/results/<int:number>"
_PAGE = f"{_DOCUMENT}/pages/<int:page>"


class _Name(BaseModel):
    name: str


@blueprint.get("/status")
def status() -> Json:
    inboxes = [inbox.as_data() for inbox in review().inboxes()]
    return {"inboxes": inboxes, "counts": review().counts()}


@blueprint.get("/documents")
def documents() -> Json:
    search = request.args.get("q", "").strip()
    return asdict(review().documents(state_argument(), search=search, **_stretch()))


@blueprint.get("/results")
def results() -> Json:
    return asdict(review().find(asked_search(), **_stretch()))


@blueprint.get(_DOCUMENT)
def document(document_id: int) -> Json:
    found, report = document_or_404(document_id), review().report(document_id)
    return asdict(found) | {
        "report": report.model_dump(mode="json") if report else None,
        "reviews": [asdict(page) for page in review().review_pages(document_id)],
    }


@blueprint.get(f"{_DOCUMENT}/scan")
def scan(document_id: int) -> Json:
    return asdict(scan_or_404(document_id))


@blueprint.post(f"{_DOCUMENT}/scan")
def apply(document_id: int) -> Json:
    document_or_404(document_id)
    body = bodies.read(bodies.Arrangement)
    remake = review().apply(document_id, body.revision, body.documents, body.checked)
    return scan(document_id) | {"remake": remake}


@blueprint.get(f"{_DOCUMENT}/result")
@blueprint.get(_RESULT)
def result(document_id: int, number: int = 1) -> Response:
    _require_result(document_id, number)
    return downloads.show_result(review().result_path(document_id, number))


@blueprint.get(f"{_RESULT}/thumbnail")
def cover(document_id: int, number: int) -> Response:
    _require_same_result(document_id, number)
    if (source := review().cover(document_id, number)) is None:
        _require_result(document_id, number)
        abort(410, "The result and its original have gone or changed.")
    return Response(previews().of(source, THUMBNAIL_SIDE), mimetype="image/jpeg")


@blueprint.post(f"{_RESULT}/name")
def name(document_id: int, number: int) -> Json:
    """A held scan has no results yet, so there the number counts the documents that it will be."""
    _require_same_result(document_id, number)
    found = document_or_404(document_id)
    count = len(found.results) or sum(
        any(not page.dropped for page in each.pages) for each in scan_or_404(document_id).documents
    )
    if not 1 <= number <= count:
        abort(404, f"This document has no result {number if count else 'yet'}.")
    return {"name": review().name(document_id, number, _typed_name())}


@blueprint.post(f"{_RESULT}/deliver")
def deliver(document_id: int, number: int) -> Json:
    _require_result(document_id, number)
    review().deliver(document_id, number)
    return {"queued": True}


@blueprint.get(f"{_DOCUMENT}/original")
@blueprint.get(f"{_DOCUMENT}/originals/<int:number>")
def original(document_id: int, number: int = 1) -> Response:
    if not 1 <= number <= max(1, len(document_or_404(document_id).originals)):
        abort(404, f"This document has no original {number}.")
    return downloads.save_original(review().original_path(document_id, number))


@blueprint.post(f"{_DOCUMENT}/dismiss")
def dismiss(document_id: int) -> Json:
    review().dismiss(document_or_404(document_id).id)
    return {"dismissed": True}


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
    return found | {"has_original": review().has_originals(document_id)}


@blueprint.get(f"{_PAGE}/preview")
def preview(document_id: int, page: int) -> Response:
    return _picture(document_id, page, PREVIEW_SIDE)


@blueprint.get(f"{_PAGE}/thumbnail")
def thumbnail(document_id: int, page: int) -> Response:
    return _picture(document_id, page, THUMBNAIL_SIDE)


@blueprint.post(f"{_PAGE}/decision")
def decide(document_id: int, page: int) -> Json:
    page_or_404(document_id, page)
    return {"remake": review().decide(document_id, page, **dict(bodies.read(bodies.Decision)))}


def _require_same_result(document_id: int, number: int) -> None:
    """An edit numbers the results anew, so a client may say which first page it expects."""
    if expected := number_argument("first_page", 0):
        files = document_or_404(document_id).files or ()
        if (number, expected) not in ((each.number, each.first_page) for each in files):
            abort(409, "This scan has been changed since the page was loaded. Load it again.")


def _require_result(document_id: int, number: int) -> None:
    _require_same_result(document_id, number)
    results = document_or_404(document_id).results
    if not 1 <= number <= len(results):
        abort(404, f"This document has no result {number if results else 'yet'}.")


def _picture(document_id: int, page: int, side: int) -> Response:
    if (source := review().page_source(document_id, page)) is None:
        page_or_404(document_id, page)
        abort(410, "The original has gone or changed.")
    return Response(previews().of(source, side), mimetype="image/jpeg")


def _typed_name() -> str:
    try:
        return _Name.model_validate_json(request.get_data()).name
    except ValidationError:
        abort(400, 'The body gives no name as text. Send JSON such as {"name": "Lease"}.')


def _stretch() -> dict[str, int]:
    return {
        "offset": number_argument("offset", 0),
        "limit": number_argument("limit", 50, 1, MAX_LIMIT),
    }
