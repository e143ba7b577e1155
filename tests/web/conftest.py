import pytest

from page.using import PATIENCE_S
from support import need_module
from web.browsers import Browser
from web.driver import Driver


@pytest.fixture(scope="session")
def port():
    """The JavaScript package."""
    driver = Driver()
    with driver.process:
        yield driver


@pytest.fixture(scope="module", params=["chrome", "firefox"])
def browser(request):
    opened = Browser(request.param)
    with opened.process:
        yield opened


@pytest.fixture(scope="module")
def playwright():
    api = need_module("playwright.sync_api")
    api.expect.set_options(timeout=1000 * PATIENCE_S)
    with api.sync_playwright() as started:
        yield started
