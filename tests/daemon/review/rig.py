"""The stepped daemon, with the moves that the tests of naming and finding make."""

import json

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.review.edits import DocumentEdit
from deskew_vote_daemon.review.search import Search
from tests.daemon import scans
from tests.daemon.neighbours.stepped import Clock, Daemon
from tests.daemon.office import files


class Rig:
    """Its one receiver never accepts an event, so all of them stay in the ledger."""

    def __init__(self, root, patch, **settings):
        self.clock, self.outbox, self.state = Clock(root / "in"), root / "out", root / "state"
        (root / "in").mkdir(parents=True)
        usual = {"settle": 0, "rescan": 1, "events": False, "deskew": {"orient": False}}
        self.inbox = Inbox(path=root / "in", outbox=self.outbox, **usual | settings)
        self.daemon = Daemon(self.inbox, self.state, self.clock, patch, lambda: None)
        self.ledger, self.review = self.daemon.ledger, self.daemon.review
        self.ledger.events.begin(1, ["after"])

    def run(self, turns=4):
        for _ in range(turns):
            self.clock.advance(2)
            self.daemon.turn()

    def drop(self, name, *texts, content=None):
        (self.inbox.path / name).parent.mkdir(exist_ok=True)
        (self.inbox.path / name).write_bytes(content or scans.typed(*texts))
        self.run()

    def arrange(self, *documents, scan=1, turns=4):
        """Each document is its pages, of which a negative one is dropped, and perhaps a name."""
        edits = [
            DocumentEdit(
                pages=[{"page": abs(n), "dropped": n < 0} for n in each if isinstance(n, int)],
                name=next((n for n in each if isinstance(n, str)), None),
            )
            for each in documents
        ]
        self.review.apply(scan, self.review.scan(scan).revision, edits)
        self.run(turns)

    def results(self):
        """Return the text of each file in the outbox."""
        return {name: scans.text(self.outbox / name) for name in files(self.outbox)}

    def told(self):
        """Return each event since the last call, with its file and those that it supersedes."""
        bodies = [json.loads(row[0]) for row in self.ledger.all("SELECT body FROM events")]
        self.ledger.write("DELETE FROM events")
        return [
            (body["event"], *(each["path"].split("/")[-1] for each in (body, *body["supersedes"])))
            for body in bodies
        ]

    def found(self, typed):
        return [hit.name for hit in self.review.find(Search(typed)).items]
