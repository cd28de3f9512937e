"""A real daemon with its review page, and a browser to look at it."""

import http.client
import json
import math
import re
import shutil
from contextlib import closing, contextmanager
from typing import NamedTuple

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.scans import scan

TOP_SKEW = 7


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Site:
    def __init__(self, office, *flags, listen="127.0.0.1:0", **options):
        self.daemon = office.watch("--web", listen, *flags, **options)
        self.port = int(re.search(r"review page is at http://.*:(\d+)/", self.daemon.log)[1])
        self.url = f"http://127.0.0.1:{self.port}"

    def ask(self, method, path, body=None, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=100)) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def get(self, path, **headers):
        return self.ask("GET", path, **headers)

    def post(self, path, data=None, **headers):
        return self.ask("POST", path, json.dumps(data), **headers)

    def until_counts(self, headers=(), **counts):
        def reached():
            return (
                self.get("/api/v1/status", **dict(headers)).json["counts"].items() >= counts.items()
            )

        self.daemon.until(reached)


def two_slips():
    """Two slips on one scan, at different angles: no one turn is right, so the vote is unsure."""
    top, bottom = scan(TOP_SKEW), scan(-11)
    sheet = Image.new("L", (top.width, 2 * top.height))
    sheet.paste(top)
    sheet.paste(bottom, (0, top.height))
    sheet.info["dpi"] = top.info["dpi"]
    return sheet


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))))
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=path, args=offline)) as browser,
    ):
        yield browser


@contextmanager
def watched_tab(browser):
    """Fails if a script errs, or if anything is asked of another host."""
    with closing(browser.new_page(viewport={"width": 1400, "height": 900})) as tab:
        trouble = []
        tab.on("pageerror", lambda error: trouble.append(error))
        tab.on("dialog", lambda dialog: trouble.append(dialog) or dialog.accept())
        tab.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or trouble.append(r))
        tab.on("console", lambda line: "Security Policy" in line.text and trouble.append(line))
        yield tab
        assert trouble == []


def drag(tab, pane, degrees):
    """A line that rises by so much."""
    box = tab.locator(pane).bounding_box()
    x, y = box["x"] + 50, box["y"] + 300
    tab.mouse.move(x, y)
    tab.mouse.down()
    tab.mouse.move(x + 400, y - 400 * math.tan(math.radians(degrees)), steps=3)
    tab.mouse.up()
