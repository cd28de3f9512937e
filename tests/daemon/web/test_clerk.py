"""A clerk's day in Chromium: the overview, the queue and the editor, through to the outbox."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from deskew_vote_daemon.ledger import Ledger
from tests.daemon import scans
from tests.daemon.review.doubted import asked, blank, both, crooked, upside_down
from tests.daemon.web.desk import apply, card, click, findings, press, shown
from tests.daemon.web.site import watched_tab
from tests.scans import ROOT

START = asked("start", "it has no page number, and comes after 2 of 2; it may begin a new document")
MISSING = asked("missing", "page 2 of 3 is missing; the feeder may have drawn in two at once")
SMUDGE = ROOT.parent / "shared" / "failing" / "blank" / "smudge.pdf"


@pytest.fixture(scope="module")
def tab(browser):
    """One tab serves all these tests, since opening one costs more than most of them."""
    with watched_tab(browser) as tab:
        yield tab


def row(tab, number):
    return tab.locator(f"[data-scan='{number}']")


def button(tab, name):
    return tab.get_by_role("button", name=name)


def heading(tab, words):
    expect(tab.locator("h1")).to_contain_text(words)


def test_the_angle_dialog_and_a_move_by_key(desk, tab):
    number = desk.scan("angle.pdf", None, None, None)
    tab.goto(f"{desk.url}/scans/{number}")
    press(tab, "m", "End", "Escape", "m")
    assert shown(tab) == [[1, 2, 3]], "the second M begins a new move"
    click(tab, "Cancel the move")

    press(tab, "Enter", "r", "z")
    turn, field = tab.locator("#large-turn"), tab.locator("#degrees")
    expect(turn).to_have_text("a quarter turn right")
    expect(button(tab, "Zoom")).to_have_attribute("aria-pressed", "true")
    for wrong in ("1,5,2", "1 5", "", "-", "181", "1e1", "0x10"):
        field.fill(wrong)
        press(tab, "Enter")
        assert "such as 1.5" in field.evaluate("field => field.validationMessage"), wrong
    for typed, words in ((" \u2212,5° ", "0.50° left"), ("+2.", "2.00° right")):
        field.fill(typed)
        expect(turn).to_contain_text(words)
    assert findings(tab) == []
    field.clear()
    tab.keyboard.type("1,5\n")
    expect(card(tab, 3)).to_contain_text("1.50° right")
    apply(tab)
    page = desk.get(f"/api/v1/documents/{number}/scan").json["documents"][0]["pages"][2]
    assert (page["skew"], page["rotation"]) == (1.5, 90)
    expect(card(tab, 3)).to_be_focused()


def test_failures_on_the_overview(desk, tab):
    first, second = desk.failure("locked-1.pdf"), desk.failure("locked-2.pdf")
    tab.goto(desk.url)
    expect(row(tab, first)).to_contain_text("Open it with its password")
    assert "qpdf" not in tab.content()
    assert findings(tab) == []

    row(tab, second).get_by_role("button", name="Dismiss").focus()
    cause = row(tab, first).locator(".cause")
    cause.evaluate("cause => getSelection().selectAllChildren(cause)")
    press(tab, "Enter")
    expect(row(tab, second)).to_have_count(0)
    assert tab.evaluate("String(getSelection())") == "The PDF is locked with a password."
    expect(row(tab, first).locator("a.name")).to_be_focused()

    (desk.office.inbox / "_failed/locked-1.pdf").write_bytes(scans.typed("mended"))
    row(tab, first).get_by_role("button", name="Retry").press("Enter")
    expect(row(tab, first).get_by_role("link", name="Open PDF")).to_be_visible()
    assert tab.evaluate("document.activeElement.matches('a.name, h2')")

    tab.get_by_role("link", name=re.compile(r"\d Failed")).click()
    press(tab, "/")
    tab.keyboard.type("locked\n")
    expect(tab.locator("main")).to_contain_text("locked-1.pdf")
    expect(tab.get_by_role("link", name="1 dismissed scan")).to_be_visible()
    assert findings(tab) == []

    tab.goto(f"{desk.url}/scans/{second}")
    assert "qpdf" not in tab.content()
    button(tab, "Retry").press("Enter")
    expect(tab.locator("#state")).not_to_have_text("Dismissed")
    assert tab.evaluate("document.activeElement !== document.body")


def test_fronts_that_wait_and_backs_that_do_not_fit(desk, tab):
    desk.side("fronts.pdf", 1, *"1245")
    number = desk.until_state("fronts.pdf", "waiting")
    tab.goto(desk.url)
    tab.get_by_role("link", name="1 Waiting").click()
    expect(row(tab, number)).to_contain_text("Waiting for")

    desk.side("backs.pdf", 2, *"63")
    desk.until_state("fronts.pdf", "failed")
    tab.goto(desk.url)
    with tab.expect_download() as download:
        tab.get_by_role("link", name="Download backs.pdf").click()
    assert download.value.path().read_bytes() == scans.typed(*"63")
    tab.get_by_role("link", name="Pair up").click()
    expect(tab.get_by_role("dialog", name="Pair fronts and backs")).to_be_visible()
    assert findings(tab) == []


def test_the_questions_of_one_scan(desk, tab):
    desk.scan("other.pdf", upside_down())
    number = desk.scan("three.pdf", upside_down(90), crooked(1.0), blank())
    tab.goto(desk.url)
    row(tab, number).get_by_role("link", name="Check 3 pages").click()
    expect(tab.locator("#turn")).to_have_text("a quarter turn right")
    press(tab, "r", "ArrowLeft")
    expect(tab.locator("#turn")).to_have_text("half a turn and 0.10° left")
    press(tab, "l")
    heading(tab, "three.pdf page 2")
    expect(tab.get_by_text("1 of 2 to check in this scan")).to_be_visible()
    assert "%" not in tab.locator("main").inner_text()
    expect(tab.locator(".votes")).to_be_hidden()
    tab.get_by_text("How the angle was measured").click()
    assert findings(tab) == []

    press(tab, "u")
    heading(tab, "three.pdf page 1")
    press(tab, "Enter")
    heading(tab, "three.pdf page 2")
    press(tab, "l")
    heading(tab, "three.pdf page 3")
    expect(tab.locator("#drop")).to_have_text("Keep D")
    press(tab, "d")
    expect(tab.locator("#drop")).to_have_text("Drop D")
    expect(tab.locator("#accept")).to_contain_text("Keep the page")
    expect(tab.get_by_role("button", name="Keep the page")).to_have_count(1)
    press(tab, "d", "Enter")
    heading(tab, "Nothing more to check in three.pdf")
    assert desk.results("three.pdf") == {"three.pdf": [1, 2]}


@pytest.mark.parametrize("pages", [2, 4])
def test_the_last_page_is_never_offered_for_dropping(desk, tab, pages):
    name = f"blank-{pages}.pdf"
    number = desk.scan(name, *[blank()] * pages)
    tab.goto(f"{desk.url}/review/{number}")
    expect(tab.locator("#accept")).to_contain_text("Drop the" if pages == 2 else "Drop 3 pages")
    press(tab, "Enter")
    heading(tab, f"page {pages} of")
    expect(tab.locator("#accept")).to_contain_text("Keep the page")
    expect(tab.locator("#drop")).to_be_disabled()
    press(tab, "Enter")
    heading(tab, "Nothing")
    assert desk.results(name) == {name: [pages]}


@pytest.mark.skipif(not SMUDGE.exists(), reason="the sets of pages are not here")
def test_a_scan_of_one_doubtful_blank_raises_no_question(desk):
    desk.office.drop("smudge.pdf", SMUDGE.read_bytes())
    assert desk.questions(desk.until_state("smudge.pdf", "done")) == 0


def test_where_a_document_begins_and_a_missing_page(desk, tab):
    number = desk.scan("stack.pdf", MISSING, START, START, both(START, upside_down()))
    tab.goto(f"{desk.url}/review/{number}")
    expect(tab.locator("#doubts")).to_contain_text("Count the sheets on paper")
    click(tab, "I have checked it")
    expect(tab.locator("#doubts")).to_contain_text("Does a new document begin here?")
    expect(tab.get_by_alt_text("The page before it")).to_be_visible()
    click(tab, "No, same document")
    heading(tab, "page 3")
    tab.get_by_role("link", name="Yes, split here").click()
    expect(tab.locator("#state")).to_have_text("1 change not applied")
    assert shown(tab) == [[1, 2], [3, 4]]
    press(tab, "n")
    assert findings(tab) == []
    click(tab, "Split here")
    expect(tab.locator("#hint b")).to_have_text("Page 4: Is it the right way up?")

    badge = tab.locator("#to-check")
    before = int(badge.inner_text())
    apply(tab)
    expect(badge).to_have_text(str(before - 1))
    assert list(desk.results("stack.pdf").values()) == [[1, 2], [3], [4]]
    tab.goto(f"{desk.url}/review/{number}")
    expect(tab.locator("#doubts b")).to_have_text(["Is it the right way up?"])
    tab.goto(f"{desk.url}/scans/{number}?page=4&do=join")
    apply(tab)
    assert sorted(desk.results("stack.pdf").values()) == [[1, 2], [3, 4]]


def test_the_toolbar_stays_small_and_in_view_and_the_cards_stay_still(desk, tab):
    number = desk.scan("phone.pdf", None, both(START, crooked(3.0)), *[None] * 28)
    tab.goto(f"{desk.url}/scans/{number}")
    place = "card => card.getBoundingClientRect().top + scrollY"
    for width, height, most in ((375, 667, 100), (667, 375, 56), (820, 1180, 56), (1400, 900, 70)):
        tab.set_viewport_size({"width": width, "height": height})
        press(tab, "Home")
        before = card(tab, 1).evaluate(place)
        press(tab, "ArrowRight")
        expect(button(tab, "Keep as shown")).to_be_in_viewport(ratio=1)
        assert card(tab, 1).evaluate(place) == before
        press(tab, "End")
        box = tab.locator("#tools").bounding_box()
        assert box["y"] >= 0
        assert box["height"] <= most
        assert card(tab, 30).bounding_box()["y"] >= box["y"] + box["height"]
        assert tab.evaluate("document.documentElement.scrollWidth") == width


def test_an_error_page_has_the_header_and_landmarks(desk, tab):
    assert tab.goto(f"{desk.url}/nowhere").status == 404
    expect(tab.get_by_role("main")).to_contain_text("There is nothing here")
    expect(tab.get_by_role("searchbox")).to_be_visible()
    assert findings(tab) == []
    tab.get_by_role("link", name="Bring in files").click()
    expect(button(tab, "Choose files")).to_be_visible()
    assert findings(tab) == []


def test_a_stack_is_named_in_one_pass_then_renamed_and_delivered_again(desk, tab):
    number, outbox = desk.scan("post.pdf", None, None, None, None), desk.office.outbox
    tab.goto(f"{desk.url}/scans/{number}")
    press(tab, "ArrowRight", "s", "ArrowRight", "s", "Home", "F2")
    expect(tab.get_by_placeholder("Named automatically")).to_have_count(3)
    tab.keyboard.type("a/b\t")
    expect(tab.locator("input[aria-invalid=true]")).to_be_focused()
    press(tab, "Control+a")
    for name, *keys in (
        ("Lease", "Tab"),
        ("Dr. <b>", "Tab"),
        ("sold", "Escape", "F2"),
        ("Tax office.pdf", "Tab"),
    ):
        tab.keyboard.type(name)
        press(tab, *keys)
    expect(button(tab, "Apply")).to_be_focused()
    assert shown(tab) == [[1], [2], [3, 4]], "no letter of a name was taken for a key"
    press(tab, "Shift+Tab", "Home", "ArrowRight", "F2")
    tab.keyboard.type("Dr. Müller")
    apply(tab)
    named = {"Lease.pdf": [1], "Dr. Müller.pdf": [2], "Tax office.pdf": [3, 4]}
    assert desk.results("post.pdf") == named
    press(tab, "Enter", "End", "d")
    apply(tab)
    assert desk.results("post.pdf") == named | {"Tax office.pdf": [3]}

    (outbox / "Tax office.pdf").unlink()
    tab.goto(desk.url)
    click(tab, "Rename Lease.pdf")
    tab.get_by_label("New name").fill("../Flat")
    press(tab, "Enter")
    expect(tab.locator("#rename-refusal")).to_contain_text("slash")
    assert findings(tab) == []
    tab.get_by_label("New name").fill("Flat")
    press(tab, "Enter")
    expect(button(tab, "Rename Flat.pdf")).to_be_focused()

    gone = row(tab, number).locator("li", has_text="Tax office.pdf")
    expect(gone).to_contain_text("has left the outbox")
    expect(gone.get_by_role("link")).to_have_count(0)
    gone.get_by_role("button", name="Deliver again").click()
    expect(gone.get_by_role("link", name="Open PDF")).to_be_visible()
    now = {"Flat.pdf": [1], "Dr. Müller.pdf": [2], "Tax office.pdf": [3]}
    assert desk.results("post.pdf") == now

    (outbox / "Flat.pdf").unlink()
    tab.goto(f"{desk.url}/scans/{number}")
    assert findings(tab) == []
    click(tab, "Deliver again")
    expect(tab.get_by_role("link", name="Open PDF")).to_have_count(3)
    assert desk.results("post.pdf") == now

    (desk.office.inbox / "_done/post.pdf").unlink()
    tab.reload()
    expect(tab.locator("#tools")).to_be_hidden()
    tab.get_by_label("Name of document 1").fill("Home")
    press(tab, "Tab")
    desk.daemon.until((outbox / "Home.pdf").exists)
    (outbox / "Tax office.pdf").unlink()
    tab.goto(desk.url)
    expect(gone).to_contain_text("cannot be made again")
    expect(gone.get_by_role("button")).to_have_count(0)


def test_no_run_of_edits_loses_a_page_or_gives_a_name_twice(desk, tab):
    tab.goto(f"{desk.url}/nowhere")
    outcomes = tab.evaluate("""async () => {
        const edits = await import("/static/scan/plan.js");
        let seed = 23;
        const below = (n) => (seed = (seed * 48271) % 2147483647) % n;
        const any = () => below(8) + 1;
        const page = (_, n) => ({page: n + 1, doubts: [], side: n < 4 ? "front" : "back"});
        let plan = [{name: "", pages: Array.from({length: 8}, page)}];
        return Array.from({length: 1000}, (_, round) => (plan = [
            () => edits.splitBefore(plan, any()),
            () => edits.splitBefore(plan, any()),
            () => edits.joinBefore(plan, any()),
            () => edits.move(plan, new Set([any(), any()]), any(), below(2) > 0),
            () => edits.step(plan, new Set([any()]), below(2) > 0),
            () => edits.change(plan, new Set([any()]), ({dropped}) => ({dropped: !dropped})),
            () => edits.collate(plan, edits.sheets(plan, new Set([any()]), false)),
            () => edits.rename(plan, below(plan.length), `name ${round}`),
        ][below(8)]()).map(({name, pages}) => [name, pages.map(({page}) => page)]));
    }""")
    for plan in outcomes:
        names = [name for name, _ in plan if name]
        assert sorted(page for _, pages in plan for page in pages) == list(range(1, 9))
        assert all(pages for _, pages in plan)
        assert len(names) == len(set(names))


def test_a_scan_in_work_keeps_its_bar_while_the_overview_refreshes(desk, tab):
    number = Ledger(desk.office.state).documents.add(1, Path("slow.pdf"), state="working")
    tab.goto(desk.url)
    bar = row(tab, number).get_by_role("progressbar").element_handle()
    expect(row(tab, desk.failure("late.pdf"))).to_be_visible()
    assert bar.is_visible()


def test_a_file_is_dropped_on_the_overview(desk, tab):
    tab.goto(desk.url)
    make = """bytes => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(bytes)], "dropped.pdf"));
        return transfer;
    }"""
    transfer = tab.evaluate_handle(make, list(scans.typed("dropped.pdf 1")))
    tab.dispatch_event(".tiles", "drop", {"dataTransfer": transfer})
    assert desk.results("dropped.pdf") == {"dropped.pdf": [1]}
