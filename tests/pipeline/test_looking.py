"""Each page is looked at once, and what was found is used for turning it and for OCR."""

import pickle

import pytest

from ocrmypdf_deskew_vote import Settings
from ocrmypdf_deskew_vote.pipeline.looking import pdf_page
from ocrmypdf_deskew_vote.pipeline.request import Request
from ocrmypdf_deskew_vote.pipeline.run import DECIDING, run
from ocrmypdf_deskew_vote.pipeline.work import Work
from ocrmypdf_deskew_vote.stack.plan import Plan
from ocrmypdf_deskew_vote.stack.rules import Rules
from tests.measure import ink_under_words, text_of, tilt_of
from tests.pipeline.run import through_pipeline
from tests.scans import blank, draw, open_scans, paragraph, save, scan


@pytest.fixture
def stack(tmp_path):
    pdf = open_scans(blank(), scan(5, dpi=300), scan(-7, "1"))
    pdf.add_blank_page()
    draw(pdf, paragraph(), page=3)
    return save(pdf, tmp_path / "stack.pdf")


@pytest.fixture
def seen(monkeypatch):
    """The number and the resolution of each page whose pixels are looked at."""
    pages, real = [], pdf_page._examine

    def examine(question, task):
        pages.append((question.number, round(question.dpi)))
        return real(question, task)

    monkeypatch.setattr(pdf_page, "_examine", examine)
    return pages


def backwards(task, pages):
    return map(task, reversed(pages))


def test_every_page_is_inspected_and_the_findings_are_small(stack, seen):
    request = Request((stack,), Settings(), rules=Rules(drop_blanks=True), for_each=backwards)
    with Work(request) as work:
        run(work, DECIDING)
    findings = [work.findings[number] for number in (1, 2, 3, 4)]
    assert [each.report.action for each in findings] == ["blank", "turned", "turned", "digital"]
    assert [each.facts.blank for each in findings] == ["blank", "content", "content", "content"]
    assert sorted(seen) == [(1, 200), (2, 300), (3, 200), (4, 200)]
    assert len(pickle.dumps(findings)) < 4000


def test_no_page_is_looked_at_again_for_ocr(stack, seen):
    through_pipeline(stack, {"rules": Rules(drop_blanks=True, split=True)})
    assert [number for number, _ in seen] == [1, 2, 3, 4]


def test_findings_follow_their_pages_into_another_order(stack, seen):
    output, pages = through_pipeline(stack, {"plan": Plan.whole([3, 2])})
    assert [(page.page, round(page.angle)) for page in pages] == [(2, 5), (3, -7)]
    assert [number for number, _ in seen] == [2, 3]
    for number in (1, 2):
        assert abs(tilt_of(output, number)) < 0.2
        assert ink_under_words(output, number) > 0.9


def test_the_option_pages_counts_the_pages_of_a_document(stack):
    output, pages = through_pipeline(stack, {"rules": Rules(drop_blanks=True)}, pages="2")
    assert [page.action for page in pages] == ["blank", "skipped", "turned", "skipped"]
    assert [bool(text_of(output, number).strip()) for number in (1, 2)] == [False, True]
