"""Which bounds are worked on, and when."""

import contextlib
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from mkps.methods.core.clock import Clock, Stopped
from mkps.model.amounts import Floats
from mkps.scheduling.bound import adam
from mkps.scheduling.bound.capacity import Capacity
from mkps.scheduling.bound.detail import MOST_FLOATS, Detail, closer_look, first_look
from mkps.scheduling.bound.exact import solve_exactly
from mkps.scheduling.bound.goals import Goal, Lateness, Possibility, Value
from mkps.scheduling.bound.paths import Network, Paths
from mkps.scheduling.bound.tours import Tours, has_tours
from mkps.scheduling.bound.volume import Volume
from mkps.scheduling.incumbent import Incumbent
from mkps.scheduling.problem import smallest_problem
from mkps.scheduling.turns import in_turns

_CAPACITY_ROUNDS = 60  # before the paths begin; the rest follow after them
_STAGES = 4  # of the volume algorithm; later ones gain next to nothing
_COARSE_ROUNDS = 70  # before a closer look is taken
# Adam's first step on the first grid and on each finer one, as a share of the gap for each order, and its rounds there.
_FIRST_WALK, _CLOSER_WALK = (0.5, 70), (0.12, 30)


def tighten(incumbent: Incumbent, clock: Clock) -> Iterator[None]:
    """Tighten the incumbent's bounds, in steps of some milliseconds, until no more can be done.

    The incumbent may have no schedule yet, and may gain better ones from another thread. The proofs share the time.
    """
    problem = incumbent.problem
    proofs = [solve_exactly(incumbent, clock)]
    if problem.orders and problem.machines:
        proofs += _relaxations(incumbent, clock)
    with contextlib.suppress(Stopped):
        for _ in in_turns(dict.fromkeys(proofs, 1.0)):
            if clock.stopped or _is_proved(incumbent):
                return
            yield


def _is_proved(incumbent: Incumbent) -> bool:
    return incumbent.is_impossible or (incumbent.best is not None and incumbent.best.score == incumbent.bound)


def _relaxations(incumbent: Incumbent, clock: Clock) -> list[Iterator[None]]:
    lateness = Lateness(incumbent) if incumbent.problem.late_weight.any() else None
    proofs = [_bound_value(incumbent, lateness, clock), _bound(Possibility(incumbent), clock)]
    if lateness:
        proofs.append(_bound(lateness, clock))
    return proofs


def _bound_value(incumbent: Incumbent, lateness: Lateness | None, clock: Clock) -> Iterator[None]:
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
    unpriced, _ = yield from capacity.evaluate(capacity.lowest, clock)
    goal.report(unpriced)
    yield from _lower(goal, quick, clock, _CAPACITY_ROUNDS)
    if goal.is_over or goal.incumbent.is_impossible:
        return
    if has_tours(problem):
        yield from _bound_changeovers(goal, capacity, quick, clock)
    yield from capacity.evaluate(quick.prices, clock)
    yield from _bound_by_paths(goal, goal.first_prices(capacity.gains), quick.bound > unpriced - 1, clock)
    yield from _lower(goal, quick, clock)


def _bound_changeovers(goal: Goal, capacity: Capacity, quick: Volume, clock: Clock) -> Iterator[None]:
    """``Capacity`` bounds all but the cost of changeovers, and ``Tours`` that alone, so their bounds add up."""
    tours = Tours(goal.problem)
    volume, rest = Volume(tours, tours.lowest), quick.bound + capacity.setup_cost
    while volume.stage < _STAGES and volume.bound > -np.inf and not goal.is_over:
        yield from volume.improve(goal.gap(rest + volume.bound) if volume.rounds else 0.0, clock)
        goal.report(rest + volume.bound)


def _bound_by_paths(goal: Goal, prices: Floats, is_blind: bool, clock: Clock) -> Iterator[None]:
    """The first prices are blind if time is not scarce but for the changeovers. Adam then finds better ones."""
    detail, (step, rounds) = first_look(goal.problem, prices, clock.remaining), _FIRST_WALK
    while detail and not goal.is_over:
        paths = yield from _paths(goal, detail)
        if is_blind:
            prices = yield from adam.walk(goal, paths, prices, step, rounds, clock)
            step, rounds = _CLOSER_WALK
        close = Volume(paths, prices)
        yield from _lower(goal, close, clock, 0 if is_blind else _COARSE_ROUNDS)
        goal.prices = prices = close.prices
        if not (detail := closer_look(goal.problem, prices, detail, clock.remaining)):
            yield from _lower(goal, close, clock)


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
    list(Tours(replace(problem, required=np.ones(1, bool))).evaluate(np.zeros(2), clock))
    list(Paths(problem, [Network(problem, 0, 1)], int).evaluate(np.zeros(2), clock))
