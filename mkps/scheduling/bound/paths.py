"""A Lagrangian bound on the value: each order has a price, and each machine takes its longest path through time.

The rule that an order runs at most once, or exactly once, is dropped. Instead a machine pays an order's price each
time that it runs it, and all prices are added back. The price of an order that may be rejected is not negative.
Lateness beyond what is allowed has such a price too. So, at any prices, no schedule within that lateness is worth
more than the prices plus the best sequence of each machine. Each of the following steps can only raise
what a machine's best sequence is worth.

1. ``follows`` is dropped. A changeover waits only for the first earliest date of its family.
2. Times go on a ``Grid``. Runs and changeovers are rounded down to whole cells, and an order pays the late cost
   of the earliest end in its cell. An earliest date within or just after overtime moves to before that overtime.
3. An order leaves the sequence if it is shorter than a block, or if it ends more than ``reach`` after its due date
   and pays for that. It then takes no time, and earns what it could at best. It may have been a bridge, so a
   changeover may pass through its family. Otherwise each batch holds an order, and the changeovers need no triangle
   inequality.
4. Among the best sequences that are left, take one with the fewest orders, and then the fewest pairs within a batch
   that are not in their standing order (by when they turn late), and run it as early as it can. Where an order
   runs directly before one that stands before it, the second gains something, or it would be dropped; and
   swapping the two, which moves no other order, must break an earliest or a latest date, or cost more. A path
   may go back in the standing order only where that can be so. This is what keeps orders from repeating within a
   batch; it needs no agreement between earliest, due and latest dates.
"""

from collections.abc import Callable, Generator

import numpy as np

from mkps.methods.core.clock import Clock, Stopped
from mkps.methods.kernels.knapsack import HALT
from mkps.model.amounts import Floats, Ints
from mkps.scheduling.bound.grid import Grid
from mkps.scheduling.bound.volume import MARGIN
from mkps.scheduling.kernels import paths
from mkps.scheduling.kernels.lanes import LANES
from mkps.scheduling.problem import CANNOT, Problem
from mkps.scheduling.working_time import NEVER

_SLICE = 8_000_000  # of work between two yields
_LATENESS_SCALE = 0.1  # how fast the price of lateness moves, beside all other prices together
_LONG_AGO = -1 << 50


class Paths:
    """The relaxation. Its prices are one for each order, and last that of lateness beyond what is ``allowed``."""

    def __init__(self, problem: Problem, networks: list["Network"], allowed: Callable[[], int]) -> None:
        self._networks, self._allowed = networks, allowed
        self._table = np.empty(max(network.size for network in networks))
        self._profits = float(np.abs(problem.profit).max(axis=1).sum(dtype=float))
        self.lowest = np.append(np.where(problem.required, -np.inf, 0.0), 0.0)
        # A price is mostly that of the order's time, so it moves in proportion to that.
        runs = np.where(problem.run_time == CANNOT, problem.run_time.max(), problem.run_time).min(axis=1)
        lateness = max(1.0, allowed(), problem.late_weight.sum() / 4)
        self.scale = np.append(np.sqrt(runs / runs.mean()), _LATENESS_SCALE * problem.orders / lateness**2)

    def evaluate(self, prices: Floats, clock: Clock) -> Generator[None, None, tuple[float, Floats]]:
        """The bound at these prices, and its slope."""
        slope = np.append(np.ones(len(prices) - 1), self._allowed())
        bound, uses = float((prices * slope).sum()), np.zeros(len(prices))
        for network in self._networks:
            bound += yield from network.longest(prices, uses, self._table, clock)
        summed = abs(bound) + self._profits + float(np.abs(prices * slope).sum())
        return bound + MARGIN * summed, slope - uses


class Network:
    """One machine's orders, changeovers and grid, laid out for the kernels in a table of ``size`` floats."""

    def __init__(self, problem: Problem, machine: int, block: int, reach: int = NEVER) -> None:
        self._grid = grid = Grid(problem, machine, block)
        run = problem.run_time[:, machine]
        release = grid.first_with[grid.rows["regular"][grid.row_of(problem.earliest[:, machine])]]
        deadline = grid.row_of(problem.latest[:, machine])
        fits = (run != CANNOT) & (release + grid.cells(run) <= deadline)
        cut = grid.row_of(problem.due + reach)
        is_short = fits & (run < block)
        is_cut = fits & ~is_short & (cut < deadline) & (problem.late_cost > 0)
        self._outside = outside = np.flatnonzero(is_short | is_cut)
        lates = np.maximum(problem.earliest[:, machine] + run - problem.due, np.where(is_cut, reach, 0))
        steps = -(-lates // problem.late_step)[outside].astype(float)
        self._outside_profit = problem.profit[outside, machine] - problem.late_cost[outside] * steps
        self._outside_lateness = problem.late_weight[outside] * steps
        deadline = np.where(is_cut, cut, deadline)
        turns_late = np.searchsorted(grid.walls, problem.due, "right")
        first_step = np.minimum(
            np.where(problem.late_cost + problem.late_weight > 0, turns_late, NEVER), deadline + 1
        )
        kept = np.flatnonzero(fits & ~is_short & (release + grid.cells(run) <= deadline))
        kept = kept[np.lexsort((release[kept], first_step[kept], problem.family[kept]))]
        self._orders = orders = np.zeros(len(kept), paths.ORDER)
        orders["order"], orders["run"], orders["release"] = kept, grid.cells(run[kept]), release[kept]
        orders["deadline"], orders["first_step"] = deadline[kept], first_step[kept]
        for name in "due", "late_step", "late_weight":
            orders[name] = getattr(problem, name)[kept]
        self._profit, self._late_cost = problem.profit[kept, machine], problem.late_cost[kept]
        names, first, counts = np.unique(problem.family[kept], return_index=True, return_counts=True)
        self._families = families = np.zeros(len(names), paths.FAMILY)
        families["first"], families["stop"] = first, first + counts
        self._set_windows()
        if not len(outside):
            families["release"] = np.minimum.reduceat(orders["release"], first)
        origins, origin = np.unique(problem.origin[names], return_inverse=True)
        times, costs = _changeovers(problem, machine, origins, names, outside)
        is_alone = np.bincount(origin)[origin] == 1
        times[is_alone, origin[is_alone]] = np.inf
        targets, sources = np.nonzero(np.isfinite(times))
        self._arcs = arcs = np.zeros(len(targets), paths.ARC)
        arcs["time"], arcs["cost"] = grid.cells(times[targets, sources]), costs[targets, sources]
        families["arcs"] = np.searchsorted(targets, np.arange(len(names)))
        families["arcs_stop"] = np.searchsorted(targets, np.arange(len(names)), "right")
        self._lay_out(len(origins) + 1)
        families["origin"], arcs["source"] = self._origins[origin], self._origins[sources]
        self._work = 1 + self.size + len(grid.rows) * (20 * len(names) + len(arcs)) // LANES

    def _set_windows(self) -> None:
        """Set ``opens``, ``closes`` and ``fresh``, each from the orders of the same family."""
        orders, regular = self._orders, self._grid.rows["regular"]
        first_release = self._in_family(np.minimum, orders["release"], from_behind=True)
        orders["opens"] = first_release // LANES * LANES
        orders["closes"] = self._in_family(np.maximum, orders["deadline"]) // LANES * LANES + LANES - 1
        longest = self._in_family(np.maximum, orders["run"], from_behind=True)
        until = np.searchsorted(regular, regular[orders["release"]] + orders["run"] + longest) - 1
        orders["fresh"] = np.where(first_release < orders["release"], until, -1)

    def _in_family(self, extreme: np.ufunc, values: Ints, from_behind: bool = False) -> Ints:
        """The least or the largest value of each order and those before it in its family, or those behind it."""
        step = -1 if from_behind else 1
        parts = np.split(values, self._families["first"][1:])
        return np.concatenate([extreme.accumulate(part[::step])[::step] for part in parts])

    def _lay_out(self, origins: int) -> None:
        """Give each strip its place in the table. Those of the times come first, each with a margin in front."""
        orders, families, rows, count = self._orders, self._families, self._grid.rows, len(self._orders)
        margin = LANES * (1 + max(orders["run"].max(initial=0), self._arcs["time"].max(initial=0)) // LANES)
        times = np.zeros((3, margin + len(rows) + LANES))
        times[paths.WALL, margin:-LANES], times[paths.REGULAR, margin:-LANES] = (
            self._grid.walls,
            rows["regular"],
        )
        times[paths.WALL_BY_REGULAR, margin:-LANES] = self._grid.walls[self._grid.first_with]
        self._head, self._times = times.ravel(), margin + np.arange(3) * times.shape[1]
        self._strips = strips = np.zeros(2 * count + len(families) + origins, paths.STRIP)
        strips["closes"], strips["depth"] = len(rows) - 1, self._arcs["time"].max(initial=1) + 1
        for name in "opens", "closes":
            strips[name][: 2 * count] = np.tile(orders[name], 2)
        strips["depth"][: 2 * count] = np.append(orders["run"], self._in_family(np.maximum, orders["run"]))
        lengths = strips["closes"] - strips["opens"] + 1
        strips["at"] = times.size + np.cumsum(lengths) - lengths - strips["opens"]
        orders["begins"], orders["ends"], families["done"], self._origins = np.split(
            strips["at"].copy(), [count, 2 * count, 2 * count + len(families)]
        )
        decisions = np.cumsum(rows["cells"] > 0)
        rewritten = (decisions[strips["closes"]] - decisions[strips["opens"]]) @ np.minimum(
            strips["depth"], lengths
        )
        self._undo_at = times.size + int(lengths.sum())
        self.size = self._undo_at + int(rewritten)

    def longest(
        self, prices: Floats, uses: Floats, table: Floats, clock: Clock
    ) -> Generator[None, None, float]:
        """What the best path is worth at these prices. Its orders are counted in ``uses``."""
        orders, families, rows = self._orders, self._families, self._grid.rows
        gains = self._outside_profit - prices[self._outside] - prices[-1] * self._outside_lateness
        uses[self._outside] += gains > 0
        uses[-1] += self._outside_lateness[gains > 0].sum()
        worth = float(gains[gains > 0].sum())
        if not len(orders):
            return worth
        orders["worth"], orders["paid"], orders["stepped"] = (
            self._profit - prices[orders["order"]],
            0,
            _LONG_AGO,
        )
        orders["late_cost"] = self._late_cost + prices[-1] * orders["late_weight"]
        families["low"] = families["high"] = families["first"]
        table[: len(self._head)] = self._head
        network = orders, families, self._arcs, self._origins, rows, self._strips, self._times
        undo, size, step = table[self._undo_at :], 0, LANES * (1 + len(rows) // LANES * _SLICE // self._work)
        for row in range(0, len(rows), step):
            size = paths.sweep(*network, table, undo, size, row, min(row + step, len(rows)), clock.signals)
            yield
            if clock.signals[HALT]:
                raise Stopped
        ends = table[families["done"] + len(rows) - 1]
        if ends.max() <= 0:
            return worth
        paths.trace(*network, table, undo, size, int(ends.argmax()), uses)
        return worth + float(ends.max())


def _changeovers(
    problem: Problem, machine: int, origins: Ints, families: Ints, outside: Ints
) -> list[Floats]:
    """The least times and the least costs [family, origin], directly or by way of the orders ``outside``.

    The last origin is the machine's start. A forbidden changeover takes for ever.
    """
    outside = outside[np.argsort(problem.run_time[outside, machine])]
    bridges, shortest = np.unique(problem.family[outside], return_index=True)
    beyond, leads_to = np.unique(problem.origin[bridges], return_inverse=True)
    targets = np.append(bridges, families)
    cells = np.ix_([*beyond, *origins, problem.first_origin[machine]], targets)
    is_forbidden = problem.changeover_time[machine][cells] == CANNOT
    passing = problem.run_time[outside[shortest], machine], np.zeros(len(bridges))
    tables = []
    for whole, tolls in zip((problem.changeover_time, problem.changeover_cost), passing, strict=True):
        table = np.where(is_forbidden, np.inf, whole[machine][cells])
        table[-1, targets == problem.first_family[machine]] = 0
        for origin in range(len(beyond)):
            ways = np.flatnonzero(leads_to == origin)
            np.minimum(
                table, (table[:, ways] + tolls[ways]).min(axis=1, keepdims=True) + table[origin], out=table
            )
        tables.append(table[len(beyond) :, len(bridges) :].T.copy())
    return tables
