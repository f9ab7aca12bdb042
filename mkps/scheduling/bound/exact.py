"""The best schedule of a few orders: the best sequence of each subset on each machine, then the best split."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from mkps.methods.core.clock import Clock
from mkps.model.amounts import Ints
from mkps.scheduling.bound.windows import last_end
from mkps.scheduling.incumbent import Incumbent
from mkps.scheduling.kernels import subsets
from mkps.scheduling.kernels.subsets import LATENESS, NO_SCHEDULE, SOURCE, VALUE
from mkps.scheduling.problem import FIRST, Problem, Sequences

MOST_ORDERS = 18  # each one more doubles the memory, and about triples the time
_MOST_LABELS = 4_000_000  # of 72 bytes, on all machines together
_MOST_SCORES = 4_000_000  # of 48 bytes: one for each subset and machine
_MOST_SHIFTS = 62  # of overtime on a machine: each is a bit
_WORK = 4_000_000  # between two yields


class _Labelled(NamedTuple):
    """A machine's labels, its best score for each subset, and the overtime shift of each bit."""

    labels: np.ndarray
    scores: Ints
    shifts: list[int]


def solve_exactly(incumbent: Incumbent, clock: Clock) -> Iterator[None]:
    """Offer the best schedule and close both bounds, or prove that there is none. Give up if it is too large."""
    problem = incumbent.problem
    if problem.orders > MOST_ORDERS or problem.machines << problem.orders > _MOST_SCORES:
        return
    is_followed = np.isin(np.arange(problem.orders), problem.follows)
    state = np.where(is_followed, -1 - np.arange(problem.orders), problem.family)
    by_bit = np.argsort(state)
    machines: list[_Labelled] = []
    splits = [_no_scores(problem)]
    for machine in range(problem.machines):
        room = _MOST_LABELS - sum(len(labelled.labels) for labelled in machines)
        labelled = yield from _label(problem, machine, _orders(problem, machine, state, by_bit), room, clock)
        if labelled is None:
            return
        machines.append(labelled)
        splits.append(_no_scores(problem))
        part = 0
        while part < len(labelled.scores):
            part = subsets.share_subsets(splits[-2], labelled.scores, splits[-1], part, _WORK)
            yield
    scores, required = splits[-1], int((1 << np.flatnonzero(problem.required[by_bit])).sum())
    whole = np.flatnonzero(
        (np.arange(len(scores)) & required == required) & (scores[:, LATENESS] != NO_SCHEDULE)
    )
    if not len(whole):
        incumbent.is_impossible = True
        return
    best = int(whole[np.lexsort((-scores[whole, VALUE], scores[whole, LATENESS]))[0]])
    incumbent.offer(_sequences(machines, splits[1:], best, by_bit))
    incumbent.bound_lateness(int(scores[best, LATENESS]))
    incumbent.bound_value(int(scores[best, VALUE]))


def _no_scores(problem: Problem) -> Ints:
    scores = np.zeros((1 << problem.orders, 3), np.int64)
    scores[1:, LATENESS] = NO_SCHEDULE
    return scores


def _orders(problem: Problem, machine: int, state: Ints, by_bit: Ints) -> np.ndarray:
    orders = np.zeros(problem.orders, subsets.ORDER)
    orders["state"], orders["origin"] = state, problem.origin[problem.family]
    orders["run"] = problem.run_time[:, machine]
    for name in "profit", "earliest", "latest":
        orders[name] = getattr(problem, name)[:, machine]
    for name in "family", "due", "late_step", "late_cost", "late_weight", "follows":
        orders[name] = getattr(problem, name)
    follows = problem.follows >= 0
    orders["follows"][follows] = np.argsort(by_bit)[problem.follows[follows]]
    return orders[by_bit]


def _label(
    problem: Problem, machine: int, orders: np.ndarray, room: int, clock: Clock
) -> Generator[None, None, _Labelled | None]:
    until = last_end(problem, machine)
    shifts = [
        at for at, shift in enumerate(problem.overtime) if shift.machine == machine and shift.start < until
    ]
    if len(shifts) > _MOST_SHIFTS or room < 1:
        return None
    rows = [(start, end, 0, 0, 0) for start, end in problem.shifts[machine]]
    for bit, shift in enumerate(problem.overtime[at] for at in shifts):
        rows += [(start, end, 1 << bit, shift.cost, 0) for start, end in shift.spans]
    spans = np.array(sorted(rows), subsets.SPAN)
    spans["ahead"] = np.bitwise_or.accumulate(spans["shift"][::-1])[::-1]
    labels, branches = np.empty(room, subsets.LABEL), np.empty(len(shifts), subsets.BRANCH)
    labels[0] = 0, 0, 0, 0, 0, FIRST, problem.first_family[machine], problem.first_origin[machine], 0
    scores = _no_scores(problem)
    starts = np.zeros(len(scores) + 1, np.int64)
    starts[1] = subset = 1
    times, costs = problem.changeover_time[machine], problem.changeover_cost[machine]
    while 0 < subset < len(scores):
        subset = subsets.label_subsets(
            orders, times, costs, spans, branches, labels, starts, scores, subset, _WORK, clock.signals
        )
        yield
    return _Labelled(labels[: starts[-1]], scores, shifts) if subset > 0 else None


def _sequences(machines: list[_Labelled], splits: list[Ints], subset: int, by_bit: Ints) -> Sequences:
    sequences, overtime = [], []
    for (labels, scores, shifts), split in zip(machines[::-1], splits[::-1], strict=True):
        part = split[subset, SOURCE]
        subset ^= part
        label, backwards = labels[scores[part, SOURCE]], []
        overtime += [shift for bit, shift in enumerate(shifts) if label["opened"] >> bit & 1]
        while label["order"] != FIRST:
            backwards.append(int(by_bit[label["order"]]))
            label = labels[label["parent"]]
        sequences.append(tuple(backwards[::-1]))
    return Sequences(tuple(sequences[::-1]), tuple(sorted(overtime)))
