"""Column generation at one node.

Any duals give a true bound: their sum, plus for each knapsack the most that a pattern is worth after paying
them. Only such bounds are reported, so neither the LP's tolerances nor its estimated values can falsify a proof.
"""

import os
from typing import NamedTuple

import numpy as np

from mkps.amounts import Floats
from mkps.methods.exact.branching import Node
from mkps.methods.exact.master import Master, Pattern, Solution
from mkps.methods.exact.pricing import Pricer, Query
from mkps.methods.kernels.shortlist import BARRED
from mkps.methods.kernels.patterns import IMPOSSIBLE
from mkps.methods.run import Run

P = dict(box=0.02, effort=3e6, grow=1.5, shrink=0.8, dbg=0) | eval("dict(" + os.environ.get("P", "") + ")")


class Certificate(NamedTuple):
    bound: float
    duals: Floats  # [family]
    uppers: list[float]  # [group] the most that one of its patterns is worth


class ColumnGenerator:
    def __init__(self, run: Run) -> None:
        self.run, problem = run, run.problem
        self.typical_value = max(1.0, abs(run.profit) / problem.knapsacks)
        self.master, self.pricer = Master(problem, run.clock, self.typical_value), Pricer(run.packer)
        self.rounds = 0
        self.effort = int(P["effort"])

    def converge(
        self, node: Node, duals: Floats, width: float, exact: bool, whole_problem: bool, work: int = 1 << 60
    ) -> tuple[Certificate, Solution | None]:
        """Improve the bound from these duals until it settles the node, or meets the master's value."""
        run, master, limit = self.run, self.master, self.run.clock.work + work
        master.restrict(node)
        slack = P.get("s0", 0.02) * (run.bound - run.profit) if whole_problem and not self.rounds else 0.0
        best, added = self._price(node, np.where(node.required, duals, np.maximum(duals, 0)), exact, slack)
        solution, widest = None, 4 * run.problem.magnitude
        self.converged = True
        while True:
            if whole_problem:
                run.tighten(best.bound)
            if run.settles(best.bound):
                return best, None
            master.confine(best.duals - width, best.duals + width)
            solution = self._solve_master(exact)
            if solution is None:
                return best, None
            promised = best.bound - solution.value
            if not solution.confined and promised < self._tolerance(best.bound, exact):
                return best, solution
            if run.clock.work > limit:
                self.converged, self.width = False, width
                return best, solution
            trial, added = self._price(node, solution.duals, exact, P.get("sl", 0.1) * max(0, promised))
            if P["dbg"] > 1:
                print(
                    f"{run.clock.elapsed:.3f} r{self.rounds} ex={exact} lp {solution.value:.2f} best {best.bound:.2f} trial {trial.bound:.2f} w {width:.1f} cols {len(master.patterns)} conf {solution.confined} z {run.profit}"
                )
            gained = best.bound - trial.bound
            if gained > 0:
                best = trial
            if not added and (gained <= 0.5 * promised or promised < self._tolerance(best.bound, exact)):
                if not solution.confined or width >= widest:
                    if whole_problem:
                        run.tighten(best.bound)
                    return best, solution
                width *= 4
            elif gained > 0.5 * promised:
                width *= P["grow"]
            elif gained < -promised:
                width *= P["shrink"] if gained > -3 * promised else P.get("shrink2", 0.5)

    def rehearse(self) -> None:
        """Call every kernel of pricing once."""
        group, duals = Node.root(self.run.problem).groups[0], np.zeros(self.run.problem.families)
        self.master.best_worth(group, duals)
        for kernel in (self.pricer.search_sets, self.pricer.sweep_states):
            kernel(Query(group, duals, 0.0, 0.0, True, 0.0), self.effort)

    def _tolerance(self, bound: float, exact: bool) -> float:
        return max(0.01, (P.get("tol", 0.02) if exact else 0.1) * (bound - self.run.profit - 1))

    def _solve_master(self, exact: bool) -> Solution | None:
        """With ``exact``, patterns that enter the solution on an estimated value are packed first."""
        while (solution := self.master.solve()) is not None and exact:
            estimated = [pattern for pattern, _ in solution.chosen if not pattern.packed]
            if not self.master.add(self.packed(pattern.kind, pattern.members) for pattern in estimated):
                break
        return solution

    def packed(self, kind: int, members: np.ndarray) -> Pattern:
        return Pattern(int(kind), members, self.run.packer.value(kind, members), True)

    def _price(self, node: Node, duals: Floats, exact: bool, slack: float) -> tuple[Certificate, int]:
        """One round of pricing. Its bound may be ``slack`` above the best that these duals give."""
        self.rounds += 1
        rounding, uppers, patterns = self.pricer.rounding(duals), [], []
        hopeless = -2 * (self.run.problem.magnitude + float(np.abs(duals).sum()))
        step = 1e-7 + 4 * rounding + slack / self.run.problem.knapsacks
        for group in node.groups:
            floor = hopeless if group.anchored else 0.0
            threshold = max(floor, self.master.best_worth(group, duals))
            query = Query(group, duals, threshold + step, step, exact, rounding)
            self.pricer.price(query, self.effort * min(4, len(group.knapsacks)))
            uppers.append(max(floor, query.upper))
            patterns += query.patterns
            # Identical knapsacks need patterns that go together, so look among the families still unused.
            for _ in group.knapsacks[1:] if P.get("div", 1) else ():
                if not query.patterns:
                    break
                status = query.group.status.copy()
                status[query.patterns[-1].members] = BARRED
                query = Query(group._replace(status=status), duals, threshold + step, step, exact, rounding)
                self.pricer.price(query, self.effort // 10)
                patterns += query.patterns[-1:]
            self.run.clock.check()
        bound = duals.sum() + sum(
            upper * len(group.knapsacks) for upper, group in zip(uppers, node.groups, strict=True)
        )
        added = self.master.add(pattern for pattern in patterns if pattern.value != IMPOSSIBLE)
        return Certificate(float(bound) + rounding, duals, uppers), added
