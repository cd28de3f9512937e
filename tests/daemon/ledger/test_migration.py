"""Ledgers of earlier versions open whole.

`version-1.tar.gz` holds an inbox, an outbox and a state folder as commit 3b495db left them, with
`max_angle = 1`. Each document's name says what state it was in; `halfway.pdf` was killed just
after its result had got its name.

`version-2.tar.gz` holds the same folders from commit d3d2ead, with `duplex`. There each subfolder's
name says the state, and `halfway` was killed just before its result got its name.

`version-5.tar.gz` holds them from commit f23a20c, with four delivered scans. Each name says what
became of the result, except that the original of `grown.pdf` got a second page.

Only the folder that they lay in is changed here.
"""

import os
import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

import pytest

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.delivery.indexing import Indexer
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.review.edits import DocumentEdit
from deskew_vote_daemon.review.search import Search
from deskew_vote_daemon.system.locks import FolderLock
from tests.daemon import scans
from tests.daemon.office import files

PATHS = {
    1: {"inboxes": ("path", "outbox"), "documents": ("original", "result", "stage", "target")},
    2: {
        "inboxes": ("path", "outbox"),
        "documents": ("stage", "target"),
        "originals": ("location",),
        "results": ("path",),
    },
    5: {
        "inboxes": ("path", "outbox"),
        "mounts": ("folder",),
        "originals": ("location",),
        **dict.fromkeys(("results", "names", "published"), ("path",)),
    },
}
FILES = {
    1: "SELECT original, fingerprint FROM documents",
    2: "SELECT location, fingerprint FROM originals",
    5: "SELECT location, fingerprint FROM originals WHERE location NOT NULL",
}


def unpack(office, version):
    with tarfile.open(Path(__file__).with_name(f"version-{version}.tar.gz")) as archive:
        archive.extractall(office.root, filter="data")
    with closing(sqlite3.connect(office.state / "ledger.sqlite3")) as ledger, ledger:
        assert ledger.execute("PRAGMA user_version").fetchone() == (version,)
        ledger.create_function(
            "moved", 1, lambda p: p and p.replace(b"/tmp/office", bytes(office.root))
        )
        for table, columns in PATHS[version].items():
            ledger.execute(f"UPDATE {table} SET " + ", ".join(f"{c} = moved({c})" for c in columns))
        for path, known in ledger.execute(FILES[version]):
            os.utime(path, ns=(int(known.split()[1]),) * 2)


@pytest.fixture
def old(office):
    unpack(office, 1)
    office.configure("hold_for_review = true\n[inbox.deskew]\nmax_angle = 1")
    return office


def test_every_document_keeps_its_state_and_goes_on_from_there(old):
    status = old.status()
    counts = {state: count for state, count in status["counts"].items() if count}
    assert counts == {"queued": 2, "delivering": 1, "held": 1, "done": 2, "failed": 1}
    assert sorted(page["name"] for page in status["unsure_pages"]) == ["held.pdf", "unreviewed.pdf"]
    assert status["failures"][0]["original"] == str(old.inbox / "_failed/failed.pdf")
    review = old.review()
    ids = {each.name: each.id for each in review.documents().items}
    assert review.result_path(ids["sub/sure.pdf"]) == old.outbox / "sub/sure.pdf"

    (old.inbox / "_failed/failed.pdf").write_bytes(scans.signed())
    review.retry(ids["failed.pdf"])
    for name in ("held.pdf", "unreviewed.pdf"):
        assert review.decide(ids[name], 1, 3)
    old.drop("new.pdf", scans.signed())
    old.once()

    assert files(old.outbox) == sorted([*ids, "new.pdf"])
    assert files(old.inbox) == [f"_done/{name}" for name in files(old.outbox)]
    for name in ("decided.pdf", "held.pdf", "unreviewed.pdf"):
        assert scans.tilt(old.outbox / name) == pytest.approx(0, abs=0.3)
    assert review.counts()["done"] == 8
    assert review.documents(search="new").items[0].id == 8
    assert (review.totals()[0].done, review.totals()[0].remade) == (8, 2)
    assert review.review_queue().total == 0
    assert old.strays() == []


@pytest.mark.parametrize("version", [1, 2])
def test_open_reviews_still_show_and_are_ranked_and_grouped(office, version):
    unpack(office, version)
    with closing(sqlite3.connect(office.state / "ledger.sqlite3")) as ledger, ledger:
        (last,) = ledger.execute("SELECT max(document_id) FROM reports").fetchone()
        for page in range(11, 17):
            report = f'{{"page": {page}, "action": "unsure", "angle": {9 if page < 16 else 0.4}}}'
            ledger.execute(
                "INSERT INTO reviews (document_id, page, inbox_id, confidence, report, applied) "
                "VALUES (?, ?, 1, 0, ?, 0)",
                (last, page, report),
            )
        sql = "SELECT document_id, page FROM reviews WHERE decision IS NULL"
        undecided = ledger.execute(sql).fetchall()

    queue = office.review().review_queue()
    shown = [(each.document_id, n) for each in queue.items for n in (each.page, *each.same_doubt)]
    assert sorted(shown) == sorted(undecided)
    assert queue.total == len(queue.items) == len(undecided) - 4
    assert (queue.items[0].page, queue.items[0].same_doubt) == (11, (12, 13, 14, 15))
    assert (queue.items[0].suggestion.skew, queue.items[-1].page) == (9, 16)
    assert Ledger(office.state).value("SELECT total_changes()") == 0, "it is arranged only once"


def test_it_is_not_migrated_under_a_daemon_that_is_still_running(old):
    lock = FolderLock(old.state / "work/1")
    assert "stop that first" in old.run("status", "--state", old.state).log
    lock.release()
    assert old.status()["counts"]["held"] == 1


def test_stacks_go_on_and_their_names_and_barcodes_are_remembered(office):
    unpack(office, 2)
    stack = 'first_page_barcode = "ASN*"\nduplex = true\nduplex_wait = 1e10'
    office.configure(f'[inbox.ocr]\nocr_engine = "none"\n[inbox.stack]\n{stack}')
    review = office.review()
    ids = {each.name: each.id for each in review.documents().items}
    for name, documents in {"edited/s.pdf": "1 2 34", "failed/f.pdf": "1423"}.items():
        edits = [DocumentEdit(pages=[{"page": int(n)} for n in d]) for d in documents.split()]
        review.apply(ids[name], review.scan(ids[name]).revision, edits)
    office.drop("again/d.pdf", scans.stack(scans.barcode("asn7")))
    daemon = office.watch().says("halfway/f.pdf: done")
    daemon.until(lambda: "scan.pdf" in office.copies())
    (office.inbox / "waiting/scan.pdf").write_bytes(scans.typed("w2"))
    daemon.says("waiting/scan.pdf: done").stop()

    assert "also on the earlier scan coded/c.pdf" in office.once().log
    assert {name: scans.texts(office.outbox / name) for name in files(office.outbox)} == {
        "again/asn7.pdf": [""],
        "coded/ASN7.pdf": [""],
        "edited/s-002.pdf": ["3", "4"],
        "edited/s-003.pdf": ["1"],
        "edited/s-004.pdf": ["2"],
        "failed/f.pdf": ["1", "2", "3", "4"],
        "halfway/f.pdf": ["h1", "h2"],
        "waiting/scan.pdf": ["w1", "w2"],
    }
    assert office.strays() == []


def indexed(office):
    """Return a function that searches, once the real indexer has been through the ledger."""
    ledger, inbox = Ledger(office.state), Inbox(path=office.inbox, outbox=office.outbox)
    indexer = Indexer(HotFolder(ledger, 1, inbox, ledger.work_folder(1)), lambda: True)
    while not indexer.is_through:
        indexer.turn()
    return lambda typed: sorted(each.name for each in office.review().find(Search(typed)).items)


def test_earlier_results_are_found_by_the_text_that_can_still_be_read(office):
    unpack(office, 5)
    found = indexed(office)
    assert found("") == ["changed.pdf", "grown (2).pdf", "kept.pdf", "taken.pdf"]
    assert (found("apple"), found("dinner")) == (["kept.pdf"], ["grown (2).pdf"])
    assert (found("bread"), found("cheese"), found("forest")) == ([], [], [])
    assert found("taken") == ["taken.pdf"]


def test_a_result_of_the_first_ledger_is_found_and_named(old):
    found, review = indexed(old), old.review()
    assert "sure.pdf" in found("goods friday")
    (hit,) = review.find(Search("sub sure")).items
    assert review.name(hit.document_id, hit.number, "Lease") == "Lease.pdf"
    assert (files(old.outbox / "sub"), found("lease goods")) == (["Lease.pdf"], ["Lease.pdf"])
