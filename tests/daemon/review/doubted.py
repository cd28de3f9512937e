"""Doubts that are put straight into a ledger, so that no test depends on what the vote doubts."""

from pathlib import Path

from deskew_vote_daemon.ledger import Ledger
from ocrmypdf_deskew_vote import PageReport, Report
from ocrmypdf_deskew_vote.stack.plan import Doubt, Plan


def asked(kind, reason, **report):
    return {kind: reason}, report


def crooked(skew):
    reason = f"parts of the page lie at different angles, {skew:+.1f}° and {-skew:+.1f}°"
    return asked("skew", reason, action="unsure", skew_doubt=reason, skew_guess=skew)


def turned(skew):
    return asked("skew", "it was turned, but with only 55% confidence", action="turned", angle=skew)


def upside_down(guess=180):
    return asked("rotation", "it may be the wrong way up", rotation_guess=guess)


def blank(place="top left"):
    return asked("blank", f"it has a small or faint mark that may be writing, at the {place}")


def both(first, second):
    return first[0] | second[0], first[1] | second[1]


def record(ledger, document_id, pages):
    """None stands for a page without a doubt."""
    numbered = [(n, *(page or ({}, {}))) for n, page in enumerate(pages, 1)]
    reports = [PageReport(**{"page": n, "action": "straight"} | more) for n, _, more in numbered]
    doubts = [
        Doubt(page=n, kind=kind, reason=reason)
        for n, reasons, _ in numbered
        for kind, reason in reasons.items()
    ]
    ledger.reviews.record(document_id, 1, Report(pages=reports), doubts)


def add_scan(office, pages):
    """Return the id of a new scan that has no files."""
    ledger = Ledger(office.state)
    inbox_id = ledger.inboxes.register(office.inbox, office.outbox)
    document_id = ledger.documents.add(inbox_id, Path("a.pdf"), state="done", pages=len(pages))
    ledger.plans.propose(document_id, Plan.whole(range(1, len(pages) + 1)))
    record(ledger, document_id, pages)
    return document_id
