"""`deskew-vote detect` and `deskew-vote fix`."""

import json
import os
import shutil
import subprocess
import sys
from importlib.metadata import version

import pytest

from ocrmypdf_deskew_vote.cli.main import main
from tests.measure import tilt_of
from tests.scans import SAMPLES, scan, write_scans


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_scans("a.pdf", scan(4), scan(0))
    scan(-2).save("b.png")


def test_detect_prints_a_table_and_a_summary(capsys):
    assert main(["detect", "a.pdf", "b.png"]) == 0
    head, *rows, summary = capsys.readouterr().out.splitlines()
    assert head.split() == ["file", "page", "skew", "confidence", "action"]
    cells = [row.replace("°", "").split() for row in rows]
    assert [(name, page, round(float(skew)), action) for name, page, skew, _, action in cells] == [
        ("a.pdf", "1", 4, "turned"),
        ("a.pdf", "2", 0, "straight"),
        ("b.png", "1", -2, "turned"),
    ]
    counts, mean = summary.split(", mean angle ")
    assert counts == "2 files, 3 pages, 2 to be turned"
    assert float(mean.rstrip("°")) == pytest.approx(3, abs=0.1)


def test_json_goes_on_after_a_bad_file(capsys):
    assert main(["detect", "--json", "missing.pdf", "b.png"]) == 1
    out, err = capsys.readouterr()
    bad, good = json.loads(out)["files"]
    assert "does not exist" in bad["error"]
    assert good["pages"][0]["angle"] == pytest.approx(-2, abs=0.1)
    assert err == "deskew-vote: missing.pdf does not exist\n"


def test_the_samples(capsys):
    drawn = {"letter.pdf": 3.2, "invoice.pdf": -6.5, "receipt.jpg": 14, "fax.tif": -1.4}
    assert main(["detect", "--json", *(str(SAMPLES / name) for name in drawn)]) == 0
    pages = [file["pages"][0] for file in json.loads(capsys.readouterr().out)["files"]]
    assert {page["action"] for page in pages} == {"turned"}
    assert [page["angle"] for page in pages] == pytest.approx(list(drawn.values()), abs=0.1)


def test_a_file_name_stays_text_and_content_beats_the_extension(capsys):
    name = os.fsdecode(b"\x1b[31m\n\xff.png")
    shutil.copy("a.pdf", name)
    assert main(["detect", name]) == 0
    assert capsys.readouterr().out.splitlines()[1].startswith(r"\x1b[31m\n\udcff.png ")


def test_fix_one_file_and_several(capsys):
    assert main(["fix", "--report", "report.json", "a.pdf", "one.pdf"]) == 0
    assert os.path.exists("report.json")
    assert main(["fix", "a.pdf", "b.png", "new/"]) == 0
    assert "2 files, 3 pages, 2 turned, mean angle" in capsys.readouterr().out
    assert sorted(os.listdir("new")) == ["a.pdf", "b.png"]
    assert abs(tilt_of("one.pdf")) < 0.2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fix a.pdf b.png c.pdf", "need a folder"),
        ("fix a.pdf b.png .", "would be overwritten"),
        ("fix a.pdf ./a.pdf new/", "overwrite each other"),
        ("fix a.pdf b.png", "stays one"),
        ("fix a.pdf nowhere/a.pdf", "does not exist"),
        ("fix --canvas crop a.pdf c.pdf", "--canvas: "),
        ("fix --angle 3:1 a.pdf c.pdf", "last page is 2"),
        ("detect --report a.pdf a.pdf", "would overwrite"),
        ("detect --report r.json a.pdf b.png", "--json"),
    ],
)
def test_bad_arguments_change_nothing(tmp_path, capsys, line, cause):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(line.split()) == 2
    assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("flag", "expected"), [("--help", "examples:"), ("--version", version("ocrmypdf-deskew-vote"))]
)
@pytest.mark.parametrize("command", ["deskew-vote", "deskew-vote-daemon"])
def test_help_loads_nothing_heavy(command, flag, expected):
    script = shutil.which(command, path=os.path.dirname(sys.executable))
    run = subprocess.run(
        [sys.executable, "-X", "importtime", script, flag], capture_output=True, text=True
    )
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert expected in run.stdout
    assert "argparse" in loaded
    assert not loaded & {"cv2", "numpy", "ocrmypdf", "matplotlib", "celery"}
