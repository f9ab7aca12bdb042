import contextlib
from types import SimpleNamespace

import pytest

from mkps.process.worker import Worker


@pytest.fixture(scope="session")
def warm_worker():
    with contextlib.closing(Worker()) as worker:
        yield worker


@pytest.fixture
def one_workbook_process(warm_worker, monkeypatch):
    """Workbooks are opened in one process, since starting one for each takes longer than the tests."""
    kept = SimpleNamespace(call=warm_worker.call, close=lambda: None)
    monkeypatch.setattr("mkps.process.worker.Worker", lambda: kept)
