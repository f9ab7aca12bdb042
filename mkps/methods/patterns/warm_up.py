"""Calling each of the pattern engine's kernels once."""

import math
from functools import cache

import numpy as np

from mkps.generator.generate import generate
from mkps.methods.core.clock import Clock
from mkps.methods.core.run import Run
from mkps.methods.patterns import partition
from mkps.methods.patterns.columns import ColumnGenerator
from mkps.methods.patterns.decomposition import select_and_pack
from mkps.methods.patterns.engine import PatternEngine
from mkps.methods.patterns.local_search import LocalSearch
from mkps.methods.settings import Settings


@cache
def warm_up_search(with_pricing: bool) -> None:
    run = Run(generate(2, 3, (2, 2), kind="plant", tightness=2), Settings(), Clock(math.inf), None)
    engine, home = PatternEngine(run), np.array([0, -1, -1])
    plan, bound = engine.first_plan(None, may_give_up=False)
    tools = engine.tools
    run.begin_with(plan, bound + 1)  # an open gap, so that the search runs
    tools.packer.divide(home)
    local = LocalSearch(tools)
    for exact in (False, True):
        local.start_from(home, exact=exact)
    local.advance(1, 1)
    if with_pricing:
        ColumnGenerator(tools).warm_up()


@cache
def warm_up_proof(with_decomposition: bool) -> None:
    partition.warm_up(Clock(math.inf))
    if with_decomposition:
        select_and_pack.warm_up(Clock(math.inf))
