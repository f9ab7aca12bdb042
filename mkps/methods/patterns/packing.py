"""From families in knapsacks to orders in knapsacks."""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.curves import LOW, fractional_value
from mkps.methods.kernels.knapsack import HALT, NO_CUTOFF, PROFIT, WEIGHT, make_bench, pack
from mkps.methods.kernels.patterns import (
    FINAL,
    IMPOSSIBLE,
    LOWER,
    UPPER,
    Evaluator,
    load_bench,
    make_memo,
    memo_slot,
    pattern_value,
)
from mkps.methods.patterns.pinned import OrderList, undominated_choices
from mkps.methods.patterns.problem import Problem
from mkps.model.amounts import Floats, Ints
from mkps.model.evaluation import NOWHERE
from mkps.model.plan import Plan


class Packing(NamedTuple):
    value: int  # the orders' profit less the setup costs
    upper: int  # equal to the value unless the packing was cut short
    positions: Ints  # in the kind's curves


class Division(NamedTuple):
    """A plan with divisible orders."""

    value: float
    weight: Floats  # [family] of its orders
    profit: Floats  # [family] of its orders


class Packer:
    """Packs patterns with the exact knapsack, and remembers their values."""

    def __init__(self, problem: Problem, signals: Ints) -> None:
        self.problem, self.curves = problem, problem.curves
        self.bench = make_bench(problem.orders, signals)
        self.memo = make_memo(problem.reserve, problem.orders + 1)
        self.evaluator = Evaluator(self.curves, self.memo, self.bench)
        self._has_accepted = (
            np.bincount(problem.instance.family_of[problem.accepted], minlength=problem.families) > 0
        )
        self._packings: dict[tuple[int, bytes], Packing] = {}

    def value(self, kind: int, members: Ints) -> int:
        """An upper bound on a pattern's value that is exact unless the packing was cut short."""
        if not self.problem.needs_order[members].any():
            return pattern_value(self.curves, self.memo, self.bench, int(kind), members, NO_CUTOFF)
        return self.pack(kind, members).upper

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
            first, cut = curves.start[members], self.memo.ranges[: len(members), LOW]
            weight[members], profit[members] = (curves.sums[kind, cut] - curves.sums[kind, first]).T
            room = curves.capacity[kind] - curves.setup_weight[kind, members].sum() - weight[members].sum()
            for family, at in zip(members, cut, strict=True):  # orders at the break price share what is left
                tied = np.count_nonzero(curves.ratio[kind, at : curves.stop[kind, family]] == price)
                share = min(room, curves.sums[kind, at + tied, WEIGHT] - curves.sums[kind, at, WEIGHT])
                weight[family] += share
                profit[family] += share * price
                room -= share
        return Division(value, weight, profit)

    def fits(self, kind: int, members: Ints) -> bool:
        """Whether the setups fit, with an order for each family that needs one."""
        needs = self.curves.setup_weight[kind, members] + self.problem.reserve[kind, members]
        return bool(needs.sum() <= self.curves.capacity[kind])

    def all_fit(self, home: Ints) -> bool:
        return all(self.fits(kind, members) for kind, members in self.problem.patterns_in(home))

    def pack(self, kind: int, members: Ints) -> Packing:
        """The best packing of these families' orders, with all their setups paid."""
        key = int(kind), members.tobytes()
        if key not in self._packings:
            if len(self._packings) > 4 * self.problem.knapsacks + 200:
                del self._packings[next(iter(self._packings))]
            self._packings[key] = self._pack(int(kind), members)
        packing = self._packings[key]
        # This saves the kernels a packing, and corrects them where they let a pinned family go without an order.
        if not self.bench.signals[HALT]:
            entry = self.memo.entries[memo_slot(self.curves, self.memo, int(kind), members)]
            entry[LOWER], entry[UPPER], entry[FINAL] = packing.value, packing.upper, 1
        return packing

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
                    np.diff(self.curves.sums[kind, [positions, positions + 1], PROFIT], axis=0)[0],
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
        """Pack as if no family needed an order, and again with choices made for those that were left without."""
        if not self.fits(kind, members):
            return Packing(IMPOSSIBLE, IMPOSSIBLE, np.empty(0, np.int64))
        packing = self._pack_around(kind, members, [], IMPOSSIBLE)
        pinned = {f: self._orders(kind, f) for f in members[self.problem.needs_order[members]].tolist()}
        apart: list[int] = []
        while without := [f for f in pinned if not np.isin(pinned[f].positions, packing.positions).any()]:
            apart += without
            sure = self._first_packing(kind, members, list(pinned.values()))
            better = self._pack_around(kind, members, apart, sure.value)
            upper = min(packing.upper, max(better.upper, sure.value))
            packing = (better if better.value > sure.value else sure)._replace(upper=upper)
        return packing

    def _first_packing(self, kind: int, members: Ints, pinned: list[OrderList]) -> Packing:
        """Give each pinned family the order that it loses least by or, if those do not fit, its lightest."""
        price = fractional_value(self.curves, kind, members, self.memo.ranges)[2]
        rest, room, costs = self._load(kind, members, members[~self.problem.needs_order[members]])
        picks = [orders.gains(np.array([price])).argmax() for orders in pinned]
        if sum(orders.weight[at] for orders, at in zip(pinned, picks, strict=True)) > room:
            picks = [orders.weight.argmin() for orders in pinned]
        positions, weight, profit = np.array(
            [[column[at] for column in o] for o, at in zip(pinned, picks, strict=True)]
        ).T
        return self._fill(rest, room - int(weight.sum()), costs - int(profit.sum()), positions, IMPOSSIBLE)

    def _pack_around(self, kind: int, members: Ints, apart: list[int], cutoff: int) -> Packing:
        """The best packing in which the families ``apart`` have an order each, if it beats the cutoff."""
        rest, room, costs = self._load(kind, members, members[~np.isin(members, apart)] if apart else members)
        best = Packing(IMPOSSIBLE, cutoff, rest.positions[:0])
        if not apart:
            return self._fill(rest, room, costs, best.positions, cutoff)
        families, prices = [self._orders(kind, family) for family in apart], self.problem.price_grid[kind]
        size = (
            sum(float(np.abs(orders.profit).sum()) for orders in [rest, *families])
            + abs(costs)
            + prices * room
        )
        rounding = 1e-15 * (len(rest.weight) + sum(len(orders.weight) for orders in families) + 8) * size
        from_rest = prices * room + np.maximum(rest.gains(prices), 0).sum(axis=0) - costs + rounding
        choices = undominated_choices(families, room, prices, cutoff + 0.5 - from_rest, self.bench.signals)
        if choices is None:
            return best._replace(upper=-IMPOSSIBLE)
        bounds = (choices.profit[:, None] - choices.weight[:, None] * prices + from_rest).min(axis=1)
        for at in np.argsort(-bounds, kind="stable"):
            cutoff = max(cutoff, best.value)
            if bounds[at] < cutoff + 0.5:
                break
            if self.bench.signals[HALT]:
                return best._replace(upper=-IMPOSSIBLE)
            given = np.array(choices.positions[at], np.int64)
            packing = self._fill(
                rest, room - int(choices.weight[at]), costs - int(choices.profit[at]), given, cutoff
            )
            best = (packing if packing.value > cutoff else best)._replace(
                upper=max(best.upper, packing.upper)
            )
        return best

    def _load(self, kind: int, members: Ints, loaded: Ints) -> tuple[OrderList, int, int]:
        """Put some members' orders on the bench. Returns them, and the room and costs after all the setups."""
        count = load_bench(self.curves, self.memo, self.bench, kind, loaded)[0]
        orders = OrderList(self.memo.positions[:count], self.bench.weight[:count], self.bench.profit[:count])
        room = self.curves.capacity[kind] - self.curves.setup_weight[kind, members].sum()
        return orders, int(room), int(self.curves.setup_cost[kind, members].sum())

    def _fill(self, loaded: OrderList, room: int, costs: int, given: Ints, cutoff: int) -> Packing:
        count = len(loaded.positions)
        profit, upper = pack(self.bench, count, room, max(NO_CUTOFF, cutoff + costs), 0)
        return Packing(
            profit - costs,
            upper - costs,
            np.concatenate([loaded.positions[self.bench.chosen[:count]], given]),
        )

    def _orders(self, kind: int, family: int) -> OrderList:
        """All that the family may put in this kind of knapsack, the unprofitable orders too."""
        first, end = self.curves.start[family], self.problem.usable_stop[kind, family]
        return OrderList(np.arange(first, end), *np.diff(self.curves.sums[kind, first : end + 1], axis=0).T)
