"""`deskew-vote compare`, `evaluate` and `tune`."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from ocrmypdf_deskew_vote.cli.main import main
from ocrmypdf_deskew_vote.model.names import DETECTORS, POLICIES
from tests.scans import blank, scan, write_scans


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_scans("a.pdf", blank(), scan(4))
    os.makedirs("straight/word")
    Path("straight/word/letter.pdf").write_bytes(b"PK\x03\x04 a Word file")
    scan(0).save("straight/$x^{2 _page.PNG")
    Path("straight/notes.txt").write_text("not a page")


def printed_json(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def is_drawn(path):
    return np.asarray(Image.open(path).convert("L")).std() > 10


def test_compare_gives_every_vote_and_a_picture(capsys):
    found = printed_json(capsys, "compare", "a.pdf", "--page", "2")
    assert (tuple(found["detectors"]), tuple(found["policies"])) == (DETECTORS, POLICIES)
    for row in (found["detectors"] | found["policies"]).values():
        assert row["angle"] == pytest.approx(4, abs=1.5)
        assert row["milliseconds"] > 0
    assert is_drawn("a-compare.png")


def test_compare_says_why_a_page_is_left_alone(capsys):
    assert main(["compare", "a.pdf", "-o", "why.jpg"]) == 0
    assert "left alone: the sheet is blank" in capsys.readouterr().out
    assert is_drawn("why.jpg")


def test_evaluate_then_tune_then_use_the_profile(capsys):
    found = printed_json(capsys, "evaluate", "straight", "--worst", "2", "-o", "report")
    assert found == json.loads(Path("report/results.json").read_text())
    assert len({case["skew"] for case in found["cases"]}) == 4
    assert found["policies"]["consensus"]["worst"] < 0.1
    pictures = ["errors.png", "worst-01.png", "worst-02.png"]
    assert sorted(os.listdir("report")) == sorted([*pictures, "results.json", "votes.json"])
    assert all(is_drawn(f"report/{name}") for name in pictures)

    assert main(["tune", "--votes", "report/votes.json", "-o", "ours.json"]) == 0
    assert "Tuned on 4 images" in capsys.readouterr().out
    (file,) = printed_json(capsys, "detect", "a.pdf", "--profile", "ours.json")["files"]
    assert [page["action"] for page in file["pages"]] == ["blank", "turned"]


def test_evaluate_draws_its_own_pages_and_the_default_beats_every_other_method(capsys):
    assert main(["evaluate", "--turns", "1", "--seed", "70", "--worst", "0"]) == 0
    head, *rows = capsys.readouterr().out.split("\n\n")[0].splitlines()
    assert head.split()[:5] == ["AED", "RMSE", "median", "TOP80", "worst"]
    errors = {row.split()[0]: float(row.split()[1]) for row in rows}
    assert tuple(errors) == DETECTORS + POLICIES
    assert min(errors, key=errors.get) == "consensus"


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        ("compare a.pdf --page 3", 2, "has no page 3"),
        ("compare a.pdf -o a.pdf", 2, "a.pdf"),
        ("compare a.pdf -o picture.doc", 2, "must end in"),
        ("compare straight", 1, "is a folder"),
        ("compare straight/word/letter.pdf", 1, "not a PDF"),
        ("evaluate straight/notes.txt", 1, "notes.txt"),
        ("evaluate straight -o a.pdf", 2, "is a file"),
        ("tune --votes a.pdf", 1, "not a file of votes"),
        ("tune missing", 1, "does not exist"),
    ],
)
def test_mistakes_are_named_and_nothing_is_written(capsys, arguments, code, cause):
    before = Path("a.pdf").read_bytes()
    assert main(arguments.split()) == code
    assert cause in capsys.readouterr().err
    assert sorted(os.listdir()) == ["a.pdf", "straight"]
    assert Path("a.pdf").read_bytes() == before
