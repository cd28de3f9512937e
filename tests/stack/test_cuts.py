"""Cuts without separator sheets. A stack is written with one word for each page."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrmypdf_deskew_vote.model.page_text import PageText, Phrase
from ocrmypdf_deskew_vote.stack import patterns
from ocrmypdf_deskew_vote.stack.cuts import Cuts, cut_at_blanks, cut_by_text
from ocrmypdf_deskew_vote.stack.documents import Facts, plan_documents
from ocrmypdf_deskew_vote.stack.rules import Rules

FACTS = {
    "_": Facts(blank="blank"),
    "?": Facts(blank="doubtful", reason="a faint mark"),
    "P": Facts(patch_code="T"),
    "A": Facts(barcodes=("ASN7",)),
}
BODY = {"_": "", "?": "", "P": "", "I": "Invoice No 7", "J": "Invoice No 8", "S": "a" * 60 + "!"}


def text_of(word):
    """`I1/2` is an invoice's heading, over "Page 1 of 2"."""
    lines = [(BODY.get(word[0], "Thank you for your letter"), 0.4)]
    lines += [(f"Page {word[-3]} of {word[-1]}", 0.95)] if "/" in word else []
    phrases = tuple(Phrase(text, 0.4, top, 0.6, top + 0.015) for text, top in lines if text)
    return PageText("\n".join(each.text for each in phrases), phrases)


def cuts_of(stack, **given):
    rules, words = Rules(split=True, first_page_barcode="ASN*", **given), stack.split()
    facts = [FACTS.get(word[0], Facts()) for word in words]
    cuts = cut_at_blanks(Cuts.of(*plan_documents(facts, rules, None)), facts, rules)
    return cut_by_text(cuts, dict(enumerate(map(text_of, words), 1)), rules)


def cut(stack, **given):
    """Return the documents, as in "1 2|3", and the doubts."""
    cuts = cuts_of(stack, **given)
    documents = (" ".join(str(page.page) for page in d.kept) for d in cuts.plan.delivered)
    return "|".join(documents), [(doubt.page, doubt.kind) for doubt in cuts.doubts]


@pytest.mark.parametrize(
    ("stack", "given", "documents", "doubts"),
    [
        ("t t t t", {}, "1 2|3 4", []),
        ("t", {}, "1", []),
        ("t t t", {}, "1 2|3", [(3, "missing")]),
        ("t _ t t", {"drop_blanks": True}, "1|3 4", []),
        ("t t _ _ t t", {"drop_blanks": True}, "1 2|5 6", []),
        ("t P t t t t", {}, "1|3 4|5 6", []),
        ("P _ t t t t", {}, "3 4|5 6", []),
        ("_ _ t t t t _ _ t", {"split_at_blanks": 2}, "3 4|5 6|9", []),
    ],
)
def test_every_two_pages(stack, given, documents, doubts):
    assert cut(stack, split_every=2, **given) == (documents, doubts)


@pytest.mark.parametrize(
    ("stack", "least", "documents", "doubts"),
    [
        ("t _ t _ _ t", 2, "1 2 3|6", []),
        ("t _ _ _ t", 2, "1|5", []),
        ("_ _ t _ _", 2, "3", []),
        ("t _ t", 1, "1|3", []),
        ("_ _ _", 2, "1 2 3", []),
        ("t _ ? t", 2, "1 2 3 4", [(4, "start")]),
        ("t ? _ _ t", 2, "1 2|5", [(2, "blank")]),
        ("t _ _ ? t", 2, "1|4 5", [(4, "blank")]),
        ("t _ A _ t", 2, "1 2|3 4 5", []),
    ],
)
def test_at_blank_pages(stack, least, documents, doubts):
    assert cut(stack, split_at_blanks=least) == (documents, doubts)


@pytest.mark.parametrize(
    ("stack", "documents", "doubts"),
    [
        ("I t I I t", "1 2|3|4 5", []),
        ("t I", "1|2", []),
        ("I1/2 I2/2 I", "1 2|3", []),
        ("t1/3 t3/3 t1/1", "1 2|3", [(2, "missing")]),
        ("I1/2 J2/2", "1 2", [(2, "start")]),
        ("I1/1 t1/2 J2/2", "1|2 3", []),
        ("t1/3 P t2/3 t3/3", "1|3 4", [(3, "separator")]),
        ("t1/4 P t2/4 P t4/4", "1|3|5", [(3, "separator"), (5, "separator"), (5, "missing")]),
        ("t1/2 P t1/2", "1|3", [(1, "missing"), (3, "missing")]),
        ("t1/1 t", "1 2", [(2, "start")]),
        ("A t1/2 t2/2 I", "1 2 3|4", [(2, "start")]),
        ("A _ I", "1 2 3", [(3, "start")]),
        ("A1/1 t1/1", "1|2", []),
    ],
)
def test_by_page_numbers_and_first_page_text(stack, documents, doubts):
    assert cut(stack, page_numbers=True, first_page_text=r"Invoice No \d") == (documents, doubts)


def test_a_pattern_that_matches_every_page_is_refused():
    with pytest.raises(ValueError, match="matches every page"):
        Rules(first_page_text="Invoice|")


def test_a_pattern_that_is_too_slow_cuts_nothing_and_is_given_up(monkeypatch):
    monkeypatch.setattr(patterns, "SECONDS", 0.01)
    documents, doubts = cut("t S S S S S", first_page_text="^(a|aa)+$")
    assert (documents, [page for page, _ in doubts]) == ("1 2 3 4 5 6", [2, 3, 4])


WORDS = st.sampled_from(["t", "_", "_", "?", "P", "A", "I", "t1/2", "t2/2", "I1/1"])
RULES = {
    "split_every": st.integers(0, 3),
    "split_at_blanks": st.integers(0, 3),
    "page_numbers": st.booleans(),
    "drop_blanks": st.booleans(),
    "first_page_text": st.sampled_from([None, "Invoice"]),
}


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(WORDS, min_size=1, max_size=12), st.fixed_dictionaries(RULES))
def test_no_page_is_lost_moved_or_joined_across_a_separator(words, rules):
    cuts = cuts_of(" ".join(words), **rules)
    assert [page.page for page in cuts.plan.pages] == list(range(1, len(words) + 1))
    assert all(words[page.page - 1] in "_P" for page in cuts.plan.pages if page.dropped)
    assert cuts.plan.delivered
    separators = [page.page for page in cuts.plan.pages if page.dropped == "separator"]
    for document in cuts.plan.delivered:
        assert not any(document.kept[0].page < n < document.kept[-1].page for n in separators)
    assert all(document.pages[0].page in cuts.reasons for document in cuts.plan.delivered[1:])
