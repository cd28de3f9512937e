"""Starting, stopping, logging, and sharing the cores."""

import json
import os
import signal
import socket
import sqlite3
from contextlib import closing

import pytest

from tests.daemon import scans
from tests.daemon.gate import Gate
from tests.daemon.office import PATIENCE, files, until


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "Ctrl-C"])
def test_the_first_signal_lets_the_job_finish_and_starts_no_other(office, number):
    gate = Gate(office)
    office.drop("a.pdf", scans.pdf())
    daemon = office.watch()
    daemon.until(gate.waiting)
    os.killpg(daemon.pid, number)  # A terminal signals the whole group.
    daemon.says("stopping")
    office.drop("b.pdf", scans.signed())
    gate.open()
    assert daemon.finish() == 0
    assert files(office.outbox) == ["a.pdf"]
    assert office.processes() == office.strays(waiting=["b.pdf"]) == []


def test_the_second_signal_stops_at_once_and_loses_nothing(office):
    gate = Gate(office)
    office.drop("a.pdf", scans.pdf())
    daemon = office.watch()
    daemon.until(gate.waiting)
    daemon.terminate()
    daemon.says("stopping").terminate()
    assert daemon.finish() == 143
    until(lambda: not office.processes())
    gate.open()
    office.once()
    assert files(office.outbox) == ["a.pdf"]


def test_a_second_daemon_is_refused_whatever_its_state_folder(office):
    (office.inbox / "sub").mkdir()
    first = office.watch()
    for inbox, state in (
        (office.inbox, office.state),
        (office.inbox, office.root / "other"),
        (office.inbox / "sub", office.root / "other"),
    ):
        second = office.run("watch", inbox, office.outbox, "--state", state)
        assert second.returncode == 2
        assert "another daemon is already watching" in second.log
    office.drop("a.pdf", scans.signed())
    first.says("a.pdf: done")


def test_it_needs_no_configuration_and_keeps_its_ledger_off_the_share(office):
    office.drop("a.pdf", scans.signed())
    assert office.run("watch", office.inbox, office.outbox, "--once").returncode == 0
    assert (office.root / "home/deskew-vote/ledger.sqlite3").is_file()
    assert (files(office.inbox), files(office.outbox)) == (["_done/a.pdf"], ["a.pdf"])
    assert "1 done" in office.run("status").log


def test_each_document_gets_one_line_of_json(office):
    office.drop('say "hi"\n.pdf', scans.pdf(skew=2))
    office.drop("bad.pdf", scans.encrypted())
    lines = map(json.loads, office.once("--log-format", "json", expect=1).log.splitlines())
    events = {line["event"]: line for line in lines}
    assert sorted(events) == ["done", "failed", "watching"]
    assert events["done"]["document"] == 'say "hi"\\n.pdf'
    assert events["done"]["actions"] == {"turned": 1}
    assert "password" in events["failed"]["cause"]


def test_small_documents_run_side_by_side_on_no_more_than_the_cores(office):
    gate = Gate(office)
    for name in "abcd":
        office.drop(f"{name}.pdf", scans.pdf("one", "two", lines=1))
    daemon = office.watch()

    def two_documents_are_at_work():
        pages = gate.waiting()
        jobs = {page.ppid() for page in pages}
        if len(pages) > len(jobs):  # The first job was quick, and has taken both cores.
            gate.let_pass(pages[0])
        return len(jobs) == 2

    daemon.until(two_documents_are_at_work)

    def let_one_pass():
        pages = gate.waiting()
        assert len(pages) <= 2
        for page in pages[1:] or pages:
            gate.let_pass(page)
        return len(files(office.outbox)) == 4

    daemon.until(let_one_pass)


def test_a_long_document_takes_the_free_cores_and_yields_one_to_a_letter(office):
    gate = Gate(office)
    office.drop("book.pdf", scans.pdf(*["long"] * 100, lines=1))
    daemon = office.watch()
    daemon.until(lambda: len(gate.waiting()) == 2)
    office.drop("letter.pdf", scans.pdf())
    daemon.until(lambda: office.review().counts()["working"] == 2)
    gate.open()
    daemon.says("letter.pdf: done")
    assert files(office.outbox) == ["letter.pdf"]


def test_systemd_hears_that_it_is_ready_alive_and_stopping(office):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0deskew-vote-test-{os.getpid()}")
        systemd.settimeout(PATIENCE)
        daemon = office.watch(env={"NOTIFY_SOCKET": f"@deskew-vote-test-{os.getpid()}"})
        assert [systemd.recv(99), systemd.recv(99)] == [b"READY=1", b"WATCHDOG=1"]
        daemon.stop()
        assert b"STOPPING=1" in iter(lambda: systemd.recv(99), None)


def test_a_ledger_that_cannot_be_read_is_refused_and_left_as_it_is(office):
    assert "there is no ledger" in office.run("status", "--state", office.state).log
    office.once()
    path = office.state / "ledger.sqlite3"
    with closing(sqlite3.connect(path)) as ledger:
        assert ledger.execute("PRAGMA user_version").fetchone() == (6,)
        ledger.execute("PRAGMA user_version = 99")
    assert "has version 99" in office.once(expect=2).log
    path.write_bytes(b"not a database" * 100)
    assert "cannot open the ledger" in office.once(expect=2).log
    assert path.read_bytes() == b"not a database" * 100
