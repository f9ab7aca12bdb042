"""Calling every kernel that a solve needs once, which compiles it or loads it from the cache."""

import contextlib
import gc
import math
import threading
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

from mkps.methods.core.eligibility import decided_by_order, has_single_orders
from mkps.methods.registry import METHODS
from mkps.model.instance import Instance

_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_warming = threading.Lock()


class Traits(NamedTuple):
    """What decides the kernels that an instance needs. The defaults are those of the paper's problem."""

    splits: bool = False
    by_order: bool = False
    single_orders: bool = False


def traits_of(instance: Instance) -> Traits:
    return Traits(instance.splits, decided_by_order(instance), has_single_orders(instance))


def warm_up_method(method: str, traits: Traits) -> None:
    """Import the method and its engine, and ready their kernels."""
    with _warming, _collecting_seldom():
        from mkps.methods.second_compiler import second_compiler

        described = METHODS[method]
        described.load()
        warm_ups: list[Callable[[], None]] = []
        if not traits.splits and (described.takes_solver or not traits.by_order):
            from mkps.methods.patterns.warm_up import warm_up_proof, warm_up_search

            warm_ups.append(partial(warm_up_search, not described.takes_solver))
            if method == "exact":
                warm_ups.append(partial(warm_up_proof, traits.single_orders))
        if traits.by_order:
            from mkps.methods.lagrangian.warm_up import WARM_UPS

            warm_ups += WARM_UPS
        with second_compiler(warm_ups[:0:-1]):  # all but the first, from the other end
            for warm_up in warm_ups:
                warm_up()
        if described.takes_formulation:
            _warm_up_knapsack_kernel()


@contextlib.contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Numba makes many objects that stay, and Python would search them for garbage again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and _OBJECTS_BETWEEN_COLLECTIONS, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@cache
def _warm_up_knapsack_kernel() -> None:
    """HM and EHM call this kernel themselves, also where families split and no other of its kind is needed."""
    from mkps.methods.core.clock import Clock
    from mkps.methods.kernels.knapsack import NO_CUTOFF, make_bench, pack

    pack(make_bench(1, Clock(math.inf).signals), 0, 0, NO_CUTOFF, 0)
