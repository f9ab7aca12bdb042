"""Choosing among patterns with a MIP, through PuLP.

By a certificate, a plan earns its bound less the plan's *losses*: for each knapsack, how far its pattern is
below the best one in worth, and for each closed family, its dual. A better plan than the best so far can
lose only the gap between the two. So if all the patterns that lose no more than that can be listed, the best
choice among them is optimal.
"""

import numpy as np

from mkps.amounts import Floats
from mkps.methods.exact.branching import Node
from mkps.methods.exact.columns import Certificate, P
from mkps.methods.exact.heuristics import homes_of, patterns_of
from mkps.methods.exact.master import Pattern
from mkps.methods.exact.pricing import Pricer, Query
from mkps.methods.kernels.price_sets import MAX_FOUND
from mkps.methods.kernels.patterns import IMPOSSIBLE
from mkps.methods.run import Run

# The MIP's numbers are losses. Up to this size, a solver's tolerances are far below one unit of money.
_LARGEST_TRUSTED_LOSS = 1e6


def list_within(
    pricer: Pricer, root: Node, certificate: Certificate, loss: float, most: int, effort: int
) -> list[Pattern] | None:
    """All the patterns that lose at most ``loss``, or None if they are too many."""
    listed: list[Pattern] = []
    slack = loss + 2 * pricer.rounding(certificate.duals) + 1e-6
    for group, upper in zip(root.groups, certificate.uppers, strict=True):
        query = Query(
            group, certificate.duals, upper - slack, -np.inf, True, 0.0, min(most - len(listed), MAX_FOUND)
        )
        if not pricer.search_sets(query, effort * len(group.knapsacks)):
            return None
        listed += [pattern for pattern in query.patterns if pattern.value != IMPOSSIBLE]
    return listed


def choose(run: Run, root: Node, certificate: Certificate, patterns: list[Pattern], nodes: int) -> float:
    """Offer the best plan made of these patterns and the current plan's. Returns a bound on such plans."""
    from mkps.methods import solvers  # PuLP is slow to import, and most solves end without it

    duals, current = certificate.duals, patterns_of(run, run.plan.home)
    distinct = {(pattern.kind, pattern.members.tobytes()): pattern for pattern in [*current, *patterns]}
    patterns = [pattern for pattern in distinct.values() if len(pattern.members)]
    scale = max(1.0, (certificate.bound - run.profit) / _LARGEST_TRUSTED_LOSS)
    model = solvers.new_model("patterns")
    used = [model.add_variable(f"pattern_{at}", cat="Binary") for at in range(len(patterns))]
    in_group: list[list[solvers.Variable]] = [[] for _ in root.groups]
    with_family: list[list[solvers.Variable]] = [[] for _ in duals]
    losses = []
    for pattern, variable in zip(patterns, used, strict=True):
        group = root.group_of(pattern.kind, pattern.members)
        losses.append((variable, certificate.uppers[group] - pattern.value + duals[pattern.members].sum()))
        in_group[group].append(variable)
        for family in pattern.members.tolist():
            with_family[family].append(variable)
    for at, group in enumerate(root.groups):
        idle = model.add_variable(f"idle_{at}", 0, 0 if group.anchored else len(group.knapsacks))
        losses.append((idle, certificate.uppers[at]))
        model += (
            solvers.weighted((variable, 1) for variable in [idle, *in_group[at]]) == len(group.knapsacks),
            f"knapsacks_{at}",
        )
    for family, variables in enumerate(with_family):
        must_run = root.required[family] or (
            duals[family] > certificate.bound - run.profit + 1 and run.plan.home[family] >= 0
        )
        closed = model.add_variable(f"closed_{family}", 0, 0 if must_run else 1)
        losses.append((closed, 0 if must_run else duals[family]))
        model += solvers.weighted((variable, 1) for variable in [closed, *variables]) == 1, f"family_{family}"
    ceiling = 2 * _LARGEST_TRUSTED_LOSS * scale  # no better plan loses that much, so capping changes nothing
    model += solvers.weighted((variable, -min(loss, ceiling) / scale) for variable, loss in losses)

    def take(values: Floats) -> None:
        chosen = [pattern for pattern, value in zip(patterns, values, strict=True) if value > 0.5]
        if (home := homes_of(run.problem, chosen)) is not None:
            run.offer_setups(home)

    in_plan = {(pattern.kind, pattern.members.tobytes()) for pattern in current}
    start = [
        (variable, float((p.kind, p.members.tobytes()) in in_plan))
        for p, variable in zip(patterns, used, strict=True)
    ]
    outcome = solvers.optimise(
        model,
        used,
        run.clock,
        start=start,
        on_solution=take,
        mip_abs_gap=0.7 / scale,
        mip_max_nodes=nodes,
        **P.get("o", {}),
    )
    if outcome.values is not None:
        take(outcome.values)
    run.clock.check()
    trusted = scale == 1 and outcome.values is not None and len(used)
    return certificate.bound + outcome.bound + 0.1 if trusted else np.inf
