"""Settings as people type them: each gives what was meant, or a message with the cause."""

import json
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from deskew_vote_daemon.cli.parser import build_parser
from deskew_vote_daemon.config import toml
from deskew_vote_daemon.system.errors import StartupError
from tests.daemon.office import files

INBOX = 'version = 1\n[[inbox]]\npath = "in"\noutbox = "out"\n'
NO_FOLDERS = {
    r"\\nas\scans": "network share; mount it",
    r"\nasscans": "network share",  # What a shell leaves of the one above.
    "//nas/scans": "network share",
    r"D:\scans": "Windows drive",
    "d:/scans": "Windows drive",
    "D:scans": "Windows drive",
    "smb://nas/scans": "an address",
    "nas:/export/scans": "an address",
    "me@nas:scans": "an address",
    "$NOT_SET/out": "variable that is not set",
    "/srv/${NOT_SET}": "variable that is not set",
    r"%USERPROFILE%\out": "variable that is not set",
    "~nobody-at-all/out": "home folder",
    r"scans\out": "backslash",
    "\u2013once": "long dash",
}
PLACES = [
    "version = 1\n[[inbox]]\noutbox = 'out'\npath = @",
    "version = 1\n[[inbox]]\npath = 'in'\noutbox = @",
    INBOX + "archive = @",
    INBOX + "exchange = @",
    INBOX + "[web]\ntoken_file = @",
    INBOX + "[inbox.deskew]\nprofile = @",
    INBOX + "[inbox.ocr]\nuser_words = @",
    INBOX + "[inbox.ocr]\nplugins = [@]",
    "version = 1\ninbox = [{path = 'in', outbox = 'out'}]\nstate = @",
]


@pytest.mark.parametrize(("typed", "cause"), NO_FOLDERS.items())
def test_what_is_no_path_here_is_refused_wherever_it_is_typed(load, watch, typed, cause):
    for place in PLACES:
        line = place.count("\n") + 1
        with pytest.raises(StartupError, match=f"line {line}: .*{cause}"):
            load(place.replace("@", json.dumps(typed)))
    for flags in (
        ["watch", "in", typed],
        *(["watch", flag, typed] for flag in ("--archive", "--config", "--web-token-file")),
        ["status", "--state", typed],
        ["worker", "--root", f"/srv={typed}"],
    ):
        with pytest.raises(StartupError, match=cause):
            build_parser().parse_args(flags)
    variables = {"OCR_INPUT_DIRECTORY": "in", "OCR_ON_SUCCESS_ARCHIVE": "1"}
    for name in ("INPUT_DIRECTORY", "OUTPUT_DIRECTORY", "ARCHIVE_DIRECTORY", "JSON_SETTINGS"):
        with pytest.raises(StartupError, match=f"OCR_{name}: .*{cause}"):
            watch(**variables | {f"OCR_{name}": typed})


@pytest.mark.parametrize(
    "typed",
    [
        *("$HOME/my out", "${HOME}/my out", "%HOME%/my out", "~/my out", "file://@/my%20out"),
        *('"@/my out"', "\u201c~/my out\u201d", " @/my\u00a0out ", "\u202a@/my out"),
    ],
)
def test_what_can_be_expanded_is(load, watch, monkeypatch, tmp_path, typed):
    monkeypatch.setenv("HOME", str(home := tmp_path / "home"))
    typed = typed.replace("@", str(home))
    for config in (
        load(INBOX.replace('"out"', json.dumps(typed))),
        watch("in", typed)[0],
        watch(OCR_INPUT_DIRECTORY="in", OCR_OUTPUT_DIRECTORY=typed)[0],
    ):
        assert config.inbox[0].outbox == home / "my out"


def test_a_folder_that_really_has_an_odd_name_can_be_used(watch, tmp_path):
    for name in ("scans$", "a$b", "D:", "a\\b", "no\u00a0break", "smb-share:server=nas"):
        (tmp_path / name).mkdir()
        for typed in (f"{tmp_path}/{name}", f"./{name}"):
            assert watch("in", typed)[0].inbox[0].outbox == tmp_path / name
    with pytest.raises(StartupError, match="Windows drive"):
        watch("in", "D:")


def test_an_accent_finds_the_folder_however_it_is_composed(watch, tmp_path):
    (tmp_path / "B\u00fcro").mkdir()
    assert watch("in", "Bu\u0308ro/out")[0].inbox[0].outbox == tmp_path / "B\u00fcro/out"


def test_a_version_in_quotes_is_read(load):
    assert load(INBOX.replace("1", '"1"')) == load(INBOX)


def test_a_refused_outbox_is_not_made(office, monkeypatch):
    monkeypatch.chdir(office.temp)
    office.drop("a.pdf", b"%PDF")
    process = office.run("watch", office.inbox, "smb://me:hush-hush@nas/scans", "--once")
    assert (process.returncode, len(process.log.splitlines())) == (2, 1)
    assert "hush-hush" not in process.log
    assert (list(office.temp.iterdir()), files(office.inbox)) == ([], ["a.pdf"])


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *(
            (f"patterns = {typed}", 'patterns = ["*.pdf", "*.jpg"]')
            for typed in (
                *('"*.pdf;*.jpg"', '"*.pdf, *.jpg"', '"*.pdf *.jpg"', '["*.pdf; *.jpg"]'),
                *('"*.{pdf,jpg}"', '[".pdf", "jpg"]', "[\u201c*.pdf\u201d, \u201c*.jpg\u201d]"),
            )
        ),
        *(
            (f"[inbox.ocr]\nlanguage = {typed}", "[inbox.ocr]\nlanguage = ['eng', 'chi_sim']")
            for typed in ('"ENG+Chi_Sim"', '"\uff45ng, chi-sim."', '["Eng", "chi_sim"]')
        ),
        ("layout = \u201cflat\u201d", "layout = 'flat'"),
        ('layout = "flat\u201d # so', "layout = 'flat'"),
        ("layout = \u2018Year Month\u2019", "layout = 'year-month'"),
        ("keep_time = True\nevents = NO", "keep_time = true\nevents = false"),
        ("\u00a0settle\u00a0=\u00a09\u00a0", "settle = 9"),
        ("[inbox.stack]\nsplit\u00a0= True", "[inbox.stack]\nsplit = true"),
        (
            "[inbox.stack]\nfirst_page_barcode = 'ASN\u00a0* '",
            "[inbox.stack]\nfirst_page_barcode = 'ASN *'",
        ),
        ("[web]\nhosts = 'a, b'", "[web]\nhosts = ['a', 'b']"),
    ],
)
def test_it_means_what_it_seems_to(load, typed, meant):
    assert load(INBOX + typed) == load(INBOX + meant) != load(INBOX)


def test_what_was_right_stays_as_it_is(load):
    text = 'patterns = ["Smith, J*"]\n[inbox.ocr]\ntitle = "\u201cTrue\u201d\u00a0story"\n'
    (inbox,) = load(INBOX + text + "language = 'Fraktur'\nclean = True").inbox
    assert inbox.patterns == ("Smith, J*",)
    title = "\u201cTrue\u201d\u00a0story"
    assert inbox.ocr == {"title": title, "language": ["Fraktur"], "clean": True}


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (r'archive = "C:\Users\scans"', "a backslash in double quotes"),
        (r'archive = "C:\temp\new"', "Windows drive"),
        (r'archive = "old\new"', "control character"),
        ("archive = /srv/scans", "text without quotes"),
        ("settle = 0,5", "decimal comma"),
        ("settle = 5s", "a unit"),
        ("settle = true", "no switch"),
        ("```", "backticks"),
        ("settle: 5", "a colon"),
        ("path = 'again'", "set twice"),
        ("patterns = 'letters/*.pdf'", "matches nothing"),
        ("stack = true", "no switch"),
        ("stack = 'split'", r"below a line \[inbox.stack\]"),
        ("[inbox.stack]\nmerge = true", "no switch"),
        ("[inbox.stack]\ndrop-blanks = true", "did you mean drop_blanks"),
        ("[inbox.stack]\nseparator_text = 'A;B'", "write a list"),
        ("[inbox.stack]\nfirst_page_barcode = 'ASN*;INV*'", "one pattern"),
        ("[inbox.stack]\nfirst_page_barcode = '^ASN'", "no regular expression"),
    ],
)
def test_the_cause_and_the_line_are_named(load, typed, cause):
    line = (INBOX + typed).count("\n") + 1
    with pytest.raises(StartupError, match=f"line {line}: .*{cause}"):
        load(INBOX + typed + "\n# The end.\n")


def test_the_line_is_that_of_the_right_inbox_and_not_given_for_a_flag(load):
    second = "settle = 1\n[[inbox]]\npath = 'two'\noutbox = 'out'\npatterns = [\n'a/b',\n]"
    with pytest.raises(StartupError, match="line 9: inbox 2: patterns"):
        load(INBOX + second)
    with pytest.raises(StartupError, match=r"toml: inbox 1: settle"):
        load(INBOX + "settle = 1", "--settle=-1")


PIECES = [
    "a",
    "b",
    " = ",
    '"',
    "'",
    "\u201c",
    "\u201d",
    "\u00a0",
    "True",
    "[",
    "]",
    ",",
    "\n",
    "\\",
]


@settings(max_examples=500, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_valid_toml_is_never_changed_and_the_rest_has_a_line(value):
    text = f"key = {value}"
    try:
        expected = tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        expected = None
    try:
        assert expected in (toml.parse(text), None)
    except toml.MistakeError as error:
        assert expected is None
        assert 1 <= error.line <= text.count("\n") + 1
