"""Finding a document's own date in its text."""

from ocrmypdf_deskew_vote.stack.dates.choice import FoundDate, find_date

__all__ = ["FoundDate", "find_date"]
