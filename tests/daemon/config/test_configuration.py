"""The configuration file, and what is refused at the start."""

import inspect
import sys
from pathlib import Path

import ocrmypdf
import pikepdf
import pytest
from ocrmypdf.builtin_plugins.ghostscript import GhostscriptOptions

from deskew_vote_daemon.job.options import not_for_workers, unknown_option
from deskew_vote_daemon.system.errors import StartupError
from tests.daemon import scans
from tests.daemon.office import files

INBOX = 'version = 1\n[[inbox]]\npath = "in"\noutbox = "out"\n'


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
    assert inbox.ocr == {"language": ["fra"]}


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("language = 'eng+xyz'", "the language xyz is not installed"),
        ("langauge = 'eng'", "unknown key ocr.langauge (did you mean language?)"),
        ("deskew = true", "[inbox.deskew]"),
        ("oversample = -9", "ocr.oversample"),
        ("language = 'de'", "a code has three letters"),
        ("deskew_vote_max_angle = 9", "goes in [inbox.deskew], as max_angle"),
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


def test_every_option_of_ocrmypdf_is_known_or_refused_with_a_reason():
    names = {*inspect.signature(ocrmypdf.ocr).parameters, *ocrmypdf.OcrOptions.model_fields}
    for name in names - {"kwargs", "plugins"}:
        assert "unknown" not in unknown_option({name: 1})


@pytest.mark.skipif(
    "jpeg_quality" not in GhostscriptOptions.model_fields, reason="a later OCRmyPDF has it"
)
def test_options_that_only_a_builtin_plugin_names_take_effect(office):
    pdfa = "output_type = 'pdfa'\npdfa_image_compression = 'jpeg'\nmode = 'force'"
    smaller = "ghostscript_jpeg_quality = 60\nghostscript_jpeg_maxdpi = 50"
    office.configure(f"[inbox.ocr]\nocr_engine = 'none'\n{pdfa}\n{smaller}")
    office.drop("a.pdf", scans.pdf())
    office.once()
    with pikepdf.open(office.outbox / "a.pdf") as pdf:
        streams = [each for each in pdf.objects if isinstance(each, pikepdf.Stream)]
        (width,) = [each.Width for each in streams if "/Width" in each]
    assert width == pytest.approx(scans.page().width * 50 / scans.DPI, abs=3)


def test_a_worker_takes_numbers_and_known_texts_but_nothing_that_may_be_a_file():
    harmless = {"ghostscript_jpeg_quality": 60, "clean": True, "title": "a/b", "language": ["eng"]}
    others = {"a_later_option": "x", "plugins": 1, "sidecar": True, "deskew_vote_report": 1}
    others |= {"work_folder": "x", "keep_temporary_files": True, "_extra_attrs": {"a": "b"}}
    assert not_for_workers(harmless | others) == sorted(others)


@pytest.mark.parametrize(
    ("tables", "orients"),
    [
        ("", True),
        ("[inbox.deskew]\nmax_angle = 9", True),
        ("[inbox.deskew]\norient = false", False),
        ("[inbox.ocr]\nrotate_pages = false", False),
        ("[inbox.ocr]\nrotate_pages = 'False'", False),
    ],
)
def test_pages_are_turned_upright_unless_a_switch_is_off(load, tables, orients):
    (inbox,) = load(INBOX + tables).inbox
    assert inbox.orients is inbox.deskew.orient is orients
