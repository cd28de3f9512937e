"""What a search finds, what it shows of it, and what the index keeps."""

import random
import threading
import unicodedata
from pathlib import Path

import pytest

from deskew_vote_daemon.config.model import Inbox
from deskew_vote_daemon.delivery.indexing import Indexer
from deskew_vote_daemon.delivery.placement import Journal
from deskew_vote_daemon.delivery.tidying import Tidier
from deskew_vote_daemon.ledger import Ledger
from deskew_vote_daemon.ledger.hot_folder import HotFolder
from deskew_vote_daemon.ledger.index import Text
from deskew_vote_daemon.ledger.results import Result
from deskew_vote_daemon.review.actions import Review
from deskew_vote_daemon.review.search import Search
from deskew_vote_daemon.system.errors import InvalidError, RefusedError
from deskew_vote_daemon.system.identity import Fingerprint
from ocrmypdf_deskew_vote.stack.plan import PlannedPage
from tests.daemon import scans
from tests.daemon.review.doubted import blank, record

SHELF = {
    "Müller 7.pdf": ["Sehr geehrte Frau Weiß,\nIhr Steuer-\nbescheid", "vom 14.03.2026, RE-17"],
    "Müller 17.pdf": ["Crème brûlée in Łódź, 03 14 2026\nO'Brien owes 1.234,56"],
    "scan0042.pdf": ["東京都の 請 求\n書です ﾃﾞｰﾀ 2026年"],
    "合同.pdf": ["北京市 房屋租赁合同 <b>AND</b> 세금계산서를"],
    unicodedata.normalize("NFD", "Café.pdf"): ["ΟΔΌΣ İstanbul ﬁnance, asked of Müller"],
}


@pytest.fixture(scope="module")
def review(tmp_path_factory):
    """Scan n came in at the time n. The last one is from a second inbox, and has a barcode."""
    root = tmp_path_factory.mktemp("shelf")
    ledger = Ledger(root / "state")
    review = Review(ledger, [Inbox(path=root / each, outbox=root / "out") for each in "ab"])
    with ledger.transaction():
        for n, (name, pages) in enumerate(SHELF.items(), 1):
            inbox, barcode = (2, "ASN00815") if n == len(SHELF) else (1, "")
            ledger.documents.add(inbox, Path(name), state="done", found_at=n)
            ledger.originals.add(n, inbox, path=Path(name), fingerprint=Fingerprint(0, 0, 0, 0))
            planned = (PlannedPage(page=1, barcode=barcode),)
            result = ledger.results.add(n, Result(1, name, planned, root / "out" / name, "", None))
            ledger.index.add(ledger.documents.get(n), result, Text.of(pages))
    return review


def found(review, typed, **more):
    return [hit.document_id for hit in review.find(Search(typed, **more)).items]


def test_what_is_found(review):
    expected = {
        (1,): "7 muller|MÜLLER weiss|mueller 7|steuerbescheid|bescheid|geehr|14.03.2026|re-17",
        (2,): "creme BRULEE|lodz|17 brûl|obrien|o'brien|1234,56|1234.56|1.234,56",
        (2, 1, 5): "muller",
        (2, 1): "üller",
        (3,): "42|0042|can0042|can|東京|請求書|データ|2026年|京都 書",
        (4,): '合同|租赁|房|"AND|<b>|계산서',
        (5,): "café|cafe|οδος|ISTANBUL|finance|asn00815|815",
        (): '京東|テータ|muller OR lodz|NOT muller|names:muller|*|"|mu*|NEAR(frau ihr)|\0|\ud800',
    }
    for ids, searches in expected.items():
        for typed in searches.split("|"):
            assert found(review, typed) == list(ids), typed
    assert found(review, "") == [5, 4, 3, 2, 1]
    assert (found(review, "muller", inbox=1), found(review, "muller", inbox=2)) == ([2, 1], [5])
    assert found(review, "", since=2, before=4) == [3, 2]
    one_by_one = (review.find(Search("muller"), offset=n, limit=1).items for n in range(4))
    assert [hit.document_id for each in one_by_one for hit in each] == [2, 1, 5]
    last = review.find(Search("muller"), offset=2, limit=2)
    assert ([hit.inbox for hit in last.items], last.total) == ([2], 3)
    with pytest.raises(InvalidError, match="no inbox 3"):
        found(review, "", inbox=3)


def test_the_words_are_shown_as_they_were_written(review):
    def shown(typed):
        return [
            (each.page, "".join(f"[{p.text}]" if p.is_hit else p.text for p in each.parts))
            for each in review.find(Search(typed)).items[0].excerpts
        ]

    assert shown("re-17 steuerbescheid weiss") == [
        (1, "Sehr geehrte Frau [Weiß], Ihr [Steuer- bescheid]"),
        (2, "vom 14.03.2026, [RE-17]"),
    ]
    assert shown("請求書") == [(1, "東京都の [請 求 書]です ﾃﾞｰﾀ 2026年")]
    assert shown("mueller asked") == [(1, "ΟΔΌΣ İstanbul ﬁnance, [asked] of [Müller]")]
    assert shown("合同.pdf")[0][1].startswith("北京市 房屋租赁[合同] <b>")


def test_nothing_typed_is_syntax_and_all_that_is_written_is_found(review):
    chance, signs = random.Random(0), [*"\"'*^:(){}+-,.\\%_ ", "OR", "NEAR", "names", "½", "\u0301"]
    for _ in range(150):
        number = chance.randint(1, len(SHELF))
        words = " ".join(list(SHELF.values())[number - 1]).split()
        chosen = chance.sample(words, chance.randint(1, 3))
        wrapped = (
            f"{chance.choice(signs[:16])}{w.swapcase()}{chance.choice(signs[:16])}" for w in chosen
        )
        assert number in found(review, " ".join(wrapped)), chosen
        assert len(found(review, "".join(chance.choices(signs, k=8)) + " lodz")) <= 1


def test_the_text_is_there_though_the_result_is_taken_at_once(rig, monkeypatch):
    def place(*arguments, real=Journal.place, **more):
        path = real(*arguments, **more)
        path.unlink()
        return path

    monkeypatch.setattr(Journal, "place", place)
    rig.drop("a.pdf", "apple", "bread")
    (hit,) = rig.review.find(Search("bread")).items
    assert (hit.in_outbox, hit.can_deliver, hit.excerpts[0].page) == (False, True, 2)
    assert rig.review.cover(1, 1).path == rig.inbox.path / "_done/a.pdf"


def test_superseded_results_are_not_found(rig):
    rig.drop("a.pdf", "apple")
    (rig.inbox.path / "_done/a.pdf").write_bytes(scans.typed("apple", "bread", "cheese"))
    rig.run(8)
    assert rig.found("apple") == ["a (2).pdf"]
    (rig.outbox / "a.pdf").unlink()
    with pytest.raises(RefusedError, match="longer version"):
        rig.review.deliver(1, 1)
    rig.arrange([1, "Fruit"], [2, -3, "Bakery"], scan=2)
    rig.arrange([2, -3], [1], scan=2)
    found = [rig.found(each) for each in ("apple", "bread", "cheese", "apple bread")]
    assert found == [["Fruit.pdf"], ["Bakery.pdf"], [], []]


@pytest.mark.parametrize("how", ["index = false", "keep_days"])
def test_cleared_text_leaves_the_state_folder(rig, how):
    def is_on_disk():
        content = b"".join(each.read_bytes() for each in rig.state.rglob("*") if each.is_file())
        return b"ylophone" in content

    def through(make, **settings):
        inbox = rig.inbox.model_copy(update=settings)
        loop = make(HotFolder(rig.ledger, 1, inbox, rig.ledger.work_folder(1)))
        while not loop.is_through:
            loop.turn()

    rig.drop("a.pdf", "xylophone")
    rig.clock.advance(3 * 24 * 3600)
    rig.drop("b.pdf", "bread")
    assert is_on_disk()
    if how == "keep_days":
        through(lambda folder: Tidier(folder, 2, threading.Lock(), lambda: True, once=False))
        through(lambda folder: Indexer(folder, lambda: True))
        assert rig.found("bread") == ["b.pdf"]
    else:
        through(lambda folder: Indexer(folder, lambda: True), index=False)
    assert (rig.found("xylophone"), rig.found("a.pdf")) == ([], ["a.pdf"])
    assert not is_on_disk()


@pytest.mark.parametrize("rig", [{"index": False}], indirect=True)
def test_without_the_index_a_new_result_is_found_only_by_name(rig):
    rig.drop("post.pdf", "apple")
    assert (rig.found("apple"), rig.found("post")) == ([], ["post.pdf"])


def test_dropping_the_only_page_is_not_suggested(rig):
    rig.drop("a.pdf", "1")
    record(rig.ledger, 1, [blank()])
    assert not rig.review.review_page(1, 1).suggestion.dropped
    assert not rig.review.decide(1, 1, accept=True)
