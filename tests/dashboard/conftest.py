from types import SimpleNamespace

import pytest
from streamlit.runtime.scriptrunner import script_runner

from tests.dashboard.driving import open_app


@pytest.fixture
def home(tmp_path, monkeypatch):
    # AppTest forgets st.navigation between runs, and would run the scripts in pages/ without app.py.
    monkeypatch.setattr(script_runner, "PagesManager", SimpleNamespace(uses_pages_directory=False))
    monkeypatch.setenv("MKPS_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def app(home):
    return open_app()
