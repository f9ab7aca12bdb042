"""Calling every kernel that a solve needs once, which compiles it or loads it from the cache."""

import math
from collections.abc import Callable
from functools import cache, partial

from mkps.methods.core.clock import Clock
from mkps.methods.kernels.knapsack import NO_CUTOFF, make_bench, pack
from mkps.methods.registry import METHODS
from mkps.methods.second_compiler import second_compiler


def warm_up_method(method: str, by_family: bool, by_order: bool, single_orders: bool) -> None:
    """Import the method and its engine, and ready their kernels for an instance with these traits."""
    described = METHODS[method]
    described.load()
    warm_ups: list[Callable[[], None]] = []
    if by_family and (described.takes_solver or not by_order):
        from mkps.methods.patterns.warm_up import warm_up_proof, warm_up_search

        warm_ups.append(partial(warm_up_search, not described.takes_solver))
        if method == "exact":
            warm_ups.append(partial(warm_up_proof, single_orders))
    if by_order:
        from mkps.methods.lagrangian.warm_up import warm_up_annealing, warm_up_bound, warm_up_shifting

        warm_ups += [warm_up_annealing, warm_up_shifting, warm_up_bound]
    with second_compiler(warm_ups[1:]):
        for warm_up in warm_ups:
            warm_up()
    if described.takes_formulation:
        warm_up_knapsack_kernel()


@cache
def warm_up_knapsack_kernel() -> None:
    """HM and EHM call this kernel themselves, also where families split and no other of its kind is needed."""
    pack(make_bench(1, Clock(math.inf).signals), 0, 0, NO_CUTOFF, 0)
