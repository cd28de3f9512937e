"""What the routes share: the daemon's `Review`, and finding what a request names."""

from typing import get_args

from flask import abort, current_app, request

from deskew_vote_daemon.ledger.states import State
from deskew_vote_daemon.review.actions import Review
from deskew_vote_daemon.review.views import Document, ReviewPage, Scan
from deskew_vote_daemon.web.previews.pool import Previews

_LARGEST = 10**12


def review() -> Review:
    found: Review = current_app.extensions["review"]
    return found


def previews() -> Previews:
    found: Previews = current_app.extensions["previews"]
    return found


def document_or_404(document_id: int) -> Document:
    return review().document(document_id) or abort(404, "There is no such document.")


def scan_or_404(document_id: int) -> Scan:
    return review().scan(document_id) or abort(404, "There is no such document.")


def page_or_404(document_id: int, page: int) -> None:
    if not review().has_page(document_id, page):
        document_or_404(document_id)
        abort(404, f"The scan has no page {page}, or has not been read yet.")


def review_or_404(document_id: int, page: int) -> ReviewPage:
    return review().review_page(document_id, page) or abort(404, "That page is not up for review.")


def number_argument(name: str, default: int, lowest: int = 0, highest: int = _LARGEST) -> int:
    number = request.args.get(name, type=int) if request.args.get(name) else default
    if number is None or not lowest <= number <= highest:
        abort(400, f"{name} must be a whole number from {lowest} to {highest}.")
    return number


def state_argument() -> State | None:
    return next(iter(states_argument()), None)


def states_argument() -> tuple[State, ...]:
    """Return the states that a request names, each once."""
    states: dict[str, State] = {state: state for state in get_args(State)}
    asked = dict.fromkeys(filter(None, request.args.getlist("state")))
    if not asked.keys() <= states.keys():
        abort(400, f"state must be one of {', '.join(states)}.")
    return tuple(states[each] for each in asked)
