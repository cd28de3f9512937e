"""A clerk finds, renames and sends a document again, in Chromium and through the API."""

import io
from datetime import date, timedelta

from PIL import Image
from playwright.sync_api import expect

from tests.daemon import scans
from tests.daemon.office import files
from tests.daemon.web.desk import click, findings


def test_the_routes(desk):
    desk.office.drop("Müller 7.pdf", scans.typed("rent", "lease of the shop"))
    number = desk.until_state("ller", "done")
    result, today = f"/api/v1/documents/{number}/results/1", date.today()

    def total(query):
        return desk.get(f"/api/v1/results?q=7+muller&{query}").json["total"]

    (hit,) = desk.get("/api/v1/results?q=SHOP+muller").json["items"]
    assert hit.items() >= {"name": "Müller 7.pdf", "inbox": 1, "in_outbox": True}.items()
    parts = [{"text": "lease of the ", "is_hit": False}, {"text": "shop", "is_hit": True}]
    assert hit["excerpts"] == [{"page": 2, "parts": parts}]
    day = date.fromtimestamp(hit["found_at"])
    assert [total(each) for each in ("inbox=1&to=", f"from={day}&to={day}", "from=1")] == [1] * 3
    assert [total(each) for each in ("inbox=2", f"from={today + timedelta(1)}", "to=1")] == [0] * 3
    for bad in ("inbox=3", "inbox=0", "from=yesterday", "to=2026-02-30", f"q={'a' * 301}"):
        assert desk.get(f"/api/v1/results?{bad}").status == 400, bad

    for bad in (None, {}, {"name": 7}, {"name": "../Lease"}, {"name": "\ud800"}):
        assert desk.post(f"{result}/name", bad).status == 400, bad
    for action in ("name", "deliver"):
        body = {"name": "Lease"}
        assert desk.post(f"{result}/{action}", body, Origin="http://other.example").status == 403
        assert desk.post(f"{result}0/{action}", body).status == 404
    assert desk.post(f"{result}/deliver").status == 409
    stale = "?first_page=2"
    assert desk.get(result + stale).status == 409, "another document has this number now"
    assert desk.post(f"{result}/name{stale}", {"name": "Other"}).status == 409
    assert desk.post(f"{result}/name", {"name": "Lease"}).json == {"name": "Lease.pdf"}
    assert desk.get(result).body == (desk.office.outbox / "Lease.pdf").read_bytes()

    decision = desk.post(f"/api/v1/documents/{number}/pages/1/decision", {"rotation": 90})
    assert decision.json["remake"]
    desk.until_state("ller", "done")
    (desk.office.outbox / "Lease.pdf").unlink()
    assert Image.open(io.BytesIO(desk.get(f"{result}/thumbnail").body)).size == (180, 360)
    (desk.office.inbox / "_done/Müller 7.pdf").unlink()
    assert (desk.get(f"{result}/thumbnail").status, desk.post(f"{result}/deliver").status) == (
        410,
        409,
    )
    for page in ("/", "/search?q=lease"):
        assert b"cannot be made again" in desk.get(page).body, page


def test_a_clerk_finds_renames_and_sends_again(desk, tab):
    desk.office.drop("<i>post.pdf", scans.typed("Tax office <script>", "your refund"))
    number = desk.until_state("post", "done")
    hit, outbox = tab.locator(f"#hit-{number}-1"), desk.office.outbox
    tab.goto(f"{desk.url}/search")
    tab.keyboard.type("refun TAX")
    expect(tab.locator("h1")).to_have_text("1 document with “refun TAX”")
    expect(hit.locator("mark")).to_have_text(["Tax", "refund"])
    expect(hit).to_contain_text("office <script>")
    expect(hit.locator("h2")).to_have_text("<i>post.pdf")
    expect(hit.locator("img")).to_have_js_property("naturalWidth", 360)
    opened = desk.get(hit.get_by_role("link", name="Open PDF").get_attribute("href"))
    assert opened.body == (outbox / "<i>post.pdf").read_bytes()

    tab.get_by_label("Inbox").select_option("duplex")
    expect(tab.locator("h1")).to_contain_text("No documents")
    (outbox / "<i>post.pdf").unlink()
    tab.get_by_role("link", name="Search all of them").click()
    expect(hit).to_contain_text("Has left the outbox")
    tab.wait_for_load_state()
    click(tab, "Past week")
    expect(tab.locator("#narrowed")).to_be_visible()
    tab.set_viewport_size({"width": 320, "height": 600})
    assert tab.evaluate("document.documentElement.scrollWidth") == 320
    assert findings(tab) == []

    click(tab, "Rename")
    tab.keyboard.type("tax/refund\n")
    expect(tab.locator("#rename-refusal")).to_contain_text("has a slash")
    tab.get_by_label("New name").fill("Refund")
    tab.keyboard.press("Enter")
    expect(hit.locator("h2")).to_have_text("Refund.pdf")
    hit.get_by_role("button", name="Deliver again").press("Enter")
    expect(hit.get_by_role("link", name="Open PDF")).to_be_visible()
    expect(hit.locator("h2")).to_be_focused()
    assert "Refund.pdf" in files(outbox)
    assert scans.texts(outbox / "Refund.pdf") == ["Tax office <script>", "your refund"]
    hit.get_by_role("link", name="Edit pages").click()
    expect(tab.locator("#documents input").first).to_have_value("Refund")
