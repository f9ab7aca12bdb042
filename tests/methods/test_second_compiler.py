import time
from functools import partial
from pathlib import Path

import numba

from mkps.methods import second_compiler as module


def test_the_second_process_runs_only_once_a_kernel_is_compiled(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_SPARE_BYTES", 0)
    monkeypatch.setattr(module.os, "cpu_count", lambda: 2)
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
