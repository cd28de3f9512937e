"""What a worker has read by OCR can be found, though the result has left the outbox."""

from deskew_vote_daemon.review.search import Search
from tests.daemon import scans


def test_a_workers_text_reaches_the_index(office, broker):
    office.drop("a.pdf", scans.pdf("apple", lines=2))
    office.spawn("worker", "--broker", broker.url, "--cores", 1, "--root", office.inbox)
    office.once("--broker", broker.url)
    (office.outbox / "a.pdf").unlink()
    (hit,) = office.review().find(Search("letter apple")).items
    assert [part.text for part in hit.excerpts[0].parts if part.is_hit] == ["apple", "letter"]
    assert office.strays() == []
