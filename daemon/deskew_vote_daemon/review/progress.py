"""How far a scan has come, in figures and in words."""

from dataclasses import dataclass

from deskew_vote_daemon.dispatch.board import Entries, read_board
from deskew_vote_daemon.review.queries import Queries
from deskew_vote_daemon.review.views import Document
from deskew_vote_daemon.system.locks import is_held

_WORDS = {
    "waiting": "Waiting for more files",
    "queued": "Waiting for its turn",
    "starting": "Starting",
    "finishing": "Putting the pages together",
    "delivering": "Delivering",
    "held": "Held until checked",
    "done": "Done",
    "failed": "Failed",
    "dismissed": "Dismissed",
}


@dataclass(frozen=True)
class ProgressView:
    step: str
    """While it is working, `starting` or a job's `Step`. Otherwise its state."""
    page: int
    """The page that the work has come to: 0 before the first, and `pages` after the last."""
    pages: int | None
    fraction: float
    """From 0 to 1, for a bar. Neither this nor `page` falls while one job lasts."""
    text: str


class ProgressQueries(Queries):
    """These read only the state folder, so no share can hold them up.

    Each reads the board before the ledger. A job leaves the board after its document has moved on,
    so it never seems to begin again.
    """

    def progress(self, document_id: int) -> tuple[Document, ProgressView] | None:
        entries = read_board(self._ledger.work_folder(self._inbox_of(document_id)))
        document = self.document(document_id)
        return (document, _view(document, entries)) if document else None

    def under_way(self, limit: int = 200) -> list[tuple[Document, ProgressView | None]]:
        """Return the scans in progress. Of those whose daemon has stopped, nothing is known."""
        folders = {each: self._ledger.work_folder(each) for each in self._ids}
        boards = {each: read_board(folder) for each, folder in folders.items() if is_held(folder)}
        return [
            (each, _view(each, boards[each.inbox_id]) if each.inbox_id in boards else None)
            for each in self.in_progress(limit)
        ]


def _view(document: Document, entries: Entries) -> ProgressView:
    state, pages = document.state, document.pages
    if state != "working":
        is_made = state in ("delivering", "held", "done")
        page = (pages or 0) if is_made else 0
        return ProgressView(state, page, pages, float(is_made), _WORDS[state])
    started_at, news = entries.get(document.id, (None, None))
    if news is None or started_at != document.started_at:
        return ProgressView("starting", 0, pages, 0.0, _WORDS["starting"])
    if news.step == "looking":
        page, text = 0, f"Preparing: {news.done:,} of {news.pages:,} looked at"
    elif news.step == "finishing":
        page, text = news.pages, _WORDS["finishing"]
    else:
        page, text = news.done + 1, f"Page {news.done + 1:,} of {news.pages:,}"
    return ProgressView(news.step, page, news.pages, round(news.fraction, 4), text)
