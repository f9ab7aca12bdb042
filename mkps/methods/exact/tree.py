"""The exact method's order of work, and its search tree."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from mkps.amounts import Floats
from mkps.methods.exact.branching import Node, split
from mkps.methods.exact.columns import Certificate, ColumnGenerator, P
from mkps.methods.exact.heuristics import homes_of, patterns_of
from mkps.methods.exact.integer import choose, list_within
from mkps.methods.exact.master import Solution
from mkps.methods.kernels.shortlist import FORCED
from mkps.methods.relaxation import relax_at_one_price
from mkps.methods.run import Run
from mkps.methods.search import LocalSearch, whole_orders_matter
from mkps.plan import NOWHERE


class Waiting(NamedTuple):
    negated_bound: float
    ticket: int  # falling, so that the newest of equals comes first
    node: Node
    duals: Floats


def exact(run: Run) -> None:
    if run.closed:
        return
    problem = run.problem
    run.phase("search")
    local = LocalSearch(run)
    local.start_from(run.plan.home, exact=False)
    local.advance(int(P.get("ls", 5e6)), 30)
    run.offer_setups(local.best_home)
    if run.closed:
        return
    run.phase("root")
    tree = Tree(run, local)
    work = int(P.get("w0", 2e7))
    while tree.open and not run.closed:
        run.phase("tree")
        tree.explore(work)
        if not tree.open or run.closed:
            break
        run.phase("dive")
        if P.get("dive", 1):
            tree.dive()
        run.phase("search")
        local.start_from(run.plan.home, exact=tree.coarse)
        local.advance(int(work * P.get("lsf", 0.5)), 1 << 40)
        run.phase("mip")
        if P.get("mip", 1) and work >= P.get("mipat", 4e7) and not run.closed:
            tree.integer_step(work)
        if P["dbg"]:
            print(
                f"{run.clock.elapsed:.2f} work {run.clock.work / 1e6:.0f} z {run.profit} ub {run.bound} nodes {run.details['nodes']} open {len(tree.open)} cols {len(tree.columns.master.patterns)} rounds {tree.columns.rounds}"
            )
        work *= 2


class Tree:
    def __init__(self, run: Run, local: LocalSearch) -> None:
        self.run, self.local, problem = run, local, run.problem
        self.columns = columns = ColumnGenerator(run)
        self.open: list[Waiting] = []
        self._tickets = itertools.count(0, -1)
        self._unresolved = -np.inf  # the highest bound among nodes that were set aside
        self._importance = 1 + problem.curves.setup_weight + problem.totals[0].max(axis=0).astype(float)
        self.coarse = whole_orders_matter(run)
        run.details["nodes"] = 1

        self.root = Node.root(problem)
        columns.master.add(patterns_of(run, run.plan.home))
        duals = np.maximum(relax_at_one_price(problem).gain.max(axis=0), 0)
        width = P["box"] * max(1, abs(run.profit)) / max(1, (run.plan.home != NOWHERE).sum())
        self.width = width * P.get("nw", 0.2)
        if not self.coarse:
            certificate, solution = columns.converge(self.root, duals, width, False, True)
            duals, width = certificate.duals, width / 10
            self._round(solution)
        self.certificate, self.solution = columns.converge(self.root, duals, width, True, True)
        self._round(self.solution)
        if not run.settles(self.certificate.bound):
            self.certificate, self.solution = columns.converge(
                self.root, self.certificate.duals, self.width, True, True
            )
        self._push(self.root, self.certificate.bound, self.certificate.duals)
        self._listed_loss = 0.0

    def explore(self, work: int) -> None:
        run = self.run
        limit = run.clock.work + work
        while self.open and not run.closed and run.clock.work < limit:
            negated_bound, _, node, duals = heapq.heappop(self.open)
            bound, following = -negated_bound, node
            while following is not None:
                following, bound, duals = self._visit(following, bound, duals)
                if (
                    following is not None
                    and self.open
                    and bound < run.profit + P.get("plunge", 0.5) * (-self.open[0].negated_bound - run.profit)
                ):
                    self._push(following, bound, duals)
                    break
            run.tighten(max(self._unresolved, -self.open[0].negated_bound if self.open else -np.inf))

    def _visit(self, node: Node, bound: float, duals: Floats) -> tuple[Node | None, float, Floats]:
        run, solution = self.run, None
        if node.decided:
            self._unresolved = max(self._unresolved, min(bound, self._value_of(node)))
            return None, bound, duals
        if not run.settles(bound):
            run.details["nodes"] += 1
            certificate, solution = self.columns.converge(node, duals, self.width, True, False)
            bound, duals = min(bound, certificate.bound), certificate.duals
            self._round(solution, run.details["nodes"] % P.get("every", 5) == 0)
        if run.settles(bound):
            self._unresolved = max(self._unresolved, bound)
            return None, bound, duals
        flow = np.zeros((len(node.groups), run.problem.families))
        for pattern, share in solution.chosen if solution else ():
            flow[node.group_of(pattern.kind, pattern.members), pattern.members] += share
        first, second = split(node, flow, self._importance)
        self._push(second, bound, duals)
        return first, bound, duals

    def _value_of(self, node: Node) -> float:
        run, forced = self.run, node.status == FORCED
        home = np.where(forced.any(axis=0), forced.argmax(axis=0), NOWHERE)
        fits = all(
            run.packer.fits(kind, np.flatnonzero(home == t)) for t, kind in enumerate(run.problem.kind_of)
        )
        if not fits or (home[node.required] == NOWHERE).any():
            return -np.inf
        run.offer_setups(home)
        run.clock.check()
        return sum(
            run.packer.pack(kind, np.flatnonzero(home == t)).upper
            for t, kind in enumerate(run.problem.kind_of)
        )

    def _push(self, node: Node, bound: float, duals: Floats) -> None:
        heapq.heappush(self.open, Waiting(-bound, next(self._tickets), node, duals))

    def _round(self, solution: Solution | None, improve: bool = True) -> None:
        run = self.run
        if solution is None or run.closed:
            return
        whole = all(share > 1 - 1e-6 for _, share in solution.chosen) and not solution.confined
        if (whole or improve) and (
            home := homes_of(run.problem, (pattern for pattern, _ in solution.chosen))
        ) is not None:
            if whole:
                run.offer_setups(home)
            else:
                self.local.start_from(home, exact=self.coarse)
                self.local.advance(int(P.get("rw", 1)), 1000)

    def dive(self) -> None:
        run, node, duals = self.run, self.root, self.certificate.duals
        skip = self.run.details["nodes"]
        while not run.closed:
            certificate, solution = self.columns.converge(node, duals, self.width, True, False)
            if solution is None:
                return
            self._round(solution)
            duals = certificate.duals
            loose = [(p, s) for p, s in solution.chosen if s < 1 - 1e-6 and len(p.members)]
            if not loose or solution.confined:
                return
            pattern = loose[skip % min(4, len(loose))][0]
            skip //= 4
            knapsack = node.groups[node.group_of(pattern.kind, pattern.members)].knapsacks[0]
            node = node.barring(np.arange(run.problem.families), [knapsack]).forcing(
                pattern.members, knapsack
            )

    def integer_step(self, work: int) -> None:
        run, certificate = self.run, self.certificate
        most = int(work / P.get("per", 20000))
        loss = certificate.bound - run.profit - 1
        full = loss
        while loss > (1 if loss == full else 1.3) * self._listed_loss and loss > 0.01:
            listed = list_within(
                self.columns.pricer, self.root, certificate, loss, most, work // run.problem.knapsacks // 4
            )
            run.clock.check()
            if listed is not None:
                t = run.clock.elapsed
                bound = choose(run, self.root, certificate, listed, most // 10)
                if P["dbg"]:
                    print(
                        "  listed",
                        len(listed),
                        "loss",
                        loss,
                        "gap",
                        certificate.bound - run.profit,
                        "bound",
                        bound,
                        "t",
                        run.clock.elapsed - t,
                    )
                run.tighten(max(bound, certificate.bound - loss - 0.5e-6))
                self._listed_loss = loss
                return
            loss *= 0.6
