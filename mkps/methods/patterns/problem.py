"""An instance as the pattern engine sees it: rules folded in, identical knapsacks merged, orders sorted."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mkps.methods.core.steps import common_divisor, money_step
from mkps.methods.kernels.curves import GRID, WEIGHTLESS, Curves, KindOrders, fill_curves, tabulate_gains
from mkps.methods.kernels.knapsack import PROFIT, WEIGHT
from mkps.methods.patterns.presolve import Presolved
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.instance import Instance


class Totals(NamedTuple):
    weight: Ints  # [kind, family]
    profit: Ints  # [kind, family]


class Problem:
    """The presolved instance by *kind* of knapsack, with the families' profit curves.

    Money is counted in ``money_step``, the greatest common divisor of the profits and costs, so that a bound
    can be rounded down to the next profit that a plan can have. With ``whole_orders`` weights are reduced
    likewise, orders too heavy for a knapsack are left out of it, and a family's only order joins its setup.
    That keeps the plans but tightens the relaxations, so the paper's methods do without. ``check`` is called
    between the pieces of the long computations, and may raise to end them.
    """

    def __init__(
        self, instance: Instance, whole_orders: bool, check: Callable[[], None] = lambda: None
    ) -> None:
        self._check = check
        self.instance, units, presolved = instance, instance.units, Presolved(instance, whole_orders)
        self.required, self.needs_order = presolved.required, presolved.needs_order
        self.accepted = presolved.accepted
        self.money_step = money_step(instance)
        weights = units.weight if units.weight_table is None else units.weight_table
        self.weight_step = common_divisor(weights, presolved.setup_weight) if whole_orders else 1
        capacity = units.capacity // self.weight_step

        tables = [
            presolved.setup_weight,
            presolved.setup_cost,
            presolved.allowed,
            units.profit,
            presolved.optional,
        ]
        self.kind_of = _kinds(capacity, *tables, *([weights] if weights.ndim == 2 else []))
        self.knapsacks_of = [np.flatnonzero(self.kind_of == kind) for kind in range(self.kind_of.max() + 1)]
        first = [knapsacks[0] for knapsacks in self.knapsacks_of]
        kinds, families, orders = len(first), len(instance.families), len(instance.orders)
        self.reserve = np.ascontiguousarray(presolved.reserve.T[first] // self.weight_step)
        self.allowed = np.ascontiguousarray(presolved.allowed.T[first])  # [kind, family]
        self.order_at = np.empty((kinds, orders), np.int32)  # [kind, position]
        # As curves.stop, but after the unprofitable orders too.
        self.usable_stop = np.empty((kinds, families), np.int64)
        self.curves = Curves(
            capacity=capacity[first],
            setup_weight=np.ascontiguousarray(presolved.setup_weight.T[first] // self.weight_step),
            setup_cost=np.ascontiguousarray(presolved.setup_cost.T[first] // self.money_step),
            start=np.searchsorted(instance.family_of, np.arange(families + 1)).astype(np.int64),
            stop=np.empty((kinds, families), np.int64),
            pinned_stop=np.zeros((kinds, families), np.int64),
            ratio=np.empty((kinds, orders)),
            sums=np.zeros((kinds, orders + 1, 2), np.int64),
        )
        index, key, counts = np.empty((2, orders), np.int64), np.empty(orders), np.diff(self.curves.start)
        for kind, knapsack in enumerate(first):
            check()
            weight, usable = (
                units.weight_in[:, knapsack] // self.weight_step,
                presolved.optional[:, knapsack].copy(),
            )
            if whole_orders:
                usable &= weight <= np.repeat(capacity[knapsack] - self.curves.setup_weight[kind], counts)
            seen = KindOrders(weight, units.profit[:, knapsack] // self.money_step, usable)
            fill_curves(self.curves, kind, seen, index, key, self.usable_stop[kind])
            self.order_at[kind] = index[0]

    @property
    def families(self) -> int:
        return len(self.required)

    @property
    def orders(self) -> int:
        return len(self.accepted)

    @property
    def knapsacks(self) -> int:
        return len(self.kind_of)

    @cached_property
    def totals(self) -> Totals:
        """The weight and the profit [kind, family] of all the profitable orders."""
        sums, kinds = self.curves.sums, np.arange(len(self.knapsacks_of))[:, None]
        totals = sums[kinds, self.curves.stop] - sums[:, self.curves.start[:-1]]
        return Totals(totals[..., WEIGHT], totals[..., PROFIT])

    @cached_property
    def worthwhile(self) -> Flags:
        """[kind, family]: allowed, and either required or able to pay for its setup."""
        pays = self.totals.profit > self.curves.setup_cost
        return np.ascontiguousarray(self.allowed & (self.required | pays))

    @cached_property
    def family_magnitude(self) -> Floats:
        """[family] its profits and its setup cost, all counted as positive, where they are largest."""
        return (self.totals.profit + np.abs(self.curves.setup_cost)).max(axis=0).astype(float)

    @cached_property
    def magnitude(self) -> float:
        """At least the size of any sum of profits and costs."""
        return 1 + float(self.family_magnitude.sum())

    @cached_property
    def first_twin(self) -> Ints:
        """[family] the first family that differs from it in nothing but names."""
        curves, first = self.curves, np.arange(self.families)
        outlines = np.vstack(
            [
                curves.setup_weight,
                self.needs_order,
                self.allowed,
                curves.setup_cost,
                *self.totals,
                self.usable_stop - curves.start[:-1],
            ]
        )
        alike: dict[bytes, list[int]] = {}

        def orders(family: int) -> Ints:
            return np.diff(curves.sums[:, curves.start[family] : curves.start[family + 1] + 1], axis=1)

        for family, outline in enumerate(outlines.T):
            earlier = alike.setdefault(outline.tobytes(), [])
            first[family] = next(
                (i for i in earlier[:20] if np.array_equal(orders(i), orders(family))), family
            )
            if first[family] == family:
                earlier.append(family)
        return first

    def patterns_in(self, home: Ints) -> list[tuple[int, Ints]]:
        """Each knapsack's kind, and the families whose home it is."""
        return [
            (kind, np.flatnonzero(home == knapsack)) for knapsack, kind in enumerate(self.kind_of.tolist())
        ]

    def at_prices(self, prices: Floats) -> tuple[Floats, Floats]:
        """Each family's weight and gain [kind, family] at these prices [kind] of capacity."""
        weight, gain = np.empty((2, len(prices), self.families, 1))
        for kind, price in enumerate(np.array(prices, float)[:, None]):
            tabulate_gains(self.curves, kind, price, weight[kind], gain[kind])
        return weight[..., 0], gain[..., 0]

    @cached_property
    def price_grid(self) -> Floats:
        """[kind, GRID] rising prices: 0, then quantiles of the orders' profit per weight."""
        grid = np.zeros((len(self.knapsacks_of), GRID))
        for kind, ratio in enumerate(self.curves.ratio):
            folded = -self.curves.setup_cost[kind] / np.maximum(self.curves.setup_weight[kind], 1)
            sample = np.concatenate([ratio, folded])[:: 1 + len(ratio) // 4000]
            sample = np.sort(sample[(sample > 0) & (sample < WEIGHTLESS)])
            if len(sample):
                grid[kind, 1:] = sample[np.linspace(0, len(sample) - 1, GRID - 1).astype(int)]
        return grid

    @cached_property
    def gains(self) -> Floats:
        """Each family's gain [kind, family, GRID] at the prices of the grid, and a last row of zeros for no family."""
        gains = np.zeros((len(self.knapsacks_of), self.families + 1, GRID))
        weight = np.empty(gains.shape[1:])
        for kind, prices in enumerate(self.price_grid):
            self._check()
            tabulate_gains(self.curves, kind, prices, weight, gains[kind])
        return gains


def _kinds(capacity: Ints, *tables: np.ndarray) -> Ints:
    """Number the knapsacks so that two share a number if they agree in capacity and in every table's column."""
    kind_of = np.empty(len(capacity), np.int64)
    alike: dict[tuple[int, bytes], list[int]] = {}
    kinds = 0
    for knapsack in range(len(capacity)):
        glance = b"".join(table[:: 1 + len(table) // 500, knapsack].tobytes() for table in tables)
        earlier = alike.setdefault((int(capacity[knapsack]), glance), [])
        same = (
            t for t in earlier if all(np.array_equal(table[:, t], table[:, knapsack]) for table in tables)
        )
        if (twin := next(same, None)) is not None:
            kind_of[knapsack] = kind_of[twin]
        else:
            earlier.append(knapsack)
            kind_of[knapsack], kinds = kinds, kinds + 1
    return kind_of
