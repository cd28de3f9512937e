"""The pages' words name no flag, key, program or figure of the vote."""

import re

import pytest

from deskew_vote_daemon.review.views import Reason
from deskew_vote_daemon.web.advice import advice, asked
from ocrmypdf_deskew_vote.vision.skew.doubts.not_print import NO_LINES, PICTURE, TOO_LITTLE

JARGON = re.compile(r"--|limits\.|ocr\.|keep_days|qpdf|OCR|%|skew|detector|confidence|collat|LZW")


@pytest.mark.parametrize(
    "reason",
    [
        NO_LINES,
        PICTURE,
        TOO_LITTLE,
        "it was turned, but with only 55% confidence",
        "the confidence is below 0.5",
        "the skew is beyond the maximum of 5°",
        "no two detectors agree",
        "a reason that a later release gives for the skew",
    ],
)
def test_a_doubt_on_the_angle(reason):
    told = asked(Reason("skew", reason))
    assert not JARGON.search(told["words"])
    assert reason[1:] in told["reason"]


@pytest.mark.parametrize(
    ("cause", "cure"),
    [
        ("The scan has 9 pages, and the limit is 2 pages.", "Split it, or raise limits.pages."),
        ("The file is empty.", "Scan it again. If the scanner is slow, raise --patience."),
        ("OCRmyPDF cannot work on this document: /Foo", "Scan it again."),
        (
            "It is signed.",
            "Drop it in alone, or set ocr.invalidate_digital_signatures; then retry.",
        ),
    ],
)
def test_a_failure_keeps_its_exact_words_in_the_details(cause, cure):
    told = advice("failed", cause, cure, "")
    assert not JARGON.search(told.cause + told.cure)
    assert all(each in f"{told.cause} {told.cure} {told.details}" for each in (cause, cure))


def test_plain_words_are_left_as_they_are():
    told = advice("waiting", "waiting for the backs", "", "")
    assert (told.cause, told.cure, told.details) == ("Waiting for the backs.", "", "")
