"""Facts about this computer, and this process's share of it, which a container may limit."""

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
CONTROL_GROUP = Path("/sys/fs/cgroup")
# In control groups of version 2 and of version 1: the folder, the limit, the use, and the part of it that is cache.
_MEMORY_FILES = (
    ("", "memory.max", "memory.current", "inactive_file"),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def cores(*, logical: bool = False) -> int:
    """The number of physical cores that this process may use, or of ``logical`` ones."""
    counts = [psutil.cpu_count(logical=logical) or os.cpu_count() or 1]
    if hasattr(os, "sched_getaffinity"):
        counts.append(len(os.sched_getaffinity(0)))
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with contextlib.suppress(OSError, ValueError):  # without a limit, the quota is "max" or -1
            quota, period = map(int, " ".join((CONTROL_GROUP / name).read_text() for name in names).split())
            if quota > 0:
                counts.append(max(quota // period, 1))
    return min(counts)


def free_memory() -> int:
    """The bytes that this process may still take."""
    free = [psutil.virtual_memory().available]
    for name, limit, used, cached in _MEMORY_FILES:
        folder = CONTROL_GROUP / name
        with contextlib.suppress(OSError, ValueError):  # without a limit, it is "max"
            free.append(int((folder / limit).read_text()) - int((folder / used).read_text()))
            statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
            free[-1] += int(statistics.get(cached, 0))
    return min(free)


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
