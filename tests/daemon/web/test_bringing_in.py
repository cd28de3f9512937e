"""Bringing files in and following them, with one real daemon, over HTTP and in Chromium."""

import base64
import http.client
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from urllib.parse import quote

import psutil
import pytest
from playwright.sync_api import expect

from deskew_vote_daemon.intake.uploads.receiving import AT_ONCE
from tests.daemon import scans
from tests.daemon.gate import Gate
from tests.daemon.office import Office, files, hidden
from tests.daemon.web.site import Site

TOKEN = "correct-horse"
KEY = {"Authorization": f"Bearer {TOKEN}"}
PDF = scans.signed()
DROP = """async ([name, content]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(content), (c) => c.charCodeAt())], name));
    for (const type of ["dragover", "drop"])
        document.body.dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true }));
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The first inbox takes 20 MB. The second pairs fronts and backs."""
    office = Office(tmp_path_factory.mktemp("office"))
    try:
        (office.root / "duplex").mkdir()
        second = f'path = "{office.root / "duplex"}"\noutbox = "{office.root / "paired"}"'
        office.configure(f"limits.megabytes = 20\n[[inbox]]\n{second}\nstack.duplex = true")
        gate = Gate(office)
        gate.open()
        (office.inbox / ".deskew-vote-upload-0123.part").write_bytes(PDF)  # As a kill leaves it.
        site = Site(office, "--cores", 1, env={"DESKEW_VOTE_WEB_TOKEN": TOKEN})
        site.office, site.gate = office, gate
        site.daemon.until(lambda: not hidden(office.inbox))
        yield site
        site.daemon.stop()
        assert office.strays(waiting=["fronts.pdf"]) == []
    finally:
        office.close()


def path(name, inbox=1):
    return f"/api/v1/inboxes/{inbox}/files?name={quote(name)}"


def delivered(site, answer):
    assert answer.status == 201, answer.body

    def done():
        document = site.get(answer.json["url"], **KEY).json["document"]
        return document and document["state"] == "done" and document

    return site.daemon.until(done)


def begin(site, name, size, inbox=1, **headers):
    """Send only the headers of an upload."""
    connection = socket.create_connection(("127.0.0.1", site.port), timeout=30)
    headers = {"Host": "localhost", "Content-Length": size, **KEY, **headers}
    lines = "".join(f"{key}: {value}\r\n" for key, value in headers.items())
    connection.sendall(f"POST {path(name, inbox)} HTTP/1.1\r\n{lines}\r\n".encode())
    return connection


def answer_of(connection):
    with closing(http.client.HTTPResponse(connection)) as response:
        response.begin()
        return response.status, json.loads(response.read())


@pytest.mark.parametrize(
    ("name", "size", "more", "status", "words"),
    [
        ("a.pdf", 10**7, {"Authorization": "Bearer wrong"}, 401, "token"),
        ("a.pdf", 10**7, {"Host": "other.example"}, 403, "--web-host"),
        ("a.pdf", 10**7, {"Origin": "http://other.example"}, 403, "another site"),
        ("a.pdf", 10**7, {"inbox": 0}, 404, "counted from 1"),
        ("a.pdf", 10**7, {"inbox": 3}, 404, "counted from 1"),
        ("a.pdf", 10**7, {"Content-Type": "multipart/form-data; boundary=x"}, 415, "not a form"),
        ("a.pdf", 20_000_001, {}, 413, "20 MB"),
        ("a.pdf", 10**12, {"Expect": "100-continue"}, 413, "20 MB"),
        ("a.pdf", 0, {}, 400, "empty"),
        ("", 10**7, {}, 400, "needs a name"),
        ("../a.pdf", 10**7, {}, 400, "folder"),
        (".a.pdf", 10**7, {}, 400, "hidden"),
        ("a.docx", 10**7, {}, 415, "PDF"),
    ],
)
def test_a_refusal_comes_before_the_body(site, name, size, more, status, words):
    with begin(site, name, size, **more) as connection:
        code, answer = answer_of(connection)
    assert code == status
    assert words in answer["error"]


def test_a_client_that_sends_all_before_it_listens_gets_its_refusal(site):
    assert site.ask("POST", path("a.pdf"), b"words " * 3_000_000, **KEY).status == 415
    endless = iter([PDF, *[bytes(10**6)] * 21])  # Sent in chunks, with no length.
    assert site.ask("POST", path("a.pdf"), endless, **KEY).status == 413
    assert files(site.office.inbox) == []


def test_other_routes_keep_their_limits(site):
    assert site.ask("POST", "/api/v1/documents/1/retry", bytes(20_000), **KEY).status == 413
    with closing(http.client.HTTPConnection("127.0.0.1", site.port, timeout=30)) as connection:
        connection.request("POST", "/api/v1/documents/1/scan", None, {"Content-Length": 10**7})
        assert connection.getresponse().status == 413


def test_it_goes_straight_to_the_inbox_and_leaves_nothing_if_it_breaks_off(site):
    inbox = site.office.inbox
    with begin(site, "half.pdf", 10**7, Expect="100-continue") as connection:
        assert connection.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        connection.sendall(PDF + bytes(5 * 10**6))
        site.daemon.until(lambda: [f for f in hidden(inbox) if f.stat().st_size > 4 * 10**6])
        held = [file.path for file in psutil.Process(site.daemon.pid).open_files()]
        assert not [each for each in held if each.startswith(str(site.office.temp))]
    site.daemon.until(lambda: not files(inbox))
    assert site.get(path("half.pdf"), **KEY).status == 404


def test_uploads_that_hang_hold_up_neither_the_pages_nor_another_inbox(site):
    with ExitStack() as stack:
        for _ in range(AT_ONCE):
            stack.enter_context(begin(site, "slow.pdf", 10**6))
        site.daemon.until(lambda: len(hidden(site.office.inbox)) == AT_ONCE)
        assert "busy" in site.ask("POST", path("a.pdf"), PDF, **KEY).json["error"]
        assert site.get("/", **KEY).status == 200
        delivered(site, site.ask("POST", path("other.pdf", 2), iter([PDF[:9], PDF[9:]]), **KEY))
    site.daemon.until(lambda: not hidden(site.office.inbox))
    assert (site.office.root / "paired/other.pdf").read_bytes() == PDF


def test_several_at_once_under_one_name(site):
    contents = [scans.signed(str(number)) for number in range(4)]
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda c: site.ask("POST", path("scan.pdf"), c, **KEY), contents))
    assert len({answer.json["name"] for answer in answers}) == 4
    for answer, content in zip(answers, contents, strict=True):
        delivered(site, answer)
        assert (site.office.outbox / answer.json["name"]).read_bytes() == content


def test_in_a_browser_through_to_the_outbox(site, tab):
    office, rows = site.office, tab.locator("#bring-list li")
    tab.set_extra_http_headers(KEY)
    tab.goto(f"{site.url}/upload")
    site.gate.shut()
    chosen = {
        "<b>Müller?.pdf": scans.pdf("apple", "bread", lines=2),
        "notes.pdf": b"Only words.",
        "empty.pdf": b"",
        "cut.pdf": PDF[:40],
    }
    with tab.expect_file_chooser() as chooser:
        tab.get_by_role("button", name="Choose files").click()
    chooser.value.set_files(
        [{"name": n, "mimeType": "a/b", "buffer": c} for n, c in chosen.items()]
    )
    expect(rows.nth(1)).to_contain_text("Not brought in. The file is neither a PDF nor a picture")
    expect(rows.nth(2)).to_contain_text("Not brought in. The file is empty.")

    expect(rows.nth(0)).to_contain_text("Page 1 of 2")
    before = rows.nth(0).locator("progress").evaluate("bar => bar.value")
    site.gate.let_pass(*site.daemon.until(site.gate.waiting))
    expect(rows.nth(0)).to_contain_text("Page 2 of 2")
    assert 0 < before < rows.nth(0).locator("progress").evaluate("bar => bar.value") < 1
    assert "Page 2 of 2" in office.run("status", "--state", office.state).log
    site.gate.open()
    expect(rows.nth(0)).to_contain_text("Delivered as _b_Müller_.pdf")
    expect(rows.nth(0).locator(".name")).to_have_text("<b>Müller?.pdf")
    expect(rows.nth(3)).to_contain_text("Failed.")
    assert "bread" in scans.text(office.outbox / "_b_Müller_.pdf")

    tab.evaluate(DROP, ["dropped.pdf", base64.b64encode(PDF).decode()])
    expect(rows.first).to_contain_text("Delivered as dropped.pdf")
    link = rows.first.get_by_role("link", name="Open PDF").get_attribute("href")
    assert site.get(link, **KEY).body == (office.outbox / "dropped.pdf").read_bytes() == PDF

    (office.root / "duplex/fronts.pdf").write_bytes(scans.pdf("fronts", lines=2))
    site.until_counts(KEY, waiting=1)
    tab.get_by_label("Inbox").select_option(label="duplex")
    tab.reload()
    expect(tab.get_by_text("never joined to another")).to_be_visible()
    photo = scans.encoded(scans.page("photo", lines=2), "JPEG")
    tab.set_viewport_size({"width": 375, "height": 667})
    with tab.expect_file_chooser() as chooser:
        tab.get_by_role("button", name="Take a photo").click()
    assert chooser.value.element.get_attribute("capture") == "environment"
    chooser.value.set_files({"name": "image.jpg", "mimeType": "image/jpeg", "buffer": photo})
    expect(rows.first).to_contain_text("Delivered as image.pdf")
    assert scans.page_count(office.root / "paired/image.pdf") == 1
    assert "photo" in scans.text(office.root / "paired/image.pdf")
    site.until_counts(KEY, waiting=1)
