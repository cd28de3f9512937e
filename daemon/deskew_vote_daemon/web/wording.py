"""Numbers and states in a clerk's words: the templates' filters."""

import os
import time
from collections.abc import Sequence

from deskew_vote_daemon.review.views import Document, ReviewPage
from deskew_vote_daemon.system.text import clock, plural

_STATES = {
    "waiting": "Waiting for more",
    "dismissed": "Dismissed",
    "queued": "Waiting",
    "working": "Being read",
    "delivering": "Being delivered",
    "held": "Held for review",
    "done": "Done",
    "failed": "Failed",
}
_LISTS = {"queued": "waiting", "working": "unfinished", "delivering": "unfinished"}
QUESTIONS = {
    "skew": "Is it straight?",
    "rotation": "Is it the right way up?",
    "blank": "Is it blank?",
    "collation": "Is each back with its front?",
    "separator": "Does a document start with this page?",
    "start": "Does a new document begin here?",
    "missing": "Is a page missing?",
}
_REFUSALS = {
    401: "Sign in",
    403: "That is not allowed from here",
    404: "There is nothing here",
    410: "That file is no longer there",
}
_ROTATIONS = {90: "a quarter right", 180: "by half", 270: "a quarter left"}
_LISTED = 12
"""A sentence names so many pages at most."""


def ago(moment: float) -> str:
    minutes = int(time.time() - moment) // 60
    if minutes < 1:
        return "just now"
    if minutes < 60:
        return f"{plural(minutes, 'minute')} ago"
    return f"{plural(minutes // 60, 'hour')} ago" if minutes < 24 * 60 else clock(moment)


def progress(document: Document) -> str:
    if document.result and document.finished_at and document.state in ("queued", "working"):
        return "Being made again"
    return _STATES[document.state]


def state_names(states: Sequence[str]) -> str:
    """Return the word before "scans" in the heading of a list of these states."""
    return " or ".join(dict.fromkeys(_LISTS.get(state, state) for state in states)).capitalize()


def turn(skew: float) -> str:
    """The correction, which is clockwise for a counter-clockwise skew."""
    return f"{abs(skew):.2f}° {'right' if skew > 0 else 'left'}" if round(skew, 2) else "no turn"


def numbers(pages: Sequence[int]) -> str:
    return ", ".join(map(str, pages[:_LISTED])) + (", …" if len(pages) > _LISTED else "")


def decision(pages: Sequence[ReviewPage]) -> str:
    """Say what became of pages that took one answer."""
    first, *others = set(map(_decision, pages))
    return "each with its own turn" if others else first


def _decision(page: ReviewPage) -> str:
    if page.dropped:
        return "dropped"
    turns = [_ROTATIONS[page.rotation]] if page.rotation else []
    turns += [turn(page.decision)] if page.decision else []
    return f"turned {' and '.join(turns)}" if turns else "kept as scanned"


def refusal(code: int) -> str:
    """Return the heading of an error page."""
    return _REFUSALS.get(code, "That did not work")


def sentence(text: str) -> str:
    names_a_file = "." in text.partition(" ")[0]
    return (text if names_a_file else text[:1].upper() + text[1:]) + (
        "" if text.endswith(".") else "."
    )


FILTERS = {
    "basename": os.path.basename,
    "decision": decision,
    "numbers": numbers,
    "sentence": sentence,
    "ago": ago,
    "clock": clock,
    "thousands": "{:,}".format,
    "percent": "{:.0%}".format,
    "plural": plural,
    "progress": progress,
    "refusal": refusal,
    "state_names": state_names,
    "turn": turn,
}
