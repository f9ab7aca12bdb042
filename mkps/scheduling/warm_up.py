"""Calling every kernel of the schedules once, which compiles it or loads it from the cache."""

from functools import cache

import numpy as np

from mkps.methods.second_compiler import second_compiler
from mkps.scheduling import bound
from mkps.scheduling.problem import smallest_problem
from mkps.scheduling.search.annealer import Annealer
from mkps.scheduling.search.draft import Draft
from mkps.scheduling.search.heat import Heat


@cache
def warm_up() -> None:
    with second_compiler([bound.warm_up]):
        _warm_up_search()
        bound.warm_up()


def _warm_up_search() -> None:
    draft, orders = Draft(smallest_problem()), np.zeros(1, np.int64)
    draft.dispatch(orders)
    draft.place(orders)
    draft.toggle_overtime(0)
    annealer = Annealer(draft, 0)
    annealer.begin(Heat(1.0, 1.0, 1.0))
    annealer.advance(0.0, 1)
