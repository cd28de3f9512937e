"""Stacks through the real daemon."""

import io
import os
import time

import pikepdf
import pytest

from tests.daemon import scans
from tests.daemon.gate import Gate
from tests.daemon.office import files


def delivered(office, read=scans.words):
    return {name: read(office.outbox / name) for name in files(office.outbox)}


def drop_in_order(office, contents):
    for second, (name, content) in enumerate(contents.items()):
        os.utime(office.drop(name, content), (second, second))


def test_every_option_at_once(office):
    assert office.run("separator", office.root / "sheet.pdf").returncode == 0
    separator = scans.render((office.root / "sheet.pdf").read_bytes()).rotate(
        93, expand=True, fillcolor=255
    )
    named = scans.barcode("ASN42", skew=20, text_too="named")
    fronts = scans.stack(scans.page("first", skew=3).rotate(180), separator, "third", named)
    backs = scans.stack("last", scans.blank(), scans.blank(), "second")
    drop_in_order(office, {"post/z.pdf": fronts, "post/a.pdf": backs})
    flags = ("--duplex", "--drop-blanks", "--split", "--first-page-barcode", "ASN*")
    log = office.once(*flags, "--originals", "delete", "--patience", 0).log

    assert delivered(office) == {
        "post/ASN42.pdf": ["named", "last"],
        "post/z-001.pdf": ["first", "second"],
        "post/z-002.pdf": ["third"],
    }
    assert scans.tilt(office.outbox / "post/z-001.pdf") == pytest.approx(0, abs=0.3)
    assert "8 pages in 2 files" in log and "3 left out" in log
    assert files(office.inbox) == ["_dropped/post/z.pdf"]
    assert scans.page_count(office.inbox / "_dropped/post/z.pdf") == 3
    (found,) = office.review().documents(search="asn42").items
    where = [
        [(p.page, p.dropped) for p in d.pages] for d in office.review().scan(found.id).documents
    ]
    assert where == [
        [(1, ""), (8, ""), (2, "separator"), (7, "separator's back")],
        [(3, ""), (6, "blank")],
        [(4, ""), (5, "")],
    ]
    office.once(*flags)
    assert len(files(office.outbox)) == 3
    assert office.strays() == []


def test_dropped_pages_get_no_ocr_and_one_document_keeps_its_name_and_bookmarks(office):
    gate = Gate(office)
    document = pikepdf.open(io.BytesIO(scans.stack(scans.blank(), "only", scans.blank())))
    with document.open_outline() as outline:
        outline.root.append(pikepdf.OutlineItem("Here", 1))
    office.drop("a.pdf", scans.saved(document))
    daemon = office.watch("--drop-blanks", "--split")
    (page,) = daemon.until(gate.waiting)
    gate.let_pass(page)
    daemon.says("a.pdf: done")
    assert delivered(office) == {"a.pdf": ["only"]}
    with pikepdf.open(office.outbox / "a.pdf") as result, result.open_outline() as outline:
        assert outline.root[0].destination[0].objgen == result.pages[0].obj.objgen


def test_a_scan_of_blanks_alone_is_delivered_as_it_is(office):
    office.drop("a.pdf", scans.typed("", ""))
    office.drop("b.pdf", scans.typed("", "x"))
    office.once("--drop-blanks")
    assert delivered(office, scans.texts) == {"a.pdf": ["", ""], "b.pdf": ["x"]}


def test_a_barcode_names_no_other_folder_and_no_hidden_file(office):
    codes = ["../../x", "/etc/y", "..", ".z", "NUL", "same", "a\\b", "same"]
    office.configure('[inbox.ocr]\nocr_engine = "none"')
    office.drop("a.pdf", scans.stack(*map(scans.barcode, codes)))
    office.once("--first-page-barcode", "*")
    expected = ["_.._x", "_etc_y", "a-003", "z", "_NUL", "a_b", "same", "same (2)"]
    assert files(office.outbox) == sorted(f"{name}.pdf" for name in expected)


def test_no_document_carries_the_images_of_another(office):
    document = pikepdf.open(io.BytesIO(scans.stack("one", scans.barcode("PATCHT"), "two")))
    shared = document.make_indirect(pikepdf.Dictionary(XObject={}))
    for number, page in enumerate(document.pages):
        shared.XObject[f"/I{number}"] = page.Resources.XObject.Im0
        page.Contents.write(page.Contents.read_bytes().replace(b"/Im0", b"/I%d" % number))
        page.Resources = shared
    office.drop("a.pdf", scans.saved(document))
    office.once("--split")
    for name in ("a-001.pdf", "a-002.pdf"):
        with pikepdf.open(office.outbox / name) as result:
            assert sum(getattr(each, "Subtype", 0) == "/Image" for each in result.objects) == 1


def test_duplex_counts(office):
    drop_in_order(
        office,
        {
            "even/f.pdf": scans.typed("1", "3"),
            "even/b.pdf": scans.typed("4", "2"),
            "fewer/f.pdf": scans.typed("1", "3"),
            "fewer/b.pdf": scans.typed("2"),
            "more/f.pdf": scans.typed("1"),
            "more/b.pdf": scans.typed("4", "2"),
            "alone/f.pdf": scans.typed("1", "3"),
        },
    )
    log = office.once("--duplex", expect=1).log
    assert delivered(office, scans.texts) == {
        "alone/f.pdf": ["1", "3"],
        "even/f.pdf": ["1", "2", "3", "4"],
        "fewer/f.pdf": ["1", "2", "3"],
    }
    assert "no backs came" in log
    (doubt,) = office.review().review_queue().items
    assert (doubt.name, doubt.doubts[0].kind) == ("fewer/f.pdf", "collation")
    failed = office.inbox / "_failed/more"
    assert files(failed) == ["b.pdf", "b.pdf.txt", "f.pdf", "f.pdf.txt"]
    assert "1 page and the backs (b.pdf) have 2 pages" in (failed / "b.pdf.txt").read_text()


def test_fronts_wait_in_status_across_a_restart_and_then_go_alone(office):
    office.drop("z.pdf", scans.typed("1"))
    office.watch("--duplex").says("z.pdf: waiting for the backs").crash()
    assert "the backs, until" in office.run("status", "--state", office.state).log
    assert [each["name"] for each in office.status()["waiting"]] == ["z.pdf"]
    office.drop("a.pdf", scans.typed("2"))
    office.configure("[inbox.stack]\nduplex = true\nduplex_wait = 3600")
    office.watch().says("z.pdf: done").stop()
    office.configure("[inbox.stack]\nduplex = true\nduplex_wait = 1")
    office.drop("b.pdf", scans.typed("3"))
    office.watch("--rescan", 3600).says("no backs came")
    assert delivered(office, scans.texts) == {"b.pdf": ["3"], "z.pdf": ["1", "2"]}


def test_files_of_any_kind_are_merged_in_natural_order_within_each_folder(office):
    office.configure("keep_time = true")
    office.drop("p10.pdf", scans.pdf("ten"))
    office.drop("sub/p3.pdf", scans.pdf("other"))
    os.utime(office.drop("p2.jpg", scans.encoded(scans.page("two"), "JPEG")), (1e9, 1e9))
    office.once("--merge", 3600)
    assert delivered(office) == {"p2.pdf": ["two", "ten"], "sub/p3.pdf": ["other"]}
    assert files(office.inbox) == ["_done/p10.pdf", "_done/p2.jpg", "_done/sub/p3.pdf"]
    assert (office.outbox / "p2.pdf").stat().st_mtime == 1e9


def test_a_merge_closes_by_itself(office):
    office.drop("1.pdf", scans.typed("1"))
    office.drop("2.pdf", scans.typed("2"))
    began = time.monotonic()
    daemon = office.watch("--merge", 2, "--rescan", 3600).says("1.pdf: done")
    assert time.monotonic() - began > 2
    office.drop("3.pdf", scans.typed("3"))
    daemon.says("3.pdf: done")
    assert delivered(office, scans.texts) == {"1.pdf": ["1", "2"], "3.pdf": ["3"]}


def test_one_bad_file_fails_its_group_by_name_and_the_rest_can_be_retried(office):
    for name, content in {
        "1.pdf": scans.typed("1"),
        "2.pdf": scans.encrypted(),
        "3.pdf": scans.typed("3"),
    }.items():
        office.drop(name, content)
    assert "2.pdf: The PDF is encrypted" in office.once("--merge", 60, expect=1).log
    assert files(office.outbox) == []
    (office.inbox / "_failed/2.pdf").unlink()
    assert office.run("retry", "3.pdf", "--state", office.state).returncode == 0
    office.once("--merge", 60)
    assert delivered(office, scans.texts) == {"1.pdf": ["1", "3"]}
    assert files(office.inbox) == ["_done/1.pdf", "_done/3.pdf"]


@pytest.mark.parametrize(
    ("setting", "turned"),
    [("", 90), ("[inbox.deskew]\norient = false", 0), ("[inbox.ocr]\nrotate_pages = false", 0)],
)
def test_a_sideways_page_is_set_upright_unless_that_is_switched_off(office, setting, turned):
    office.configure(setting)
    office.drop("a.pdf", scans.stack(scans.page("side", lines=12).rotate(90, expand=True)))
    office.once()
    with pikepdf.open(office.outbox / "a.pdf") as result:
        assert result.pages[0].obj.get("/Rotate", 0) == turned
    assert not turned or scans.words(office.outbox / "a.pdf") == ["side"]
