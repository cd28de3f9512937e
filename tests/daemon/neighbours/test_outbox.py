"""Programs that take results away, against the real daemon."""

import os
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from deskew_vote_daemon.review.edits import DocumentEdit
from tests.daemon import scans
from tests.daemon.office import COMMAND, files

ON_A_SHARE = [
    *(sys.executable, "-c"),
    "import os, sys; del os.O_TMPFILE; from deskew_vote_daemon.cli import main; sys.exit(main())",
]


@contextmanager
def taking_everything(outbox):
    taken, over = [], threading.Event()

    def take():
        for name in files(outbox):
            with suppress(FileNotFoundError), (outbox / name).open("rb") as file:
                (outbox / name).unlink()
                taken.append((name, file.read()))

    def work():
        while not over.wait(0.002):
            take()

    (thread := threading.Thread(target=work)).start()
    try:
        yield taken
    finally:
        over.set()
        thread.join()
        take()


@pytest.mark.parametrize("where", ["same disk", "other disk", "share"])
def test_a_program_takes_every_file_as_it_appears(office, request, where):
    if where != "same disk":
        office.outbox = request.getfixturevalue("other_disk") / "out"
    documents = {f"{number:02}.pdf": scans.signed(number) for number in range(20)}
    for name, content in documents.items():
        office.drop(name, content)
    with taking_everything(office.outbox) as taken:
        daemon = office.watch(
            "--originals", "delete", command=ON_A_SHARE if where == "share" else COMMAND
        )
        daemon.until(lambda: office.review().counts()["done"] == len(documents))
    shown = [each for each in taken if where != "share" or not each[0].startswith(".")]
    assert sorted(shown) == sorted(documents.items())


def test_a_result_has_the_group_of_its_folder(office):
    office.outbox.mkdir()
    try:
        os.chown(office.outbox, -1, 4321)
    except OSError:
        pytest.skip("this user may not give a folder to another group")
    office.outbox.chmod(0o2775)
    office.drop("a.pdf", scans.signed())
    office.once()
    assert (office.outbox / "a.pdf").stat().st_gid == 4321


def edited(office, *documents):
    """Returns the outbox."""
    review = office.review()
    edits = [DocumentEdit(pages=[{"page": int(n)} for n in pages]) for pages in documents]
    review.apply(1, review.scan(1).revision, edits)
    office.log = office.once().log
    return {name: "".join(scans.texts(office.outbox / name)) for name in files(office.outbox)}


def file_away(office):
    for name in files(office.outbox):
        Path(office.outbox, name).unlink()


def test_a_name_that_was_filed_is_never_given_to_other_pages(office):
    office.drop("s.pdf", scans.typed(*"1234"))
    office.once()
    assert edited(office, "12", "34") == {"s-001.pdf": "12", "s-002.pdf": "34"}
    file_away(office)
    assert edited(office, "1", "2", "34") == {"s-003.pdf": "1", "s-004.pdf": "2"}
    assert "supersedes s-001.pdf" in office.log
    file_away(office)
    assert edited(office, "1", "2", "43") == {"s-002.pdf": "43"}


def test_untouched_documents_keep_their_names_and_a_moved_page_gets_a_new_one(office):
    office.drop("s.pdf", scans.typed(*"1234"))
    office.once()
    edited(office, "12", "3", "4")
    untouched = (office.outbox / "s-002.pdf").stat()
    after = {"s-001.pdf": "1", "s-004.pdf": "2", "s-002.pdf": "3", "s-003.pdf": "4"}
    assert edited(office, "1", "2", "3", "4") == after
    assert (office.outbox / "s-002.pdf").stat().st_ino == untouched.st_ino

    review = office.review()
    edits = [DocumentEdit(pages=[{"page": n} for n in pages]) for pages in ([1], [2], [3, 4])]
    review.apply(1, review.scan(1).revision, edits)
    shown = [document.name for document in review.scan(1).documents]
    office.once()
    assert shown == ["s-001.pdf", "s-004.pdf", "s-005.pdf"] == files(office.outbox)
