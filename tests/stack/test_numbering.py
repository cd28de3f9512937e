"""Cuts and doubts from page numbers.

A stack is written with one word for each page: `1/3` is "Page 1 of 3", `p2` is "Page 2", `=1/3`
is a bare "1/3", `t` has only text and `_` is blank. `+` joins a header and a footer.
"""

import random
from itertools import pairwise

import pytest

from ocrmypdf_deskew_vote.model.page_text import PageText, Phrase
from ocrmypdf_deskew_vote.stack.numbering import read_numbering

BODY = Phrase("We thank you for your order of 1/3/2026.", 0.1, 0.5, 0.8, 0.512)


def page(word):
    if word == "_":
        return PageText("ee .\n1", (Phrase("1", 0.88, 0.95, 0.9, 0.96),))
    phrases = [BODY]
    for mark, top in zip(reversed(word.split("+")), (0.95, 0.03), strict=False):
        if mark != "t":
            text = mark[1:] if mark[0] == "=" else "Page " + mark.lstrip("p").replace("/", " of ")
            phrases.append(Phrase(text, 0.8, top, 0.9, top + 0.012))
    return PageText("\n".join(each.text for each in phrases), tuple(phrases))


def read(stack):
    return read_numbering({n: page(word) for n, word in enumerate(stack.split(), 1)})


def outcome(stack):
    """Return the stack with `|` at each cut, `?` at a start doubt and `!` at a missing one."""
    words, numbering = stack.split(), read(stack)
    edges = sorted({1, *numbering.starts, len(words) + 1})
    doubts = [numbering.missing(range(a, b)) for a, b in pairwise(edges)]
    for doubt in filter(None, [*numbering.doubts, *doubts]):
        words[doubt.page - 1] += {"start": "?", "missing": "!"}[doubt.kind]
    return " | ".join(" ".join(words[a - 1 : b - 1]) for a, b in pairwise(edges))


CASES = {
    "whole documents": "1/2 2/2 | 1/1 | 1/1 | p1 p2 | p1 | 1/3 2/3 3/3",
    "bare pairs": "=1/2 =2/2 | =1/1 | =1/3 =3/3! | =1/2! | =1/3 =2/3 =3/3",
    "lone numbers": "=1 =2 =3 | =1 =2 t",
    "a lone number is missing": "=1 =2 =4! | =1 =2",
    "no numbers": "t t _ t",
    "nothing confirms a date": "t =1/3 t =1/3 =1/3",
    "nothing confirms a lone number": "t =1 t =7",
    "an unconfirmed first page": "1/3 2/3 3/3 =1/2?",
    "blank backs": "_ 1/2 _ 2/2 _ | 1/1 _ | =1 _ =2 _",
    "a blank back fills no gap": "1/3 _ 3/3! _ | 1/2! _",
    "a counted blank page": "1/4 2/4 _ 4/4 | 1/4 2/4 3/4 _",
    "unread numbers": "1/3 t 3/3 | t 2/2 | t t 3/3",
    "an unread last page or a letter": "1/2 t? | 1/3 t? t | 1/1",
    "letters that number from page 2": "t =-2- | t =-2- =-3- | t p2",
    "a cover letter": "t | 1/2 2/2",
    "a cover letter and an unread first page": "t t? 2/2",
    "a printed back": "1/2 t 2/2",
    "an unnumbered letter": "1/2 2/2 t? t | 1/1",
    "a page or a letter": "p1 t? p2",
    "either page may be the first": "1/3 2/3 t 2/2?",
    "missing pages": "2/3! 3/3 | 1/4 4/4! | 1/3 2/3! | 1/2 2/2",
    "a lost last page among its like": "1/3 2/3! | 1/3 2/3 3/3",
    "a lost first page": "1/2 2/2 2/3? 3/3 | 1/1",
    "a lost first page among its like": "1/2 2/2 2/2? | 1/2 2/2 | 1/2 2/2",
    "a double feed across documents": "1/3 2/3 2/2?",
    "a repeated first page": "1/3 1/3? 2/3 3/3",
    "a repeated page": "1/3 2/3 2/3? 3/3",
    "a repeated page in a gap": "1/3 3/3? 3/3",
    "a sure misreading": "1/3 2/8 3/3 | 1/4 2/4 8/4 4/4",
    "a misread 1": "1/3 1/3? 3/3 | 1/3 2/3 1/3?",
    "a 7 that reads as 1": "p1 p2 p3 p4 p5 p6 p1?",
    "out of order": "1/3 3/3 2/3? | 1/1",
    "a first page out of order": "1/1 2/3? 1/3 3/3",
    "backwards": "3/3 2/3? 1/3",
    "sheets the wrong way up": "2/2 1/2? 2/2? 1/2",
    "one document in another": "1/3 2/3 1/2? 2/2 3/3",
    "a spreadsheet's name": "=Sheet1+p1 =Sheet1+p2 | =Sheet1+p1",
    "days of one month": "=1/12 =8/12",
    "a fax": "1/1 | 1/3+t 2/3+1/2? 3/3+2/2 | 1/2+1/2 2/2+2/2",
}


@pytest.mark.parametrize("expected", CASES.values(), ids=CASES)
def test_cuts_and_doubts(expected):
    stack = expected.replace("| ", "").replace("?", "").replace("!", "")
    assert outcome(stack) == expected


@pytest.mark.parametrize(
    ("stack", "reason"),
    [
        ("1/3 3/3", "page 2 of 3 is missing; "),
        ("p1 p4", "pages 2 and 3 are missing; "),
        ("1/9999", "pages 2 to 9999 of 9999 are missing; "),
        ("2/5 4/5 5/5", "page 1 of 5 is missing, and page 3 of 5 is missing; "),
        ("1/4 t 4/4", "1 of pages 2 and 3 of 4 is missing; "),
    ],
)
def test_the_missing_pages_are_named(stack, reason):
    assert read(stack).missing(range(1, len(stack.split()) + 1)).reason.startswith(reason)


def test_many_gaps_make_a_short_reason():
    numbering = read(" ".join(f"{n}/2000" for n in range(1, 2000, 2)))
    assert len(numbering.missing(range(1, 1001)).reason) < 250


def test_a_lost_first_page_is_named_whether_or_not_another_rule_cuts():
    numbering = read("1/1 2/3 3/3")
    assert "page 1 of 3 is missing" in numbering.doubts[0].reason
    assert numbering.missing([1, 2, 3]) is None
    assert numbering.missing([2, 3]).reason.startswith("page 1 of 3 is missing")


def test_only_pages_within_a_count_surely_continue():
    assert read("1/3 t 3/3 t 1/2 t").continues == {2, 3}


def test_the_order_is_that_of_the_mapping():
    numbering = read_numbering({1: page("1/3"), 4: page("3/3"), 2: page("1/2"), 3: page("2/2")})
    assert list(numbering.starts) == [1, 2]
    assert numbering.missing([1, 4]).page == 4
    assert numbering.missing([2, 3]) is None


def test_no_pages_say_nothing():
    numbering = read_numbering({})
    assert (numbering.starts, numbering.doubts, numbering.missing([])) == ({}, (), None)


def random_stack(seed, lost, unread):
    """Return each page as its word, its document, and whether that document lacks a page."""
    chance, pages = random.Random(seed), []
    backs = ["_"] * chance.randrange(2)
    for document in range(chance.randint(1, 6)):
        total, bare = chance.randint(1, 5), chance.choice(["", "="])
        kept = [n for n in range(1, total + 1) if chance.random() >= lost]
        for n in kept:
            word = "t" if chance.random() < unread else f"{bare}{n}/{total}"
            pages += [(each, document, len(kept) < total) for each in (word, *backs)]
    return pages


def test_whole_documents_are_all_cut_and_nothing_is_asked():
    for seed in range(200):
        words, documents, _ = zip(*random_stack(seed, 0, 0), strict=True)
        result = outcome(" ".join(words))
        assert [len(part.split()) for part in result.split("|")] == [
            documents.count(each) for each in sorted(set(documents))
        ]
        assert not {"?", "!"} & set(result)


@pytest.mark.parametrize(("lost", "unread"), [(0.2, 0), (0, 0.3), (0.15, 0.15)])
def test_lost_pages_and_unread_numbers_never_cut_a_document(lost, unread):
    for seed in range(500):
        pages = random_stack(seed, lost, unread)
        stack = " ".join(word for word, _, _ in pages)
        for start in read(stack).starts:
            assert start == 1 or pages[start - 1][1] != pages[start - 2][1], stack
        if not lost:
            assert "!" not in outcome(stack), stack


def test_any_mixture_of_numbers_gives_each_page_one_answer():
    words = "t t t _ 1/1 1/2 2/2 1/3 2/3 3/3 5/9 p1 p2 p3 p7 =1 =2 =1/2 =2/2 =-2- 2/3+1/2"
    for seed in range(1000):
        stack = random.Random(seed).choices(words.split(), k=1 + seed % 9)
        numbering = read(" ".join(stack))
        answered = [*numbering.starts, *numbering.continues, *(d.page for d in numbering.doubts)]
        assert len(answered) == len(set(answered)), stack
        assert all(stack[number - 1] != "_" for number in answered), stack
        doubt = numbering.missing(range(1, len(stack) + 1))
        assert doubt is None or stack[doubt.page - 1] not in ("t", "_"), stack
