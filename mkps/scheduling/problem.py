"""The scheduling problem in whole numbers, without names or dates. The search and the bound see only this."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mkps.book.spans import Span
from mkps.model.amounts import Flags, Ints
from mkps.scheduling.working_time import NEVER, Overtime, WorkingTime

CANNOT = -1  # as a run time: the order cannot run there; as a changeover time: the pair is forbidden
FREE, FIRST = -1, -2  # in ``follows``


class Sequences(NamedTuple):
    """All that is decided: each machine's orders as they run, and the overtime shifts that are opened."""

    orders: tuple[tuple[int, ...], ...]
    overtime: tuple[int, ...] = ()


class Score(NamedTuple):
    """The two levels of the goal: first the least ``lateness``, then the most ``value``."""

    lateness: int
    value: int

    def beats(self, other: "Score") -> bool:
        return (-self.lateness, self.value) > (-other.lateness, other.value)


@dataclass(frozen=True, eq=False)
class Problem:
    """Order acceptance and scheduling on unrelated machines, with changeovers that depend on the sequence.

    An order's changeover begins when the order before it ends, and not before its ``earliest``. Changeover and
    run go on through the machine's working time. The order must end by its ``latest``, and within the working
    time. For each ``late_step`` or part of one that it ends after ``due``, it adds its ``late_weight`` to the
    lateness and takes its ``late_cost`` off the value. The value is the profit of the orders that run, less the
    costs of changeovers, lateness and overtime. In most problems all late weights are 0.

    A changeover is needed where the family differs from the one before. Its time and cost stand in the tables
    [machine, origin, family]. Families that are alike to change over from share an origin, so that the tables
    stay small where a setup does not depend on what ran before. They need not obey the triangle inequality.

    All arrays are C-contiguous int64, but for ``required``. Times are ticks, and a date that is not given is
    ``NEVER`` (0 for ``earliest``).
    """

    day: int  # ticks in a day: 1,440 or 86,400
    shifts: tuple[tuple[Span, ...], ...]  # [machine] its working time without overtime, merged
    overtime: tuple[Overtime, ...]
    first_family: Ints  # [machine] what it is set up for, or -1 for none of the families
    first_origin: Ints  # [machine] the origin of its first changeover
    origin: Ints  # [family]
    changeover_time: Ints  # [machine, origin, family] or CANNOT
    changeover_cost: Ints  # [machine, origin, family] 0 or more
    family: Ints  # [order]
    run_time: Ints  # [order, machine] 1 or more, or CANNOT
    profit: Ints  # [order, machine] of either sign
    earliest: Ints  # [order, machine]
    latest: Ints  # [order, machine]
    due: Ints  # [order] below 0 if it is overdue
    late_step: Ints  # [order] a day, or a minute
    late_cost: Ints  # [order]
    late_weight: Ints  # [order] above 0 only for a required order
    required: Flags  # [order] it must run
    follows: Ints  # [order] FREE, FIRST on its machine, or the order that it must run directly after; both required

    @property
    def orders(self) -> int:
        return len(self.family)

    @property
    def machines(self) -> int:
        return len(self.shifts)

    @cached_property
    def chains(self) -> list[list[int]]:
        """The orders that must run directly after one another, and those that must be first."""
        tied = np.flatnonzero(self.follows >= 0).tolist()
        successor = dict(zip(self.follows[tied].tolist(), tied, strict=True))
        heads = {*np.flatnonzero(self.follows == FIRST).tolist(), *(successor.keys() - set(tied))}
        chains = [[head] for head in sorted(heads)]
        for chain in chains:
            while chain[-1] in successor:
                chain.append(successor[chain[-1]])
        return chains

    def working_time(self, machine: int, overtime: Iterable[int] = ()) -> WorkingTime:
        """The machine's working time with these overtime shifts open. Those of other machines are passed over."""
        shifts = [self.overtime[shift] for shift in overtime]
        extra = [span for shift in shifts if shift.machine == machine for span in shift.spans]
        return WorkingTime([*self.shifts[machine], *extra])


def smallest_problem() -> Problem:
    """One order on one machine, for calling each kernel once."""

    def table(value: int, dimensions: int) -> Ints:
        return np.full((1,) * dimensions, value, np.int64)

    return Problem(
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
