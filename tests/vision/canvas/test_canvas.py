"""What counts as content, and where it goes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrmypdf_deskew_vote.model.geometry import Affine, Box
from ocrmypdf_deskew_vote.vision.canvas.content import content_outline
from ocrmypdf_deskew_vote.vision.canvas.placement import place

shares = st.floats(0, 1)
sides = st.floats(10, 5000)


@settings(derandomize=True, deadline=None, database=None)
@given(sides, sides, st.floats(-45, 45), st.lists(st.tuples(shares, shares), min_size=1))
def test_fit_keeps_all_content_and_does_no_more_than_it_must(width, height, skew, spots):
    page = Box(-30, 70, width - 30, height + 70)
    content = page.from_unit().points(np.array(spots))
    matrix, box = place(page, skew, "fit", content)
    moved = Box.around(matrix.points(content))
    assert box == page
    assert moved & page == pytest.approx(moved, abs=1e-6)
    assert np.degrees(np.arctan2(matrix.b, matrix.a)) == pytest.approx(-skew)
    if matrix.area < 1 - 1e-9:
        assert max(moved.width / width, moved.height / height) == pytest.approx(1)
    only_turned = place(page, skew, "keep", content).matrix
    if Box.around(only_turned.points(content)) & page == Box.around(only_turned.points(content)):
        assert matrix == pytest.approx(only_turned, abs=1e-6)


@settings(derandomize=True, deadline=None, database=None)
@given(sides, sides, st.floats(-180, 180))
def test_expand_holds_exactly_the_old_page(width, height, skew):
    page = Box(5, -8, width + 5, height - 8)
    matrix, box = place(page, skew, "expand", np.empty((0, 2)))
    assert page.through(matrix) == pytest.approx(box, abs=1e-6)
    assert matrix @ matrix.inverse() == pytest.approx(Affine(), abs=1e-6)


def sheet(paper=245):
    """A4 at 200 dpi, with a block of print in the middle."""
    grey = np.full((2340, 1650), paper, np.uint8)
    grey[600:1700:20, 400:1250] = 255 - paper
    return grey


def reach(grey):
    return Box.around(content_outline(grey))


@pytest.mark.parametrize(
    ("rows", "columns", "level"),
    [
        (slice(20, 36), slice(20, 23), 0),  # a page number
        (slice(20, 60), slice(20, 23), 200),  # faint pencil
        (slice(20, 80), slice(20, 21), 0),  # a hairline
        (slice(0, 200), slice(0, 200), 120),  # a flat logo that bleeds
    ],
)
def test_a_mark_in_the_corner_is_content(rows, columns, level):
    grey = sheet()
    grey[rows, columns] = level
    assert reach(grey).x0 <= columns.start / 1650
    assert reach(grey).y1 >= 1 - rows.start / 2340


def test_print_on_a_dark_band_is_content():
    grey = sheet()
    grey[:250] = 30
    grey[25:50, 30:200:8] = 255
    assert reach(grey).y1 >= 1 - 25 / 2340


def specks(grey):
    grey[np.random.default_rng(0).random(grey.shape) < 0.0005] = 0


def bars(grey):
    grey[:30] = grey[:, -25:] = 0


def grain(grey):
    grey[:] = (grey + np.random.default_rng(0).normal(0, 5, grey.shape)).clip(0, 255)


def shadow(grey):
    grey[:] = grey * np.linspace(0.6, 1, grey.shape[1])


@pytest.mark.parametrize("spoil", [specks, bars, grain, shadow])
def test_what_the_scanner_added_is_not(spoil):
    spoil(grey := sheet())
    assert reach(grey) == pytest.approx(reach(sheet()), abs=0.01)


def test_a_negative_has_the_same_content():
    assert reach(sheet(10)) == pytest.approx(reach(sheet()), abs=0.002)
