"""Calling every kernel of the schedules once, which compiles it or loads it from the cache."""

from functools import cache

import numpy as np

from mkps.methods.second_compiler import second_compiler
from mkps.scheduling import bound
from mkps.scheduling.problem import FREE, Problem
from mkps.scheduling.search.annealer import Annealer
from mkps.scheduling.search.draft import Draft
from mkps.scheduling.search.heat import Heat
from mkps.scheduling.working_time import NEVER, Overtime


@cache
def warm_up() -> None:
    with second_compiler([bound.warm_up]):
        _warm_up_search()
        bound.warm_up()


def _warm_up_search() -> None:
    def table(value: int, dimensions: int) -> np.ndarray:
        return np.full((1,) * dimensions, value, np.int64)

    problem = Problem(
        day=1440,
        shifts=(((0, 60),),),
        overtime=(Overtime(0, 60, 120, 1, ((60, 120),)),),
        first_family=table(-1, 1),
        first_origin=table(0, 1),
        origin=table(0, 1),
        changeover_time=table(1, 3),
        changeover_cost=table(1, 3),
        family=table(0, 1),
        run_time=table(1, 2),
        profit=table(2, 2),
        earliest=table(0, 2),
        latest=table(NEVER, 2),
        due=table(NEVER, 1),
        late_step=table(1, 1),
        late_cost=table(0, 1),
        late_weight=table(0, 1),
        required=np.zeros(1, bool),
        follows=table(FREE, 1),
    )
    draft, orders = Draft(problem), table(0, 1)
    draft.dispatch(orders)
    draft.place(orders)
    draft.toggle_overtime(0)
    annealer = Annealer(draft, 0)
    annealer.begin(Heat(1.0, 1.0, 1.0))
    annealer.advance(0.0, 1)
