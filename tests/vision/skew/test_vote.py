"""The policies, on votes that are made up, and on a page."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrmypdf_deskew_vote import Settings, Vote, detect_skew
from ocrmypdf_deskew_vote.evaluation.looks import turn
from ocrmypdf_deskew_vote.model.names import DETECTORS, POLICIES
from ocrmypdf_deskew_vote.model.profile import PolicyTuning, Profile
from ocrmypdf_deskew_vote.vision.skew.measuring.angles import distance
from ocrmypdf_deskew_vote.vision.skew.vote import BY_NAME
from tests.vision.skew.pages import page

PAPER = {"fourier": (1, 0.9), "rows": (2, 0.6), "lines": (9, 0.3)}


def decide(policy, votes, exponents=()):
    tuning = PolicyTuning(min_confidence=0.5, exponents=dict(exponents))
    profile = Profile(version=1, policies={policy: tuning})
    return BY_NAME[policy](lambda name: Vote(name, *votes.get(name, (0, 0))), None, profile)


@pytest.mark.parametrize(
    ("policy", "votes", "angle"),
    [
        ("best-first", PAPER, 1),
        ("best-two", PAPER | {"rows": (2, 0.1)}, 3),
        ("weighted", PAPER, 1.4),
        ("unanimous", PAPER, 1.5),
        ("ensemble", {"contour": (1, 0.3), "hough-median": (5, 0.9)}, 4),
        ("ensemble", {"contour": (1, 0.1), "hough-median": (5, 0.9)}, 5),
        ("unanimous", {"fourier": (44, 0.9), "rows": (-43, 0.9)}, -44.5),
    ],
)
def test_the_published_rules(policy, votes, angle):
    assert decide(policy, votes).angle == pytest.approx(angle)


def test_exponents_change_who_is_best():
    assert decide("best-first", PAPER, {"fourier": 1.8, "rows": 0.2}).angle == pytest.approx(2)


@pytest.mark.parametrize("policy", POLICIES)
def test_without_a_vote_there_is_no_confidence(policy):
    decision = decide(policy, {})
    assert decision.confidence == 0
    assert decision.objection


def test_consensus_asks_the_rest_only_on_disagreement_or_doubt():
    def asked(rows):
        return len(decide("consensus", {"fourier": (3, 0.9), "rows": rows}).votes)

    assert asked((3.2, 0.9)) == 2
    assert asked((7, 0.9)) == asked((3.2, 0.3)) == len(DETECTORS)


def test_consensus_trusts_no_lone_vote_and_a_pair_beats_it():
    lone = {"fourier": (20, 1.0), "rows": (3, 0.6)}
    assert decide("consensus", lone).confidence == 0
    assert decide("consensus", lone | {"hough": (3.2, 0.6)}).angle == pytest.approx(3.1)


def test_two_camps_lower_the_confidence():
    camp = {"fourier": (20, 0.9), "lines": (20, 0.9)}
    rivals = {"rows": (3, 0.9), "hough": (3, 0.9)}
    assert (
        decide("consensus", camp | rivals).confidence < 0.5 < decide("consensus", camp).confidence
    )


@settings(derandomize=True, deadline=None, database=None)
@given(st.dictionaries(st.sampled_from(DETECTORS), st.tuples(st.floats(-45, 45), st.floats(0, 1))))
def test_consensus_never_averages_distant_answers(votes):
    decision = decide("consensus", votes)
    assert 0 <= decision.confidence <= 1
    if decision.confidence:
        assert sum(distance(vote.angle, decision.angle) <= 2 for vote in decision.votes) >= 2


@pytest.mark.parametrize("policy", POLICIES)
def test_each_policy_straightens_a_page(policy):
    verdict = detect_skew(turn(page("table"), -6.3), Settings(policy=policy))
    assert verdict.trusted
    assert verdict.angle == pytest.approx(-6.3, abs=0.3)
