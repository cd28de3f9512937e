"""The hot folder cuts by text and names its results, and `try` shows that beforehand."""

import json
from pathlib import PurePath

import pytest

from deskew_vote_daemon.config.file import read_table, validate
from deskew_vote_daemon.delivery.outbox import outside_inboxes
from deskew_vote_daemon.system.errors import StartupError
from tests import post
from tests.daemon import scans
from tests.daemon.handing_on.receivers import script
from tests.daemon.office import files
from tests.daemon.review.test_edits import arrange, outbox

SETTINGS = r"""
name = "{date} {scan}"
[inbox.stack]
page_numbers = true
[[inbox.rule]]
text = 'Invoice No\.? (?P<number>\S+)'
name = "{date} Invoice {number}"
folder = "Invoices/{year}"
"""
INVOICE, LETTER = "Invoices/2026/2026-03-14 Invoice 47_11.pdf", "2026-02-02 post-002.pdf"


def test_try_says_what_a_worker_then_does_and_the_editor_can_undo_it(office, broker):
    script(office.root / "note", "cat >> told")
    office.configure(f'after = ["./note"]\n{SETTINGS}')
    scan = office.drop("post.pdf", post.scanned(*post.POST))
    tried = office.run("try", scan, "--config", office.config)
    assert tried.returncode == 0
    for words in (INVOICE, LETTER, "rule 1 matches", "14 March 2026", "page 2 of 3 is missing"):
        assert words in tried.log
    assert files(office.inbox) == ["post.pdf"] and files(office.temp) == []
    assert not office.outbox.exists() and not (office.root / "told").exists()

    office.spawn("worker", "--broker", broker.url, "--cores", 2, "--root", office.inbox)
    office.once("--broker", broker.url)
    assert outbox(office, scans.page_count) == {INVOICE: 2, LETTER: 2}
    assert post.title(office.outbox / INVOICE) == "2026-03-14 Invoice 47_11"
    (asked,) = office.review().review_queue().items
    assert [doubt.kind for doubt in asked.doubts] == ["missing"]

    arrange(office, [3, 4, 1], [2])
    office.once()
    joined = "Invoices/2026/2026-02-02 Invoice 47_11.pdf"
    assert sorted(outbox(office, scans.page_count).values()) == [1, 3]
    assert post.title(office.outbox / joined) == "2026-02-02 Invoice 47_11"
    told = [json.loads(line) for line in (office.root / "told").read_text().splitlines()]
    assert [(each["event"], each["pages"]) for each in told] == [
        ("delivered", [1, 2]),
        ("delivered", [3, 4]),
        ("replaced", [3, 4, 1]),
        ("replaced", [2]),
    ]
    assert told[0]["fields"]["number"] == "47/11"


def test_documents_keep_their_numbers_through_edits(office):
    office.configure('name = "Form {scan}"\n[inbox.stack]\nsplit_every = 2')
    office.drop("s.pdf", scans.typed(*"123456"))
    office.once()
    dropped = [{"page": number, "dropped": True} for number in (1, 2)]
    arrange(office, dropped, [3], [4], [6, 5])
    office.once()
    assert outbox(office) == {
        "Form s-002.pdf": ["3"],
        "Form s-003.pdf": ["6", "5"],
        "Form s-004.pdf": ["4"],
    }


def test_a_rules_folder_never_leads_into_an_inbox(tmp_path):
    (tmp_path / "in").mkdir()
    folder = outside_inboxes(tmp_path, PurePath("in/2026"), [tmp_path / "in"])
    assert str(folder) == "in (2)/2026"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ('name = "{datum}"', "name: there is no field {datum}"),
        ("[[inbox.rule]]\ntext = '(a'", "rule 1: text: '(a' is no regular expression"),
        ("[[inbox.rule]]\ntext = 'a'\nnam = 'b'", "rule 1: unknown key nam"),
        ("[[inbox.rule]]\ntext = 'a'\nkeep_days = 9", "it belongs right below [[inbox]]"),
        ("page_numbers = true", "it belongs right below [inbox.stack]"),
        ("[inbox.rule]\ntext = 'a'", "in double brackets"),
        ("[inbox.stack]\nfirst_page_text = '[a'", "first_page_text: '[a' is no regular expression"),
        ("[inbox.stack]\nsplit_every = -1", "split_every"),
    ],
)
def test_a_mistake_in_the_file_is_refused_by_name(office, settings, words):
    office.configure(settings)
    with pytest.raises(StartupError) as refusal:
        validate(read_table(office.config), office.config)
    assert words in str(refusal.value)
