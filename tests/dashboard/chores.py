"""Functions for worker processes to run, which therefore must be importable."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil

from mkps.errors import NoPlanFound
from mkps.model.plan import Plan
from mkps.model.result import Result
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


def echo_options(instance, start=None, patience=None, **_):
    """The start, or else an empty plan, with a loose bound."""
    plan = Plan(instance, start.assignment if start else [-1] * len(instance.orders))
    return Result("exact", plan, 10**6, "stalled", 0, details={"patience": patience, "started": bool(start)})


def find_no_plan(*_, **__):
    raise NoPlanFound("No plan was found in the time.")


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
