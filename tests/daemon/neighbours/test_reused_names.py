"""Scanners that use a name twice, against the real daemon."""

import io
import sqlite3
import time
from contextlib import closing

import img2pdf
import pikepdf
import pytest

from deskew_vote_daemon.intake.contents import has_all_pages
from deskew_vote_daemon.job.page_digests import page_digests
from tests.daemon import scans
from tests.daemon.gate import Gate
from tests.daemon.office import files


def outbox(office, read=scans.texts):
    return sorted(read(office.outbox / name) for name in files(office.outbox))


@pytest.mark.parametrize("settle", [0, 4], ids=["settled", "before it has settled"])
def test_the_backs_are_written_over_the_fronts(office, settle):
    daemon = office.watch("--duplex", "--settle", settle)
    path = office.drop("scan.pdf", scans.typed("1", "3"))
    daemon.until(lambda: [c.stat().st_size for c in office.state.glob("work/1/originals/*")])
    time.sleep(0.2)
    path.write_bytes(scans.typed("4", "2"))
    daemon.says("scan.pdf: done").stop()
    assert outbox(office) == [["1", "2", "3", "4"]]
    assert scans.texts(office.inbox / "_done/scan.pdf") == ["1", "3"]
    assert scans.texts(office.inbox / "_done/scan (2).pdf") == ["4", "2"]
    assert office.strays() == []


def test_two_documents_are_kept_under_the_same_two_names(office):
    daemon = office.watch("--duplex", "--originals", "keep")
    for done, letter in enumerate("ab", 1):
        (office.inbox / "front.pdf").write_bytes(scans.typed(f"{letter}1", f"{letter}3"))
        daemon.until(lambda: office.review().counts()["waiting"])
        (office.inbox / "back.pdf").write_bytes(scans.typed(f"{letter}4", f"{letter}2"))
        daemon.until(lambda done=done: daemon.log.count("front.pdf: done") == done)
    daemon.stop()
    office.once("--duplex", "--originals", "keep")
    assert outbox(office) == [["a1", "a2", "a3", "a4"], ["b1", "b2", "b3", "b4"]]
    assert office.review().review_queue().total == 0


def test_a_queued_file_that_is_deleted_comes_from_its_copy_even_if_the_ledger_is_lost(office):
    gate = Gate(office)
    path = office.drop("a.pdf", content := scans.pdf("first"))
    daemon = office.watch()
    daemon.until(gate.waiting)
    path.unlink()
    gate.open()
    daemon.says("a.pdf: done")
    assert outbox(office, scans.words) == [["first"]]
    assert (office.inbox / "_done/a.pdf").read_bytes() == content

    gate.shut()
    path = office.drop("b.pdf", content := scans.pdf("second"))
    daemon.until(gate.waiting)
    office.close()
    path.unlink()
    for file in office.state.glob("ledger*"):
        file.unlink()
    assert "an earlier copy of a scan" in office.once().log
    assert [file.read_bytes() for file in office.state.glob("recovered/*")] == [content]


def test_a_kept_original_with_a_dropped_page_can_be_edited_after_it_is_overwritten(office):
    flags = ("--originals", "keep", "--drop-blanks")
    office.drop("a.pdf", scans.typed("1", ""))
    office.once(*flags)
    office.drop("a.pdf", scans.typed("other"))
    office.once(*flags)
    assert office.copies() == ["a.pdf"]
    office.review().decide(1, 2, dropped=False)
    office.once(*flags)
    assert outbox(office) == [["1", ""], ["other"]]
    with closing(sqlite3.connect(office.state / "ledger.sqlite3")) as ledger, ledger:
        ledger.execute("UPDATE documents SET changed_at = changed_at - 31 * 24 * 3600")
    office.once(*flags)
    assert office.strays() == []


@pytest.mark.parametrize("backs", ["6", "64"], ids=["failed", "delivered"])
def test_backs_that_are_written_anew_after_they_were_put_away_are_the_same_scan(office, backs):
    daemon = office.watch("--duplex")
    office.drop("s1.pdf", scans.typed(*"135"))
    daemon.says("waiting for the backs")
    office.drop("s2.pdf", scans.typed(*backs))
    daemon.until(lambda: "s1.pdf: failed" in daemon.log or "s1.pdf: done" in daemon.log)
    office.drop("s2.pdf", scans.typed(*"642"))
    daemon.says("s1.pdf: done, 6 pages").stop()
    assert list("123456") in outbox(office)
    assert ("supersedes" in daemon.log) == (len(outbox(office)) == 2) == (backs == "64")
    assert files(office.inbox / "_failed") == []


def test_the_same_backs_again_belong_to_the_fronts_that_wait(office):
    daemon = office.watch("--duplex", "--originals", "keep")
    for done, letter in enumerate("ab", 1):
        (office.inbox / "front.pdf").write_bytes(scans.typed(letter))
        daemon.until(lambda: office.review().counts()["waiting"])
        time.sleep(0.02)  # File times move in ticks.
        (office.inbox / "back.pdf").write_bytes(scans.typed("terms"))
        daemon.until(lambda done=done: daemon.log.count("front.pdf: done") == done)
    assert outbox(office) == [["a", "terms"], ["b", "terms"]]
    assert "supersedes" not in daemon.log


def test_a_file_that_finds_no_room_for_its_copy_is_queued_all_the_same(office, small_disk):
    small_disk(office.state)
    office.drop("a.pdf", scans.signed() + bytes(9 << 20))
    daemon = office.watch().says("too full for copies")
    daemon.until(lambda: office.review().documents().total == 1)
    assert office.copies() == []


def test_another_inboxs_result_is_not_taken_for_this_ones(office):
    (second := office.root / "second").mkdir()
    settings = 'skip_existing = true\noriginals = "keep"\n'
    (second / "scan.pdf").write_bytes(scans.pdf("receipt"))
    office.drop("scan.pdf", scans.pdf("invoice"))
    office.configure(settings)
    office.once()
    office.configure(f'{settings}[[inbox]]\npath = "{second}"\noutbox = "out"\n{settings}')
    assert "skipped" not in office.once().log
    assert outbox(office, scans.words) == [["invoice"], ["receipt"]]


def test_a_barcode_of_an_earlier_scan_is_noted(office):
    office.configure('[inbox.ocr]\nocr_engine = "none"')
    for name in ("a", "b"):
        office.drop(f"{name}.pdf", scans.stack(scans.barcode("ASN7", text_too=name)))
        log = office.once("--first-page-barcode", "ASN*").log
    note = "the barcode ASN7 was also on the earlier scan a.pdf"
    assert note in log and note in office.review().scan(2).note
    assert office.review().scan(1).note == ""


def digests(content, change=lambda _: None):
    with pikepdf.open(io.BytesIO(content)) as pdf:
        change(pdf)
        with pikepdf.open(io.BytesIO(scans.saved(pdf, compress_streams=False))) as written:
            return page_digests(written)


def test_pages_are_known_by_what_they_show():
    one, two = (scans.encoded(scans.page(word), "JPEG") for word in ("one", "two"))
    first, both = digests(img2pdf.convert(one)), digests(img2pdf.convert([one, two]))
    assert has_all_pages(both, first) and not has_all_pages(first, both)
    assert not has_all_pages(digests(img2pdf.convert(two)), first)
    assert not has_all_pages(both, digests(img2pdf.convert([one, one])))

    def write(text):
        def change(pdf):
            pdf.pages[0].Resources.Font = pikepdf.Dictionary(F=pikepdf.Dictionary())
            pdf.pages[0].contents_add(b"BT (%b) Tj ET" % text)

        return digests(img2pdf.convert(one), change)

    assert has_all_pages(write(b"the scanner's own OCR"), first)
    assert not has_all_pages(write(b"a letter"), write(b"another on the same letterhead"))
