"""Bringing a file in: the page `/upload`, and its routes in the API."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from deskew_vote_daemon.intake.uploads.checks import TooLargeError, WrongKindError
from deskew_vote_daemon.intake.uploads.receiving import DiskFullError, Uploads
from deskew_vote_daemon.system.errors import SurroundingsError
from deskew_vote_daemon.system.text import printable
from deskew_vote_daemon.web.context import number_argument, review
from ocrmypdf_deskew_vote.formats.kinds import ENDINGS

blueprint = Blueprint("uploads", __name__)
_FILES = "/api/v1/inboxes/<int:number>/files"


@blueprint.get("/upload")
def page() -> str:
    return render_template("upload.html")


@blueprint.app_template_global()
def upload_choices() -> dict[str, Any]:
    """Return what `drop_zone.html` shows, so that any page can include it."""
    inboxes = [each.inbox for each in review().uploads]
    names = Counter(inbox.path.name for inbox in inboxes)
    return {
        "endings": ",".join(ENDINGS),
        "inboxes": [
            {
                "label": printable(each.path.name if names[each.path.name] == 1 else each.path),
                "path": printable(each.path),
                "joins_files": each.stack.groups_files,
                "url": url_for("uploads.receive", number=number),
            }
            for number, each in enumerate(inboxes, 1)
        ],
    }


@blueprint.post(_FILES)
def receive(number: int) -> ResponseReturnValue:
    uploads = _reachable(number)
    if request.mimetype.startswith("multipart/"):
        abort(415, "Send the file itself as the body, and not a form: curl --data-binary @FILE.")
    size = request.content_length
    if size is None and "Transfer-Encoding" not in request.headers:
        size = 0
    try:
        received = uploads.receive(_name(), size, request.stream.read)
    except SurroundingsError as error:
        code = 507 if isinstance(error, DiskFullError) else 503
        return {"error": printable(str(error))}, code
    location = url_for("uploads.fate", number=number, name=received.name)
    return {"inbox": number, **received._asdict(), "url": location}, 201, {"Location": location}


@blueprint.get(f"{_FILES}/check")
def check(number: int) -> dict[str, str]:
    """A browser shows no answer before it has sent the whole file, so the page asks here first."""
    size = number_argument("size", 0) if request.args.get("size") else None
    return {"name": _reachable(number).check(_name(), size)}


@blueprint.get(_FILES)
def fate(number: int) -> dict[str, Any]:
    """Say which scan a file has become."""
    uploads, name = _uploads(number), _name()
    if uploads.is_arriving(name):
        return {"name": name, "document": None}
    document = review().document(uploads.document_of(name) or 0)
    if document is None:
        abort(404, "The file is not in the inbox, and has not become a scan. Bring it in again.")
    return {"name": name, "document": asdict(document)}


@blueprint.errorhandler(TooLargeError)
@blueprint.errorhandler(WrongKindError)
def refuse(error: Exception) -> ResponseReturnValue:
    return {"error": str(error)}, 413 if isinstance(error, TooLargeError) else 415


def _name() -> str:
    return request.args.get("name", "")


def _uploads(number: int) -> Uploads:
    uploads = review().uploads
    if not 1 <= number <= len(uploads):
        abort(404, f"There is no inbox {number}. They are counted from 1 to {len(uploads)}.")
    return uploads[number - 1]


def _reachable(number: int) -> Uploads:
    """A file that nobody would take is refused. The ledger knows that without asking the share."""
    uploads = _uploads(number)
    for problem in review().inboxes()[number - 1].problems:
        if problem.part == "inbox":
            abort(503, f"The inbox cannot take files just now: {problem.cause}.")
    return uploads
