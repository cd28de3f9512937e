"""Tuning on votes whose truth is known, and the file that it writes."""

import json
import math

import numpy as np
import pytest

from ocrmypdf_deskew_vote import DeskewError, Settings, detect_skew
from ocrmypdf_deskew_vote.evaluation.tuning import calibrate, tune
from ocrmypdf_deskew_vote.evaluation.votes import Record
from ocrmypdf_deskew_vote.model.names import DETECTORS, POLICIES
from ocrmypdf_deskew_vote.model.profile import load_profile
from tests.scans import scan

VERSION_1 = {
    "version": 1,
    "cases": 9,
    "detectors": {"fourier": {"slope": 0, "offset": math.log(3)}},
    "policies": {"consensus": {"min_confidence": 0.75, "exponents": {}}},
}


def record(skew=10, doubted=False, **readings):
    return Record(skew=skew, doubted=doubted, readings=dict.fromkeys(DETECTORS, (0, 0)) | readings)


def test_calibration_gives_the_measured_share_of_hits():
    chance = np.random.default_rng(0)
    shares = {0.6: 0.2, 0.9: 0.9}
    records = [
        record(rows=(10 if chance.random() < share else 30, strength))
        for strength, share in shares.items()
        for _ in range(1000)
    ]
    edges_of_blank_sheets = [record(None, True, rows=(3, 0.9))] * 1000
    curve = calibrate("rows", records + edges_of_blank_sheets)
    assert {strength: curve.chance(strength) for strength in shares} == pytest.approx(
        shares, abs=0.04
    )


def test_the_search_finds_the_exponents_that_let_the_right_detector_win():
    """`fourier` is right more often and so has more confidence, but `rows` is exact."""
    both = record(fourier=(10.8, 0.9), rows=(10, 0.9))
    rows_astray = record(doubted=True, fourier=(10.8, 0.9), rows=(30, 0.9))
    both_astray = record(doubted=True, fourier=(30, 0.9), rows=(30, 0.9))
    profile = tune([both] * 16 + [rows_astray, both_astray] * 2)
    plain = {name: profile.confidence(name, 0.9) for name in ("fourier", "rows")}
    raised = {name: plain[name] ** profile.exponent("best-first", name) for name in plain}
    assert plain["fourier"] > plain["rows"]
    assert raised["fourier"] < raised["rows"]


def test_nothing_to_tune_on_is_an_error():
    with pytest.raises(DeskewError, match="nothing to tune"):
        tune([record(None, True)])


def test_the_shipped_profile_was_tuned_and_is_whole():
    shipped = load_profile(None)
    assert shipped.cases > 0
    assert (tuple(shipped.detectors), tuple(shipped.policies)) == (DETECTORS, POLICIES)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_profile_of_version_1_is_used(tmp_path, encoding):
    path = tmp_path / "profile.json"
    path.write_text(json.dumps(VERSION_1), encoding)
    settings = Settings(profile=path)
    assert settings.threshold == 0.75
    assert detect_skew(scan(3), settings).votes[0].confidence == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not JSON"),
        ("[]", "no version"),
        ('{"version": 2}', "has version 2"),
        ('{"version": 1, "detectors": {"furier": {"slope": 1, "offset": 0}}}', "'furier'"),
        ('{"version": 1, "policies": {"consensus": {"min_confidence": 7}}}', "min_confidence"),
    ],
)
def test_a_bad_profile_is_refused_by_name(tmp_path, text, cause):
    (tmp_path / "profile.json").write_text(text)
    with pytest.raises(ValueError, match=cause):
        Settings(profile=tmp_path / "profile.json")
