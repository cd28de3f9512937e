"""From what the pipeline tells to what a person reads, with a real ledger."""

import logging
import random
from pathlib import Path

import pytest

from deskew_vote_daemon.cli.progress import LogLines
from deskew_vote_daemon.dispatch import board
from deskew_vote_daemon.job.cores import for_each_page
from deskew_vote_daemon.job.messages import Job, as_json, new_token
from deskew_vote_daemon.job.progress import JOB_NEWS, Meter, Progress
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.review.progress import ProgressQueries


class Working:
    """One scan whose job has started."""

    def __init__(self, root):
        self.ledger = Ledger(root / "state")
        inbox = self.ledger.inboxes.register(root / "in", root / "out")
        self.folder = self.ledger.work_folder(inbox)
        self.folder.mkdir(parents=True)
        added = self.ledger.documents.add(inbox, Path("a.pdf"), state="queued", grouped=True)
        self.record = self.ledger.states.start_job(self.ledger.documents.get(added))
        self.board, self.queries = board.Board(self.folder), ProgressQueries(self.ledger, [inbox])

    def follow(self, pages, looked, read, **ocr):
        """Return the scan and its progress after each page of both passes."""
        seen = []

        def send(news):
            if isinstance(news := JOB_NEWS.validate_json(as_json(news)), Progress):
                self.board.show({self.record.id: (self.record.started_at, news)})
            seen.append(self.queries.progress(self.record.id))

        self.board.show({})
        meter = Meter(Job(token=new_token(), source=None, folder=self.folder, ocr=ocr), send)
        meter.counted(pages)
        for name, total in (("Looking", looked), ("OCR", read)):
            for done in range(1, total + 1):
                meter.passed(name, done, total)
        return seen


@pytest.fixture
def working(tmp_path, monkeypatch):
    monkeypatch.setattr(board, "_PAUSE", 0)
    return Working(tmp_path)


def test_the_words(working):
    assert [view.text for _, view in working.follow(2, 2, 2)] == [
        "Starting",
        "Preparing: 1 of 2 looked at",
        "Page 1 of 2",
        "Page 2 of 2",
        "Putting the pages together",
    ]
    without_ocr = working.follow(3, 3, 3, ocr_engine="none")
    assert [view.text for _, view in without_ocr[1:3]] == ["Page 2 of 3", "Page 3 of 3"]


def test_it_never_goes_back_whatever_is_dropped_or_kept_from_before(working):
    chance = random.Random(23)
    for _ in range(25):
        pages, ocr = chance.randint(1, 9), chance.choice([{}, {"ocr_engine": "none"}])
        passes = chance.randint(0, pages), chance.randint(1, pages)
        views = [view for _, view in working.follow(pages, *passes, **ocr)]
        for figures in ([view.page for view in views], [view.fraction for view in views]):
            assert figures == sorted(figures)
        assert views[-1].page == views[-1].pages == pages
        assert views[-1].fraction < 1


def test_what_a_killed_daemon_has_left_is_not_shown_and_goes(working):
    working.follow(9, 9, 9)
    assert [view for _, view in working.queries.under_way()] == [None]
    working.ledger.states.start_job(working.ledger.states.requeue(working.record))
    assert working.queries.progress(working.record.id)[1].step == "starting"
    board.Board(working.folder)
    assert list(working.folder.iterdir()) == []


def test_a_log_gets_a_line_now_and_then(working, caplog):
    caplog.set_level(logging.INFO, "deskew_vote_daemon")
    lines = LogLines(clock=iter(range(1000)).__next__)
    for each in working.follow(20, 20, 20):
        lines([each])
    assert [line.removeprefix("a.pdf: ") for line in caplog.messages] == [
        "Preparing: 1 of 20 looked at",
        "Preparing: 11 of 20 looked at",
        "Page 1 of 20",
        "Page 11 of 20",
        "Putting the pages together",
    ]


def test_a_page_is_told_of_before_the_last_is_looked_at():
    results = iter(for_each_page(1, lambda page: 1 / page, [1, 0]))
    assert next(results) == 1
    with pytest.raises(ZeroDivisionError):
        next(results)
