import gc
import os
import shutil

import pytest

from mkps.process.resources import SAMPLES

# These come with the extras in pyproject.toml. Without one, the tests that import it are skipped.
OPTIONAL = {"distributed", "odf", "openpyxl", "playwright", "xlwt"}


class ModuleWithOptionalImports(pytest.Module):
    def collect(self):
        try:
            return super().collect()
        except self.CollectError as error:
            missing = str(getattr(error.__cause__, "name", "")).split(".")[0]
            if missing in OPTIONAL and not os.environ.get("MKPS_REQUIRE_EXTRAS"):
                pytest.skip(f"{missing} is not installed", allow_module_level=True)
            raise


def pytest_pycollect_makemodule(module_path, parent):
    return ModuleWithOptionalImports.from_parent(parent, path=module_path)


def pytest_collection_finish():
    """All the libraries are loaded by now, and each garbage collection would look through them again."""
    gc.freeze()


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
