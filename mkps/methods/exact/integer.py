"""Choosing among all the promising patterns with a MIP, through PuLP.

By a certificate, a plan earns its bound less the plan's *losses*: for each knapsack, how far its pattern is
below the best one in worth, and for each closed family, its dual. A better plan than the best so far can
lose only the gap between the two. So if all the patterns that lose no more than that can be listed, the best
choice among them is optimal.
"""

import numpy as np

from mkps.amounts import Floats
from mkps.methods.core.run import Run
from mkps.methods.exact.branching import Node
from mkps.methods.exact.columns import Certificate, ColumnGenerator
from mkps.methods.exact.heuristics import homes_of
from mkps.methods.exact.master import Pattern, packed_patterns
from mkps.methods.exact.pricing import Query
from mkps.methods.kernels.patterns import IMPOSSIBLE
from mkps.methods.kernels.price_sets import MAX_FOUND

# The MIP's numbers are losses. Up to this size, a solver's tolerances are far below one unit of money.
_LARGEST_TRUSTED_LOSS = 1e5
_WORK_PER_PATTERN = 20_000
_FIRST_WORK = 40_000_000
# The solver does well while each knapsack has few patterns to choose from; otherwise the tree is quicker.
_PATTERNS_PER_KNAPSACK = 60


class IntegerStep:
    def __init__(self, run: Run, columns: ColumnGenerator, root: Node) -> None:
        self._run, self._columns, self._root = run, columns, root
        self._next_work = _FIRST_WORK

    def attempt(self, certificate: Certificate, work: int) -> None:
        """Solve the MIP if the patterns within the gap, or within most of it, are few enough for this work."""
        run, gap = self._run, self._columns.allowed_loss(certificate)
        if (
            work < self._next_work
            or gap > _LARGEST_TRUSTED_LOSS
            or self._columns.pricer.rounding(certificate.duals) > 1e-3
        ):
            return
        run.phase("integer step")
        for loss in (gap, 0.6 * gap):
            patterns = self._list(certificate, loss, work)
            run.clock.check()
            if patterns is not None:
                bound = self._choose(certificate, patterns, nodes=work // (10 * _WORK_PER_PATTERN))
                # A plan with a pattern that is not listed loses at least ``loss``.
                run.record_bound(max(bound, run.profit if loss == gap else certificate.bound - loss + 0.01))
                self._next_work = work * (2 if bound < run.profit + 1 else 8)
                return

    def _list(self, certificate: Certificate, loss: float, work: int) -> list[Pattern] | None:
        """All the patterns that lose less than ``loss``, or None if they are too many."""
        listed: list[Pattern] = []
        most = min(
            work // _WORK_PER_PATTERN,
            _PATTERNS_PER_KNAPSACK * self._run.problem.knapsacks + work // 10**6,
            MAX_FOUND,
        )
        limit = self._run.clock.work + work // 10
        for group, upper in zip(self._root.groups, certificate.uppers, strict=True):
            query = Query(group, certificate.duals, upper - loss, most=most - len(listed))
            if not self._columns.pricer.search_sets(query, limit - self._run.clock.work):
                return None
            listed += [pattern for pattern in query.patterns if pattern.value != IMPOSSIBLE]
        return listed

    def _choose(self, certificate: Certificate, patterns: list[Pattern], nodes: int) -> float:
        """Offer the best plan made of these patterns and the current plan's. Returns a bound on such plans."""
        from mkps.methods.models import solvers  # PuLP is slow to import, and most solves end without it

        run, root, duals = self._run, self._root, certificate.duals
        current = {pattern.key: pattern for pattern in packed_patterns(run.packer, run.plan.home)}
        patterns = [p for p in (current | {p.key: p for p in patterns}).values() if len(p.members)]
        if not patterns:
            return np.inf
        model = solvers.new_model("patterns")
        used = [model.add_variable(f"pattern_{at}", cat="Binary") for at in range(len(patterns))]
        in_group: list[list[solvers.Variable]] = [[] for _ in root.groups]
        with_family: list[list[solvers.Variable]] = [[] for _ in duals]
        losses = []
        for pattern, variable in zip(patterns, used, strict=True):
            at = root.group_of(pattern.kind, pattern.members)
            losses.append((variable, certificate.uppers[at] - pattern.value + duals[pattern.members].sum()))
            in_group[at].append(variable)
            for family in pattern.members.tolist():
                with_family[family].append(variable)
        for at, group in enumerate(root.groups):
            idle = model.add_variable(
                f"idle_{at}", 0, 0 if group.anchored else len(group.knapsacks), "Integer"
            )
            losses.append((idle, certificate.uppers[at]))
            model += (
                solvers.weighted((v, 1) for v in [idle, *in_group[at]]) == len(group.knapsacks),
                f"knapsacks_{at}",
            )
        for family, variables in enumerate(with_family):
            closed = model.add_variable(f"closed_{family}", 0, 0 if root.required[family] else 1, "Integer")
            losses.append((closed, duals[family]))
            model += solvers.weighted((v, 1) for v in [closed, *variables]) == 1, f"family_{family}"
        # No better plan loses that much, so the cap changes no answer, and it keeps the numbers small.
        cap = certificate.bound - run.profit + 2
        model += solvers.weighted((variable, -np.clip(loss, -cap, cap)) for variable, loss in losses)

        def take(values: Floats) -> None:
            chosen = [pattern for pattern, value in zip(patterns, values, strict=True) if value > 0.5]
            if (home := homes_of(run.problem, chosen)) is not None:
                run.pack_and_keep(home)

        start = [
            (variable, float(pattern.key in current))
            for pattern, variable in zip(patterns, used, strict=True)
        ]
        outcome = solvers.optimise(
            model,
            used,
            run.clock,
            start=start,
            on_solution=take,
            mip_abs_gap=0.7,
            mip_max_nodes=nodes,
            parallel="off",
        )
        if outcome.values is None:
            return np.inf
        take(outcome.values)
        run.clock.check()
        return certificate.bound + outcome.bound + 0.2
