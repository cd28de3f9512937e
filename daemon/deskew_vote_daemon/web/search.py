"""The page that finds a document, and reading a search from an address."""

import math
import os
import re
from datetime import date, datetime, time, timedelta

from flask import Blueprint, abort, render_template, request

from deskew_vote_daemon.review.search import Search
from deskew_vote_daemon.web.context import number_argument, review

blueprint = Blueprint("search", __name__)
PER_PAGE = 20
_PERIODS = {"Today": 0, "Past week": 7, "Past month": 31}
"""The buttons that set the first day, and how many days back that lies."""


@blueprint.get("/search")
def page() -> str:
    search, number = asked_search(), number_argument("page", 1, lowest=1)
    listing = review().find(search, offset=(number - 1) * PER_PAGE, limit=PER_PAGE)
    last_page = max(1, math.ceil(listing.total / PER_PAGE))
    if number > last_page:
        number = last_page
        listing = review().find(search, offset=(number - 1) * PER_PAGE, limit=PER_PAGE)
    inboxes, today = review().searched_inboxes(), date.today()
    periods = {name: str(today - timedelta(days)) for name, days in _PERIODS.items()}
    return render_template(
        "search.html",
        search=search,
        asked={
            key: value for key in ("q", "inbox", "from", "to") if (value := request.args.get(key))
        },
        listing=listing,
        page=number,
        last_page=last_page,
        inboxes=inboxes,
        inbox_names=_short_names([each.path for each in inboxes]),
        periods={"Any time": ""} | periods,
    )


def asked_search() -> Search:
    """Return the search that `q`, `inbox`, `from` and `to` describe."""
    return Search(
        typed=request.args.get("q", "").strip(),
        inbox=number_argument("inbox", 0, lowest=1) if request.args.get("inbox") else None,
        since=_moment("from", time.min, -math.inf),
        before=_moment("to", time.max, math.inf),
    )


def _short_names(folders: list[str]) -> list[str]:
    """Return the folders without the beginning that all have in common."""
    common = os.path.commonpath([os.path.dirname(each) for each in folders])
    return [os.path.relpath(each, common) for each in folders]


def _moment(name: str, time_of_day: time, default: float) -> float:
    """A day counts as a whole, by the daemon's clock."""
    if not (given := request.args.get(name, "").strip()):
        return default
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", given):
        return float(given)
    try:
        return datetime.combine(date.fromisoformat(given), time_of_day).timestamp()
    except (ValueError, OverflowError):
        abort(400, f"{name} must be a day such as 2026-03-14, or seconds since the epoch.")
