"""Corrections of a whole scan, through to the outbox."""

import os

import pikepdf
import pytest

from deskew_vote_daemon.review.edits import DocumentEdit
from deskew_vote_daemon.system.errors import ConflictError, InvalidError, RefusedError
from tests.daemon import scans
from tests.daemon.gate import Gate
from tests.daemon.office import files
from tests.pipeline.weighing.pages import leaning_scan


def arrange(office, *documents, revision=None):
    """A number stands for a page that stays as it is."""
    review = office.review()
    edits = [
        DocumentEdit(pages=[{"page": p} if isinstance(p, int) else p for p in pages])
        for pages in documents
    ]
    return review.apply(1, review.scan(1).revision if revision is None else revision, edits)


def outbox(office, read=scans.texts):
    return {name: read(office.outbox / name) for name in files(office.outbox)}


def test_split_move_drop_join_and_restore(office):
    office.drop("a.pdf", scans.typed("1", "", "3", "4"))
    office.once("--drop-blanks")
    assert arrange(office, [3, 2], [1], [4])
    assert office.review().scan(1).pending
    office.once()
    assert outbox(office) == {"a-001.pdf": ["3"], "a-002.pdf": ["1"], "a-003.pdf": ["4"]}
    assert [each.result for each in office.review().scan(1).documents] == [1, 2, 3]

    arrange(office, [1, {"page": 2, "dropped": False}, {"page": 3, "dropped": True}, 4])
    office.once()
    assert outbox(office) == {"a.pdf": ["1", "", "4"]}
    assert not arrange(office, [1, 2, 3, 4])
    assert office.strays() == []


def test_an_edit_keeps_the_turn_that_a_page_had_from_its_neighbours(office):
    office.configure('[inbox.ocr]\nocr_engine = "none"')
    office.drop("a.pdf", scans.stack(*leaning_scan()))
    office.once()
    assert office.review().review_queue().total == 0
    (office.outbox / "a.pdf").unlink()
    arrange(office, [{"page": 1, "dropped": True}, 2, {"page": 3, "dropped": True}])
    office.once()
    (result,) = files(office.outbox)
    with pikepdf.open(office.outbox / result) as pdf:
        assert [page.Rotate for page in pdf.pages] == [90]
    assert "neighbours" in office.review().report(1).pages[1].neighbours
    assert office.review().review_queue().total == 0


def test_only_a_page_whose_turn_changed_is_read_again(office):
    office.configure("[inbox.deskew]\norient = false")
    office.drop(
        "a.pdf", scans.stack(scans.page("one", skew=3), scans.page("two").rotate(180), "three")
    )
    office.once()
    gate = Gate(office)
    arrange(office, [3], [1, {"page": 2, "rotation": 180}])
    daemon = office.watch()
    (page,) = daemon.until(gate.waiting)
    assert files(office.outbox) == ["a.pdf"]
    gate.let_pass(page)
    daemon.says("remade")
    assert outbox(office, scans.words) == {"a-001.pdf": ["three"], "a-002.pdf": ["one", "two"]}

    arrange(office, [1, 2, 3])
    daemon.until(lambda: files(office.outbox) == ["a.pdf"])
    assert scans.words(office.outbox / "a.pdf") == ["one", "two", "three"]
    assert scans.tilt(office.outbox / "a.pdf") == pytest.approx(0, abs=0.3)
    assert [page.action for page in office.review().report(1).pages] == [
        "turned",
        "straight",
        "straight",
    ]


def test_a_result_that_was_changed_or_taken_is_neither_overwritten_nor_sent_twice(office):
    office.drop("a.pdf", scans.typed("1", "2", "3", "4"))
    office.once()
    arrange(office, [1, 2], [3], [4])
    office.once()
    with (office.outbox / "a-001.pdf").open("ab") as file:
        file.write(b"% signed off\n")
    (office.outbox / "a-002.pdf").unlink()
    arrange(office, [1], [2], [3], [4])
    office.once()
    assert outbox(office) == {
        "a-001.pdf": ["1", "2"],
        "a-003.pdf": ["4"],
        "a-004.pdf": ["1"],
        "a-005.pdf": ["2"],
    }
    assert (office.outbox / "a-001.pdf").read_bytes().endswith(b"% signed off\n")


def test_the_second_of_two_editors_is_told_and_nonsense_is_refused(office):
    office.drop("a.pdf", scans.typed("1", "2"))
    office.once()
    opened = office.review().scan(1).revision
    arrange(office, [2, 1], revision=opened)
    with pytest.raises(ConflictError):
        arrange(office, [1], [2], revision=opened)
    for pages in ([1], [1, 2, 2], [1, 3], [{"page": n, "dropped": True} for n in (1, 2)]):
        with pytest.raises(InvalidError):
            arrange(office, pages)
    office.once()
    assert outbox(office) == {"a.pdf": ["2", "1"]}
    (office.inbox / "_done/a.pdf").unlink()
    assert "has gone" in office.review().scan(1).locked
    with pytest.raises(RefusedError, match="has gone"):
        arrange(office, [1, 2])


def test_a_duplex_scan_that_failed_can_be_paired_up(office):
    os.utime(office.drop("f.pdf", scans.typed("1", "3", "4")), (1, 1))
    office.drop("b.pdf", scans.typed("2"))
    office.once("--duplex", expect=1)
    (document,) = office.review().scan(1).documents
    assert [page.side for page in document.pages] == ["front", "front", "front", "back"]
    source = office.review().page_source(1, 4)
    assert (source.path, source.page) == (office.inbox / "_failed/b.pdf", 1)
    arrange(office, [1, 4, 2, 3])
    office.once("--duplex")
    assert outbox(office) == {"f.pdf": ["1", "2", "3", "4"]}
    assert files(office.inbox) == ["_done/b.pdf", "_done/f.pdf"]


def test_a_dismissed_failure_leaves_the_list_and_keeps_its_file(office):
    office.drop("a.pdf", scans.encrypted())
    office.once(expect=1)
    office.review().dismiss(1)
    assert office.status()["failures"] == []
    assert office.review().original_path(1) == office.inbox / "_failed/a.pdf"


def test_the_parts_of_a_pdfa_result_are_pdfa(office):
    office.configure('[inbox.ocr]\noutput_type = "pdfa"\nmode = "force"')
    office.drop("a.pdf", scans.stack("one", "two"))
    office.once()
    arrange(office, [1], [2])
    office.once()
    with pikepdf.open(office.outbox / "a-002.pdf") as result:
        assert result.open_metadata().pdfa_status == "2B"
        assert result.Root.OutputIntents[0].DestOutputProfile.read_bytes()
