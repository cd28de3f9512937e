"""Decisions from the review page, and the remakes that carry them out."""

import pytest

from deskew_vote_daemon.ledger.reviews import doubts_in
from deskew_vote_daemon.system.errors import RefusedError
from ocrmypdf_deskew_vote import PageReport, Report
from tests.daemon import scans
from tests.daemon.office import files

DOUBTING = "[inbox.deskew]\nmax_angle = 1"
"""Every page that is turned further is left to a person."""


def delivered(office, daemon, remade=0):
    review = office.review()
    daemon.until(lambda: review.counts()["done"] == 1 and review.totals()[0].remade >= remade)
    return review


def test_decisions_remake_the_result_in_place_even_during_a_remake(office):
    office.configure(DOUBTING)
    office.drop("a.pdf", scans.pdf("first", "second", skew=3))
    daemon = office.watch()
    review, result = delivered(office, daemon), office.outbox / "a.pdf"
    queue = review.review_queue()
    assert queue.total == 2
    assert scans.tilt(result) == pytest.approx(3, abs=0.3)
    document = queue.items[0].document_id

    assert review.decide(document, 1, 3.0)
    daemon.until(lambda: review.document(document).state != "queued")
    assert review.decide(document, 2, 3.0)
    delivered(office, daemon, remade=2)

    assert files(office.outbox) == ["a.pdf"]
    assert [scans.tilt(result, n) for n in (1, 2)] == pytest.approx([0, 0], abs=0.3)
    assert "second" in scans.text(result)
    assert review.review_queue().total == 0
    assert review.result_path(document) == result
    assert [page.decision for page in review.review_pages(document)] == [3, 3]

    assert review.decide(document, 1, 0)
    delivered(office, daemon, remade=3)
    assert [scans.tilt(result, n) for n in (1, 2)] == pytest.approx([3, 0], abs=0.3)
    daemon.stop()
    assert office.strays() == []


def test_a_result_that_someone_edited_is_kept_and_a_lost_original_is_told(office):
    office.configure(DOUBTING)
    office.drop("a.png", scans.encoded(scans.page(skew=-2), "PNG"))
    daemon = office.watch()
    review = delivered(office, daemon)
    (page,) = review.review_queue().items
    assert review.original_path(page.document_id) == office.inbox / "_done/a.png"
    with (office.outbox / "a.pdf").open("ab") as file:
        file.write(b"% signed off\n")
    assert review.result_path(page.document_id) is None

    review.decide(page.document_id, 1, -2)
    delivered(office, daemon, remade=1)
    assert (office.outbox / "a.pdf").read_bytes().endswith(b"% signed off\n")
    assert scans.tilt(office.outbox / "a (2).pdf") == pytest.approx(0, abs=0.3)

    review.decide(page.document_id, 1, 1)
    (office.inbox / "_done/a.png").unlink()
    daemon.says("could not be made again")
    assert review.document(page.document_id).state == "done"
    assert review.review_queue().total == 1
    assert review.original_path(page.document_id) is None
    with pytest.raises(RefusedError, match="original has gone"):
        review.decide(page.document_id, 1, 1)
    assert review.decide(page.document_id, 1, -2) is False
    assert review.review_queue().total == 0
    assert files(office.outbox) == ["a (2).pdf", "a.pdf"]


def test_an_inbox_may_hold_documents_until_they_are_reviewed(office):
    office.configure(f"hold_for_review = true\n{DOUBTING}")
    office.drop("crooked.pdf", scans.pdf(skew=3))
    office.drop("hurried.pdf", scans.pdf(skew=4))
    office.drop("sure.pdf", scans.signed())
    office.once()
    review = office.review()
    assert files(office.outbox) == ["sure.pdf"]
    assert files(office.inbox) == ["_done/sure.pdf", "crooked.pdf", "hurried.pdf"]
    ids = {document.name: document.id for document in review.documents("held").items}

    review.decide(ids["crooked.pdf"], 1, 3)
    review.release(ids["hurried.pdf"])
    office.once()
    assert scans.tilt(office.outbox / "crooked.pdf") == pytest.approx(0, abs=0.3)
    assert scans.tilt(office.outbox / "hurried.pdf") == pytest.approx(4, abs=0.3)
    assert [page.name for page in review.review_queue().items] == ["hurried.pdf"]
    assert [page["name"] for page in office.status()["unsure_pages"]] == ["hurried.pdf"]


def test_a_report_that_an_earlier_release_left_undelivered_keeps_its_questions():
    report = Report(pages=(PageReport(page=1, action="unsure", reason="why"),))
    assert [doubt.reason for doubt in doubts_in(report, has_skew_doubts=False)] == ["why"]
    assert not list(doubts_in(report))
