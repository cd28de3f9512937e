"""A writer that the daemon cannot see adds pages to a file that has been put away."""

import os
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.daemon import scans
from tests.daemon.office import files

BLIND = [
    *(sys.executable, "-c"),
    "import sys; from deskew_vote_daemon.system import holders; "
    "holders._LOCAL_TYPES.clear(); from deskew_vote_daemon.cli import main; sys.exit(main())",
]
"""The daemon as it is on a share, where no lease shows a writer."""


@contextmanager
def scanner(path):
    """Holds the file open, and leaves a valid PDF of so many pages at each call."""
    with path.open("wb", buffering=0) as file:

        def write(pages):
            os.pwrite(file.fileno(), scans.signed(pages=pages), 0)

        write(1)
        yield write


def visible(folder):
    return [name for name in files(folder) if not Path(name).name.startswith(".")]


@pytest.mark.parametrize("originals", ["done", "keep", "delete", "far"])
@pytest.mark.parametrize("restart", [False, True], ids=["running", "restarted"])
def test_the_whole_document_arrives_and_says_what_it_supersedes(
    office, request, originals, restart
):
    archive = request.getfixturevalue("other_disk") if originals == "far" else None
    office.configure(f'archive = "{archive}"' if archive else f'originals = "{originals}"')
    flags = ("--patience", 3600, "--rescan", 0.2)
    with scanner(office.inbox / "scan.pdf") as write:
        daemon = office.watch(*flags, command=BLIND).says("done, 1 page")
        assert ("scan.pdf" in visible(office.inbox)) == (originals == "keep")
        if restart:
            daemon.crash()
        write(2)
        daemon = office.watch(*flags, command=BLIND) if restart else daemon
        daemon.says("done, 2 pages").says(f"supersedes {office.outbox}/scan.pdf")
        write(3)
        daemon.says("done, 3 pages").stop()
    assert (office.outbox / "scan (3).pdf").read_bytes() == scans.signed(pages=3)
    latest = office.status()["superseding"][0]
    assert (latest["pages"], latest["supersedes"]) == (3, f"{office.outbox}/scan (2).pdf")
    assert "scan (2).pdf" in office.run("status", "--state", office.state).log

    office.once("--patience", 0)
    assert office.strays() == []
    kept = {"done": ["_done/scan.pdf"], "keep": ["scan.pdf"]}.get(originals, [])
    assert files(office.inbox) == kept
    if archive:
        assert (archive / "scan (3).pdf").read_bytes() == scans.signed(pages=3)


def test_deleting_waits_for_patience_and_no_longer(office):
    office.drop("a.pdf", scans.signed())
    office.once("--originals", "delete", "--patience", 3600)
    (hidden,) = files(office.inbox)
    assert hidden.startswith(".")
    assert (office.inbox / hidden).read_bytes() == scans.signed()
    daemon = office.watch("--originals", "delete", "--patience", 1)
    daemon.until(lambda: files(office.inbox) == [])
    assert files(office.outbox) == ["a.pdf"]


def test_a_file_that_failed_for_want_of_pages_is_done_when_they_come(office):
    with (office.inbox / "a.pdf").open("wb", buffering=0) as file:
        file.write(scans.typed())
        daemon = office.watch("--rescan", 0.2, command=BLIND).says("has no pages")
        os.pwrite(file.fileno(), scans.signed(pages=2), 0)
        daemon.says("done, 2 pages")
    assert files(office.inbox) == ["_done/a.pdf"]
    assert office.review().counts()["failed"] == 0


def test_a_late_change_to_the_fronts_is_collated_with_the_same_backs(office):
    fronts = office.drop("z.pdf", scans.typed("one", "three"))
    os.utime(fronts, (1, 1))
    office.drop("a.pdf", scans.typed("four", "two"))
    daemon = office.watch("--duplex", "--rescan", 0.2).says("z.pdf: done")
    (office.inbox / "_done/z.pdf").write_bytes(scans.typed("one", "three", "five"))
    daemon.says("supersedes")
    assert scans.texts(office.outbox / "z (2).pdf") == ["one", "two", "three", "four", "five"]
    assert files(office.inbox) == ["_done/a.pdf", "_done/z.pdf"]


def test_neither_a_touch_nor_a_change_after_patience_is_done_again(office):
    office.drop("a.pdf", scans.signed())
    office.once("--patience", 3600)
    os.utime(office.inbox / "_done/a.pdf")
    office.once("--patience", 0)
    (office.inbox / "_done/a.pdf").write_bytes(scans.signed(pages=2))
    office.once()
    assert files(office.outbox) == ["a.pdf"]


def test_a_file_over_the_limit_fails_from_its_size_alone(office):
    """Reading a terabyte would outlast the test."""
    with office.drop("vast.jpg", b"\xff\xd8\xff").open("r+b") as file:
        file.truncate(1 << 40)
    assert "limits.megabytes" in office.once("--patience", 3600, expect=1).log
    assert files(office.inbox) == ["_failed/vast.jpg", "_failed/vast.jpg.txt"]
    (office.inbox / "_failed/vast.jpg").unlink()
