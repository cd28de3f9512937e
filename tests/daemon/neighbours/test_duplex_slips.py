"""One slip at the scanner spoils no later document."""

import os
import time

import pytest

from deskew_vote_daemon.config.model import Stack
from deskew_vote_daemon.intake.grouping import File, group
from tests.daemon import scans
from tests.daemon.office import files


def outbox(office):
    return sorted("".join(scans.texts(office.outbox / name)) for name in files(office.outbox))


def drop_in_order(office, *contents):
    for number, content in enumerate(contents):
        content = scans.typed(*content) if isinstance(content, str) else content
        os.utime(office.drop(f"{number}.pdf", content), (number, number))


def reasons(office):
    return {page.name: page.doubts[0].reason for page in office.review().review_queue().items}


def test_the_backs_jam_and_are_scanned_again(office):
    drop_in_order(office, "ac", scans.typed(*"db")[:300], "db", "egi", "jhf", "km", "nl")
    office.once("--duplex", "--patience", 1, expect=1)
    assert outbox(office) == ["abcd", "efghij", "klmn"]
    assert files(office.inbox / "_failed") == ["1.pdf", "1.pdf.txt"]
    assert list(reasons(office)) == ["0.pdf"]
    assert "1.pdf could not be read" in reasons(office)["0.pdf"]


@pytest.mark.parametrize(
    ("passes", "delivered"),
    [
        (["ace", "f", "fdb", "gi", "jh"], ["abcdef", "ghij"]),
        (["x", "ace", "fdb", "gi", "jh"], ["abcdef", "ghij"]),
    ],
    ids=["short backs", "fronts without backs"],
)
def test_half_of_a_pair_that_did_not_fit_finds_its_other_side(office, passes, delivered):
    drop_in_order(office, *passes)
    office.once("--duplex", expect=1)
    assert outbox(office) == delivered
    (failure,) = office.status()["failures"]
    assert failure["pages"] == 1
    assert files(office.inbox / "_failed") == [failure["name"], f"{failure['name']}.txt"]
    assert office.strays() == []


def test_backs_that_overtake_their_fronts(office):
    daemon = office.watch("--duplex")
    office.drop("scan2.pdf", scans.typed(*"db"))
    daemon.says("waiting for the backs")
    time.sleep(1.1)
    os.utime(office.drop(".sync", scans.typed(*"ac")), (time.time() - 60,) * 2)
    (office.inbox / ".sync").rename(office.inbox / "scan1.pdf")
    daemon.says("scan1.pdf: done")
    assert outbox(office) == ["abcd"]
    assert reasons(office) == {}


def test_blank_fronts_with_written_backs_are_put_up_for_review(office):
    drop_in_order(office, scans.typed("", "", "a"), "bcd")
    office.once("--duplex")
    assert "most fronts are blank" in reasons(office)["0.pdf"]


def test_doubt_ends_when_a_person_accepts_a_pair(office):
    drop_in_order(office, b"no scan", "a", "b")
    office.once("--duplex", expect=1)
    for name, accept in (("3", False), ("5", True)):
        for page in office.review().review_queue().items if accept else ():
            office.review().decide(page.document_id, page.page, 0)
        for number in (int(name), int(name) + 1):
            os.utime(office.drop(f"{number}.pdf", scans.typed(f"p{number}")), (number, number))
        office.once("--duplex")
        assert (f"{name}.pdf" in reasons(office)) != accept


def pairs(*passes, merge=0):
    """Each pass is `name:pages`, a minute after the last. `?` marks a pair in doubt."""
    found = []
    for minute, each in enumerate(passes):
        name, pages, *older = each.split(":")
        at, count = 60 * minute, int(pages) or None
        modified = at - 600 * len(older)
        found.append(File(f"{name}.pdf", at, at, modified, at, pages=count, damaged=not count))
    return [
        "|".join(" ".join(f.name[:-4] for f in side) for side in (each.fronts, each.backs))
        + ("?" if each.doubt else "")
        + ("..." if each.waits_for else "")
        for each in group(found, Stack(duplex=True, merge=merge), 60 * len(passes), closing=False)
    ]


@pytest.mark.parametrize(
    ("passes", "expected"),
    [
        ("a:2 b:0", ["a|...", "b|"]),
        ("a:0 b:2 c:2 d:2 e:2 f:3 g:3", ["a|", "b|c?", "d|e?", "f|g"]),
        ("a:2 b:1 c:2 d:2", ["a|b", "c|d?"]),
        ("front:0 back:2 front:2 back:2", ["front|", "back|?", "front|back"]),
        ("a-front:2 b-front:2 b-back:2", ["a-front|...", "b-front|b-back"]),
        ("a-front:2 b-front:2 a-back:2 b-back:2", ["a-front|a-back", "b-front|b-back"]),
        ("aBack:2 aFront:2:older", ["aFront|aBack"]),
        ("a_RÜCKSEITE:2 a_Vorderseite:2", ["a_Vorderseite|a_RÜCKSEITE?"]),
        ("Front desk 1:2,Front desk 2:2", ["Front desk 1|Front desk 2"]),
        ("z:2 feedback:2", ["z|feedback"]),
        ("a-front:2 b-back:2", ["a-front|b-back?"]),
        ("s1-front:2 s2-back:2", ["s1-front|s2-back"]),
        ("s2:2 s1:2", ["s2|s1?"]),
        ("b:2 a:2:older", ["b|a?"]),
        ("s1:2 s3:2", ["s1|s3?"]),
        ("s120001:2 s120005:2", ["s120001|s120005"]),
    ],
)
def test_the_evidence_on_a_pair(passes, expected):
    assert pairs(*passes.split("," if "," in passes else " ")) == expected
