"""What a person may do and see beside the ledger: bringing files in, and progress."""

from functools import cached_property

from deskew_vote_daemon.intake.uploads.receiving import Uploads
from deskew_vote_daemon.review.actions import Review
from deskew_vote_daemon.review.progress import ProgressQueries


class Live:
    """It serves the inboxes of a `Review`."""

    def __init__(self, review: Review) -> None:
        self._review = review

    @cached_property
    def uploads(self) -> tuple[Uploads, ...]:
        """One for each inbox, in the order of the configuration."""
        return tuple(Uploads(self._review._ledger, *each) for each in self._review._inboxes.items())

    @cached_property
    def progress(self) -> ProgressQueries:
        return ProgressQueries(self._review._ledger, self._review._inboxes)
