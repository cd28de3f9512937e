"""Refusing what would cost more than an inbox allows."""

from deskew_vote_daemon.config.model import Limits
from deskew_vote_daemon.system.errors import DocumentError


def check_size(size: int, limits: Limits) -> None:
    if size > limits.megabytes * 1e6:
        raise DocumentError(
            f"The scan has {size / 1e6:,.2f} MB, and the limit is {limits.megabytes:g} MB.",
            "Split it or scan it at a lower resolution, or raise limits.megabytes.",
        )


def check_pages(pages: int, limits: Limits) -> None:
    if pages > limits.pages:
        raise DocumentError(
            f"The scan has {pages:,} pages, and the limit is {limits.pages:,} pages.",
            "Split it, or raise limits.pages.",
        )
