from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.daemon.office import Office
from tests.daemon.web.desk import Desk
from tests.daemon.web.site import chromium, watched_tab

expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def tab(browser):
    with watched_tab(browser) as tab:
        yield tab


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """One daemon for all tests of a file."""
    with closing(Office(tmp_path_factory.mktemp("office"))) as office:
        yield Desk(office)
