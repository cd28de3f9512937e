"""Putting a scan right in Chromium, through to the PDFs in the outbox."""

import os
import re

import pikepdf
import pytest
from playwright.sync_api import expect

from tests.daemon import scans
from tests.daemon.office import files
from tests.daemon.web.desk import card, click, press, shown
from tests.daemon.web.site import Site, drag


def opened(office, tab, *flags, **counts):
    site = Site(office, *flags)
    site.until_counts(**counts or {"done": 1})
    tab.goto(f"{site.url}/scans/1")
    return site


def applied(office, tab, read=scans.texts):
    press(tab, "Control+Enter")
    expect(tab.locator("#alert:visible, #state.good").first).to_have_text("Applied and delivered")
    return {name: read(office.outbox / name) for name in files(office.outbox)}


def test_drop_restore_split_join_and_move_with_the_mouse(office, tab):
    office.drop("a.pdf", scans.typed("1", "", "3", "4", "5"))
    site = opened(office, tab, "--drop-blanks")
    tab.goto(site.url)
    tab.get_by_role("link", name="Edit pages").click()
    expect(card(tab, 2)).to_contain_text("Blank")
    expect(card(tab, 5).locator("img")).to_have_js_property("naturalWidth", 360)

    for page, button in ((2, "Restore"), (3, "Drop"), (4, "Split before"), (5, "Split before")):
        card(tab, page).click()
        click(tab, button)
    card(tab, 2).drag_to(card(tab, 5), target_position={"x": 170, "y": 80})
    assert shown(tab) == [[1, -3], [4], [5, 2]]
    assert files(office.outbox) == ["a.pdf"]
    click(tab, "Apply")
    assert applied(office, tab) == {"a-001.pdf": ["1"], "a-002.pdf": ["4"], "a-003.pdf": ["5", ""]}
    link = tab.get_by_role("link", name="Open PDF").last.get_attribute("href")
    assert site.get(link).body == (office.outbox / "a-003.pdf").read_bytes()

    tab.get_by_role("button", name="Join to the one before").first.click()
    card(tab, 5).click()
    click(tab, "Earlier")
    assert applied(office, tab) == {"a-003.pdf": [""], "a-004.pdf": ["1", "4", "5"]}


def test_the_keyboard_alone_with_undo(office, tab):
    office.drop("a.pdf", scans.typed(*"1234"))
    opened(office, tab)
    press(tab, "ArrowRight", "Shift+ArrowRight", "d")
    assert shown(tab) == [[1, -2, -3, 4]]
    press(tab, "u", "End", "m", "Home", "m")
    assert shown(tab) == [[4, 1, 2, 3]]
    press(tab, "Control+ArrowRight", "s", "Control+z", "y", "r", "r", "l")
    assert shown(tab) == [[4, 2], [1, 3]]
    assert applied(office, tab) == {"a-001.pdf": ["4", "2"], "a-002.pdf": ["1", "3"]}
    with pikepdf.open(office.outbox / "a-002.pdf") as result:
        assert [page.obj.get("/Rotate", 0) for page in result.pages] == [90, 0]

    press(tab, "s")
    assert applied(office, tab) == {"a.pdf": ["4", "2", "1", "3"]}
    press(tab, "Control+a", "d", "Control+Enter")
    expect(tab.locator("#alert")).to_have_text("Keep at least one page.")


def test_a_page_is_turned_over_and_angles_are_typed_and_dragged(office, tab):
    office.configure("[inbox.deskew]\norient = false\nmax_angle = 1")
    pages = scans.page("one").rotate(180), scans.page("two", -3), scans.page("three", 4)
    office.drop("a.pdf", scans.stack(*pages))
    opened(office, tab)
    expect(card(tab, 2)).to_contain_text("Crooked?")
    click(tab, "Right")
    click(tab, "Right")
    press(tab, "n", "Enter")
    expect(tab.locator("#large img")).to_have_js_property("naturalWidth", 1800)
    tab.keyboard.type("-3\n")
    card(tab, 3).dblclick()
    drag(tab, "#large-pane", 4)
    click(tab, "Set the angle")
    expect(tab.locator(".doubted")).to_have_count(0)

    assert applied(office, tab, scans.words) == {"a.pdf": ["one", "two", "three"]}
    tilts = [scans.tilt(office.outbox / "a.pdf", number) for number in (2, 3)]
    assert tilts == pytest.approx([0, 0], abs=0.3)
    assert office.review().review_queue().total == 0


def test_fronts_and_backs_that_did_not_match_are_paired_up(office, tab):
    os.utime(office.drop("fronts.pdf", scans.typed("1", "2", "4", "5")), (1, 1))
    office.drop("backs.pdf", scans.typed("6", "3"))
    site = opened(office, tab, "--duplex", failed=1)
    tab.goto(site.url)
    tab.get_by_role("link", name="Pair up").click()
    expect(tab.locator("#cause")).to_contain_text("do not pair up")
    for front in (0, 2):
        tab.get_by_label("Has no back").nth(front).check()
    click(tab, "Use these pairs")
    assert applied(office, tab) == {"fronts.pdf": list("123456")}
    assert files(office.inbox) == ["_done/backs.pdf", "_done/fronts.pdf"]


def test_the_second_of_two_people_is_told_and_overwrites_nothing(office, tab):
    office.drop("a.pdf", scans.typed(*"123"))
    site = opened(office, tab)
    press(tab, "d")
    theirs = site.get("/api/v1/documents/1/scan").json
    theirs["documents"][0]["pages"].reverse()
    assert site.post("/api/v1/documents/1/scan", theirs).json["remake"]
    expect(tab.locator("#conflict")).to_be_visible()
    click(tab, "Apply")
    expect(tab.locator("#alert")).to_contain_text("Nothing of yours was applied")
    assert shown(tab) == [[-1, 2, 3]]
    click(tab, "Discard mine")
    expect(tab.locator("#state")).to_have_text("Delivered")
    assert shown(tab) == [[3, 2, 1]]
    assert scans.texts(office.outbox / "a.pdf") == ["3", "2", "1"]


def test_thumbnails_are_made_as_they_come_into_view(office, tab):
    office.drop("a.pdf", scans.typed(*map(str, range(1, 121))))
    asked = set()
    thumbnail = re.compile(r"/pages/(\d+)/thumbnail")
    tab.on("request", lambda request: asked.update(map(int, thumbnail.findall(request.url))))
    opened(office, tab)
    expect(card(tab, 14).locator("img")).to_have_js_property("naturalWidth", 360)
    assert max(asked) < 50
    press(tab, "End")
    expect(card(tab, 120).locator("img")).to_have_js_property("naturalWidth", 360)
    assert 60 not in asked


def test_names_and_barcodes_stay_text(office, tab):
    name = "<img src=x onerror=alert(1)><!--<script>.pdf"
    office.drop(name, scans.stack("one", scans.barcode("</script><b>x", text_too="two")))
    opened(office, tab, "--first-page-barcode", "*x")
    expect(tab.locator("h1")).to_have_text(name)
    press(tab, "d")
    expect(tab.locator("#documents h2")).to_have_text(["Left out", "Document 1"])
    expect(tab.get_by_label("Name of document 1").last).to_have_attribute(
        "placeholder", "</script><b>x"
    )


def test_a_failure_is_downloaded_and_dismissed_and_all_strangers_are_listed(office, tab):
    content = scans.encrypted()
    office.drop("a.pdf", content)
    for number in range(8):
        office.drop(f"{number}.docx", b"PK")
    site = opened(office, tab, failed=1)
    expect(tab.locator("#locked")).to_contain_text("has failed")
    tab.goto(site.url)
    with tab.expect_download() as download:
        tab.get_by_role("link", name="Download").click()
    assert download.value.suggested_filename == "a.pdf"
    assert download.value.path().read_bytes() == content

    tab.get_by_text("3 more not taken").click()
    click(tab, "Dismiss")
    expect(tab.get_by_role("link", name="1 dismissed")).to_be_visible()
    expect(tab.get_by_text("Not taken: 7.docx")).to_be_visible()
    assert (office.inbox / "_failed/a.pdf").read_bytes() == content


def test_one_key_settles_a_doubtful_orientation_blank_and_collation(office, tab):
    both_ways = scans.page("one", lines=30).rotate(180)
    both_ways.paste(scans.page("top", lines=10))
    os.utime(office.drop("a.pdf", scans.stack(both_ways, "three")), (1, 1))
    office.drop("b.pdf", scans.stack(scans.smudged()))
    site = opened(office, tab, "--duplex", "--drop-blanks")
    tab.goto(f"{site.url}/review")
    for question in ("Is it the right way up?", "Is each back with its front?", "Is it blank?"):
        expect(tab.locator(".doubt")).to_contain_text(question)
        tab.wait_for_load_state()
        press(tab, "Enter")
    expect(tab.get_by_text("Nothing to check")).to_be_visible()
    site.until_counts(done=1)
    with pikepdf.open(office.outbox / "a.pdf") as result:
        assert [page.obj.get("/Rotate", 0) for page in result.pages] == [180, 0]
    assert scans.words(office.outbox / "a.pdf") == ["one", "three"]


def test_a_doubted_pair_is_shown_with_its_back(office, tab):
    os.utime(office.drop("a-front.pdf", scans.typed("1", "3")), (1, 1))
    office.drop("b-back.pdf", scans.typed("4", "2"))
    site = opened(office, tab, "--duplex")
    tab.goto(f"{site.url}/review")
    back = tab.get_by_alt_text("The back that it was given")
    assert back.get_attribute("src").endswith("/pages/4/preview")
    expect(tab.locator(".doubt")).to_contain_text("a-front.pdf and b-back.pdf are named unlike")
    expect(back).not_to_have_js_property("naturalWidth", 0)
