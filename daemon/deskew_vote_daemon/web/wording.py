"""Numbers and states in a clerk's words: the templates' filters."""

import time

from deskew_vote_daemon.review.views import Document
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


def turn(skew: float) -> str:
    """The correction, which is clockwise for a counter-clockwise skew."""
    return f"{abs(skew):.2f}° {'right' if skew > 0 else 'left'}" if round(skew, 2) else "no turn"


FILTERS = {
    "ago": ago,
    "clock": clock,
    "thousands": "{:,}".format,
    "percent": "{:.0%}".format,
    "plural": plural,
    "progress": progress,
    "turn": turn,
}
