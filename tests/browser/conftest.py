import importlib
import os

import pytest


@pytest.fixture(scope="session")
def driving():
    """Imported late, so that the other tests can be collected without Playwright."""
    return importlib.import_module("tests.browser.driving")


@pytest.fixture(scope="session")
def browser(driving):
    if driving.find_chromium() is None:
        reason = "Chromium is not installed: put it on PATH, or run `playwright install chromium`"
        if os.environ.get("MKPS_REQUIRE_BROWSER") == "1":
            pytest.fail(reason)
        pytest.skip(reason)
    with driving.chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(driving, browser, tmp_path_factory):
    with driving.serve(tmp_path_factory.mktemp("home")) as url:
        yield url


@pytest.fixture
def visitor(driving, browser):
    """Opens an address as a new visitor."""
    opened = []

    def open_link(url, **options):
        opened.append(driving.Dashboard(browser, url, **options))
        return opened[-1]

    yield open_link
    for dashboard in opened:
        dashboard.context.close()


@pytest.fixture
def dashboard(visitor, server):
    return visitor(server)
