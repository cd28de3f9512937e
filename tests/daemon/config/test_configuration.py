"""The configuration file, the `OCR_*` variables, and what is refused at the start."""

import json
import sys
from pathlib import Path

import pytest

from deskew_vote_daemon.cli.parser import build_parser
from deskew_vote_daemon.config.sources import watch_config
from deskew_vote_daemon.system.errors import StartupError
from tests.daemon import scans
from tests.daemon.office import files

INBOX = 'version = 1\n[[inbox]]\npath = "in"\noutbox = "out"\n'


@pytest.fixture
def load(tmp_path):
    def load(content, *flags):
        file = tmp_path / "config.toml"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return watch_config(build_parser().parse_args(["watch", "--config", str(file), *flags]))[0]

    return load


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (INBOX + "setle = 3", "inbox 1: unknown key setle (did you mean settle?)"),
        (INBOX + "[inbox.deskew]\nmax_angel = 3", "deskew.max_angel (did you mean max_angle?)"),
        (INBOX + "[inbox.deskew]\npolicy = 'best'", "there is no policy 'best'"),
        (INBOX + "[inbox.limits]\npages = 0", "limits.pages"),
        (INBOX + "[web]\nlistn = ':80'", "web.listn (did you mean listen?)"),
        (INBOX + "layout = 'tree'", "'mirrored', 'flat' or 'year-month'"),
        (INBOX + "originals = 'archive'", "needs the folder"),
        (INBOX.replace('"out"', '"in/out"'), "is inside the inbox"),
        (INBOX + '[[inbox]]\npath = "two"\noutbox = "in/two"', "is inside the inbox"),
        (INBOX + '[[inbox]]\npath = "in/two"\noutbox = "out"', "overlap"),
        ('state = "in/state"\n' + INBOX, "the state folder"),
        (INBOX.replace('outbox = "out"', ""), "outbox is missing"),
        (INBOX.replace("[[inbox]]", "[inbox]"), "double brackets"),
        (INBOX.replace("version = 1", ""), "must begin with the line: version = 1"),
        (INBOX.replace("version = 1", "version = 2"), "has version 2"),
        (INBOX + "settle = ", "not valid TOML"),
        ("version = 1", "at least one [[inbox]]"),
        (INBOX.replace("out", "Büro", 2).encode("cp1252"), "line 4: this is not UTF-8"),
    ],
)
def test_a_mistake_is_refused_by_name(load, content, words):
    with pytest.raises(StartupError) as refusal:
        load(content)
    assert words in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_file_as_editors_save_it(load, encoding, newline):
    text = INBOX.replace('"out"', '"Büro"') + 'layout = "flat"\n'
    saved = text.replace("flat", "Flat").replace("\n", newline).encode(encoding)
    assert load(saved) == load(text)


def test_paths_are_relative_to_the_file_and_flags_beat_it(load, tmp_path):
    config = load(
        INBOX + "settle = 9\nrescan = 8\n[inbox.ocr]\nlanguage = 'deu'", "--settle=1", "-l=fra"
    )
    (inbox,) = config.inbox
    assert (inbox.path, inbox.settle, inbox.rescan) == (tmp_path / "in", 1, 8)
    assert inbox.ocr == {"language": "fra"}


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("language = 'eng+xyz'", "the language xyz is not installed"),
        ("langauge = 'eng'", "unknown key ocr.langauge (did you mean language?)"),
        ("deskew = true", "[inbox.deskew]"),
        ("oversample = -9", "ocr.oversample"),
    ],
)
def test_ocr_options_are_tried_before_any_document_is_touched(office, option, words):
    office.configure(f"[inbox.ocr]\n{option}")
    office.drop("a.pdf", scans.signed())
    assert words in office.once(expect=2).log
    assert files(office.inbox) == ["a.pdf"]


def test_what_newcomers_get_wrong_is_named(office):
    (file := office.root / "scan.pdf").touch()
    for folders, words in {
        (office.root / "nowhere", office.outbox): "nowhere: No such file or directory",
        (file, office.outbox): "scan.pdf: Not a directory",
        (office.inbox, file): "a file has that name",
        (office.inbox, office.inbox): "is inside the inbox",
        (office.inbox,): "name the OUTBOX too",
    }.items():
        process = office.run("watch", *folders, "--once")
        assert (process.returncode, len(process.log.splitlines())) == (2, 1), process.log
        assert words in process.log
    without_tesseract = {"PATH": str(Path(sys.executable).parent)}
    assert "tesseract" in office.once(expect=2, env=without_tesseract).log.lower()


def test_each_inbox_has_its_own_ocr_and_deskew_settings(office):
    (other := office.root / "other").mkdir()
    office.configure(
        "[inbox.ocr]\nocr_engine = 'none'\n"
        "[[inbox]]\npath = 'other'\noutbox = 'out/other'\n[inbox.deskew]\nmin_angle = 5"
    )
    office.drop("a.pdf", scans.pdf(skew=3))
    (other / "a.pdf").write_bytes(scans.pdf(skew=3))
    office.once()
    first, second = office.outbox / "a.pdf", office.outbox / "other/a.pdf"
    assert [scans.tilt(first), scans.tilt(second)] == pytest.approx([0, 3], abs=0.3)
    assert ["office" in scans.text(first), "office" in scans.text(second)] == [False, True]


def test_the_variables_of_ocrmypdfs_watcher_still_work(office):
    office.drop("sub/a.pdf", scans.pdf(skew=3))
    variables = {
        "OCR_INPUT_DIRECTORY": str(office.inbox),
        "OCR_OUTPUT_DIRECTORY": str(office.outbox),
        "OCR_ARCHIVE_DIRECTORY": str(office.root / "archive"),
        "OCR_ON_SUCCESS_ARCHIVE": "True",
        "OCR_DESKEW": "1",
        "OCR_JSON_SETTINGS": json.dumps({"title": "From the watcher", "deskew": True, "jobs": 1}),
    }
    process = office.run("watch", "--once", "--settle", 0, env=variables)
    assert process.returncode == 0, process.log
    assert "on 1 core" in process.log
    assert files(office.outbox) == files(office.root / "archive") == ["a.pdf"]
    assert b"From the watcher" in (office.outbox / "a.pdf").read_bytes()
    assert scans.tilt(office.outbox / "a.pdf") == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize(
    ("name", "value", "key", "expected"),
    [
        ("OUTPUT_DIRECTORY_YEAR_MONTH", "yes", "layout", "year-month"),
        ("OUTPUT_STRUCTURE", "HIERARCHY", "layout", "mirrored"),
        ("ON_SUCCESS_DELETE", "1", "originals", "delete"),
        ("ON_SUCCESS_DELETE", "False", "originals", "done"),
        ("USE_POLLING", "1", "events", False),
        ("PATTERNS", "*.pdf, scan*", "patterns", ("*.pdf", "scan*")),
        ("POLL_NEW_FILE_SECONDS", "30", "settle", 30),
        ("POLL_NEW_FILE_SECONDS", "1", "settle", 5),
    ],
)
def test_each_variable(monkeypatch, tmp_path, name, value, key, expected):
    arguments = ["watch", str(tmp_path / "in"), str(tmp_path / "out")]
    monkeypatch.setenv(f"OCR_{name}", value)
    (inbox,) = watch_config(build_parser().parse_args(arguments))[0].inbox
    assert getattr(inbox, key) == expected
    if name != "PATTERNS":
        monkeypatch.setenv(f"OCR_{name}", "perhaps")
        with pytest.raises(StartupError, match=f"OCR_{name} is 'perhaps'"):
            watch_config(build_parser().parse_args(arguments))
