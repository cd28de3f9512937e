import pytest
from playwright.sync_api import expect

from tests.daemon.web.site import chromium

expect.set_options(timeout=90_000)


@pytest.fixture
def tab():
    """Fails the test if a script errs, or if anything is asked of another host."""
    with chromium() as browser:
        tab, trouble = browser.new_page(viewport={"width": 1400, "height": 900}), []
        tab.on("pageerror", lambda error: trouble.append(error))
        tab.on("dialog", lambda dialog: trouble.append(dialog))
        tab.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or trouble.append(r))
        tab.on("console", lambda line: "Security Policy" in line.text and trouble.append(line))
        yield tab
        assert trouble == []
