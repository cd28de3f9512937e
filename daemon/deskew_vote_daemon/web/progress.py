"""The route that says how far a scan has come."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, abort

from deskew_vote_daemon.web.advice import advice
from deskew_vote_daemon.web.context import review

blueprint = Blueprint("progress", __name__, url_prefix="/api/v1")
_OF_THE_DOCUMENT = ("state", "revision", "changed_at", "cause", "to_review")


@blueprint.get("/documents/<int:document_id>/progress")
def of_document(document_id: int) -> dict[str, Any]:
    """Cheap enough to be asked every second."""
    document, progress = review().progress(document_id) or abort(404, "There is no such document.")
    told = advice(document.state, document.cause, document.cure, document.note)
    about = {name: getattr(document, name) for name in _OF_THE_DOCUMENT}
    return about | asdict(progress) | {"plain_cause": told.cause}
