"""What is left to decide once some pairs are ruled out, some are placed, and some setups are made."""

from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.lagrangian.pairs import Pairs
from mkps.methods.lagrangian.problem import PairProblem
from mkps.model.amounts import Flags, Ints

NOTHING = np.empty(0, np.int64)


class Decisions(NamedTuple):
    """A set of plans. All positions are those of the whole problem's ``PairProblem``."""

    free: Ints  # the pairs that may still be used, rising
    placed: Ints  # the pairs that are used
    opened: Ints  # setups that are paid for, besides those of the placed pairs
    mandatory: Flags  # [row]

    def placing(self, pairs: Ints) -> "Decisions":
        return self._replace(placed=np.concatenate([self.placed, pairs]))

    def opening(self, setups: Ints) -> "Decisions":
        return self._replace(opened=np.concatenate([self.opened, setups]))

    def keeping(self, kept: Flags) -> "Decisions":
        """Only those of the free pairs that are marked stay free."""
        return self._replace(free=self.free[kept])


class Subproblem(NamedTuple):
    """Decisions with all that follows from them, and the free pairs as a problem of their own."""

    decisions: Decisions
    pairs: Pairs  # pair number k is decisions.free[k]; a setup that is paid for weighs and costs nothing
    setups: Ints  # [setup] its position in the whole problem
    earned: int  # by the decisions, in fine units

    @property
    def orders(self) -> Ints:
        """Those that have a free pair."""
        return np.flatnonzero(np.bincount(self.pairs.order))

    @property
    def knapsack(self) -> Ints:
        """[pair] its knapsack."""
        counts = np.diff(self.pairs.first_pair[self.pairs.first_setup])
        return np.repeat(np.arange(len(counts)), counts)

    def with_placed(self, chosen: Ints) -> Ints:
        """The placed pairs and these of its own, as positions in the whole problem."""
        return np.concatenate([self.decisions.placed, self.decisions.free[chosen]])


def subproblem(problem: PairProblem, decisions: Decisions) -> Subproblem | None:
    """Drop the pairs that no longer fit, and place each mandatory order that has one pair left.

    None if the decisions leave no plan.
    """
    whole, (free, placed, opened, mandatory) = problem.pairs, decisions
    rows, knapsack_of = len(whole.limit), problem.setup_knapsack
    paid = np.zeros(len(knapsack_of), bool)
    paid[opened] = True
    while True:
        paid[whole.setup[placed]] = True
        setups = paid.nonzero()[0]
        capacity = whole.capacity.copy()
        np.subtract.at(capacity, knapsack_of[setups], whole.setup_weight[setups])
        np.subtract.at(capacity, knapsack_of[whole.setup[placed]], whole.weight[placed])
        limit = whole.limit - np.bincount(
            np.concatenate([whole.order[placed], whole.setup_row[setups]]), minlength=rows
        )
        if capacity.min() < 0 or limit.min() < 0:
            return None
        room = capacity[knapsack_of] - whole.setup_weight * ~paid
        room[~paid & (limit[whole.setup_row] == 0)] = -1
        free = free[(whole.weight[free] <= room[whole.setup[free]]) & (limit[whole.order[free]] > 0)]
        order, mandatory = whole.order[free], mandatory & (limit > 0)
        options = np.bincount(order, minlength=rows)
        fewest = options[mandatory].min(initial=2)
        if fewest == 0:
            return None
        if fewest > 1:
            break
        placed = np.concatenate([placed, free[(mandatory & (options == 1))[order]]])
    if (waiting := pins_without_order(problem, decisions._replace(placed=placed))).any():
        waiting[whole.setup[free]] = False
        if waiting.any():
            return None
    earned = int(whole.profit[placed].sum()) - int(whole.setup_cost[setups].sum())
    setup = whole.setup[free]
    starts = np.ones(len(free), bool)
    starts[1:] = setup[1:] != setup[:-1]
    left = setup[starts]
    unpaid = ~paid[left]
    pairs = Pairs(
        capacity=capacity,
        first_setup=np.searchsorted(left, whole.first_setup),
        setup_weight=whole.setup_weight[left] * unpaid,
        setup_cost=whole.setup_cost[left] * unpaid,
        setup_row=np.where(unpaid, whole.setup_row[left], rows - 1),
        first_pair=np.append(starts.nonzero()[0], len(free)),
        order=order,
        weight=whole.weight[free],
        profit=whole.profit[free],
        setup=starts.cumsum() - 1,
        limit=limit,
        mandatory=mandatory,
    )
    return Subproblem(Decisions(free, placed, setups, mandatory), pairs, left, earned)


def root_of(problem: PairProblem) -> Subproblem | None:
    """The whole problem, with the pinned setups paid for. None if the rules plainly leave no plan."""
    pairs = problem.pairs
    decisions = Decisions(
        np.arange(len(pairs.order)), NOTHING, np.flatnonzero(problem.pinned), pairs.mandatory
    )
    return subproblem(problem, decisions) if problem.pins_are_open else None


def pins_without_order(problem: PairProblem, decisions: Decisions) -> Flags:
    """[setup] pinned, and given no order yet."""
    waiting = problem.pinned.copy()
    waiting[problem.pairs.setup[decisions.placed]] = False
    return waiting


def with_pins_met(
    problem: PairProblem, sub: Subproblem, assignment: Ints | None, random: np.random.RandomState
) -> Subproblem | None:
    """Place one order in each pinned setup that has none: one of the assignment's there, or else a light one."""
    waiting, pairs = pins_without_order(problem, sub.decisions), problem.pairs
    if not waiting.any():
        return sub
    options = sub.decisions.free if assignment is None else problem.pairs_in(assignment)
    options = options[waiting[pairs.setup[options]]]
    luck = random.uniform(1, 2, len(options))
    anchors: dict[int, int] = {}  # by order
    for pair in options[
        np.argsort(luck * (pairs.weight[options] + 1) if assignment is None else luck)
    ].tolist():
        if waiting[pairs.setup[pair]] and pairs.order[pair] not in anchors:
            anchors[pairs.order[pair]], waiting[pairs.setup[pair]] = pair, False
    return (
        None if waiting.any() else subproblem(problem, sub.decisions.placing(np.array([*anchors.values()])))
    )
