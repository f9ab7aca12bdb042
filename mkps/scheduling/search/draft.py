"""A schedule in the making, held in the arrays that the kernels change."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from mkps.model.amounts import Ints
from mkps.scheduling.kernels import placing
from mkps.scheduling.kernels.lines import (
    EDIT,
    FAR,
    JOB,
    LINK,
    MACHINE,
    OUT,
    PLACE,
    PRICES,
    SHIFT,
    SLOT,
    SPAN,
    Lines,
    refresh_all,
)
from mkps.scheduling.kernels.overtime import try_overtime
from mkps.scheduling.problem import CANNOT, FIRST, FREE, Problem, Sequences
from mkps.scheduling.working_time import NEVER

_NOISE = 0.3
_FORBIDDEN_RUNS = 4  # a forbidden changeover is as bad as missing a deadline by this many mean runs


class Draft:
    """It may break rules, at a price. It begins empty and strict."""

    def __init__(self, problem: Problem, links: np.ndarray | None = None) -> None:
        self.problem = problem
        orders, machines = problem.orders, problem.machines
        self.chains = _chains(problem)
        self.can_run = _can_run(problem, self.chains)
        self.mean_run = float(problem.run_time[self.can_run].mean()) if self.can_run.any() else 1.0
        self.required = np.append(problem.required, [True, True])
        self.shifts = np.zeros(len(problem.overtime), SHIFT)
        for shift, given in zip(self.shifts, problem.overtime, strict=True):
            shift["machine"], shift["cost"] = given.machine, given.cost
            shift["length"] = sum(end - start for start, end in given.spans)
        spans, states = _calendars(problem)
        self.lines = Lines(
            jobs=_jobs(problem, self.can_run),
            links=_links(problem, self.mean_run) if links is None else links,
            spans=spans,
            span_at=np.zeros((machines, 4 * spans.shape[1] + 1), np.uint32),
            sequence=np.zeros((machines + 3, orders + 2), np.uint32),
            slots=np.zeros((machines, int(self.can_run.sum(axis=0).max(initial=0)) + 2), SLOT),
            places=np.zeros(orders + 2, PLACE),
            machines=states,
            edits=np.zeros(2, EDIT),
            prices=np.zeros(1, PRICES),
        )
        self.lines.slots["family"][:, 0] = problem.first_family
        self.lines.slots["origin"][:, 0] = problem.first_origin
        self.lines.places["successor"] = -1
        for chain in self.chains:
            self.lines.places["successor"][chain[:-1]] = chain[1:]
        self.prices = self.lines.prices[0]
        # One step of lateness outweighs all that a few changes can do to the value.
        swing = np.abs(problem.profit).max(initial=0) + problem.changeover_cost.max(initial=0)
        swing += problem.late_cost.max(initial=0) + self.shifts["cost"].max(initial=0) + 1
        self.value_swing = float(swing)
        self.strict_lateness = 1024 * self.value_swing
        dearest = self.strict_lateness * problem.late_weight.max(initial=0)
        self.strict_fault = max(2.0**36, 2.0**20 * self.value_swing, 2.0**12 * dearest)
        self.load_strictly(Sequences(((),) * machines))

    def load_strictly(self, sequences: Sequences) -> None:
        """Load with the problem's own dates, and with prices that put faults first, then lateness, then value."""
        self.set_goal(self.strict_lateness, self.problem.latest)
        self.prices["doubt"], self.prices["fault"] = np.inf, self.strict_fault
        self.load(sequences)

    def load(self, sequences: Sequences) -> None:
        """Take these sequences, but for repeats and for orders on a machine that cannot run them."""
        lines, orders = self.lines, self.problem.orders
        self.shifts["open"] = 0
        self.shifts["open"][list(sequences.overtime)] = self.shifts["length"][list(sequences.overtime)]
        lines.places["machine"] = OUT
        is_taken = np.zeros(orders, bool)
        for machine, listed in enumerate(sequences.orders):
            row = np.array(list(dict.fromkeys(listed)), np.int64)
            row = row[self.can_run[row, machine] & ~is_taken[row]]
            is_taken[row] = True
            lines.sequence[machine, : len(row) + 2] = np.concatenate([[orders], row, [orders + 1]])
            lines.machines["size"][machine] = len(row)
            self._date(machine)
        self._freeze()

    def sequences(self) -> Sequences:
        sizes = self.lines.machines["size"].tolist()
        rows = (
            tuple(self.lines.sequence[machine, 1 : size + 1].tolist()) for machine, size in enumerate(sizes)
        )
        return Sequences(tuple(rows), tuple(np.flatnonzero(self.shifts["open"]).tolist()))

    @property
    def last_slots(self) -> np.ndarray:
        """They hold the sums of each line."""
        return self.lines.slots[np.arange(self.problem.machines), self.lines.machines["size"] + 1]

    @property
    def faults(self) -> int:
        return int(self.last_slots["faults"].sum())

    @property
    def is_out(self) -> np.ndarray:
        return self.lines.places["machine"][: self.problem.orders] == OUT

    def slots_of_orders(self, field: str) -> np.ndarray:
        """[order] What each order's slot adds to this sum of its line, or 0 if it is out."""
        places = self.lines.places[: self.problem.orders]
        sums, machine, position = self.lines.slots[field], places["machine"], places["position"]
        return np.where(
            self.is_out,
            0,
            sums[machine, position % sums.shape[1]] - sums[machine, (position - 1) % sums.shape[1]],
        )

    def price_faults(self, price: float) -> None:
        mantissa, exponent = math.frexp(price)
        self.prices["fault"] = math.ldexp(
            round(256 * mantissa) / 256, exponent
        )  # few digits keep the sums exact
        refresh_all(self.lines)

    def set_goal(self, lateness_price: float, latest: Ints) -> None:
        """Set what a unit of lateness costs, and the latest dates [order, machine]. A load must follow."""
        jobs = self.lines.jobs[:, :-2]
        jobs["late_price"] = self.problem.late_cost + lateness_price * self.problem.late_weight
        jobs["latest"] = np.clip(latest.T, 0, FAR)

    def in_turn(self, orders: Iterable[int], seed: int | None = None) -> Ints:
        """The orders by date, with those that are first on a machine before all, and each chain in one piece."""
        problem, chosen = self.problem, np.fromiter(orders, np.int64)
        date, step = self.dates(), np.zeros(problem.orders, np.int64)
        if seed is not None:
            noise = np.random.default_rng(seed).normal(0, _NOISE * problem.orders, problem.orders)
            date = date.argsort().argsort() + noise.astype(np.int64)
        head = np.arange(problem.orders)
        for chain in self.chains:
            is_first = problem.follows[chain[0]] == FIRST
            date[chain] = self.can_run[chain[0]].sum() - NEVER if is_first else date[chain].min()
            head[chain], step[chain] = chain[0], np.arange(len(chain))
        return chosen[np.lexsort((step[chosen], head[chosen], date[chosen]))]

    def dates(self) -> Ints:
        """By when each order should end."""
        return np.minimum(
            self.problem.due, np.where(self.can_run, self.problem.latest, 0).max(axis=1, initial=0)
        )

    def dispatch(self, orders: Ints) -> None:
        placing.dispatch(self.lines, orders, self.required)
        self._freeze()

    def place(self, orders: Ints) -> int:
        return placing.place(self.lines, orders, self.required)

    def toggle_overtime(self, shift: int, most: float) -> bool:
        """Open a closed shift or close an open one if that adds at most ``most`` to the cost, and say whether."""
        was_open, length = self.shifts[shift][["open", "length"]].item()
        try_overtime(self.lines, self.shifts, shift, 0 if was_open else length, most)
        return bool(self.shifts["open"][shift] != was_open)

    def _date(self, machine: int) -> None:
        """Count the machine's working time with the shifts that are open, and its jobs' dates in that time."""
        state, jobs = self.lines.machines[machine], self.lines.jobs[machine]
        spans = self.lines.spans[machine, : state["spans"]]
        is_open = np.append(self.shifts["open"] > 0, True)[spans["shift"]]
        spans["open"] = np.where(is_open, spans["length"], 0)
        spans["worked"] = np.cumsum(spans["open"])
        state["total"] = spans["worked"][-1]
        buckets = np.arange(self.lines.span_at.shape[1]) << state["grain"]
        self.lines.span_at[machine] = np.searchsorted(spans["worked"], buckets)
        for wall, worked in ("earliest", "release"), ("latest", "deadline"), ("wall_due", "due"):
            at = np.maximum(np.searchsorted(spans["start"], jobs[wall], side="right") - 1, 0)
            left = spans["open"][at] - np.clip(jobs[wall] - spans["start"][at], 0, spans["open"][at])
            jobs[worked] = spans["worked"][at] - left

    def _freeze(self) -> None:
        """Count the orders at the head of each line that can be nowhere else, and refresh the lines."""
        lines = self.lines
        lines.machines["frozen"] = 0
        for chain in self.chains:
            homes = np.flatnonzero(self.can_run[chain[0]])
            if self.problem.follows[chain[0]] == FIRST and len(homes) == 1:
                head = lines.sequence[homes[0], 1 : 1 + min(len(chain), lines.machines["size"][homes[0]])]
                if np.array_equal(head, chain):
                    lines.machines["frozen"][homes[0]] = len(chain)
        lines.slots["limit"][:, 0] = -1  # so that no refresh takes it for up to date
        refresh_all(lines)


def _chains(problem: Problem) -> list[list[int]]:
    """The orders that must run directly after one another, and those that must be first."""
    tied = np.flatnonzero(problem.follows >= 0).tolist()
    successor = dict(zip(problem.follows[tied].tolist(), tied, strict=True))
    heads = {*np.flatnonzero(problem.follows == FIRST).tolist(), *(successor.keys() - set(tied))}
    chains = [[head] for head in sorted(heads)]
    for chain in chains:
        while chain[-1] in successor:
            chain.append(successor[chain[-1]])
    return chains


def _can_run(problem: Problem, chains: Sequence[list[int]]) -> np.ndarray:
    """[order, machine] A chain runs on one machine, so it must be one that can run all of its orders."""
    can_run = problem.run_time != CANNOT
    for chain in chains:
        can_run[chain] = can_run[chain].all(axis=0)
    return can_run


def _jobs(problem: Problem, can_run: np.ndarray) -> np.ndarray:
    jobs = np.zeros((problem.machines, problem.orders + 2), JOB)
    jobs["follows"], jobs["latest"], jobs["wall_due"], jobs["step"] = FREE, FAR, FAR, 1
    jobs["family"][:, -2], jobs["origin"][:, -2] = problem.first_family, problem.first_origin
    jobs["family"][:, -1] = len(problem.origin)
    own = jobs[:, :-2]
    own["family"], own["origin"] = problem.family, problem.origin[problem.family]
    own["follows"] = np.where(problem.follows == FIRST, problem.orders, problem.follows)
    own["run"] = np.where(can_run, np.minimum(problem.run_time, FAR // 2), CANNOT).T
    own["earliest"] = np.clip(problem.earliest.T, 0, FAR)
    can_be_late = (problem.late_cost > 0) | (problem.late_weight > 0)
    own["wall_due"] = np.where(can_be_late, np.clip(problem.due, -FAR // 2, FAR), FAR)
    own["step"], own["profit"] = problem.late_step, problem.profit.T
    return jobs


def _links(problem: Problem, mean_run: float) -> np.ndarray:
    machines, origins, families = problem.changeover_time.shape
    links = np.zeros((machines, origins, families + 1), LINK)
    links["time"][..., :-1] = np.clip(problem.changeover_time, 0, FAR // 4)
    links["cost"][..., :-1] = problem.changeover_cost
    links["fault"][..., :-1][problem.changeover_time == CANNOT] = min(
        np.ceil(_FORBIDDEN_RUNS * mean_run), FAR
    )
    return links


def _calendars(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """Each machine's spans, which begin with an empty one, and its state."""
    listed = [[(0, 0, -1), *((start, end - start, -1) for start, end in own)] for own in problem.shifts]
    for at, shift in enumerate(problem.overtime):
        listed[shift.machine] += [(start, end - start, at) for start, end in shift.spans]
    spans = np.zeros((problem.machines, max(map(len, listed))), SPAN)
    states = np.zeros(problem.machines, MACHINE)
    for own, row, state in zip(listed, spans, states, strict=True):
        row["start"][: len(own)], row["length"][: len(own)], row["shift"][: len(own)] = np.array(
            sorted(own)
        ).T
        total, last = int(row["length"].sum()), int((row["start"] + row["length"]).max())
        state["spans"], state["grain"] = len(own), (total // (4 * spans.shape[1])).bit_length()
        state["pace"] = (total + 1) / (last + 1)
    return spans, states
