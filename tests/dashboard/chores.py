"""Functions for worker processes to run, which therefore must be importable."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil

from mkps.solve import solve


def until_stopped(*_, on_progress, should_stop):
    on_progress((1, 4))
    while not should_stop():
        time.sleep(0.01)
    return "stopped early"


def hang_with_a_child(on_progress, should_stop):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    on_progress([os.getpid(), child.pid])
    time.sleep(600)


def crash(*_, **__):
    os._exit(1)


def process_id(*_, **__):
    return os.getpid()


def count_calls(path, value):
    with Path(path).open("a") as log:
        log.write("x")
    return 2 * value


def solve_then_crash(instance, on_progress, should_stop, **settings):
    on_progress(solve(instance, **settings))
    crash()


def solve_until_stopped(instance, on_progress, should_stop, **settings):
    result = solve(instance, **settings)
    on_progress(result)
    while not should_stop():
        time.sleep(0.01)
    return result


def eventually(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
