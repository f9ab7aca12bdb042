import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from mkps import InputError, Plan, SolverError, generate
from mkps.process.worker import Worker, WorkerKilled

SLEEPER = [sys.executable, "-c", "import time; time.sleep(600)"]


def count_until_stopped(on_progress, should_stop):
    on_progress("started")
    while not should_stop():
        time.sleep(0.01)
    return "stopped"


def start_a_solver_and(fate, on_progress, should_stop=None):
    on_progress(subprocess.Popen(SLEEPER).pid)
    if fate == "crash":
        os._exit(1)
    time.sleep(600)


def is_gone(pid):
    for _ in range(1000):
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.02)
    return False


@pytest.fixture
def worker():
    worker = Worker()
    yield worker
    worker.close()


def test_the_process_stays_warm_after_an_error_and_after_printing(worker):
    pid = worker.call(os.getpid)
    with pytest.raises(InputError, match="no kind"):
        worker.call(generate, 1, 1, (1, 1), kind="mine")
    with pytest.raises(SolverError, match="ZeroDivisionError"):
        worker.call(divmod, 1, 0)
    worker.call(print, "noise", flush=True)
    assert worker.call(os.getpid) == pid != os.getpid()


def test_an_answer_refers_to_the_callers_own_instance(worker):
    instance = generate(1, 1, (1, 1))
    assert worker.call(Plan, instance, [-1]).instance is instance


def test_progress_comes_out_and_stop_goes_in(worker):
    seen = []
    answer = worker.call(
        count_until_stopped, on_progress=seen.append, should_stop=lambda: bool(seen), stop_grace=30
    )
    assert (seen, answer) == (["started"], "stopped")


@pytest.mark.parametrize(("fate", "error"), [("crash", SolverError), ("hang", WorkerKilled)])
def test_a_crash_or_a_hang_costs_an_error_and_leaves_no_process(worker, fate, error):
    pids = []
    stop = {"should_stop": lambda: bool(pids), "stop_grace": 0.1} if fate == "hang" else {}
    with pytest.raises(error):
        worker.call(start_a_solver_and, fate, on_progress=pids.append, **stop)
    assert is_gone(pids[0])
    assert worker.call(abs, -3) == 3


def hoard(megabytes):
    kept = b"x" * (megabytes << 20)
    time.sleep(600)
    return kept


def test_a_call_is_ended_at_its_memory_limit_without_help_from_the_system(worker):
    limit = psutil.Process(worker.call(os.getpid)).memory_info().rss + (100 << 20)
    assert worker.call(abs, -3, max_memory=limit) == 3
    with pytest.raises(WorkerKilled, match="memory"):
        worker.call(hoard, 150, max_memory=limit, timeout=60)


def test_ctrl_c_that_reaches_a_worker_does_not_end_its_call(worker):
    assert worker.call(signal.raise_signal, signal.SIGINT) is None


def test_on_windows_a_worker_gets_a_process_group_of_its_own(worker, monkeypatch):
    def refuse(command, **options):
        raise OSError(options.get("creationflags"))

    with monkeypatch.context() as patch, pytest.raises(OSError, match=str(0x200)):
        patch.setattr(sys, "platform", "win32")
        patch.setattr(subprocess, "Popen", refuse)
        worker.call(os.getpid)


def test_a_worker_ends_when_its_parent_is_killed():
    script = """
import os, time, mkps.process.worker
worker = mkps.process.worker.Worker()
print(worker.call(os.getpid), flush=True)
worker.call(time.sleep, 600)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        child = int(parent.stdout.readline())
        parent.kill()
    assert is_gone(child)
