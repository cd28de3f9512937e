"""Which events a receiver is told, and when. The daemon runs in one thread, on the test's clock."""

import json
import os
import random
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote_to_bytes

import pytest

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.config.receivers import Webhook
from deskew_vote_daemon.delivery.results import Publisher
from deskew_vote_daemon.handing_on import teller
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.review.edits import DocumentEdit
from deskew_vote_daemon.system.identity import sha256
from tests.daemon import scans
from tests.daemon.neighbours.stepped import Clock, Daemon


class Rig:
    def __init__(self, root, server, patch, **settings):
        self.server, self.clock = server, Clock(root / "in")
        (root / "in").mkdir()
        usual = {"settle": 0, "rescan": 1, "events": False, "deskew": {"orient": False}}
        self.inbox = Inbox(path=root / "in", outbox=root / "out", **usual | settings)
        self.daemon = Daemon(self.inbox, root / "state", self.clock, patch, lambda: None)
        self.ledger = self.daemon.ledger
        self.start(Webhook(server.url, None))

    def start(self, *receivers):
        hot_folder = HotFolder(self.ledger, 1, self.inbox, self.ledger.work_folder(1))
        teller.begin(hot_folder, receivers)
        self.tellers = [teller.Teller(hot_folder, each) for each in receivers]

    def run(self, turns=5):
        """Returns the events that were posted meanwhile."""
        before = len(self.server.posts)
        for _ in range(turns):
            self.clock.advance(1.1)
            if self.daemon.turn():
                while any(each.turn() == 0 for each in self.tellers):
                    pass
        return self.server.events[before:]

    def drop(self, name, *texts):
        (self.inbox.path / name).write_bytes(scans.typed(*texts))
        return self.run()

    def arrange(self, *documents, turns=5):
        """A negative number drops its page."""
        review = self.daemon.review
        pages = ([{"page": abs(n), "dropped": n < 0} for n in each] for each in documents)
        review.apply(1, review.scan(1).revision, [DocumentEdit(pages=each) for each in pages])
        return self.run(turns)


@pytest.fixture
def rig(tmp_path, server, monkeypatch, request):
    rig = Rig(tmp_path, server, monkeypatch, **getattr(request, "param", {}))
    with closing(rig.daemon):
        yield rig


def gist(events):
    return [(e["event"], e["pages"], [old["id"] for old in e["supersedes"]]) for e in events]


def test_an_edit_tells_what_it_changed_and_nothing_else(rig):
    (whole,) = rig.drop("a.pdf", "1", "2", "3")
    assert gist([whole]) == [("delivered", [1, 2, 3], [])]
    parts = one, two, three = rig.arrange([1], [2], [3])
    assert gist(parts) == [("replaced", [n], [whole["id"]]) for n in (1, 2, 3)]
    os.unlink(two["path"])
    (removal,) = rig.arrange([1], [2], [-3])
    assert gist([removal]) == [("replaced", [], [three["id"]])]
    assert (removal["path"], removal["supersedes"][0]["path"]) == (None, three["path"])
    assert gist(rig.arrange([1, 2], [3])) == [
        ("replaced", [1, 2], [one["id"], two["id"]]),
        ("delivered", [3], []),
    ]
    assert rig.ledger.value("SELECT count(*) FROM events") == 0


@pytest.mark.parametrize("seed", range(2))
def test_a_receiver_ends_up_with_the_outbox_whatever_kills_and_refusals_come(rig, server, seed):
    chance, accepted = random.Random(seed), []
    server.answer = lambda post, _: 500 if chance.random() < 0.4 else accepted.append(post) or 200
    rig.daemon.steps_left = chance.randrange(25)
    rig.drop("a.pdf", *"1234")
    rig.run()
    for _ in range(8):
        pages = [n * chance.choice([1, 1, -1]) for n in range(2, 5)]
        cut = chance.randrange(4)
        rig.daemon.steps_left = chance.randrange(20)
        rig.arrange(*filter(None, ([1, *pages[:cut]], pages[cut:])))
    rig.daemon.steps_left, server.answer = None, lambda post, _: accepted.append(post) or 200
    rig.clock.advance(61)
    rig.run()
    held, seen = {}, set()
    for event in (json.loads(post.body) for post in accepted):
        for old in event["supersedes"]:
            assert old["id"] in seen
            held.pop(old["id"], None)
        seen.add(event["id"])
        held[event["id"]] = event["path"], event["sha256"]
    outbox = [(str(path), sha256(path)) for path in rig.inbox.outbox.iterdir()]
    assert sorted(each for each in held.values() if each[0]) == sorted(outbox)


def test_a_kill_at_any_step_leaves_one_event_with_the_original_put_away(rig):
    for steps in range(1, 100):
        rig.daemon.steps_left = steps
        (event,) = rig.drop(f"{steps}.pdf", str(steps)) + rig.run(3)
        assert event["originals"][0]["path"] == str(rig.inbox.path / f"_done/{steps}.pdf")
        if rig.daemon.steps_left is not None:
            break
    assert 10 < steps < 99


def test_a_grown_original_supersedes_the_earlier_result(rig):
    (short,) = rig.drop("a.pdf", "1")
    (rig.inbox.path / "_done/a.pdf").write_bytes(scans.typed("1", "2"))
    assert gist(rig.run(10)) == [("replaced", [1, 2], [short["id"]])]


def test_a_refused_event_gets_growing_pauses_and_holds_up_only_its_successor(rig, server):
    times = []

    def answer(post, _):
        is_refused = json.loads(post.body)["scan"] == "a.pdf"
        times.extend([rig.clock.now] * is_refused)
        return 400 if is_refused else 200

    server.answer = answer
    refused = rig.drop("a.pdf", "1", "2")[0]
    assert {each["id"] for each in rig.arrange([1], [2], turns=15)} == {refused["id"]}
    assert [round((b - a) / 1.1) for a, b in pairwise(times)][:4] == [1, 2, 4, 8]
    assert [each["scan"] for each in rig.drop("b.pdf", "3")].count("b.pdf") == 1
    assert rig.tellers[0].is_through
    rig.clock.advance(600)
    rig.run(1)
    (inbox,) = rig.daemon.review.inboxes()
    assert (inbox.receivers[0].waiting, inbox.receivers[0].told) == (3, 1)
    assert "400 Bad Request" in inbox.problems[0].cause
    assert not inbox.is_held_up
    server.answer = lambda *_: 200
    rig.start(Webhook(server.url, None))
    assert [each["event"] for each in rig.run(1)] == ["delivered", "replaced", "replaced"]


def test_a_receiver_that_comes_or_goes_hears_nothing_old(rig, server):
    server.answer = lambda *_: 500
    rig.drop("b.pdf", "1", "2")
    rig.start()
    assert "webhook is no longer set" in rig.daemon.lines[-1]
    (inbox,) = rig.daemon.review.inboxes()
    assert inbox.receivers == inbox.problems == ()
    rig.arrange([1], [2])
    server.answer = lambda *_: 200
    rig.start(Webhook(server.url, None))
    assert rig.run() == []
    assert gist(rig.arrange([1], [-2])) == [("replaced", [], [None])]


def test_each_failure_is_told(rig):
    (rig.inbox.path / "a.pdf").write_bytes(scans.encrypted())
    (first,) = rig.run()
    rig.daemon.review.retry(1)
    (second,) = rig.run()
    assert first["id"] != second["id"]
    for event in (first, second):
        assert (event["event"], event["path"]) == ("failed", None)
        assert "password" in event["cause"] + event["cure"]
        assert event["originals"][0]["path"] == str(rig.inbox.path / "_failed/a.pdf")


@pytest.mark.parametrize(
    "rig", [{"hold_for_review": True, "stack": {"drop_blanks": True}}], indirect=True
)
def test_a_held_scan_is_told_once_it_is_released(rig):
    (rig.inbox.path / "a.pdf").write_bytes(scans.stack("one", scans.smudged()))
    assert rig.run() == []
    assert rig.ledger.documents.get(1).state == "held"
    rig.ledger.states.requeue(rig.ledger.documents.get(1))
    assert [each["event"] for each in rig.run()] == ["delivered"]


def test_an_original_that_cannot_be_put_away_does_not_keep_its_result_untold(rig):
    (rig.inbox.path / "_done").symlink_to("nowhere")
    (event,) = rig.drop("a.pdf", "1")
    assert event["originals"][0]["path"] == str(rig.inbox.path / "a.pdf")
    (rig.inbox.path / "_done").unlink()
    assert rig.run(10) == []
    assert rig.ledger.documents.get(1).state == "done"


@pytest.mark.parametrize("rig", [{"stack": {"split": True}}], indirect=True)
def test_a_result_does_not_wait_for_another_that_cannot_be_written(rig, monkeypatch):
    place = Publisher._place

    def full_after_one(self, result, *more):
        if result.number > 1:
            raise OSError(28, "No space left on device")
        return place(self, result, *more)

    monkeypatch.setattr(Publisher, "_place", full_after_one)
    (rig.inbox.path / "a.pdf").write_bytes(scans.stack("one", scans.barcode("PATCHT"), "two"))
    assert gist(rig.run()) == [("delivered", [1], [])]
    monkeypatch.setattr(Publisher, "_place", place)
    assert gist(rig.run(10)) == [("delivered", [3], [])]


@pytest.mark.parametrize("rig", [{"originals": "delete"}], indirect=True)
def test_a_name_that_is_not_utf_8_gives_valid_json_and_an_exact_uri(rig):
    (event,) = rig.drop(os.fsdecode(b"caf\xe9 #1.pdf"), "1")
    json.dumps(event, ensure_ascii=False).encode()
    assert event["scan"] == r"caf\xe9 #1.pdf"
    path = Path(os.fsdecode(unquote_to_bytes(event["uri"].removeprefix("file://"))))
    assert sha256(path) == event["sha256"]
    assert event["originals"][0]["path"] is None
