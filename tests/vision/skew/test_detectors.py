"""Each detector alone."""

from functools import cache

import numpy as np
import pytest

from ocrmypdf_deskew_vote import Settings, detect_skew
from ocrmypdf_deskew_vote.evaluation import looks, traps
from ocrmypdf_deskew_vote.evaluation.scoring import TimedElection
from ocrmypdf_deskew_vote.model import names
from ocrmypdf_deskew_vote.model.profile import load_profile
from ocrmypdf_deskew_vote.vision.skew import detectors
from ocrmypdf_deskew_vote.vision.skew import vote as policies
from tests.vision.skew.pages import page, rng

TOLERANCES = dict.fromkeys(names.DETECTORS, 0.2) | {"lines": 0.6, "hough-median": 0.6}


@cache
def election(skew):
    return TimedElection.of(looks.turn(page("typewritten"), skew))


def test_the_names_for_help_are_those_of_the_code():
    assert sorted(names.DETECTORS) == sorted(detectors.BY_COST)
    assert sorted(names.POLICIES) == sorted(policies.BY_NAME)
    assert tuple(looks.LOOKS) == names.LOOKS


@pytest.mark.parametrize("name", names.DETECTORS)
def test_it_finds_the_skew_over_the_whole_range(name):
    for skew in (-43.2, -17.6, -1.3, 0, 0.7, 8.4, 31.5):
        verdict = election(skew).verdict(Settings(detectors=name))
        assert [vote.detector for vote in verdict.votes] == [name]
        assert verdict.trusted
        assert verdict.angle == pytest.approx(skew, abs=TOLERANCES[name])


@pytest.mark.parametrize("name", names.DETECTORS)
def test_it_is_surer_of_text_than_of_specks(name):
    specks = TimedElection.of(traps.speckled(rng()))
    text, dust = (
        each.vote(name, load_profile(None)).confidence for each in (election(8.4), specks)
    )
    assert 0 <= dust < text <= 1


@pytest.mark.parametrize("name", names.DETECTORS)
def test_its_curve_peaks_at_its_angle(name):
    reading = election(8.4).reading(name)
    peak = reading.angles[np.argmax(reading.scores)]
    assert (peak - 8.4 + 45) % 90 - 45 == pytest.approx(0, abs=1)


@pytest.mark.parametrize("skew", [60, -75])
def test_hough_alone_sees_beyond_45_degrees_and_in_a_vote_counts_modulo_90(skew):
    image = looks.turn(page(), skew)
    alone = detect_skew(image, Settings(detectors="hough", max_angle=90))
    assert alone.trusted
    assert alone.angle == pytest.approx(skew, abs=0.2)
    voted = detect_skew(image, Settings(detectors="hough,fourier"))
    folded = pytest.approx((skew + 45) % 90 - 45, abs=0.2)
    assert [voted.angle, *(vote.angle for vote in voted.votes)] == [folded] * 3
