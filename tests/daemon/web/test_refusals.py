"""These are people's private documents."""

import base64
import re
import socket
from contextlib import ExitStack

import psutil
import pytest

from deskew_vote_daemon.web.app import create_app
from tests.daemon import scans
from tests.daemon.office import Office
from tests.daemon.web.site import Site

TOKEN = "correct-horse"
KEY = {"Authorization": f"Bearer {TOKEN}"}
RETRY = "/api/v1/documents/1/retry"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("office"))
    try:
        office.drop("private.pdf", scans.signed())
        site = Site(office, "--web-host", "Scans.Example", env={"DESKEW_VOTE_WEB_TOKEN": TOKEN})
        site.until_counts(KEY, done=1)
        yield site
    finally:
        office.close()


def test_it_is_off_unless_asked_for(office):
    daemon = office.watch()
    assert psutil.Process(daemon.pid).net_connections("inet") == []


@pytest.mark.parametrize(
    ("listen", "cause"),
    [("0.0.0.0:0", "access token"), ("[::]:0", "access token"), ("localhost", "HOST:PORT")],
)
def test_a_refused_address_stops_the_start(office, listen, cause):
    office.drop("a.pdf", scans.signed())
    daemon = office.launch("--web", listen)
    assert daemon.finish() == 2
    assert cause in daemon.log
    assert (office.inbox / "a.pdf").exists()


def test_a_port_that_is_taken(office, site):
    daemon = office.launch("--web", f"127.0.0.1:{site.port}")
    assert daemon.finish() == 2
    assert "in use" in daemon.log


def test_beyond_loopback_with_a_token(office):
    (office.root / "token").write_text(f"{TOKEN}\r\n", encoding="utf-8-sig")
    site = Site(office, "--web-token-file", office.root / "token", listen="0.0.0.0:0")
    assert site.get("/").status == 401
    assert site.get("/", Host="192.0.2.7:8080", **KEY).status == 200
    assert site.get("/", Host="evil.example", **KEY).status == 403


def test_every_route_but_the_health_check_needs_the_token(site):
    rules = list(create_app(None, None).url_map.iter_rules())
    assert len(rules) > 15
    for rule in rules:
        path = re.sub("<.*?>", "1", rule.rule.replace("<path:filename>", "base.css"))
        for method in rule.methods:
            for headers in (
                {},
                {"Authorization": "Bearer wrong"},
                {"Cookie": f"deskew_vote={TOKEN}"},
            ):
                answer = site.ask(method, path, **headers)
                assert answer.status == (200 if path == "/healthz" else 401), (method, path)
                assert b"private.pdf" not in answer.body


def test_ways_to_give_the_token(site):
    basic = base64.b64encode(f"anyone:{TOKEN}".encode()).decode()
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    cookie = site.ask("POST", "/sign-in", f"token={TOKEN}", **form).headers["Set-Cookie"]
    assert "HttpOnly" in cookie
    assert TOKEN not in cookie
    for headers in (KEY, {"Authorization": f"Basic {basic}"}, {"Cookie": cookie.split(";")[0]}):
        assert site.get("/metrics", **headers).status == 200
    assert site.get("/metrics", Authorization="Bearer caf\xe9").status == 401


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:9", 200),
        ("[::1]:8080", 200),
        ("SCANS.example.", 200),
        ("evil.example", 403),
        ("localhost.evil.example", 403),
        ("evil.example@localhost", 403),
        ("192.0.2.7", 403),
        ("", 403),
    ],
)
def test_host(site, host, status):
    assert [site.get(path, Host=host, **KEY).status for path in ("/", "/healthz")] == [status] * 2


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://evil.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_a_change_from_a_foreign_origin(site, headers):
    assert site.post(RETRY, **headers, **KEY).status == 403


def test_a_change_from_our_own_origin_gets_through(site):
    for origin in (site.url, "https://scans.example"):
        assert "has not failed" in site.post(RETRY, Origin=origin, **KEY).json["error"]


@pytest.mark.parametrize(
    "path",
    [
        "/api/v1/documents/private.pdf/result",
        "/api/v1/documents/2/result",
        f"/api/v1/documents/{10**30}/result",
        "/api/v1/documents/1/pages/2/preview",
        "/static/../server.py",
        "/static/%2e%2e/server.py",
    ],
)
def test_files_are_served_by_ledger_id_only(site, path):
    assert site.get(path, **KEY).status == 404


def test_slow_and_broken_requests_hold_up_neither_ocr_nor_the_stop(office):
    site = Site(office)
    halves = (
        b"GET / HTTP/1.1\r\nHo",
        b"POST / HTTP/1.1\r\nContent-Length: 99\r\n\r\n{",
        b"\0\xff\r\n\r\n",
    )
    with ExitStack() as stack:
        for half in halves * 10:
            stack.enter_context(socket.create_connection(("127.0.0.1", site.port))).sendall(half)
        office.drop("a.pdf", scans.pdf())
        site.until_counts(done=1)
        site.daemon.stop()
