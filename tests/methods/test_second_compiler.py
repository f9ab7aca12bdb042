import time
from functools import partial
from pathlib import Path

import numba
import pytest

from mkps.methods import second_compiler as module
from mkps.process import computer


def test_the_second_process_runs_only_once_a_kernel_is_compiled(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_SPARE_BYTES", 0)
    monkeypatch.setattr(computer, "cores", lambda logical: 2)
    idle, busy = tmp_path / "idle", tmp_path / "busy"
    with module.second_compiler([partial(Path.touch, busy)]):
        numba.njit(lambda: 1)()
        deadline = time.monotonic() + 120
        while not busy.exists() and time.monotonic() < deadline:
            time.sleep(0.02)
    assert busy.exists()

    started = []
    monkeypatch.setattr(module, "_run_elsewhere", lambda *args: started.append(args))
    with module.second_compiler([partial(Path.touch, idle)]):
        pass
    assert not started


@pytest.mark.parametrize(
    ("files", "starts"),
    [
        ({"cpu.max": "max 100000", "memory.max": "max", "cpu/cpu.cfs_quota_us": "-1"}, True),
        ({"cpu.max": "150000 100000"}, False),
        ({"cpu/cpu.cfs_quota_us": "100000", "cpu/cpu.cfs_period_us": "100000"}, False),
        ({"memory.max": "3000", "memory.current": "2500"}, False),
        (
            {"memory.max": "3000", "memory.current": "2500", "memory.stat": "anon 5\ninactive_file 900\n"},
            True,
        ),
        ({"memory/memory.limit_in_bytes": "3000", "memory/memory.usage_in_bytes": "2500"}, False),
    ],
)
def test_a_container_with_one_core_or_little_memory_gets_no_second_process(
    tmp_path, monkeypatch, files, starts
):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    started = []
    monkeypatch.setattr(computer, "CONTROL_GROUP", tmp_path)
    monkeypatch.setattr(computer.psutil, "cpu_count", lambda logical: 64)
    monkeypatch.setattr(computer.os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(module, "_SPARE_BYTES", 1000)
    monkeypatch.setattr(module, "_run_elsewhere", lambda *args: started.append(args))
    with module.second_compiler([print]):
        numba.njit(lambda: 1)()
    assert bool(started) == starts
