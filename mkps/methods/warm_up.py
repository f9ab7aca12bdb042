"""Calling every kernel once, which compiles it or loads it from the cache."""

import math

import numpy as np

from mkps.generate import generate
from mkps.methods.core.clock import Clock
from mkps.methods.core.run import Run
from mkps.methods.local_search import LocalSearch
from mkps.settings import Settings


def warm_up_kernels(with_pricing: bool) -> None:
    run = Run(generate(2, 3, (2, 2), kind="plant", tightness=2), Settings(), Clock(math.inf), None)
    home = np.array([0, -1, -1])
    run.begin(home)
    run.bound += 1  # an open gap, so that the search runs
    run.packer.divide(home)
    local = LocalSearch(run)
    for exact in (False, True):
        local.start_from(home, exact=exact)
    local.advance(1, 1)
    if with_pricing:
        from mkps.methods.exact.columns import ColumnGenerator

        ColumnGenerator(run).warm_up()
