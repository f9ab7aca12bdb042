import importlib.metadata

import pytest

from tests.dashboard.driving import open_app


@pytest.fixture(autouse=True)
def no_search_for_components(monkeypatch):
    """Each AppTest would read every installed package's metadata, which is half a test's time. mkps uses none."""
    monkeypatch.setattr(importlib.metadata, "distributions", lambda **_: [])


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("MKPS_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def app(home):
    return open_app()
