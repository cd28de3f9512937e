"""What all who work on one inbox have in common."""

from dataclasses import dataclass
from pathlib import Path

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.health import Fault
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.inboxes import Part
from deskew_vote_daemon.text import printable


@dataclass(frozen=True)
class Place:
    ledger: Ledger
    id: int
    inbox: Inbox
    made_folder: Path
    """Where jobs leave their results for delivery."""

    @property
    def name(self) -> str:
        return printable(self.inbox.path)

    def fault(self, part: Part) -> Fault:
        return Fault(self.ledger, self.id, self.inbox.path, part)
