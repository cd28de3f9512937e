from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.daemon.office import Office
from tests.daemon.web.desk import Desk
from tests.daemon.web.site import chromium

expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def tab(browser):
    """Fails the test if a script errs, or if anything is asked of another host."""
    with closing(browser.new_page(viewport={"width": 1400, "height": 900})) as tab:
        trouble = []
        tab.on("pageerror", lambda error: trouble.append(error))
        tab.on("dialog", lambda dialog: trouble.append(dialog))
        tab.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or trouble.append(r))
        tab.on("console", lambda line: "Security Policy" in line.text and trouble.append(line))
        yield tab
        assert trouble == []


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """One daemon for all tests of a file."""
    with closing(Office(tmp_path_factory.mktemp("office"))) as office:
        yield Desk(office)
