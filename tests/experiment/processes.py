"""``mkps experiment`` as a process of its own, for tests that interrupt or kill it."""

import contextlib
import signal
import subprocess
import sys

import psutil

from tests.experiment.examples import wait_until

# No MIP solver proves an instance of the paper's size quickly, so each of these runs lasts its time limit.
SLOW = ["--suite=paper", "--knapsacks=5", "--families=10", "--orders=40-60", "--methods=mip"]


@contextlib.contextmanager
def experiment(output, *arguments):
    process = subprocess.Popen(
        [sys.executable, "-m", "mkps", "experiment", *arguments, "--output", str(output)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        # A test run that was started in the background ignores Ctrl-C, and would pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with process:
        try:
            yield process
        finally:
            process.kill()


def solvers_under(pid):
    """The solving processes that this process started itself."""
    found = []
    for child in psutil.Process(pid).children():
        with contextlib.suppress(psutil.Error):
            if "mkps.process.worker" in " ".join(child.cmdline()):
                found.append(child)
    return found


def wait_until_gone(processes):
    def gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert processes
    wait_until(lambda: all(map(gone, processes)))
