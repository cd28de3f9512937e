"""Names and folders from a document's text."""

import re
from pathlib import PurePosixPath

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrmypdf_deskew_vote.model.page_text import PageText
from ocrmypdf_deskew_vote.stack import patterns
from ocrmypdf_deskew_vote.stack.naming import Named, Naming, name_document
from tests.stack.dates.typed import page

FIELDS = {"scan": "post-002", "date": "2026-03-14", "year": "2026", "month": "03"}
FIELDS |= {"arrived": "2026-03-16", "barcode": "", "part": "002"}
INVOICES = {
    "text": r"Invoice No\.? (?P<number>\S+)",
    "name": "{date} Invoice {number}",
    "folder": "Invoices/{year}",
}


def named(text, name="{date} {scan}", rules=(INVOICES,), too_slow=None):
    pages = [text if isinstance(text, PageText) else page(text)]
    naming = Naming.model_validate({"name": name, "rules": rules})
    found = name_document(naming, pages, FIELDS, {} if too_slow is None else too_slow)
    return str(PurePosixPath(found.folder, found.name))


def test_the_first_rule_that_matches_wins_and_else_the_general_name():
    rules = [{"text": "Reminder", "folder": "Urgent"}, INVOICES]
    assert named("Invoice No. 47/11", rules=rules) == "Invoices/2026/2026-03-14 Invoice 47_11"
    assert named("Invoice No 1\nReminder", rules=rules) == "Urgent/2026-03-14 post-002"
    assert named("Dear Anna", rules=rules) == "2026-03-14 post-002"


def test_a_value_is_found_beside_its_label_though_ocr_read_the_columns_apart():
    laid_out = page("Invoice No      4711\nCustomer        0815")
    read = PageText("Invoice No\nCustomer\n4711\n0815", laid_out.phrases)
    assert named(read).endswith("Invoice 4711")


def test_an_empty_field_leaves_no_loose_end():
    assert named("x", name="{barcode} - {scan}.PDF") == "post-002"
    assert named("x", rules=[{"text": "x", "folder": "{barcode}/{year}"}]).startswith("unknown/")


def test_a_long_value_pushes_no_other_field_out():
    rule = {"text": "(?P<all>.+)", "name": "{all} {date}"}
    assert re.fullmatch("ü{80,} 2026-03-14", named("ü" * 500, rules=[rule]))


NASTY = ["..", "/", "\\", ".", " ", "CON", "nul.txt", "~$", "{date}", "\0", "\u202e", "é" * 150]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from(NASTY) | st.text(max_size=4), max_size=6).map("".join))
def test_what_a_page_says_is_one_visible_name_that_windows_allows(text):
    rule = {"text": "(?s)x(?P<all>.*)", "name": "{all}", "folder": "in/{all}"}
    found = name_document(Naming(rules=[rule]), [PageText(f"x{text}")], FIELDS, {})
    assert len(found.folder.split("/")) == 2
    for name in filter(None, (found.name, *found.folder.split("/"))):
        assert not re.search(r'^[. ~]|[. ]$|[/\\<>:"|?*]', name) and name.isprintable()
        assert name.partition(".")[0].lower() not in ("con", "nul")
        assert len(name.encode()) <= 201


@pytest.mark.parametrize("name", ["COM¹", "nul .txt", "CONIN$", "@eaDir"])
def test_a_reserved_name_is_changed(name):
    assert Named(name=name).name == f"_{name}"


def test_a_name_from_a_worker_is_made_safe_again():
    assert Named(name="../a", folder="/../b/.c") == Named(name="_a", folder="b/c")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"name": "{dat}"}, "no field {dat} (did you mean {date}?)"),
        ({"name": "{date.year}"}, "no field {date.year}"),
        ({"name": "{}"}, "no field {}"),
        ({"name": "{date"}, "not in pairs"),
        ({"name": "{date:%Y}"}, "takes no format"),
        ({"name": "a/{date}"}, "cannot hold a slash"),
        ({"name": ".{date}"}, "would be hidden"),
        ({"name": "Re: {date}"}, "Windows allows no ':'"),
        ({"rules": [{"text": "(a"}]}, "'(a' is no regular expression"),
        ({"rules": [{"text": "\bword"}]}, "single quotes"),
        ({"rules": [{"text": "(a{9999}){9999}"}]}, "too often"),
        ({"rules": [{"text": "(?P<date>a)"}]}, "rename the group"),
        ({"rules": [{"text": "a", "name": "{number}"}]}, "no field {number}"),
        ({"rules": [{"text": "a", "folder": "../b"}]}, "inside the outbox"),
        ({"rules": [{"text": "a", "folder": "C:\\b"}]}, "inside the outbox"),
        ({"date_order": "DYM"}, "DMY"),
    ],
)
def test_a_mistake_is_named(given, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        Naming.model_validate(given)


def test_a_rule_that_is_too_slow_is_skipped_with_a_note(monkeypatch):
    monkeypatch.setattr(patterns, "SECONDS", 0.01)
    rules, notes = [{"text": "^(a|aa)+$", "name": "slow"}, {"text": "!", "name": "quick"}], {}
    assert named("a" * 60 + "!", rules=rules, too_slow=notes) == "quick"
    assert notes == {1: "rule 1 was skipped, because the pattern '^(a|aa)+$' took too long"}
