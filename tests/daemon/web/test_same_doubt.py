"""One answer for many pages, through the API and in Chromium."""

import pytest
from playwright.sync_api import expect

from deskew_vote_daemon.ledger import Ledger
from tests.daemon import scans
from tests.daemon.review.doubted import blank, crooked, record
from tests.daemon.web.desk import findings
from tests.daemon.web.site import Site


def site_with(office, pages):
    """The scan is delivered without a doubt, and then given these. Each page shows its number."""
    office.configure('[inbox.ocr]\nocr_engine = "none"')
    office.drop("a.pdf", scans.typed(*(str(n + 1) for n in range(len(pages)))))
    site = Site(office)
    site.until_counts(done=1)
    record(Ledger(office.state), 1, pages)
    return site


def questions(site):
    return [
        [each["page"], *each["same_doubt"]] for each in site.get("/api/v1/review").json["items"]
    ]


def wanted(site, key):
    return [
        page[key] for page in site.get("/api/v1/documents/1/scan").json["documents"][0]["pages"]
    ]


def test_one_request_answers_for_all_pages_or_for_none(office):
    site = site_with(office, [blank()] * 6)

    def decide(page, **body):
        return site.post(f"/api/v1/documents/1/pages/{page}/decision", body)

    (inbox,) = site.get("/api/v1/status").json["inboxes"]
    assert (inbox["to_review"], inbox["questions"]) == (6, 1)
    assert b"Answer 1 question<" in site.get("/").body
    assert all(wanted(site, "doubts")), "the editor marks each page"

    for pages, words in (
        ([2, 3, 4, 5, 6], "Keep at least one page."),
        (list(range(2, 5001)), "The scan has no page 7."),
        ([2, "3"], "pages.1"),
    ):
        refused = decide(1, dropped=True, pages=pages)
        assert (refused.status, words in refused.json["error"]) == (400, True)
    assert decide(1, pages=[2]).status == 400
    assert decide(1, accept=True, pages=[2], revision=9).status == 409
    assert (questions(site), any(wanted(site, "dropped"))) == ([[1, 2, 3, 4, 5, 6]], False)

    assert decide(1, dropped=False).json == {"remake": False}
    assert questions(site) == [[2, 3, 4, 5, 6]]
    assert decide(2, accept=True, pages=[3, 5, 6]).json == {"remake": True}
    assert questions(site) == [[4]]
    site.until_counts(done=1)
    assert scans.texts(office.outbox / "a.pdf") == ["1", "4"]
    assert office.review().totals()[0].remade == 1


def test_a_clerk_inspects_unticks_answers_and_takes_it_back(office, tab):
    skews = [3.0, 3.1, 3.2, 3.3]
    site = site_with(office, [*map(crooked, skews), *[blank()] * 6])

    def press(*keys):
        tab.wait_for_load_state()
        for key in keys:
            tab.keyboard.press(key)

    def saved(words):
        expect(tab.get_by_text("Saved:")).to_contain_text(words)

    def change_that():
        press("u")
        expect(tab.get_by_text("The same answer for")).to_be_visible()

    tab.goto(f"{site.url}/review")
    expect(tab.get_by_text("1 of 2 to check")).to_be_visible()
    press("Enter")
    saved("4 pages (1, 2, 3, 4), each with its own turn")
    assert wanted(site, "skew")[:4] == skews
    change_that()
    press("ArrowRight", "Enter")
    saved("turned 3.10° right")
    assert wanted(site, "skew")[:4] == pytest.approx([3.1] * 4)
    change_that()
    press("l")
    saved("kept as scanned")

    expect(tab.get_by_text("The same doubt on 6 pages: 5, 6, 7, 8, 9, 10")).to_be_visible()
    press("t", "Enter")
    expect(tab.get_by_role("button", name="Drop 0 pages")).to_be_disabled()
    press("t", "x", "n")
    assert findings(tab) == []
    expect(tab.locator("h1")).to_contain_text("page 6 of 10")
    expect(tab.get_by_role("link", name="Edit all")).to_have_attribute(
        "href", f"{site.url}/scans/1?page=6"
    )
    tab.get_by_role("button", name="Show page 9 large").click()
    expect(tab.locator("#after img")).to_have_attribute(
        "src", "/api/v1/documents/1/pages/9/preview"
    )
    expect(tab.locator("#after img")).to_be_visible()
    tab.get_by_role("checkbox", name="Page 9").uncheck()
    expect(tab.get_by_role("button", name="Drop 4 pages")).to_be_enabled()
    press("Enter")
    saved("4 pages (6, 7, 8, 10), dropped")
    assert questions(site) == [[5], [9]]
    assert [n for n, why in enumerate(wanted(site, "dropped"), 1) if why] == [6, 7, 8, 10]

    change_that()
    tab.get_by_role("button", name="Keep 4 pages").click()
    saved("4 pages (6, 7, 8, 10), kept as scanned")
    assert not any(wanted(site, "dropped"))
