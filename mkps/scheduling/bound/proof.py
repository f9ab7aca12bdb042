"""Which bounds are worked on, and when."""

import contextlib
import time
from collections.abc import Generator, Iterator

import numpy as np

from mkps.methods.core.clock import Clock, Stopped
from mkps.scheduling.bound.capacity import Capacity
from mkps.scheduling.bound.detail import MOST_FLOATS, Detail, closer_look, first_look
from mkps.scheduling.bound.exact import solve_exactly
from mkps.scheduling.bound.goals import Goal, Lateness, Possibility, Value
from mkps.scheduling.bound.paths import Network, Paths
from mkps.scheduling.bound.volume import Volume
from mkps.scheduling.incumbent import Incumbent
from mkps.scheduling.problem import smallest_problem

_CAPACITY_ROUNDS = 60  # before the paths begin; the rest follow after them
_COARSE_ROUNDS = 70  # before a closer look is taken
_STAGES = 4  # of the volume algorithm; later ones gain next to nothing


def tighten(incumbent: Incumbent, clock: Clock) -> Iterator[None]:
    """Tighten the incumbent's bounds, in steps of some milliseconds, until no more can be done.

    The incumbent may have no schedule yet, and may gain better ones from another thread. The proofs share the time.
    """
    problem = incumbent.problem
    proofs = [solve_exactly(incumbent, clock)]
    if problem.orders and problem.machines:
        proofs += _relaxations(incumbent, clock)
    spent = dict.fromkeys(proofs, 0.0)
    with contextlib.suppress(Stopped):
        while spent and not clock.stopped and not _is_proved(incumbent):
            proof, began = min(spent, key=spent.__getitem__), time.perf_counter()
            try:
                next(proof)
                spent[proof] += time.perf_counter() - began
            except StopIteration:
                del spent[proof]
            yield


def _is_proved(incumbent: Incumbent) -> bool:
    return incumbent.is_impossible or (incumbent.best is not None and incumbent.best.score == incumbent.bound)


def _relaxations(incumbent: Incumbent, clock: Clock) -> list[Iterator[None]]:
    lateness = Lateness(incumbent) if incumbent.problem.late_weight.any() else None
    proofs = [_bound_value(incumbent, lateness, clock), _bound(Possibility(incumbent), clock)]
    if lateness:
        proofs.append(_bound(lateness, clock))
    return proofs


def _bound_value(incumbent: Incumbent, lateness: Goal | None, clock: Clock) -> Iterator[None]:
    while True:
        goal = Value(incumbent, lateness)
        yield from _bound(goal, clock)
        if not goal.is_outdated:
            return


def _bound(goal: Goal, clock: Clock) -> Iterator[None]:
    """Price the machines' time, then the orders on ever finer grids."""
    if goal.is_over:
        return
    problem = goal.problem
    capacity = Capacity(problem)
    quick = Volume(capacity, capacity.first_prices)
    goal.report((yield from capacity.evaluate(capacity.lowest, clock))[0])
    yield from _lower(goal, quick, clock, _CAPACITY_ROUNDS)
    if goal.is_over or goal.incumbent.is_impossible:
        return
    yield from capacity.evaluate(quick.prices, clock)
    prices = goal.first_prices(capacity.gains)
    detail = first_look(problem, prices, clock.remaining)
    while detail and not goal.is_over:
        close = Volume((yield from _paths(goal, detail)), prices)
        yield from _lower(goal, close, clock, _COARSE_ROUNDS)
        goal.prices = prices = close.prices
        if not (detail := closer_look(problem, prices, detail, clock.remaining)):
            yield from _lower(goal, close, clock)
    yield from _lower(goal, quick, clock)


def _paths(goal: Goal, detail: Detail) -> Generator[None, None, Paths]:
    networks = []
    for machine, block in enumerate(detail.blocks):
        # Dates that disagree within a family make its strips longer than was reckoned.
        while (network := Network(goal.problem, machine, block, detail.reach)).size > MOST_FLOATS:
            block *= 2
            yield
        networks.append(network)
        yield
    return Paths(goal.problem, networks, goal.allowed)


def _lower(goal: Goal, volume: Volume, clock: Clock, rounds: float = np.inf) -> Iterator[None]:
    while volume.rounds < rounds and volume.stage < _STAGES and volume.bound > -np.inf and not goal.is_over:
        yield from volume.improve(goal.gap(volume.bound) if volume.rounds else 0.0, clock)
        goal.report(volume.bound)


def warm_up() -> None:
    """Compile the kernels, or load them."""

    problem = smallest_problem()
    clock, capacity = Clock(np.inf), Capacity(problem)
    list(solve_exactly(Incumbent(problem), clock))
    list(capacity.evaluate(capacity.lowest, clock))
    list(Paths(problem, [Network(problem, 0, 1)], int).evaluate(np.zeros(2), clock))
