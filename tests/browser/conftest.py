import re

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import driver
from tests.support import unavailable

expect.set_options(timeout=45_000)


@pytest.fixture(scope="module")
def browser():
    if not driver.find_chromium():
        unavailable("Chromium is not on PATH, and SMSIM_CHROMIUM does not name it")
    with sync_playwright() as playwright:
        yield driver.launch(playwright)


@pytest.fixture(scope="session")
def address(shared):
    with driver.serving(SMSIM_DATA_DIR=str(shared / "data")) as (url, _):
        yield url


@pytest.fixture
def page(browser):
    """A visitor with no network. Asking for anything outside fails the test."""
    outside = []
    page = browser.new_page(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
    page.set_default_timeout(60_000)

    def block(route):
        outside.append(route.request.url)
        route.abort()

    page.route(re.compile(r"^(?!http://127\.0\.0\.1:)"), block)
    yield page
    assert not page.get_by_test_id("stException").count()
    page.close()
    assert outside == []
