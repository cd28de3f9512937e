"""Real pages that are hard to judge. They are no part of the project, so they may be absent."""

import pytest

from ocrmypdf_deskew_vote import Settings, split_stack
from tests.scans import ROOT, SAMPLES

FAILING = ROOT.parent / "shared" / "failing"
pytestmark = pytest.mark.skipif(not FAILING.is_dir(), reason="the failing files are not here")


def report_on(folder, tmp_path):
    files = [*sorted((FAILING / folder).glob("*.pdf")), SAMPLES / "letter.pdf"]
    report = split_stack(files, tmp_path, Settings(orient=True), drop_blanks=True)
    assert not [note for note in report.notes if note.startswith("check")]
    assert not [page for page in report.pages if page.skew_doubt or page.rotation_doubt]
    return report.pages[: len(files) - 1]


def test_the_body_decides_over_column_heads_and_fax_headers(tmp_path):
    assert [page.rotation for page in report_on("sideways", tmp_path)] == [90, 270, 270, 270]


def test_blanks_with_smudges_and_staple_marks_are_dropped(tmp_path):
    assert [page.reason for page in report_on("blank", tmp_path)] == ["left out: blank"] * 4


def test_one_level_line_is_kept_without_a_question(tmp_path):
    assert [page.action for page in report_on("needless-review", tmp_path)] == ["unsure"]
