import shutil

import pytest

from mkps.resources import SAMPLES


@pytest.fixture(autouse=True, scope="session")
def own_data_folder(tmp_path_factory):
    """No test reads or writes the workspaces of whoever runs it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MKPS_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """An empty working folder with the samples in it, as in the clone that the docs assume."""
    shutil.copytree(SAMPLES, tmp_path / "sample_instances")
    monkeypatch.chdir(tmp_path)
    return tmp_path
