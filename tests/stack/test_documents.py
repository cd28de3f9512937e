"""Plans from facts. A stack is written with one letter for each page."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrmypdf_deskew_vote.stack.documents import Facts, plan_documents
from ocrmypdf_deskew_vote.stack.duplex import Duplex
from ocrmypdf_deskew_vote.stack.rules import Rules

PAGES = {
    "t": Facts(),
    "_": Facts(blank="blank"),
    "?": Facts(blank="doubtful", reason="a faint mark"),
    "P": Facts(patch_code="T"),
    "Q": Facts(barcodes=("4711", " patchT ")),
    "X": Facts(barcodes=("NEXT",)),
    "A": Facts(barcodes=("4711", "ASN7")),
    "a": Facts(barcodes=("asn7 ",)),
    "B": Facts(patch_code="II", barcodes=("ASN8",)),
    "C": Facts(barcodes=("ASN7", "ASN9")),
    "F": Facts(patch_code="T", more_than_separator=True),
    "S": Facts(blank="doubtful", barcodes=("PATCHT",), more_than_separator=True),
}
ALL = Rules(drop_blanks=True, split=True, first_page_barcode="asn*")


def planned(stack, rules, duplex=None):
    plan, _ = plan_documents([PAGES[letter] for letter in stack], rules, duplex)
    return [[page.page for page in document.kept] for document in plan.delivered]


@pytest.mark.parametrize(
    ("stack", "rules", "expected"),
    [
        ("t_PtA", Rules(), [[1, 2, 3, 4, 5]]),
        ("t_?t_", Rules(drop_blanks=True), [[1, 3, 4]]),
        ("t_P_t_", Rules(split=True), [[1, 2], [5, 6]]),
        ("P_Q_tPQt_P_", ALL, [[5], [8]]),
        ("_Pt_P_P_t", Rules(split=True), [[3, 4], [9]]),
        ("tXt", Rules(split=True), [[1, 2, 3]]),
        ("tXtQt", Rules(split=True, separator_text="next"), [[1], [3], [5]]),
        ("tA_tB", ALL, [[1], [2, 4], [5]]),
        ("tA_tAa", ALL, [[1], [2, 4, 5, 6]]),
        ("ABA", ALL, [[1], [2], [3]]),
        ("APA", ALL, [[1], [3]]),
        ("ACC", ALL, [[1], [2, 3]]),
        ("CCA", ALL, [[1, 2, 3]]),
        ("tFtS_t", Rules(split=True), [[1], [2, 3], [4, 5, 6]]),
        ("tPF_S", ALL, [[1], [3], [5]]),
        ("_Ft", ALL, [[2, 3]]),
        ("tFS", Rules(drop_blanks=True), [[1, 2, 3]]),
        ("_At", ALL, [[2, 3]]),
        ("tPAtB", ALL, [[1], [3, 4], [5]]),
        ("___", ALL, [[1, 2, 3]]),
        ("P_", ALL, [[1, 2]]),
    ],
)
def test_documents(stack, rules, expected):
    assert planned(stack, rules) == expected


def test_a_first_page_names_its_document():
    plan, _ = plan_documents([PAGES[letter] for letter in "tPAtPt"], ALL)
    assert [document.barcode for document in plan.delivered] == ["", "ASN7", ""]


def test_a_barcode_that_repeats_its_documents_gives_no_other_name():
    plan, doubts = plan_documents([PAGES[letter] for letter in "AaCC"], ALL)
    assert [document.barcode for document in plan.delivered] == ["ASN7", "ASN9"]
    assert doubts == []


def test_a_kept_page_with_a_separators_code_is_in_doubt_unless_it_names_its_document():
    _, doubts = plan_documents([PAGES[letter] for letter in "FtSPB"], ALL)
    assert [(doubt.page, doubt.kind) for doubt in doubts] == [(1, "separator"), (3, "separator")]
    assert plan_documents([PAGES["F"]], Rules(drop_blanks=True))[1] == []


def test_blanks_are_dropped_after_collating_and_a_separator_takes_only_its_own_back():
    assert planned("ttt" + "t_t", Rules(drop_blanks=True), Duplex(3, 3)) == [[1, 6, 2, 3, 4]]
    assert planned("t__" + "tPt", Rules(split=True), Duplex(3, 3)) == [[1, 6], [3, 4]]


def test_doubts():
    plan, doubts = plan_documents([PAGES[letter] for letter in "t?t" + "tt"], ALL, Duplex(3, 2))
    assert [page.page for page in plan.pages] == [1, 5, 2, 4, 3]
    assert [(doubt.page, doubt.kind) for doubt in doubts] == [(2, "blank"), (3, "collation")]


@settings(derandomize=True, deadline=None, database=None, max_examples=400)
@given(
    st.text("".join(PAGES), min_size=1, max_size=14),
    st.builds(
        Rules,
        drop_blanks=st.booleans(),
        split=st.booleans(),
        first_page_barcode=st.sampled_from([None, "ASN*"]),
    ),
    st.booleans(),
)
def test_every_page_is_in_one_document_or_is_dropped_for_a_true_reason(stack, rules, two_sided):
    duplex = Duplex(len(stack) - len(stack) // 2, len(stack) // 2) if two_sided else None
    plan, _ = plan_documents([PAGES[letter] for letter in stack], rules, duplex)
    numbers = [page.page for page in plan.pages]
    assert sorted(numbers) == list(range(1, len(stack) + 1))
    assert numbers == (duplex.order if duplex else sorted(numbers))
    assert plan.delivered == plan.documents
    allowed = {
        "blank": "_" * rules.drop_blanks,
        "separator": ("PQ" if rules.first_page_barcode else "PQB") * rules.split,
        "separator's back": "_" * rules.split,
    }
    for page in plan.pages:
        assert not page.dropped or stack[page.page - 1] in allowed[page.dropped]
