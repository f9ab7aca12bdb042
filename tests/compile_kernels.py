"""Compile the kernels before the tests, each set on a core of its own:  python -m tests.compile_kernels"""

import contextlib
from concurrent.futures import ThreadPoolExecutor

from mkps import generate
from mkps.methods.registry import METHODS
from mkps.process.worker import Worker
from mkps.scheduling.warm_up import warm_up as warm_up_schedules
from mkps.solve import warm_up


def compile_for(instance):
    with contextlib.closing(Worker()) as worker:
        if instance is None:
            return worker.call(warm_up_schedules)
        for method in METHODS:
            worker.call(warm_up, method, instance)
    return None


if __name__ == "__main__":
    with ThreadPoolExecutor() as threads:
        list(threads.map(compile_for, [generate(2, 2, (1, 1)), generate(4, 2, 4, periods=2), None]))
