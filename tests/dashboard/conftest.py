import pytest

from tests.dashboard.driving import open_app


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("MKPS_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def app(home):
    return open_app()
