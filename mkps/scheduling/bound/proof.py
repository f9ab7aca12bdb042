"""Which bounds are worked on, and when."""

from collections.abc import Iterator

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.scheduling.bound.exact import solve_exactly
from mkps.scheduling.incumbent import Incumbent
from mkps.scheduling.problem import FREE, Problem


def tighten(incumbent: Incumbent, clock: Clock) -> Iterator[None]:
    """Tighten the incumbent's bounds, in steps of some milliseconds, until no more can be done."""
    for _ in solve_exactly(incumbent, clock):
        yield
        if clock.stopped:
            return


def warm_up() -> None:
    """Compile the kernels, or load them."""

    def one(value: int, dimensions: int = 1) -> np.ndarray:
        return np.full((1,) * dimensions, value, np.int64)

    problem = Problem(
        day=9, shifts=(((0, 9),),), overtime=(), first_family=one(-1), first_origin=one(0), origin=one(0),
        changeover_time=one(1, 3), changeover_cost=one(1, 3), family=one(0), run_time=one(1, 2), profit=one(9, 2),
        earliest=one(0, 2), latest=one(9, 2), due=one(9), late_step=one(9), late_cost=one(0), late_weight=one(0),
        required=np.zeros(1, bool), follows=one(FREE),
    )  # fmt: skip
    for _ in solve_exactly(Incumbent(problem), Clock(np.inf)):
        pass
