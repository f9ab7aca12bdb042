import errno
import importlib
import re
import sys
from pathlib import Path

import filelock
import numba
import platformdirs
import pytest
from numba.core.caching import FunctionCache

from mkps.methods import kernel_cache

HEAD = "from mkps.methods.kernels.jit import inner, kernel\n"


@pytest.fixture
def kernels(tmp_path, monkeypatch):
    """A folder of kernels, in which ``caller.answer`` calls ``callee.value`` of a subfolder."""
    folder = tmp_path / "trial_kernels"
    (folder / "deeper").mkdir(parents=True)
    caller = "from trial_kernels.deeper.callee import (\n    value,\n)\n@kernel\ndef answer():\n    return value()\n"
    (folder / "caller.py").write_text(HEAD + caller)
    set_value(folder, 1)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(kernel_cache, "KERNELS", folder)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "user")
    yield folder
    forget()


def set_value(folder, value):
    (folder / "deeper/callee.py").write_text(f"{HEAD}@inner\ndef value():\n    return {value}\n")


def forget():
    kernel_cache._root.cache_clear()
    kernel_cache._digest.cache_clear()
    for name in [name for name in sys.modules if name.startswith("trial_kernels")]:
        del sys.modules[name]


def next_run():
    """What the kernel answers in a program that starts now, and whether it came from the cache."""
    forget()
    answer = importlib.import_module("trial_kernels.caller").answer
    return answer(), bool(answer.stats.cache_hits)


@pytest.mark.parametrize("read_only", [False, True])
def test_a_kernel_is_kept_until_its_callee_changes(kernels, read_only):
    if read_only:
        (kernels / "__pycache__").touch()  # permissions would not stop root
    assert next_run() == (1, False)
    (kernels / "unrelated.py").touch()
    assert next_run() == (1, True)
    set_value(kernels, 2)
    assert next_run() == (2, False)
    assert (kernels.parent / "user").exists() == read_only


def test_kernels_run_where_nothing_can_be_written(kernels):
    (kernels / "__pycache__").touch()
    (kernels.parent / "user").touch()
    assert [next_run(), next_run()] == [(1, False)] * 2


def test_a_folder_whose_path_leaves_no_room_for_the_names_is_passed_over(kernels, monkeypatch):
    touch, longest = Path.touch, len(str(kernels)) + kernel_cache._LONGEST_NAME

    def limited(path):
        if len(str(path)) > longest:
            raise FileNotFoundError(errno.ENOENT, "The system cannot find the path specified")
        touch(path)

    monkeypatch.setattr(Path, "touch", limited)
    assert [next_run(), next_run()] == [(1, False), (1, True)]
    assert list(kernels.parent.glob("user/*/*/*.nbc"))


def test_a_failed_save_is_no_error(kernels, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(FunctionCache, "save_overload", fail)
    assert [next_run(), next_run()] == [(1, False)] * 2


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_replaced(kernels, suffix):
    next_run()
    (file,) = kernels.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    assert [next_run(), next_run()] == [(1, False), (1, True)]


def test_a_kernel_that_another_process_saved_during_the_wait_is_not_compiled_again(kernels, monkeypatch):
    next_run()
    (index,) = kernels.rglob("*.nbi")
    aside, acquire = index.rename(kernels / "aside"), filelock.FileLock.acquire

    def after_the_other(lock, *arguments, **keywords):
        aside.rename(index)
        return acquire(lock, *arguments, **keywords)

    monkeypatch.setattr(filelock.FileLock, "acquire", after_the_other)
    assert next_run() == (1, True)


def test_kernels_take_nothing_but_types_from_files_that_the_cache_does_not_watch():
    imports = [
        line
        for path in kernel_cache.KERNELS.parents[1].glob("*/kernels/**/*.py")
        for line in re.findall(r"(?m)^from (?:mkps|\.).*", path.read_text("utf-8"))
    ]
    watched = r"(methods\.(kernels|kernel_cache)|scheduling\.(kernels|problem)).*"
    allowed = rf"from mkps\.({watched}|model\.amounts import ((Flags|Floats|Ints)(, )?)+)"
    assert imports
    assert [line for line in imports if not re.fullmatch(allowed, line)] == []
