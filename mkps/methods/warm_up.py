"""Calling every kernel once, which compiles it or loads it from the cache."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.methods.core.run import Run
from mkps.methods.kernels.knapsack import NO_CUTOFF, make_bench, pack
from mkps.methods.local_search import LocalSearch
from mkps.methods.registry import METHODS
from mkps.methods.second_compiler import second_compiler
from mkps.methods.settings import Settings
from mkps.model.generate import generate


def warm_up_method(method: str, by_family: bool, by_order: bool, single_orders: bool) -> None:
    """Import the method, and ready its kernels for an instance with these traits."""
    described = METHODS[method]
    described.load()
    warm_ups: list[Callable[[], None]] = []
    if by_family and (described.takes_solver or not by_order):
        warm_ups.append(partial(warm_up_kernels, not described.takes_solver))
    if method == "exact" and not by_order:
        warm_ups.append(partial(warm_up_exact_kernels, single_orders))
    if by_order:
        warm_ups += [warm_up_annealing_kernels, warm_up_bound_kernels]
    with second_compiler(warm_ups[1:]):
        for warm_up in warm_ups:
            warm_up()
    if described.takes_formulation:
        warm_up_knapsack_kernel()


@cache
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


@cache
def warm_up_exact_kernels(with_decomposition: bool) -> None:
    from mkps.methods.exact import partition
    from mkps.methods.exact.decomposition import select_and_pack

    partition.warm_up(Clock(math.inf))
    if with_decomposition:
        select_and_pack.warm_up(Clock(math.inf))


@cache
def warm_up_knapsack_kernel() -> None:
    """HM and EHM call this kernel themselves, also where families split and no other of its kind is needed."""
    pack(make_bench(1, Clock(math.inf).signals), 0, 0, NO_CUTOFF, 0)


def _run_that_splits() -> Run:
    instance = generate(2, 3, (2, 2), kind="plant", tightness=2).replace(max_knapsacks=None)
    return Run(instance, Settings(), Clock(math.inf), None)


@cache
def warm_up_annealing_kernels() -> None:
    from mkps.methods.lagrangian.method import complete

    run = _run_that_splits()
    complete(run, np.full(len(run.instance.orders), -1))


@cache
def warm_up_bound_kernels() -> None:
    from mkps.methods.kernels.lagrangian.volume import UPPER, close_knapsacks
    from mkps.methods.lagrangian.bound import Bound
    from mkps.methods.lagrangian.fixing import fix_by_probing

    tools = _run_that_splits().tools
    assert tools.root is not None
    bound = Bound(tools, tools.root, tools.first_multipliers, 0.0)
    bound.certify(0.0)
    fix_by_probing(bound, 1.0)
    close_knapsacks(bound.descent, tools.bench, bound.descent.knapsacks[UPPER], 0)
