"""Whenever the daemon dies, a restart gives each document exactly one result."""

import itertools
import random
import shutil
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from deskew_vote_daemon.ledger import Ledger
from tests.daemon import scans
from tests.daemon.gate import Gate
from tests.daemon.office import files, until

DOCUMENTS = 30
"""One for each step of a delivery, and a few to spare."""
NAMES = [f"{number:02}.pdf" for number in range(DOCUMENTS)]


def dying(office, steps, share="local"):
    script = Path(__file__).with_name("dying.py")
    return office.launch(command=[sys.executable, str(script), steps, share])


def make_all(office):
    """Leave every job done, and no delivery begun."""
    daemon = dying(office, "wait").says("watching")
    daemon.until(lambda: office.review().counts()["delivering"] == DOCUMENTS)
    daemon.crash()


def kill_at_each_step(office, share, after_each_kill):
    """One document dies at step 1, the next at step 2, and so on. Some die again in recovery."""

    def dies_inside(steps):
        daemon = dying(office, steps, share)
        assert daemon.finish() == -9, daemon.log
        after_each_kill()
        return "dies before" in daemon.log

    chance, recovery = random.Random(share), ""
    make_all(office)
    for step in itertools.count(1):
        assert step < DOCUMENTS, "a delivery has more steps than there are documents"
        if not dies_inside(f"{recovery}{step}"):
            break
        unfinished = office.review().counts()["delivering"] > DOCUMENTS - step
        if unfinished and chance.random() < 0.3:
            dies_inside(str(chance.randint(1, 8)))
        recovery = "0," * (office.review().counts()["delivering"] > DOCUMENTS - step)
    assert step > 5


def contents(folder):
    return {name: (folder / name).read_bytes() for name in files(folder) if name[0] != "."}


@pytest.mark.parametrize(
    ("share", "originals"),
    [("local", "done"), ("nfs", "done"), ("local", "delete"), ("local", "far"), ("plain", "far")],
)
def test_a_kill_at_each_step_of_publishing(office, request, share, originals):
    kept, taken = office.inbox / "_done", office.root / "taken"
    if originals == "far":
        disk = request.getfixturevalue("other_disk")
        office.outbox, kept = disk / "out", disk / "archive"
    office.configure(f'archive = "{kept}"' if originals == "far" else f'originals = "{originals}"')
    documents = {name: scans.signed(name) for name in NAMES}
    for name, content in documents.items():
        office.drop(name, content)
    taken.mkdir()

    def take_the_results_away():
        """As a program does that watches the outbox. It must never be given one twice."""
        for name, content in contents(office.outbox).items():
            assert content == documents[name]
            assert not (taken / name).exists()
            if (office.outbox / name).stat().st_nlink == 1:
                shutil.move(office.outbox / name, taken)
        for name in NAMES:
            assert any((folder / name).exists() for folder in (office.inbox, taken))

    kill_at_each_step(office, share, take_the_results_away)
    office.once()
    take_the_results_away()
    assert contents(taken) == documents
    assert contents(kept) == ({} if originals == "delete" else documents)
    assert not list(office.inbox.glob("*.pdf"))
    assert office.strays() == list(kept.rglob(".*")) == []
    assert office.review().totals()[0].done == DOCUMENTS


def test_a_kill_at_each_step_of_failing(office):
    for name in NAMES:
        office.drop(name, f"{name} is no document".encode())
    kill_at_each_step(office, "local", lambda: None)
    office.once(expect=1)
    assert files(office.inbox) == [f"_failed/{name}{end}" for name in NAMES for end in ("", ".txt")]
    assert all("Cure" in (office.inbox / f"_failed/{name}.txt").read_text() for name in NAMES)
    assert office.review().counts()["failed"] == DOCUMENTS
    assert office.strays() == []


def test_a_kill_at_each_step_of_a_remake(office):
    documents = {name: scans.signed(name) for name in NAMES}
    for name, content in documents.items():
        office.drop(name, content)
    office.once()
    ledger = Ledger(office.state)
    for record in ledger.documents.in_state(1, "done"):
        ledger.states.requeue(record)

    def every_result_is_whole():
        assert contents(office.outbox) == documents

    kill_at_each_step(office, "local", every_result_is_whole)
    office.once()
    every_result_is_whole()
    assert office.review().totals()[0].remade == DOCUMENTS
    assert office.strays() == []


def test_the_disk_has_each_step_before_the_next_relies_on_it(office):
    """A power cut loses what was not synced, so the order of the syncs is the proof."""
    original = office.drop("a.pdf", scans.signed())
    daemon = dying(office, "0")
    daemon.finish()
    steps = [line.removeprefix("step ").strip() for line in daemon.log.splitlines()]
    unnamed = next(step for step in steps if step.startswith(f"sync {office.outbox}/#"))
    work = office.state / "work/1"
    remaining = iter(steps)
    for expected in (
        *(unnamed, f"sync {work}", "commit", f"rename {work}/1.staged"),
        *(f"sync {office.outbox}", "commit", f"rename {original}"),
        *(f"sync {office.inbox / '_done'}", f"sync {office.inbox}", "commit"),
    ):
        assert expected in remaining, steps


def test_a_kill_during_ocr_leaves_no_worker_and_no_file(office):
    gate = Gate(office)
    office.drop("a.pdf", scans.pdf("first", "second"))
    daemon = office.watch()
    daemon.until(gate.waiting)
    daemon.crash()
    until(lambda: not office.processes())
    left = office.strays(waiting=["a.pdf"])
    assert [name for name in left if "/progress." not in str(name)] == []

    daemon = office.watch()
    daemon.until(gate.waiting)
    for process in office.processes():  # All at once, as in a power cut.
        with suppress(psutil.NoSuchProcess):  # The gate's `sleep` comes and goes.
            process.suspend()
    office.close()
    gate.open()
    office.once()
    assert files(office.outbox) == ["a.pdf"]
    assert "second" in scans.text(office.outbox / "a.pdf")
    assert office.strays() == []


def test_a_kill_at_each_step_between_results_and_between_originals(office):
    """The job runs once. Each life then starts from a copy of the folders as it left them."""
    office.configure('originals = "delete"\n[inbox.stack]\nmerge = 1\nsplit = true')
    sheets = {"1.pdf": ["first", scans.barcode("PATCHT")], "2.pdf": ["second"]}
    for name, pages in sheets.items():
        office.drop(name, scans.stack(*pages))
    daemon = dying(office, "wait").says("watching")
    daemon.until(lambda: office.review().counts()["delivering"] == 1)
    daemon.crash()
    until(lambda: not office.processes())
    folders = {
        folder: office.root / f"{folder.name}-before" for folder in (office.inbox, office.state)
    }
    for folder, copy in folders.items():
        shutil.copytree(folder, copy)

    for step in itertools.count(1):
        for folder, copy in folders.items():
            shutil.rmtree(folder)
            shutil.copytree(copy, folder)
        shutil.rmtree(office.outbox)
        daemon = dying(office, str(step))
        assert daemon.finish() == -9, daemon.log
        taken = contents(office.outbox)
        if len(taken) < 2:
            assert {"1.pdf", "2.pdf"} <= set(files(office.inbox))
        for name in taken:
            (office.outbox / name).unlink()
        script = [sys.executable, str(Path(__file__).with_name("dying.py")), "0,0", "local"]
        office.once("--patience", 0, command=script)
        assert sorted([*taken, *files(office.outbox)]) == ["1-001.pdf", "1-002.pdf"], step
        assert files(office.inbox) == ["_dropped/1.pdf"], step
        assert office.strays() == []
        if "dies before" not in daemon.log:
            break
    assert step > 25
