"""The ledger: what is known of every document, in SQLite.

Daemons on different inboxes may share one ledger, and so may `status` and `retry`.
"""

from pathlib import Path

from deskew_vote_daemon.ledger.barcodes import Barcodes
from deskew_vote_daemon.ledger.chosen_names import ChosenNames
from deskew_vote_daemon.ledger.database import Database
from deskew_vote_daemon.ledger.documents import Documents
from deskew_vote_daemon.ledger.events import Events
from deskew_vote_daemon.ledger.inboxes import Inboxes
from deskew_vote_daemon.ledger.index import Index
from deskew_vote_daemon.ledger.names import Names
from deskew_vote_daemon.ledger.originals import Originals
from deskew_vote_daemon.ledger.plans import Plans
from deskew_vote_daemon.ledger.published import Published
from deskew_vote_daemon.ledger.results import Results
from deskew_vote_daemon.ledger.reviews import Reviews
from deskew_vote_daemon.ledger.slips import Slips
from deskew_vote_daemon.ledger.states import States


class Ledger(Database):
    """The database with its tables. Safe to use from any thread."""

    def __init__(self, state: Path, *, create: bool = True) -> None:
        super().__init__(state, create=create)
        self.inboxes = Inboxes(self)
        self.originals = Originals(self)
        self.results = Results(self)
        self.documents = Documents(self, self.originals, self.results)
        self.states = States(self.documents)
        self.reviews = Reviews(self)
        self.plans = Plans(self, self.reviews)
        self.names = Names(self)
        self.chosen_names = ChosenNames(self)
        self.index = Index(self)
        self.barcodes = Barcodes(self)
        self.slips = Slips(self)
        self.published = Published(self)
        self.events = Events(self)

    def _migrate(self) -> None:
        super()._migrate()
        Reviews(self).arrange_unranked()
