"""Facts about this computer that a reported time depends on."""

import contextlib
import os
import platform
import re
import subprocess
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

import psutil

_LIBRARIES = ("mkps", "numpy", "numba", "pulp", "highspy")
_SOLVER_LIBRARIES = {"scip": "pyscipopt", "gurobi": "gurobipy", "cplex": "cplex"}


def cores() -> int:
    """The number of physical cores that this process may use, within a container's share too."""
    counts = [psutil.cpu_count(logical=False) or os.cpu_count() or 1]
    if hasattr(os, "sched_getaffinity"):
        counts.append(len(os.sched_getaffinity(0)))
    with contextlib.suppress(OSError, ValueError):  # a container's share; "max" if it has no limit
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        counts.append(max(int(quota) // int(period), 1))
    return min(counts)


@cache
def processor() -> str:
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
        if found := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return found[1]
    return platform.processor() or platform.machine()


@cache
def libraries(solver: str) -> str:
    """The versions of Python and of the libraries that a run with this solver uses."""
    versions = [f"python {platform.python_version()}"]
    for name in filter(None, (*_LIBRARIES, _SOLVER_LIBRARIES.get(solver))):
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions.append(f"{name} {metadata.version(name)}")
    return "; ".join(versions)
