"""A schedule in the making, held in the arrays that the kernels change."""

import math

import numpy as np

from mkps.model.amounts import Flags, Ints
from mkps.scheduling.kernels import placing
from mkps.scheduling.kernels.lines import FAR, OUT, refresh_all
from mkps.scheduling.kernels.overtime import try_overtime
from mkps.scheduling.problem import CANNOT, FIRST, Problem, Sequences
from mkps.scheduling.search.arrays import empty_lines
from mkps.scheduling.working_time import NEVER


class Draft:
    """It may break rules, at a price. It begins empty, with strict prices."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.can_run: Flags = problem.run_time != CANNOT
        for chain in self.problem.chains:
            self.can_run[chain] = self.can_run[chain].all(axis=0)
        self.mean_run = float(problem.run_time[self.can_run].mean()) if self.can_run.any() else 1.0
        self.dates: Ints = np.minimum(problem.due, (problem.latest * self.can_run).max(axis=1, initial=0))
        self.required = np.append(problem.required, [True, True])
        self.lines, self.shifts = empty_lines(problem, self.can_run, self.mean_run)
        self.prices, self.orders = self.lines.prices[0], self.lines.orders[:-2]
        amounts = np.abs(problem.profit), problem.changeover_cost, problem.late_cost, self.shifts["cost"]
        # About the most that a move gains.
        self.swing = 1.0 + sum(float(each.max(initial=0)) for each in amounts)
        self._strict_lateness = 2.0**10 * self.swing
        dearest_step = self._strict_lateness * float(problem.late_weight.max(initial=0))
        self.strict_fault = max(2.0**36, 2.0**20 * self.swing, 2.0**12 * dearest_step)
        self._jobs_of = [np.flatnonzero(np.append(own, [True, True])) for own in self.can_run.T]
        self._latest: Ints | None = None
        self._is_dated = np.zeros(problem.machines, bool)
        self.load_strictly(Sequences(((),) * problem.machines))

    def set_goal(self, lateness_price: float, latest: Ints) -> None:
        """Set what a unit of lateness costs, and the latest dates [order, machine]. A load must follow."""
        self.orders["late_price"] = self.problem.late_cost + lateness_price * self.problem.late_weight
        if latest is not self._latest:
            self._latest, self._is_dated[:] = latest, False
            self.lines.jobs["latest"][:, :-2] = np.clip(latest.T, 0, FAR)

    def price_faults(self, price: float) -> None:
        # With few digits in the price, sums stay exact, and a refresh sees where they no longer change.
        mantissa, exponent = math.frexp(min(price, self.strict_fault))
        self.prices["fault"] = math.ldexp(round(256 * mantissa) / 256, exponent)
        refresh_all(self.lines)

    def load_strictly(self, sequences: Sequences) -> None:
        """Load with the problem's own dates, and with prices that put faults first, then lateness, then value."""
        self.set_goal(self._strict_lateness, self.problem.latest)
        self.prices["doubt"], self.prices["fault"] = np.inf, self.strict_fault
        self.load(sequences)

    def load(self, sequences: Sequences) -> None:
        """Take these sequences, but for repeats and for orders on a machine that cannot run them."""
        lines, count, shifts = self.lines, self.problem.orders, self.shifts
        opened = np.where(np.isin(np.arange(len(shifts)), sequences.overtime), shifts["length"], 0)
        self._is_dated[shifts["machine"][opened != shifts["open"]]] = False
        shifts["open"], self.orders["machine"] = opened, OUT
        is_taken = np.zeros(count, bool)
        for machine, listed in enumerate(sequences.orders):
            row = np.array(list(dict.fromkeys(listed)), np.int64)
            row = row[self.can_run[row, machine] & ~is_taken[row]]
            is_taken[row] = True
            lines.sequence[machine, : len(row) + 2] = np.concatenate([[count], row, [count + 1]])
            lines.machines["size"][machine] = len(row)
            if not self._is_dated[machine]:
                self._date(machine)
        self._freeze()

    def sequences(self) -> Sequences:
        rows = zip(self.lines.sequence, self.lines.machines["size"], strict=False)
        orders = tuple(tuple(row[1 : size + 1].tolist()) for row, size in rows)
        return Sequences(orders, tuple(np.flatnonzero(self.shifts["open"]).tolist()))

    @property
    def faults(self) -> int:
        last_slots = np.arange(self.problem.machines), self.lines.machines["size"] + 1
        return int(self.lines.slots["faults"][last_slots].sum())

    @property
    def is_out(self) -> Flags:
        return self.orders["machine"] == OUT

    @property
    def is_late_or_at_fault(self) -> Flags:
        machines, positions = self.orders["machine"], np.where(self.is_out, 0, self.orders["position"])
        late, faults = self.lines.slots["late"], self.lines.slots["faults"]
        is_at_fault = faults[machines, positions] > faults[machines, np.maximum(positions - 1, 0)]
        return (late[machines, positions] > 0) | is_at_fault

    def in_turn(self, keys: Ints) -> Ints:
        """All orders by these keys, but with those that are first on a machine before all, and each chain whole."""
        keys, head, step = keys.copy(), np.arange(len(keys)), np.zeros(len(keys), np.int64)
        for chain in self.problem.chains:
            is_first = self.problem.follows[chain[0]] == FIRST
            keys[chain] = self.can_run[chain[0]].sum() - NEVER if is_first else keys[chain].min()
            head[chain], step[chain] = chain[0], np.arange(len(chain))
        return np.lexsort((step, head, keys))

    def dispatch(self, orders: Ints, overtime: tuple[int, ...] = (), reluctance: int = 0) -> None:
        """Begin anew, with each of these orders in turn at the end of the line in which it ends soonest."""
        self.load(Sequences(((),) * self.problem.machines, overtime))
        placing.dispatch(self.lines, orders, self.required, reluctance)
        self._freeze()

    def place(self, orders: Ints) -> int:
        return placing.place(self.lines, orders, self.required)

    def toggle_overtime(self, shift: int) -> bool:
        """Close an open shift if that loses nothing, or open a closed one if that gains. Say whether it was done."""
        was_open, length = self.shifts[shift][["open", "length"]].item()
        try_overtime(self.lines, self.shifts, shift, *((0, 0.0) if was_open else (length, -0.5)))
        return bool(self.shifts["open"][shift] != was_open)

    def _date(self, machine: int) -> None:
        """Count the machine's working time with the shifts that are open, and its jobs' dates in that time."""
        state, jobs, own = self.lines.machines[machine], self.lines.jobs[machine], self._jobs_of[machine]
        spans = self.lines.spans[machine, : state["spans"]]
        opened = self.shifts[(self.shifts["machine"] == machine) & (self.shifts["open"] > 0)]
        into = spans["place"][:, None] - opened["place"]
        is_open = (spans["stop_shift"] == 0) | ((into >= 0) & (into < opened["length"])).any(axis=1)
        spans["open"] = np.where(is_open, spans["length"], 0)
        spans["worked"] = np.cumsum(spans["open"])
        state["total"] = spans["worked"][-1]
        buckets = np.arange(self.lines.span_at.shape[1]) << state["grain"]
        self.lines.span_at[machine] = np.searchsorted(spans["worked"], buckets)
        walls = np.array([jobs["earliest"][own], jobs["latest"][own], self.lines.orders["due"][own]])
        at = np.maximum(np.searchsorted(spans["start"], walls, side="right") - 1, 0)
        to_come = np.clip(spans["start"][at] + spans["open"][at] - walls, 0, spans["open"][at])
        jobs["release"][own], jobs["deadline"][own], jobs["due"][own] = spans["worked"][at] - to_come
        self._is_dated[machine] = True

    def _freeze(self) -> None:
        """Count the orders at the head of each line that can be nowhere else, and refresh the lines."""
        lines = self.lines
        lines.machines["frozen"] = 0
        for chain in self.problem.chains:
            homes = np.flatnonzero(self.can_run[chain[0]])
            is_pinned = self.problem.follows[chain[0]] == FIRST and len(homes) == 1
            if is_pinned and np.array_equal(lines.sequence[homes[0], 1 : 1 + len(chain)], chain):
                lines.machines["frozen"][homes[0]] = len(chain)
        refresh_all(lines)
