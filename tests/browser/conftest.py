import os

import pytest

from tests.browser.driving import Dashboard, chromium, find_chromium, serve


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        reason = "Chromium is not installed: put it on PATH, or run `playwright install chromium`"
        if os.environ.get("MKPS_REQUIRE_BROWSER") == "1":
            pytest.fail(reason)
        pytest.skip(reason)
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("home")) as url:
        yield url


@pytest.fixture
def visitor(browser):
    """Opens an address as a new visitor."""
    opened = []

    def open_link(url, **options):
        opened.append(Dashboard(browser, url, **options))
        return opened[-1]

    yield open_link
    for dashboard in opened:
        dashboard.context.close()


@pytest.fixture
def dashboard(visitor, server):
    return visitor(server)
