"""Calling every kernel once, which compiles it or loads it from the cache."""

import math

import numpy as np

from mkps.generate import generate
from mkps.methods.clock import Clock
from mkps.methods.run import Run
from mkps.methods.search import LocalSearch
from mkps.settings import Settings


def rehearse(with_pricing: bool) -> None:
    run = Run(generate(2, 3, (2, 2), kind="plant", tightness=2), Settings(), Clock(math.inf), None)
    home = np.array([0, -1, -1])
    run.begin(run.packer.plan(home), run.problem.magnitude)
    run.packer.divide(home)
    local = LocalSearch(run)
    for exact in (False, True):
        local.start_from(home, exact=exact)
    local.advance(1, 1)
    if with_pricing:
        from mkps.methods.exact.columns import ColumnGenerator

        ColumnGenerator(run).rehearse()
