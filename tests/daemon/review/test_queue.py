"""The order of the review queue, and which pages it asks about at once."""

import random

import pytest

from deskew_vote_daemon.ledger import Ledger
from ocrmypdf_deskew_vote.stack.plan import PlannedPage
from tests.daemon import scans
from tests.daemon.review.doubted import (
    add_scan,
    asked,
    blank,
    both,
    crooked,
    record,
    turned,
    upside_down,
)

STICKER = asked("separator", "this page has a separator's code")
UNPAIRED = asked("collation", "it may have no back")


def questions(review):
    return [[each.page, *each.same_doubt] for each in review.review_queue(limit=999).items]


def test_the_likeliest_faults_come_first(office):
    add_scan(office, [turned(9), crooked(-0.6), blank(), STICKER, crooked(-6), upside_down()])
    add_scan(office, [both(turned(1), upside_down()), both(blank(), upside_down())])
    queue = office.review().review_queue().items
    assert [(each.document_id, each.page) for each in queue] == [
        *((1, 6), (2, 1), (1, 5), (1, 4)),
        *((1, 3), (2, 2), (1, 2), (1, 1)),
    ]
    assert [each.suggestion.skew for each in queue[-2:]] == [-0.6, 9]


@pytest.mark.parametrize(
    ("pages", "expected"),
    [
        ([blank()] * 3, [[1], [2], [3]]),
        ([None, blank()] * 4, [[2, 4, 6, 8]]),
        ([blank()] * 4 + [blank("bottom")], [[1, 2, 3, 4], [5]]),
        ([upside_down(90)] + [upside_down()] * 4, [[1], [2, 3, 4, 5]]),
        ([both(upside_down(), crooked(3))] + [upside_down()] * 4, [[1], [2, 3, 4, 5]]),
        (list(map(crooked, (3.4, 3, 2.4, 3.2, 3.1, -3, 4))), [[1, 2, 4, 5], [3], [6], [7]]),
        (list(map(crooked, (0.1, 0.2, -0.1, -0.2))), [[1], [2], [3], [4]]),
        ([STICKER] * 4, [[1, 2, 3, 4]]),
        ([asked("separator", f"it has the code {n}") for n in range(4)], [[1], [2], [3], [4]]),
        ([UNPAIRED] * 4, [[1], [2], [3], [4]]),
    ],
)
def test_which_pages_have_the_same_doubt(office, pages, expected):
    add_scan(office, pages)
    assert sorted(questions(office.review())) == expected


def test_pages_of_different_scans_are_never_one_question(office):
    for _ in range(2):
        add_scan(office, [blank()] * 2)
    assert office.review().review_queue().total == 4


def test_a_held_scan_waits_for_the_page_that_was_left_out_of_the_answer(office):
    office.configure('hold_for_review = true\n[inbox.ocr]\nocr_engine = "none"')
    office.drop("a.pdf", scans.stack(*[scans.smudged()] * 5, "letter"))
    office.once("--drop-blanks")
    review = office.review()
    assert questions(review) == [[1, 2, 3, 4, 5]]
    assert "1 and 4 more" in office.run("status", "--state", office.state).log

    review.decide(1, 1, accept=True, pages=[3, 4, 5])
    assert (questions(review), review.document(1).state) == ([[2]], "held")
    review.decide(1, 2, dropped=False)
    assert review.document(1).state == "queued"


@pytest.mark.parametrize("seed", range(3))
def test_every_undecided_page_is_stood_for_exactly_once(office, seed):
    chance, ledger = random.Random(seed), Ledger(office.state)
    ledger.run("PRAGMA synchronous = OFF")

    def page():
        return chance.choice([None, blank(), STICKER, UNPAIRED, crooked(chance.uniform(1.5, 2.5))])

    pages = {add_scan(office, each): each for each in ([page() for _ in range(30)] for _ in "ab")}
    doubted = {(scan, n) for scan in pages for n, each in enumerate(pages[scan], 1) if each}
    review, undecided, decided = office.review(), set(doubted), set()
    for _ in range(60):
        scan, numbers = chance.choice(list(pages)), chance.sample(range(1, 31), 6)
        chosen, step = {(scan, n) for n in numbers}, chance.random()
        if step < 0.35:
            ledger.reviews.decide(scan, dict.fromkeys(numbers, 0), together=step < 0.2)
            undecided, decided = undecided - chosen, decided | (undecided & chosen)
        elif step < 0.7:
            ledger.reviews.reopen(scan, numbers)
            undecided, decided = undecided | (decided & chosen), decided - chosen
        elif step < 0.8:
            drops = (PlannedPage(page=n, dropped="by hand") for n in numbers)
            ledger.plans.want(scan, ledger.plans.applied(scan).with_pages(drops))
        elif step < 0.85:
            ledger.reviews.withdraw(scan)
            undecided = {each for each in undecided if each[0] != scan}
        else:
            record(ledger, scan, pages[scan])
            undecided |= {each for each in doubted - decided if each[0] == scan}

        queue, (inbox,) = review.review_queue(limit=999), review.inboxes()
        shown = [(p.document_id, n) for p in queue.items for n in (p.page, *p.same_doubt)]
        assert sorted(shown) == sorted(undecided)
        assert (queue.total, inbox.questions) == (len(queue.items),) * 2
        assert inbox.to_review == len(undecided)
        for item in (each for each in queue.items if each.same_doubt):
            group = review.group_of(item)
            assert len(group) >= 4
            assert group[0] == item
            assert len({(each.suggestion.dropped, each.doubts[0].kind) for each in group}) == 1

    for scan in pages:
        ledger.write("DELETE FROM documents WHERE id = ?", scan)
    assert review.review_queue().total == 0
