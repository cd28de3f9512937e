"""A clerk at the review page, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.daemon import scans
from tests.daemon.web.desk import findings
from tests.daemon.web.site import TOP_SKEW, Site, drag, two_slips
from tests.measure import recognised, render, text_of, tilt, tilt_of
from tests.scans import TEXT, blank, encode, open_scans, scan


def shown_turn(tab):
    """What the browser really does to the picture, in degrees clockwise."""
    tab.wait_for_load_state()
    style = tab.locator("#after img").evaluate("image => getComputedStyle(image).rotate")
    return float(style.removesuffix("deg"))


def test_an_unsure_scan_is_corrected_on_the_page_and_delivered_straight(office, tab):
    def top_slip():
        page = render(office.outbox / "slips.pdf", dpi=200)
        return tilt(page[: len(page) // 2])

    site = Site(office)
    tab.goto(site.url)
    expect(tab.get_by_text("Nothing delivered yet")).to_be_visible()
    office.drop("slips.jpg", encode(two_slips()))
    tab.get_by_role("link", name="Check 1 page").click()
    assert top_slip() == pytest.approx(TOP_SKEW, abs=0.2), "it is delivered before any review"
    expect(tab.locator("#after img")).to_have_js_property("naturalHeight", 1800)

    drag(tab, "#before", 4)
    assert shown_turn(tab) == pytest.approx(4, abs=0.1)
    drag(tab, "#after", TOP_SKEW - 4)
    assert shown_turn(tab) == pytest.approx(TOP_SKEW, abs=0.1)
    tab.get_by_role("button", name="Accept").click()
    expect(tab.get_by_text("Nothing to check")).to_be_visible()

    site.until_counts(done=1)
    assert abs(top_slip()) < 0.25
    assert recognised(text_of(office.outbox / "slips.pdf"), TEXT) > 0.9
    assert [path.name for path in office.outbox.iterdir()] == ["slips.pdf"]


def test_the_keyboard_alone(office, tab):
    office.configure("[inbox.deskew]\nmax_angle = 1")
    office.drop("a.pdf", scans.saved(open_scans(scan(3), blank(), scan(-5))))
    site = Site(office)
    site.until_counts(done=1)
    first, second = site.get("/api/v1/review").json["items"]
    heading = tab.locator("h1")
    tab.goto(f"{site.url}/review")

    for key, page in (("s", second), ("b", first), ("L", second)):
        tab.wait_for_load_state()
        tab.keyboard.press(key)
        expect(heading).to_contain_text(f"page {page['page']} of 3")
    expect(tab.get_by_text("Saved:")).to_contain_text("as scanned")

    tab.wait_for_load_state()
    for key in ("2", "ArrowRight", "ArrowRight", "Shift+ArrowLeft"):
        tab.keyboard.press(key)
    chosen = second["votes"][1]["angle"] - 0.8
    assert shown_turn(tab) == pytest.approx(chosen, abs=0.01)
    tab.keyboard.press("Enter")
    expect(heading).to_have_text("Nothing to check")

    site.until_counts(done=1)
    skews, result = {1: 3, 3: -5}, office.outbox / "a.pdf"
    assert tilt_of(result, first["page"]) == pytest.approx(skews[first["page"]], abs=0.2)
    assert tilt_of(result, second["page"]) == pytest.approx(skews[second["page"]] - chosen, abs=0.2)

    (office.inbox / "_done/a.pdf").unlink()
    tab.get_by_role("link", name="Change that").click()
    expect(tab.get_by_text("The original is gone")).to_be_visible()


def test_sign_in_search_retry_and_a_name_that_is_html(office, tab):
    name = '<img src=x onerror=alert(1)>"&amp;{{7*7}}.pdf'
    office.drop(name, scans.encrypted())
    office.drop("other.pdf", scans.signed())
    site = Site(office, env={"DESKEW_VOTE_WEB_TOKEN": "open sesame"})
    tab.goto(site.url)
    for token in ("wrong", "open sesame"):
        tab.get_by_label("Access token").fill(token)
        tab.keyboard.press("Enter")
        if token == "wrong":
            expect(tab.get_by_text("That is not the token")).to_be_visible()
            assert findings(tab) == []

    expect(tab.locator(".cause").first).to_contain_text(re.compile("password|encrypted"))
    tab.get_by_role("searchbox", name="Find a document").fill("<IMG src")
    tab.keyboard.press("Enter")
    tab.get_by_role("link", name="1 failed scan").click()
    expect(tab.locator("#lists .name")).to_have_text([name])
    assert tab.locator("img").count() == 0

    (office.inbox / "_failed" / name).write_bytes(scans.signed("mended"))
    tab.get_by_role("button", name="Retry").click()
    expect(tab.get_by_text("There are none")).to_be_visible()
    tab.get_by_role("link", name="Back to the overview").click()
    expect(tab.get_by_role("link", name="Open PDF")).to_have_count(2)

    site.daemon.stop()
    expect(tab.get_by_role("alert")).to_contain_text("does not answer")
    assert "sesame" not in site.daemon.log
