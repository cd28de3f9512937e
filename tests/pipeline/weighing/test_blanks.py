"""Blank pages that only the other pages of their scan can explain."""

from functools import cache

import cv2
import numpy as np
import pytest
from PIL import Image

from ocrmypdf_deskew_vote import Settings
from ocrmypdf_deskew_vote.evaluation.drawn import letter, table
from ocrmypdf_deskew_vote.pipeline.request import Request
from ocrmypdf_deskew_vote.pipeline.run import DECIDING, run
from ocrmypdf_deskew_vote.pipeline.work import Work
from ocrmypdf_deskew_vote.stack.rules import Rules
from tests import scans
from tests.vision.blank import drawn, feeder
from tests.vision.blank.feeder import DPI, paper, with_other_side


def rng(seed=0):
    return np.random.default_rng(seed)


@cache
def front(seed=0, kind=letter):
    return kind(rng(seed), DPI)


def written(path, pages):
    images = [Image.fromarray(feeder.scanned(rng(n), page)) for n, page in enumerate(pages)]
    for image in images:
        image.info["dpi"] = (DPI, DPI)
    return scans.write_scans(path, *images)


@pytest.fixture
def decide(tmp_path):
    def decide(pages, backs=()):
        """Returns the dropped pages, the doubted ones, and the report's pages."""
        passes = [("fronts.pdf", pages), ("backs.pdf", backs)][: 2 if backs else 1]
        files = tuple(written(tmp_path / name, each) for name, each in passes)
        names, rules = tuple(map(str, files)), Rules(drop_blanks=True)
        request = Request(files, Settings(), names=names, backs=len(files) - 1, rules=rules)
        with Work(request) as work:
            run(work, DECIDING)
        dropped = [page.page for page in work.plan.pages if page.dropped]
        return dropped, [doubt.page for doubt in work.doubts], work.report.pages

    return decide


@pytest.mark.parametrize("dirt", feeder.REPEATED_DIRT)
def test_dirt_that_many_pages_have_is_no_content(decide, dirt):
    chance = rng(1)
    assert decide([front(), dirt(chance, paper()), front(1)])[0] == []
    dropped, doubted, pages = decide([dirt(chance, page) for page in (front(), paper(), front(1))])
    assert (dropped, doubted) == ([2], [])
    assert "also on its neighbours, pages 1 and 3" in pages[1].neighbours


def test_a_hole_is_mirrored_on_the_back(decide):
    chance = rng(2)
    fronts = [feeder.hole(chance, front(seed)) for seed in (0, 1)]
    assert decide([fronts[0], feeder.hole(chance, paper())[:, ::-1], fronts[1]])[0] == [2]


@pytest.mark.parametrize("content", [drawn.page_number, drawn.initials, drawn.pencil_note])
def test_what_is_written_beside_such_dirt_is_kept(decide, content):
    back = drawn.put(paper(), DPI, content(rng()), 140, 100)
    pages = [feeder.streak(rng(n), page) for n, page in enumerate((front(), back, front(1)))]
    assert decide(pages)[0] == []


@pytest.mark.parametrize("place", [(104, 280), (195, 10)])
def test_a_page_number_repeats_and_is_content_without_a_question(decide, place):
    pages = [front(), paper(), front(1), paper()]
    pages = [drawn.put(p, DPI, drawn.printed(str(n), 10), *place) for n, p in enumerate(pages, 1)]
    dropped, doubted, report = decide(pages)
    assert (dropped, doubted) == ([], [])
    assert report[1].neighbours.startswith("not blank")


@pytest.mark.parametrize("place", [(6, 6), (120, 200)])
@pytest.mark.parametrize("content", [drawn.stamp, drawn.initials, drawn.tick, drawn.highlighter])
def test_a_stamp_or_initials_on_every_page_are_kept(decide, content, place):
    page = drawn.put(paper(), DPI, content(rng(3)), *place)
    assert decide([np.minimum(front(), page), page, page])[0] == []


@pytest.mark.parametrize("place", [np.s_[1400:1402, 200:700], np.s_[500:1000, 900:902]])
def test_a_line_that_only_some_pages_have_is_kept(decide, place):
    page = paper()
    page[place] = 0
    assert decide([front(), page, page, page])[:2] == ([], [2, 3, 4])


def test_a_streak_on_every_back_is_their_sensors(decide):
    pages = [feeder.streak(rng(n), paper()) if n % 2 else front() for n in range(6)]
    assert decide(pages)[:2] == ([2, 4, 6], [])


def test_light_print_on_a_dark_bar_is_kept_though_every_page_has_the_bar(decide):
    bar = paper()
    bar[300:1300, 1130:1190] = 30
    label = ~drawn.put(~bar, DPI, np.rot90(drawn.printed("Annex", 14)).copy(), 194, 100)
    assert decide([np.minimum(front(), bar), label, np.minimum(front(1), bar)])[0] == []


def test_a_tick_that_runs_off_the_sheet_is_no_tear(decide):
    page = cv2.polylines(paper(), [np.array([(1150, 880), (1175, 920), (1240, 820)])], False, 0, 3)
    assert decide([front(), page, page, page])[0] == []


@pytest.mark.parametrize(("through", "flip", "kind"), [(0.22, 1, letter), (0.36, 0, table)])
def test_show_through_is_the_mirrored_other_side(decide, through, flip, kind):
    back = feeder.moved(with_other_side(paper(), front(0, kind), through, flip=flip), 0.3, 2, -1)
    dropped, doubted, pages = decide([front(0, kind), back])
    assert (dropped, doubted) == ([2], [])
    assert pages[1].neighbours == "blank: its neighbour, page 1, shows through the sheet"
    assert decide([front(1, kind), back])[0] == []


def test_backs_from_a_second_pass_are_checked_against_their_own_fronts(decide):
    fronts = [front(0), front(1)]
    backs = [feeder.moved(with_other_side(paper(), page), -2, 3, 2) for page in fronts]
    assert decide([feeder.moved(page, -1) for page in fronts], backs[::-1])[0] == [4, 3]


@pytest.mark.parametrize("dirt", [feeder.streak, feeder.hole])
def test_show_through_and_repeated_dirt_are_explained_together(decide, dirt):
    pages = [front(), with_other_side(paper(), front(), 0.25), front(1)]
    assert decide([dirt(rng(n), page) for n, page in enumerate(pages)])[:2] == ([2], [])


def test_a_pale_copy_of_the_page_before_is_kept(decide):
    assert decide([front(), with_other_side(paper(), front()[:, ::-1])])[0] == []


@pytest.mark.parametrize("content", drawn.CONTENTS)
def test_what_is_written_over_show_through_is_kept(decide, content):
    back = drawn.put(with_other_side(paper(), front(), 0.25), DPI, content(rng(4)), 70, 110)
    assert decide([front(), back])[0] == []


def test_a_plain_note_over_show_through_is_no_question(decide):
    note = drawn.printed("Call the tenant", 14) * 0.35
    back = drawn.put(with_other_side(paper(), front(), 0.25), DPI, note, 70, 110)
    assert decide([front(), back])[:2] == ([], [])


def test_the_only_page_of_a_scan_is_no_question(decide):
    page = feeder.streak(rng(), paper())
    assert decide([page])[:2] == ([], [])
    assert decide([front(), page])[:2] == ([], [2])
