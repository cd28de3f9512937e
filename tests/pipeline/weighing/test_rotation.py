"""Which way up a page is among its neighbours: first the pure step, and then whole files."""

import random

import numpy as np
import pytest
from PIL import Image

from ocrmypdf_deskew_vote import PageReport, Settings, deskew_image, deskew_pdf
from ocrmypdf_deskew_vote.cli.main import main
from ocrmypdf_deskew_vote.pipeline.looking.clues import Clues, Look
from ocrmypdf_deskew_vote.pipeline.looking.finding import Finding
from ocrmypdf_deskew_vote.pipeline.steps.weigh import weigh_together
from ocrmypdf_deskew_vote.stack.duplex import Duplex
from ocrmypdf_deskew_vote.vision.orientation.vote import Leaning
from tests import scans
from tests.pipeline.weighing.pages import leaning_scan
from tests.plugin.run import ocr

A4, A5, PINK = Look(8.3, 11.7, 250), Look(5.8, 8.3, 250), Look(8.3, 11.7, 200)


def sure(rotation, look=A4):
    return {"rotation": rotation}, Clues(look, Leaning((rotation,), 12.0))


def leans(*rotations, evidence=2.5):
    doubt = {"rotation_doubt": "unsure", "rotation_guess": rotations[0]} if evidence >= 2 else {}
    return doubt, Clues(A4, Leaning(rotations, evidence))


NO_TEXT = {}, Clues(A4, Leaning())
BLANK = {}, Clues(A4)


def findings_of(pages):
    return {
        number: Finding(PageReport(page=number, action="straight", **fields), clues=clues)
        for number, (fields, clues) in enumerate(pages, 1)
    }


def weighed(*pages, duplex=None):
    return [each.report for each in weigh_together(findings_of(pages), duplex).values()]


def rotations(*pages, duplex=None):
    return [each.rotation for each in weighed(*pages, duplex=duplex)]


@pytest.mark.parametrize("evidence", [1.2, 2.5, 6.5])
def test_a_page_that_leans_takes_the_turn_and_the_report_says_whose(evidence):
    first, page, _ = weighed(sure(90), leans(90, evidence=evidence), sure(90))
    assert (page.rotation, page.rotation_doubt, page.rotation_guess) == (90, "", 0)
    assert page.neighbours == "rotated by 90° like its neighbours, pages 1 and 3"
    assert page.neighbours in str(page)
    assert "neighbours" not in first.model_dump()


def test_one_neighbour_is_enough_only_for_a_page_that_is_nearly_sure():
    assert rotations(sure(180), leans(180, evidence=5)) == [180, 180]
    assert rotations(sure(180), leans(180, evidence=2.5)) == [180, 0]


@pytest.mark.parametrize(
    "others",
    [
        (sure(270), sure(270)),
        (sure(0), sure(0)),
        (sure(90), sure(0)),
        (sure(90, A5), sure(90, A5)),
        (sure(90, PINK), sure(90, PINK)),
        (leans(90), leans(90)),
    ],
    ids=["the other way", "upright", "divided", "smaller", "other paper", "unsure too"],
)
def test_other_neighbours_leave_the_doubt(others):
    page = weighed(others[0], leans(90), others[1])[1]
    assert (page.rotation, page.rotation_guess, page.neighbours) == (0, 90, "")


def test_a_sure_page_is_never_overruled():
    pages = weighed(sure(90), sure(90), sure(0), sure(270), sure(90), sure(90))
    assert [(p.rotation, p.rotation_doubt) for p in pages[2:4]] == [(0, ""), (270, "")]


def test_a_page_without_evidence_is_not_turned_but_asked_about_unless_it_is_blank():
    _, picture, blank, _ = weighed(sure(180), NO_TEXT, BLANK, sure(180))
    assert (picture.rotation, picture.rotation_guess) == (0, 180)
    assert "neighbours were upside down" in picture.rotation_doubt
    assert (blank.rotation, blank.rotation_doubt) == (0, "")
    assert not weighed(sure(0), NO_TEXT, sure(0))[1].rotation_doubt


@pytest.mark.parametrize("theirs", [0, 90])
def test_neighbours_choose_between_two_directions(theirs):
    page = weighed(sure(theirs), leans(90, 0, evidence=2), sure(theirs))[1]
    assert (page.rotation, page.rotation_doubt) == (theirs, "")
    assert "neighbours" in page.neighbours


def test_fronts_and_backs_of_two_passes_are_two_groups():
    pages = [sure(90), sure(90), leans(90), leans(90), leans(270), sure(270), sure(270)]
    assert rotations(*pages, duplex=Duplex(3, 4)) == [90, 90, 90, 0, 270, 270, 270]


def test_fronts_and_backs_in_one_file_are_two_groups():
    pages = [sure(90), sure(270)] * 4
    assert rotations(*pages[:3], leans(270), *pages[4:])[3] == 270
    assert rotations(*pages[:3], leans(90), *pages[4:])[3] == 0


@pytest.mark.parametrize("seed", range(20))
def test_any_scan_is_only_turned_where_it_leans_and_its_findings_stay_as_they_were(seed):
    rng = random.Random(seed)
    ways = [rng.choice([0, 90, 180, 270])] * 5 + [0, 90]
    kinds = (
        lambda: sure(rng.choice(ways), rng.choice([A4, A4, A5])),
        lambda: leans(rng.choice(ways), evidence=rng.uniform(0, 2.9)),
        lambda: rng.choice([NO_TEXT, BLANK]),
    )
    findings = findings_of([rng.choice(kinds)() for _ in range(40)])
    shuffled = dict(rng.sample(list(findings.items()), len(findings)))
    before = dict(shuffled)
    after = weigh_together(shuffled, None)
    assert shuffled == before
    assert after == weigh_together(findings, None)
    for number, finding in findings.items():
        if after[number].report.rotation != finding.report.rotation:
            assert finding.clues.leaning.sure is None
            assert finding.clues.leaning.rotations == (after[number].report.rotation,)
            assert after[number].report.neighbours


def test_the_same_page_is_left_alone_but_turned_among_its_neighbours(tmp_path):
    pages, settings = leaning_scan(), Settings(orient=True)
    alone = deskew_pdf(
        scans.write_scans(tmp_path / "a.pdf", pages[1]), tmp_path / "b.pdf", settings
    )
    assert (alone.pages[0].rotation, alone.pages[0].rotation_guess) == (0, 90)
    source = scans.write_scans(tmp_path / "scan.pdf", *pages)
    report = deskew_pdf(source, tmp_path / "out.pdf", settings)
    with scans.pikepdf.open(tmp_path / "out.pdf") as pdf:
        assert [page.Rotate for page in pdf.pages] == [90] * 3
    assert [bool(page.neighbours) for page in report.pages] == [False, True, False]


def test_the_plugin_and_the_command_take_the_same_step(tmp_path, capsys):
    source = scans.write_scans(tmp_path / "scan.pdf", *leaning_scan())
    _, pages = ocr(source, rotate_pages=True, ocr_engine="none")
    assert [page.rotation for page in pages] == [90] * 3
    assert main(["detect", "--orient", str(source)]) == 0
    assert pages[1].neighbours in capsys.readouterr().out.splitlines()[2]


def test_a_frame_of_a_tiff_gets_the_matrix_of_its_turn(tmp_path):
    first, *others = leaning_scan()
    first.save(tmp_path / "in.tif", save_all=True, append_images=others)
    report = deskew_image(tmp_path / "in.tif", tmp_path / "out.tif", Settings(orient=True))
    assert report.pages[1].matrix == (0, 1, -1, 0, first.height, 0)
    with Image.open(tmp_path / "out.tif") as result:
        result.seek(1)
        assert np.array_equal(np.array(result), np.rot90(np.array(others[0]), -1))
