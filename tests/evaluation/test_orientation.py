"""Orientation in `deskew-vote compare` and `evaluate`."""

import json

import numpy as np
import pytest
from PIL import Image

from ocrmypdf_deskew_vote.cli.main import main
from ocrmypdf_deskew_vote.evaluation.drawn import note
from ocrmypdf_deskew_vote.evaluation.orientation import Answer, Tally, tally


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = note(np.random.default_rng(12))
    Image.fromarray(page).save("upright.png")
    Image.fromarray(np.rot90(page)).save("sideways.png")


def test_compare_asks_every_voter(capsys):
    assert main(["compare", "sideways.png", "--orient", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["orientation"]
    rotations = {name: vote["rotation"] for name, vote in found["voters"].items()}
    assert (found["rotation"], rotations) == (90, {"shapes": 90, "reading": 90, "osd": 90})


def test_compare_in_words(capsys):
    assert main(["compare", "sideways.png"]) == 0
    assert "ms: 90° clockwise" in capsys.readouterr().out


def test_evaluate_gives_a_page_every_turn(capsys):
    assert main(["evaluate", "upright.png", "--looks", "plain", "--worst", "0", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["orientation"]
    assert [case["rotation"] for case in found["cases"]] == [0, 90, 180, 270]
    assert found["methods"]["vote"]["put_right"] == found["methods"]["vote"]["turned"] == 3


def test_each_kind_of_mistake_is_counted():
    pairs = [(90, 90), (90, 270), (180, 0), (0, 0), (0, 180)]
    answers = [Answer(needed, found, needed == 180, 0.002) for needed, found in pairs]
    assert tally(answers) == Tally(3, 1, 1, 2, 1, 1, 2.0)
