"""The hot folder looks at each page itself, and hands OCRmyPDF the kept pages and its decisions."""

import pickle

import ocrmypdf
import pikepdf
import pytest

from ocrmypdf_deskew_vote import Settings
from ocrmypdf_deskew_vote.pipeline.document import decide
from ocrmypdf_deskew_vote.pipeline.look import Inspection, examine
from ocrmypdf_deskew_vote.plugin.options import DECISIONS
from tests.measure import ink_under_words, tilt_of
from tests.plugin.run import ocr
from tests.scans import blank, draw, open_scans, paragraph, save, scan


def look(path, settings):
    def inspect(view):
        facts = view.number, round(view.dpi), view.verdict is None, view.blankness.kind
        return Inspection(facts, dropped=view.grey.min() > 200)

    def examiner(questions):
        return [examine(each, path, settings, ["eng"], inspect) for each in reversed(questions)]

    with pikepdf.open(path) as pdf:
        return decide(pdf, settings, examiner, every_page=True)


@pytest.fixture
def stack(tmp_path):
    pdf = open_scans(blank(), scan(5, dpi=300), scan(-7, "1"))
    pdf.add_blank_page()
    draw(pdf, paragraph(), page=3)
    return save(pdf, tmp_path / "stack.pdf")


def test_every_page_is_inspected_and_the_decisions_are_small(stack):
    decisions = look(stack, Settings())
    assert [each.report.action for each in decisions] == ["blank", "turned", "turned", "digital"]
    assert [each.findings for each in decisions] == [
        (1, 200, False, "blank"),
        (2, 300, False, "content"),
        (3, 200, False, "content"),
        (4, 200, True, "content"),
    ]
    assert len(pickle.dumps(decisions)) < 4000


@pytest.mark.parametrize("use_threads", [True, False])
def test_ready_decisions_stand_in_for_the_vote(tmp_path, stack, use_threads):
    decisions = look(stack, Settings())
    with pikepdf.open(stack) as pdf, pikepdf.new() as kept:
        kept.pages.extend([pdf.pages[2], pdf.pages[1]])
        source = save(kept, tmp_path / "kept.pdf")
    ready = {DECISIONS: [decisions[2], decisions[1]]}
    # A new vote would decline both.
    output, pages = ocr(source, deskew_vote_max_angle=1, use_threads=use_threads, jobs=2, **ready)
    assert [(page.page, round(page.angle)) for page in pages] == [(1, -7), (2, 5)]
    for number in (1, 2):
        assert abs(tilt_of(output, number)) < 0.2
        assert ink_under_words(output, number) > 0.9


def test_a_wrong_number_of_decisions_is_refused(stack):
    with pytest.raises(ocrmypdf.BadArgsError, match="0 decisions for 4 pages"):
        ocr(stack, mode="skip", **{DECISIONS: []})
