"""Column generation at one node.

Any duals give a true bound: their sum, plus for each knapsack the most that a pattern is worth after paying
them. Only such bounds are used, so neither the LP's tolerances nor estimated values can falsify a proof.
The duals are kept in a box around the best so far (Marsten's boxstep), which takes tens of rounds where
plain column generation takes hundreds.
"""

import math
from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.patterns import IMPOSSIBLE
from mkps.methods.kernels.shortlist import BARRED, EPSILON, FREE
from mkps.methods.patterns.branching import Node
from mkps.methods.patterns.master import Master, Pattern, Solution, packed_patterns
from mkps.methods.patterns.pricing import Pricer, Query
from mkps.methods.patterns.tools import PatternTools
from mkps.model.amounts import Floats
from mkps.model.evaluation import NOWHERE

_BOX_SHARE = 0.01  # the box's first half-width, as a share of what a running family earns
# The bound may stay above the master's value by this share of the gap, since branching is then quicker.
_TOLERANCE, _ROOT_TOLERANCE = 0.1, 0.02
# Pricing may miss the best pattern by this share of the gap at first, and later of what the master promises.
_FIRST_SLACK, _SLACK = 0.01, 0.1


class Certificate(NamedTuple):
    bound: float
    duals: Floats  # [family]
    uppers: list[float]  # [group] the most that one of its patterns is worth
    complete: bool  # whether pricing was complete; the bound is true either way


class ColumnGenerator:
    def __init__(self, tools: PatternTools) -> None:
        run = tools.run
        self._tools, self._run, profit = tools, run, max(1.0, abs(run.profit))
        self.master, self.pricer = (
            Master(tools.problem, run.clock, profit / tools.problem.knapsacks),
            Pricer(tools.packer),
        )
        self.master.add(packed_patterns(tools.packer, run.plan.home))
        # A family is first charged what it gains at the market price of capacity.
        # With one knapsack, duals of 0 are optimal.
        self.first_duals = np.where(
            tools.problem.knapsacks > 1, np.maximum(tools.relaxation.gain.max(axis=0), 0), 0
        )
        self.effort = 3_000_000  # the most work for one pricing problem
        self._usual_width = _BOX_SHARE * profit / max(1, int((run.plan.home != NOWHERE).sum()))
        self._root_width = 2 * self._usual_width

    def converge(
        self, node: Node, duals: Floats, *, work: int, exact: bool = True, is_root: bool = False
    ) -> tuple[Certificate, Solution | None]:
        """Improve the bound from these duals, until it prunes the node or meets the master's value.

        The master's last solution comes with it, unless the node is pruned or the LP fails.
        """
        run, master, limit = self._run, self.master, self._run.clock.work + work
        width, solution = self._root_width if is_root else self._usual_width, None
        master.restrict(node)
        duals, slack = (
            np.where(node.required, duals, np.maximum(duals, 0)),
            _FIRST_SLACK * (run.bound - run.profit),
        )
        best, _ = self._price(node, duals, exact, slack if duals.any() else 0)
        share, stalled = _ROOT_TOLERANCE if exact and is_root else _TOLERANCE, False
        while True:
            if is_root:
                run.record_bound(best.bound)
                self._root_width = min(width, self._usual_width)
            if run.can_prune(best.bound):
                return best, None
            if stalled:
                return best, solution
            master.confine(best.duals - width, best.duals + width)
            if (solution := self._solve_master(exact)) is None:
                return best, None
            promised = best.bound - solution.value
            tolerance = max(0.01, share * (best.bound - run.profit - 1))
            if (promised < tolerance and not solution.confined) or run.clock.work > limit:
                return best, solution
            trial, added = self._price(node, solution.duals, exact, _SLACK * max(0, promised))
            gained = best.bound - trial.bound
            best = (
                trial
                if gained > 0
                else best._replace(complete=best.complete and (trial.complete or bool(added)))
            )
            if added or (gained > promised / 2 and promised >= tolerance):
                width *= _box_growth(promised, gained)
            elif solution.confined and width < 4 * self._tools.problem.magnitude:
                width *= 4  # nothing is left inside the box
            else:
                stalled = True

    def narrow(self, node: Node, certificate: Certificate) -> Node:
        """Bar each family from the knapsacks where the certificate shows that it is in no better plan."""
        status, loss = node.status.copy(), self.allowed_loss(certificate)
        for group, upper in zip(node.groups, certificate.uppers, strict=True):
            useless = group.status == FREE
            useless[self.pricer.shortlist(Query(group, certificate.duals, upper - loss))] = False
            status[np.ix_(group.knapsacks, useless)] = BARRED
        return Node(node.problem, status, node.required)

    def allowed_loss(self, certificate: Certificate) -> float:
        """A better plan than the run's falls short of the certificate's bound by less than this."""
        return certificate.bound - self._run.profit - 1 + self.rounding(certificate)

    def rounding(self, certificate: Certificate) -> float:
        """More than floating point can add to the losses of a plan, by this certificate."""
        return 2 * self.pricer.rounding(certificate.duals) + 2 * EPSILON * abs(certificate.bound) + 1e-6

    def warm_up(self) -> None:
        """Call every kernel of pricing once."""
        group, duals = Node.root(self._tools.problem).groups[0], np.zeros(self._tools.problem.families)
        self.master.best_worth(group, duals)
        for kernel in (self.pricer.search_sets, self.pricer.search_states):
            kernel(Query(group, duals, 0.0, 0.0), self.effort)

    def _solve_master(self, exact: bool) -> Solution | None:
        """With ``exact``, patterns that enter the solution on an estimated value are packed first."""
        value = self._tools.packer.value
        while (solution := self.master.solve()) is not None and exact:
            estimated = [pattern for pattern, _ in solution.chosen if not pattern.packed]
            if not self.master.add(
                Pattern(kind, members, value(kind, members), True) for kind, members, *_ in estimated
            ):
                break
        return solution

    def _price(self, node: Node, duals: Floats, exact: bool, slack: float) -> tuple[Certificate, int]:
        """One round of pricing, whose bound may be ``slack`` above the best that these duals give.

        Returns that bound, and how many patterns changed the master.
        """
        rounding, uppers, patterns, complete = self.pricer.rounding(duals), [], [], True
        lowest = -2 * (self._tools.problem.magnitude + float(np.abs(duals).sum()))
        step = 1e-7 + 2 * rounding + slack / self._tools.problem.knapsacks  # ties are not worth exploring
        if not duals.any():  # every worth is a whole number
            step = max(step, 0.9)
        for group in node.groups:
            floor = lowest if group.anchored else 0.0
            threshold = max(floor, self.master.best_worth(group, duals)) + step
            query = Query(group, duals, threshold, step, exact, rounding)
            complete &= self.pricer.price(query, self.effort * min(4, len(group.knapsacks)))
            uppers.append(max(floor, query.upper))
            patterns += query.patterns
            # Identical knapsacks need patterns that go together, so look again among the families left over.
            for _ in group.knapsacks[1:]:
                if query.patterns:
                    status = query.group.status.copy()
                    status[query.patterns[-1].members] = BARRED
                    query = Query(group._replace(status=status), duals, threshold, step, exact, rounding)
                    self.pricer.price(query, self.effort // 10)
                    patterns += query.patterns[-1:]
            self._run.clock.check()
        terms = [
            *duals.tolist(),
            *np.repeat(uppers, [len(group.knapsacks) for group in node.groups]).tolist(),
        ]
        bound = math.fsum(terms)
        added = self.master.add(pattern for pattern in patterns if pattern.value != IMPOSSIBLE)
        return Certificate(bound + EPSILON * abs(bound), duals, uppers, complete), added


def _box_growth(promised: float, gained: float) -> float:
    """As in a trust region: wider where the master predicted the drop in the bound, narrower where it misled."""
    if gained > promised / 2:
        return 3.0 if gained > 0.8 * promised else 1.5
    return 1.0 if gained >= -promised else 0.8 if gained > -3 * promised else 0.5
