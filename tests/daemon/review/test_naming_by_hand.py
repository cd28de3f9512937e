"""Naming a result, and having it again. The daemon runs in one thread, on the test's clock."""

import itertools
import random
import threading
from contextlib import suppress
from dataclasses import asdict

import pytest

from deskew_vote_daemon.review import files as finding_files
from deskew_vote_daemon.review import whereabouts
from deskew_vote_daemon.review.edits import DocumentEdit
from deskew_vote_daemon.system import durable
from deskew_vote_daemon.system.errors import InvalidError, RefusedError
from tests.daemon import scans
from tests.daemon.neighbours.stepped import Killed
from tests.daemon.office import files


def shown(rig, scan=1):
    return [(each.name, each.is_named) for each in rig.review.scan(scan).documents]


def test_a_result_is_renamed_in_its_folder_and_over_nothing(rig):
    rig.drop("post/a.pdf", "1")
    (rig.outbox / "post/Lease.pdf").write_bytes(scans.typed("not ours"))
    assert rig.told() == [("delivered", "a.pdf")]
    for bad in ("", " ", ".pdf", "../b", "/tmp/b", "b\\c", "..", ".b", "b\nc", "b\0", "ü" * 121):
        with pytest.raises(InvalidError):
            rig.review.name(1, 1, bad)

    assert rig.review.name(1, 1, " Lease.PDF ") == "Lease (2).pdf"
    assert rig.review.name(1, 1, "Lease") == "Lease (2).pdf"
    assert rig.results() == {"post/Lease.pdf": "not ours", "post/Lease (2).pdf": "1"}
    assert rig.told() == [("replaced", "Lease (2).pdf", "a.pdf")]
    assert rig.review.name(1, 1, "Re: 税?") == "Re_ 税_.pdf"
    assert rig.review.result_path(1) == rig.outbox / "post/Re_ 税_.pdf"
    assert (rig.found("税"), rig.found("lease")) == (["Re_ 税_.pdf"], [])
    assert rig.review.documents(search="税").total == 1


def test_a_name_follows_its_pages_through_edits(rig):
    rig.drop("a.pdf", "1", "2", "3", "4")
    rig.review.name(1, 1, "Lease")
    rig.told()
    rig.arrange([1, 2], [3], [4, "Tax"])
    assert rig.results() == {"Lease.pdf": "1 2", "a-002.pdf": "3", "Tax.pdf": "4"}
    assert {name for _, name, *_ in rig.told()} == set(rig.results()), "no name came between"
    assert shown(rig) == [("Lease.pdf", True), ("a-002.pdf", False), ("Tax.pdf", True)]

    read = rig.review.scan(1)
    rig.review.apply(1, read.revision, [DocumentEdit(**asdict(each)) for each in read.documents])
    assert (rig.review.scan(1), rig.told()) == (read, []), "what was read can be sent back"

    rig.arrange([1, 2, "Tax"], [3], [4, "Lease"], turns=0)
    assert rig.results() == {"Tax.pdf": "1 2", "a-002.pdf": "3", "Lease.pdf": "4"}
    assert rig.told() == [
        ("replaced", "Tax.pdf", "Lease.pdf"),
        ("replaced", "Lease.pdf", "Tax.pdf"),
    ]
    rig.arrange([-1, 2], [3, 4])
    assert rig.results() == {"Tax.pdf": "2", "Lease.pdf": "3 4"}
    assert sorted(name for _, name, *_ in rig.told()) == ["Lease.pdf", "Tax.pdf"]
    rig.arrange([-1, 2, ""], [3, 4], turns=0)
    assert shown(rig) == [("a-001.pdf", False), ("Lease.pdf", True)]
    assert files(rig.outbox) == ["Lease.pdf", "a-001.pdf"]


@pytest.mark.parametrize("rig", [{"hold_for_review": True, "name": "Post {part}"}], indirect=True)
def test_a_held_scan_is_named_before_anything_is_delivered(rig):
    doubt = "UPDATE documents SET group_doubt = 'its files may not belong together'"
    (rig.inbox.path / "a.pdf").write_bytes(scans.typed("1", "2"))
    while not rig.review.counts()["working"]:
        rig.run(1)
    rig.ledger.write(doubt)
    rig.run()
    assert (rig.review.document(1).state, shown(rig)) == ("held", [("", False)])
    assert rig.review.name(1, 1, "Lease") == "Lease.pdf"
    assert (rig.review.document(1).state, rig.results()) == ("held", {})
    rig.arrange([1], [2], turns=0)
    assert shown(rig) == [("Lease.pdf", True), ("", False)]
    rig.run()
    assert rig.told() == [("delivered", "Lease.pdf"), ("delivered", "Post 002.pdf")]


@pytest.mark.parametrize("content", [scans.typed("1"), scans.signed()], ids=["plain", "signed"])
def test_a_result_that_has_left_is_named_and_delivered_again(rig, content):
    rig.drop("a.pdf", content=content)
    with pytest.raises(RefusedError, match="still in the outbox"):
        rig.review.deliver(1, 1)
    (rig.outbox / "a.pdf").unlink()
    rig.told()
    (file,) = rig.review.document(1).files
    assert (file.in_outbox, file.can_deliver) == (False, True)
    for _ in range(2):
        rig.review.deliver(1, 1)
    rig.run()
    assert (files(rig.outbox), rig.told()) == (["a.pdf"], [("replaced", "a.pdf", "a.pdf")])
    assert rig.review.scan(1).documents[0].in_outbox

    (rig.outbox / "a.pdf").write_bytes(b"somebody has written in it")
    assert rig.review.name(1, 1, "Lease") == "Lease.pdf"
    assert (files(rig.outbox), rig.told(), rig.found("lease")) == (["a.pdf"], [], ["Lease.pdf"])
    rig.review.deliver(1, 1)
    rig.run()
    assert files(rig.outbox) == ["Lease.pdf", "a.pdf"]
    assert rig.told() == [("replaced", "Lease.pdf", "a.pdf")]

    (rig.outbox / "Lease.pdf").unlink()
    rig.review.deliver(1, 1)
    (rig.inbox.path / "_done/a.pdf").unlink()
    rig.run()
    (file,) = rig.review.document(1).files
    assert (file.in_outbox, file.can_deliver, file.is_coming) == (False, False, False)
    assert "could not be made again" in rig.review.document(1).note
    with pytest.raises(RefusedError, match="original has gone"):
        rig.review.deliver(1, 1)


def test_only_what_is_asked_for_comes_again_also_while_a_job_runs(rig):
    rig.drop("a.pdf", "1", "2", "3")
    rig.arrange([1], [2], [3])
    for name in files(rig.outbox):
        (rig.outbox / name).unlink()
    rig.review.deliver(1, 1)
    rig.run(1)
    assert rig.review.document(1).state == "working"
    rig.review.deliver(1, 3)
    rig.review.name(1, 1, "Lease")
    rig.run()
    assert rig.results() == {"Lease.pdf": "1", "a-003.pdf": "3"}


def test_a_name_waits_for_an_outbox_that_is_away(rig):
    rig.drop("a.pdf", "1")
    away = rig.outbox.rename(rig.outbox.with_name("away"))
    with pytest.raises(RefusedError, match=r"name is saved.*outbox"):
        rig.review.name(1, 1, "Lease")
    rig.run()
    away.rename(rig.outbox)
    rig.run()
    assert rig.results() == {"Lease.pdf": "1"}


def test_an_outbox_that_hangs_holds_up_no_list(rig, monkeypatch):
    rig.drop("a.pdf", "1")
    asked, answers = [], threading.Event()
    monkeypatch.setattr(whereabouts, "_SECONDS", 0.01)
    monkeypatch.setattr(finding_files, "is_in_outbox", lambda r: asked.append(r) or answers.wait())
    assert [rig.review.document(1).files[0].can_deliver for _ in range(3)] == [False] * 3
    assert len(asked) <= 1
    answers.set()


@pytest.mark.parametrize("share", [False, True])
def test_a_kill_at_any_step_of_a_renaming_leaves_one_file_and_one_event(rig, monkeypatch, share):
    if share:  # There a rename is a link and an unlink.
        monkeypatch.setattr(durable, "_renameat2", None)
    rig.drop("a.pdf", content=scans.signed())
    rig.told()
    name = "a.pdf"
    for steps in itertools.count(1):
        rig.daemon.steps_left, rig.daemon._stepping = steps, True
        with suppress(Killed):
            rig.review.name(1, 1, f"Name {steps}")
        was_killed, rig.daemon._stepping = rig.daemon.steps_left < 0, False
        rig.daemon.kill()
        rig.run()
        assert files(rig.outbox) == [f"Name {steps}.pdf"]
        assert rig.told() == [("replaced", f"Name {steps}.pdf", name)]
        assert rig.review.document(1).files[0].in_outbox
        name = f"Name {steps}.pdf"
        if not was_killed:
            break
    assert steps > 5


@pytest.mark.parametrize("seed", range(2))
def test_no_page_is_lost_or_doubled_whatever_is_named_taken_edited_or_killed(rig, seed):
    chance, pages = random.Random(seed), [1, 2, 3, 4]
    rig.drop("a.pdf", *map(str, pages))
    for _ in range(12):
        count = len(rig.review.document(1).files)
        for move in chance.sample(["take", "name", "edit"], chance.randint(1, 3)):
            if move == "take":
                (rig.outbox / chance.choice(files(rig.outbox))).unlink()
            elif move == "name":
                with suppress(RefusedError):
                    rig.review.name(1, chance.randint(1, count), chance.choice("ABC"))
            else:
                chance.shuffle(pages)
                cut = chance.randint(1, 4)
                rig.arrange(pages[:cut], [*pages[cut:], chance.choice([None, "A", "D"])], turns=0)
        rig.daemon.steps_left = chance.randint(0, 40)
        rig.run(7)
        rig.daemon.steps_left = None
        for file in (each for each in rig.review.document(1).files if not each.in_outbox):
            rig.review.deliver(1, file.number)
        rig.run()
        documents = rig.review.scan(1).documents
        wanted = {each.name: " ".join(str(p.page) for p in each.pages) for each in documents}
        assert rig.results() == wanted
        assert sorted(rig.found("")) == sorted(wanted)


def test_a_scan_that_grows_keeps_its_name(rig):
    rig.drop("a.pdf", "1", "2")
    rig.review.name(1, 1, "Lease")
    rig.drop("a.pdf", "1", "2", "3")
    rig.run()
    assert rig.results() == {"Lease.pdf": "1 2", "Lease (2).pdf": "1 2 3"}
    assert rig.found("lease") == ["Lease (2).pdf"]


def test_a_result_has_not_left_an_outbox_that_is_away(rig):
    rig.drop("a.pdf", "1")
    rig.outbox.rename(rig.outbox.with_name("away"))
    (file,) = rig.review.document(1).files
    assert (file.in_outbox, file.can_deliver) == (True, False)
