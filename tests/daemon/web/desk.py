"""A clerk's desk: one daemon that many tests share, and the moves that they make in the browser."""

import os
import sys
from functools import cache
from pathlib import Path

from playwright.sync_api import expect

from deskew_vote_daemon.ledger import Ledger
from tests.daemon import scans
from tests.daemon.office import files
from tests.daemon.review.doubted import record
from tests.daemon.web.site import Site

AXE = Path(sys.prefix) / "axe" / "node_modules" / "axe-core" / "axe.min.js"


class Desk(Site):
    """The second inbox is for duplex scans. Neither runs OCR, so each page shows its own text."""

    def __init__(self, office):
        self.office, self.duplex = office, office.root / "duplex"
        self.duplex.mkdir()
        plain = '[inbox.ocr]\nocr_engine = "none"\n'
        second = f'[[inbox]]\npath = "{self.duplex}"\noutbox = "{office.root / "paired"}"\n'
        office.configure(
            f"{plain}[inbox.stack]\ndrop_blanks = true\n{second}{plain}[inbox.stack]\nduplex = true"
        )
        super().__init__(office)

    def until_state(self, name, state):
        """Return the id of the scan of that name, once it is in that state."""
        path = f"/api/v1/documents?q={name}&state={state}"
        return self.daemon.until(lambda: self.get(path).json["items"])[0]["id"]

    def scan(self, name, *doubts):
        """Deliver a scan of numbered pages, and then give each its doubt, or none for None."""
        self.office.drop(name, scans.typed(*(f"{name} {n + 1}" for n in range(len(doubts)))))
        number = self.until_state(name, "done")
        record(Ledger(self.office.state), number, doubts)
        return number

    def failure(self, name):
        self.office.drop(name, scans.encrypted())
        return self.until_state(name, "failed")

    def side(self, name, when, *texts):
        draft = self.office.root / "side"
        draft.write_bytes(scans.typed(*texts))
        os.utime(draft, (when, when))
        draft.replace(self.duplex / name)

    def questions(self, number):
        return self.get(f"/api/v1/documents/{number}").json["questions"]

    def results(self, name):
        """Return the outbox's files that hold pages of this scan, with the pages' numbers."""
        self.until_state(name, "done")
        found = {each: scans.texts(self.office.outbox / each) for each in files(self.office.outbox)}
        return {
            each: [int(text.split()[-1]) for text in texts]
            for each, texts in found.items()
            if texts[0].startswith(f"{name} ")
        }


def card(tab, page):
    return tab.locator(f"#documents .card[data-page='{page}']")


def click(tab, name):
    tab.get_by_role("button", name=name).click()


def press(tab, *keys):
    tab.wait_for_load_state()
    for key in keys:
        tab.keyboard.press(key)


def shown(tab):
    """Each document's pages; a dropped one is negative."""
    return tab.locator("#documents ol").evaluate_all(
        "lists => lists.map(list => [...list.children].map("
        "card => card.dataset.page * (card.matches('.dropped') ? -1 : 1)))"
    )


def apply(tab):
    press(tab, "Control+Enter")
    expect(tab.locator("#alert:visible, #state.good").first).to_have_text("Applied and delivered")


@cache
def _axe():
    assert AXE.exists(), "axe is missing; scripts/test installs it"
    return AXE.read_text()


def findings(tab):
    """Return all that axe finds on the page as it is, and its contrast in the dark scheme too."""
    if not tab.evaluate("'axe' in window"):
        tab.evaluate(_axe())
    run = """async options => (await axe.run({...options, resultTypes: ["violations"]})).violations
        .flatMap(({id, nodes}) => nodes.map(node => `${id}: ${node.target} ${node.failureSummary}`))
    """
    found = tab.evaluate(run, {})
    tab.emulate_media(color_scheme="dark")
    found += tab.evaluate(run, {"runOnly": ["color-contrast", "link-in-text-block"]})
    tab.emulate_media(color_scheme="light")
    return found
