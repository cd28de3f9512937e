import pytest

from ocrmypdf_deskew_vote.evaluation.metrics import Outcome, summarise


def test_the_figures_of_a_worked_example():
    summary = summarise(
        [
            Outcome(5, 5, 1.0, True, 0.01),
            Outcome(5, 5.1, 1.0, True, 0.02),
            Outcome(44.5, -45, 1.0, True, 0.03),  # A quarter turn is free.
            Outcome(0, 1.4, 0.5, True, 0.04),  # Made worse.
            Outcome(3, 3, 0.0, False, 0.05),  # Declining leaves all 3°.
            Outcome(None, 9, 1.0, True, 9),  # A picture that was turned counts only as harm.
        ]
    )
    assert (summary.aed, summary.median, summary.top80, summary.worst) == pytest.approx(
        (1, 0.5, 0.5, 3)
    )
    assert summary.rmse == pytest.approx((11.22 / 5) ** 0.5)
    assert summary.within == {"0.1": 0.4, "1": 0.6, "2": 0.8, "5": 1}
    assert (summary.confidence, summary.answered, summary.harmed) == pytest.approx((0.7, 0.8, 2))
    assert summary.milliseconds == pytest.approx(30)
