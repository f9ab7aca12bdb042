"""From families in knapsacks to orders in knapsacks."""

from typing import NamedTuple

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.methods.kernels.curves import fractional_value
from mkps.methods.kernels.knapsack import HALT, NO_CUTOFF, make_bench, pack
from mkps.methods.kernels.patterns import (
    IMPOSSIBLE,
    LOWER,
    SETTLED,
    UPPER,
    load_bench,
    make_memo,
    memo_slot,
    pattern_value,
)
from mkps.methods.problem import Problem
from mkps.plan import NOWHERE, Plan


class Packing(NamedTuple):
    value: int  # the orders' profit less the setup costs
    upper: int  # equal to the value unless the packing was cut short
    positions: Ints  # in the kind's curves


class Division(NamedTuple):
    value: float
    weight: Floats  # [family] of its orders
    profit: Floats  # [family] of its orders


class Packer:
    """Packs patterns with the exact knapsack, and remembers their values."""

    def __init__(self, problem: Problem, signals: Ints) -> None:
        self.problem, self.curves = problem, problem.curves
        self.bench = make_bench(len(problem.weight), signals)
        self.memo = make_memo(problem.reserve, len(problem.weight) + 1)
        self._has_accepted = (
            np.bincount(problem.instance.family_of[problem.accepted], minlength=problem.families) > 0
        )
        self._packings: dict[tuple[int, bytes], Packing] = {}

    def value(self, kind: int, members: Ints) -> int:
        """An upper bound on a pattern's value that is exact unless the packing was cut short."""
        if not self.problem.needy[members].any():
            return pattern_value(self.curves, self.memo, self.bench, int(kind), members, NO_CUTOFF)
        # The kernels let a needy family go without an order, until they find its true value in the memo.
        packing = self.pack(kind, members)
        entry = self.memo.entries[memo_slot(self.curves, self.memo, int(kind), members)]
        entry[[LOWER, UPPER, SETTLED]] = packing.value, packing.upper, 1
        return packing.upper

    def estimate(self, kind: int, members: Ints) -> int:
        """An upper bound on a pattern's value: with divisible orders, unless it has been packed before."""
        return int(self.memo.entries[memo_slot(self.curves, self.memo, int(kind), members), UPPER])

    def divide(self, home: Ints) -> Division:
        """The best use of each knapsack by the families whose ``home`` it is, if orders were divisible."""
        curves, value = self.curves, 0.0
        weight, profit = np.zeros((2, len(home)))
        for kind, members in self.problem.patterns_in(home):
            whole, part, price = fractional_value(curves, kind, members, self.memo.ranges)
            value += whole + part
            first, cut = curves.start[members], self.memo.ranges[: len(members), 0]
            weight[members], profit[members] = (curves.sums[kind, cut] - curves.sums[kind, first]).T
            room = curves.capacity[kind] - curves.setup_weight[members].sum() - weight[members].sum()
            for family, at in zip(members, cut, strict=True):  # orders at the break price share what is left
                tied = np.count_nonzero(curves.ratio[kind, at : curves.stop[kind, family]] == price)
                share = min(room, curves.sums[kind, at + tied, 0] - curves.sums[kind, at, 0])
                weight[family] += share
                profit[family] += share * price
                room -= share
        return Division(value, weight, profit)

    def fits(self, kind: int, members: Ints) -> bool:
        needs = self.curves.setup_weight[members] + self.problem.reserve[kind, members]
        return bool(needs.sum() <= self.curves.capacity[kind])

    def all_fit(self, home: Ints) -> bool:
        return all(self.fits(kind, members) for kind, members in self.problem.patterns_in(home))

    def pack(self, kind: int, members: Ints) -> Packing:
        key = int(kind), members.tobytes()
        if key not in self._packings:
            if len(self._packings) > 4 * self.problem.knapsacks + 200:
                del self._packings[next(iter(self._packings))]
            self._packings[key] = self._pack(int(kind), members)
        return self._packings[key]

    def plan(self, home: Ints, repair: bool = True) -> Plan:
        """The best plan that runs each family in its ``home`` or not at all. The setups must fit.

        With ``repair``, a family that gets no order or does not earn its setup cost is closed, and its
        knapsack is packed again.
        """
        problem, family_of = self.problem, self.problem.instance.family_of
        assignment = np.where(problem.accepted, home[family_of], NOWHERE)
        for knapsack, (kind, members) in enumerate(problem.patterns_in(home)):
            while True:
                positions = self.pack(kind, members).positions
                orders = problem.order_at[kind, positions]
                net = -self.curves.setup_cost[kind]
                np.add.at(
                    net,
                    family_of[orders],
                    np.diff(self.curves.sums[kind, [positions, positions + 1], 1], axis=0)[0],
                )
                running = self._has_accepted.copy()
                running[family_of[orders]] = True
                empty = ~running[members]
                closing = (empty | (net[members] < 0)) & ~problem.required[members]
                if not repair or not closing.any():
                    break
                if (closing & empty).any():
                    closing &= empty
                elif not self.bench.signals[HALT]:  # the others may earn their setups with this one's room
                    closing = members == members[closing][net[members[closing]].argmin()]
                members = members[~closing]
            assignment[orders] = knapsack
        return Plan(problem.instance, assignment)

    def _pack(self, kind: int, members: Ints) -> Packing:
        """Branch, depth first, on the order that each needy family gets, while one is left without."""
        best = Packing(IMPOSSIBLE, IMPOSSIBLE, np.empty(0, np.int64))
        if not self.fits(kind, members):
            return best
        needy, start, reach = (
            members[self.problem.needy[members]],
            self.curves.start,
            self.problem.reach[kind],
        )
        upper = IMPOSSIBLE
        branches: list[tuple[list[int], int]] = [([], -IMPOSSIBLE)]
        if len(needy):  # the lightest orders fit, so there is a packing even if the search is halted
            best = self._pack_with(kind, members, [self._first_orders(kind, f)[0] for f in needy], IMPOSSIBLE)
        while branches:
            given, bound = branches.pop()
            if bound <= best.value:
                continue
            if self.bench.signals[HALT] and best.value > IMPOSSIBLE and given:
                upper = max(upper, bound)
                continue
            packing = self._pack_with(kind, members, given, best.value)
            taken = packing.positions
            without = [f for f in needy if not ((start[f] <= taken) & (taken < reach[f])).any()]
            if without and packing.upper > best.value:
                branches += [
                    ([*given, at], packing.upper) for at in self._first_orders(kind, without[0])[::-1]
                ]
            else:
                upper = max(upper, packing.upper)
                best = packing if packing.value > best.value and not without else best
        return best._replace(upper=max(upper, best.value))

    def _first_orders(self, kind: int, family: int) -> list[int]:
        """The positions of the family's orders that no other beats in weight and profit, lightest first."""
        start = self.curves.start[family]
        weight, profit = np.diff(
            self.curves.sums[kind, start : self.problem.reach[kind, family] + 1], axis=0
        ).T
        ranked = np.lexsort((-profit, weight))
        records = np.maximum.accumulate(profit[ranked])
        return (start + ranked[np.r_[True, records[1:] > records[:-1]]]).tolist()

    def _pack_with(self, kind: int, members: Ints, given: list[int], cutoff: int) -> Packing:
        """The best packing that holds the orders at the ``given`` positions, if it beats the cutoff."""
        bench, sums = self.bench, self.curves.sums[kind]
        count, room, costs = load_bench(self.curves, self.memo, bench, kind, members)
        positions = self.memo.scratch[0, :count]
        if given:
            room -= sum(int(sums[at + 1, 0] - sums[at, 0]) for at in given)
            costs -= sum(int(sums[at + 1, 1] - sums[at, 1]) for at in given)
            others = np.flatnonzero(~np.isin(positions, given))
            positions, count = positions[others], len(others)
            for column in (bench.weight, bench.profit, bench.ratio):
                column[:count] = column[others]
        if room < 0:
            return Packing(IMPOSSIBLE, IMPOSSIBLE, positions[:0])
        profit, upper = pack(bench, count, room, max(NO_CUTOFF, cutoff + costs))
        taken = np.concatenate([positions[bench.chosen[:count]], np.array(given, np.int64)])
        return Packing(profit - costs, upper - costs, taken)
