"""What is read as the number of one page."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrmypdf_deskew_vote.model.page_text import PageText, Phrase
from ocrmypdf_deskew_vote.stack.page_numbers import read_page_numbers

TOP, HEAD, BODY, FOOT = 0.05, 0.3, 0.6, 0.95


def at(text, top, left=0.6):
    return Phrase(text, left, top, min(left + 0.008 * len(text), 1), top + 0.012)


def read(*phrases):
    found = read_page_numbers(PageText(phrases=phrases))
    return [(each.number, each.total, each.sure) for each in found]


@pytest.mark.parametrize("top", [TOP, HEAD, FOOT])
@pytest.mark.parametrize(
    "text",
    [
        "Page 1 of 3",
        "PAGE 01/03",
        "P a g e 1 | 3",
        "Seite 1 von 3",
        "Seite: 1 / 3",
        "Blatt 1 v. 3",
        "Pagina 1 di 3",
        "Página 1 de 3",
        "Page 1 sur 3",
        "Pagina 1 van 3",
        "Strona 1 z 3",
        "Sida 1 (3)",
        "Side 1 af 3",
        "Sivu 1/3",
        "S. 1/3",
        "Pag. 1/3",
        "1. oldal, összesen 3",
        "1/3. oldal",
        "Σελίδα 1 από 3",
        "Стр. 1 из 3",
        "Страница 1 из 3",
        "Seite/Page 1/3",
        "Page 1of3",
        "Pagelof3",
        "Page I of 3",
        "Page | of 3",
        "Page 1 0f 3",
        "Strona 1z3",
        "Ledida 1 att 3",
        "Ctp. 1u3 3",
        "Ctpauuua 1 u3 3",
        "1. oldal, 6sszesen 3",
        "Invoice 4711 Page 1 of 3",
        "Page No. 1 of 3",
        "(Page 1 of 3)",
        "Acme Ltd | Page 1 of 3 | May 2026",
        "- Seite 1 von 3 -",
        "Page 1 of 3 Date 1.3.2026",
    ],
)
def test_a_labelled_number_is_sure(text, top):
    assert read(at(text, top)) == [(1, 3, True)]


@pytest.mark.parametrize("top", [TOP, HEAD, BODY, FOOT])
@pytest.mark.parametrize(
    "text",
    [
        "see page 1 of 3",
        "continued on page 2",
        "Continued on Page 2",
        "Fortsetzung auf Seite 2",
        "Übertrag Seite 1",
        "S59",
        "Sheet1",
        "1/3/2026",
        "03/2026",
        "1.3.2026",
        "1/2 cup",
        "Page 4 of 3",
        "Pages: 3",
        "Homepage 1",
        "Copy 1 of 2",
        "Date 1/3",
        "Page ii",
        "Page II",
        "Page 0",
        "Sidel",
        "Page 1.5",
        "Page 1-3",
        "The terms are on page 1.",
        "Page 1 of the contract",
        "2026/1/3",
        "Tel. 030 / 1/3",
        "Chapter 1",
        "Si",
    ],
)
def test_a_reference_a_date_or_a_fraction_is_no_page_number(text, top):
    assert read(at(text, top)) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1/3", (1, 3, False)),
        ("1/1", (1, 1, True)),
        ("1 of 3", (1, 3, True)),
        ("2-0f 2", (2, 2, True)),
        ("1(3)", (1, 3, True)),
        ("- 2 -", (2, None, True)),
        ("2 | Page", (2, None, True)),
        ("2", (2, None, False)),
        ("Acme Ltd | 2", (2, None, False)),
        ("Hauptstrasse 1/1", (1, 1, False)),
    ],
)
def test_a_bare_number_counts_only_in_the_margin(text, expected):
    assert read(at(text, FOOT)) == [expected]
    assert read(at(text, HEAD)) == read(at(text, BODY)) == []


def test_a_label_may_stand_beside_or_over_its_number():
    assert read(at("Seite:", HEAD), at("2", HEAD, 0.8)) == [(2, None, True)]
    parts = [at(text, TOP, 0.5 + 0.1 * n) for n, text in enumerate(["Page", "1", "of", "3"])]
    assert read(*parts) == [(1, 3, True)]
    assert read(at("Seite", HEAD), at("1 / 2", HEAD + 0.015)) == [(1, 2, True)]


def test_a_sentence_that_begins_with_a_number_needs_confirming_even_in_the_margin():
    assert read(at("Page 1 of 3 shows the terms", HEAD)) == []
    assert read(at("Page 1 of 3 shows the terms", FOOT)) == [(1, 3, False)]


@pytest.mark.parametrize("name", ["Acme S.A.", "Acme AB", "Acme SE", "www.acme.at"])
def test_the_end_of_a_name_makes_no_reference(name):
    assert read(at(f"{name} Page 1 of 3", FOOT)) == [(1, 3, True)]
    assert read(at(name, FOOT - 0.015), at("Page 1 of 3", FOOT)) == [(1, 3, True)]


def test_a_crowded_page_keeps_its_header_and_footer():
    cells = [at("12", 0.2 + n / 10_000) for n in range(6000)]
    found = read(at("Page 2 of 9", TOP), *cells, at("Page 1 of 3", FOOT))
    assert found == [(2, 9, True), (1, 3, True)]


def test_a_reference_may_be_broken_across_lines():
    assert read(at("For the terms please see", HEAD), at("page 1 of 3", HEAD + 0.015)) == []


def test_a_table_of_dates_and_a_table_of_contents_have_no_page_number():
    assert read(at("1/1", 0.9), at("2/1", 0.915), at("1/3", 0.93)) == []
    contents = at("Page 1", 0.2), at("Page 4", 0.22)
    assert read(*contents, at("Page 2 of 9", FOOT)) == [(2, 9, True)]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    st.lists(st.sampled_from([*"0123lI|/()-. ²٣½ıİ", "Page", " of ", "oldal"])).map("".join),
    st.floats(0, 1),
)
def test_whatever_is_read_is_a_possible_number(text, top):
    for number, total, _ in read(at(text, top), at("Page", top - 0.015)):
        assert 1 <= number <= (total or 9999)
