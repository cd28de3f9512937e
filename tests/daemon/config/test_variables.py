"""The `OCR_*` variables of OCRmyPDF's `watcher.py`."""

import json

import pytest

from deskew_vote_daemon.cli.parser import build_parser
from deskew_vote_daemon.config.sources import watch_config
from deskew_vote_daemon.system.errors import StartupError
from tests.daemon import scans
from tests.daemon.office import files

FOLDERS = {"OCR_INPUT_DIRECTORY": "in", "OCR_OUTPUT_DIRECTORY": "out"}


def test_the_variables_of_ocrmypdfs_watcher_still_work(office):
    office.drop("sub/a.pdf", scans.pdf(skew=3))
    office.drop("photo.jpg", scans.encoded(scans.page(), "JPEG"))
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
    assert files(office.inbox) == ["photo.jpg"]
    assert b"From the watcher" in (office.outbox / "a.pdf").read_bytes()
    assert scans.tilt(office.outbox / "a.pdf") == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize(
    ("name", "value", "key", "expected"),
    [
        ("OUTPUT_DIRECTORY_YEAR_MONTH", "yes", "layout", "year-month"),
        ("OUTPUT_STRUCTURE", "HIERARCHY", "layout", "mirrored"),
        ("OUTPUT_STRUCTURE", "Year-Month", "layout", "year-month"),
        ("ON_SUCCESS_DELETE", '"True"', "originals", "delete"),
        ("ON_SUCCESS_DELETE", "1", "patterns", ("*.pdf",)),
        ("ON_CONFLICT", "skip", "skip_existing", True),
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


def test_without_variables_every_kind_of_scan_is_taken(watch):
    config, notices = watch("in", "out", OCR_LANGUAGE_OF_ANOTHER_PROGRAM="x")
    assert (config.inbox[0].patterns, config.inbox[0].skip_existing, notices) == ((), False, [])


@pytest.mark.parametrize(
    ("variables", "angle", "orients"),
    [
        ({}, (), True),
        ({"OCR_DESKEW": "0"}, ("0",), False),
        ({"OCR_JSON_SETTINGS": '{"deskew": false}'}, ("0",), False),
        ({"OCR_DESKEW": "0", "OCR_JSON_SETTINGS": '{"rotate_pages": true}'}, ("0",), True),
        ({"OCR_DESKEW": "1", "OCR_JSON_SETTINGS": '{"deskew": false, "title": null}'}, (), True),
    ],
)
def test_without_deskewing_no_page_is_turned_unless_that_is_asked_for(
    watch, variables, angle, orients
):
    (inbox,) = watch(**FOLDERS, **variables)[0].inbox
    assert (inbox.deskew.angle, inbox.orients) == (angle, orients)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ('{"clean": True}', "line 1, column 11: JSON spells true"),
        ("{\u201cclean\u201d: true}", "straight double quotes"),
        ("{'clean': true}", "straight double quotes"),
        (r'{"user_words": "C:\Users\words"}', "backslash"),
    ],
)
def test_a_mistake_in_the_json_is_named(watch, settings, words):
    with pytest.raises(StartupError, match=words):
        watch(**FOLDERS, OCR_JSON_SETTINGS=settings)


def test_variables_that_are_not_read_are_pointed_out(watch, tmp_path):
    notices = watch(**FOLDERS, OCR_PATTERN="*.tif")[1]
    assert "OCR_PATTERN is ignored (did you mean OCR_PATTERNS?)" in notices
    (tmp_path / ".env").write_text("OCR_INPUT_DIRECTORY=/srv/scans\n")
    with pytest.raises(StartupError, match=r"in \.env are not read"):
        watch()
