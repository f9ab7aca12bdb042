"""From the master's patterns to plans."""

from collections.abc import Iterable

import numpy as np

from mkps.amounts import Ints
from mkps.methods.exact.master import Pattern
from mkps.methods.problem import Problem
from mkps.methods.run import Run
from mkps.plan import NOWHERE


def patterns_of(run: Run, home: Ints) -> list[Pattern]:
    layout = [(kind, np.flatnonzero(home == t)) for t, kind in enumerate(run.problem.kind_of.tolist())]
    return [Pattern(kind, members, run.packer.value(kind, members), True) for kind, members in layout]


def homes_of(problem: Problem, patterns: Iterable[Pattern]) -> Ints | None:
    """Give the patterns a knapsack each, first come first served, less the families that are taken.

    None if a required family is left out.
    """
    home = np.full(problem.families, NOWHERE)
    vacant = [knapsacks[::-1].tolist() for knapsacks in problem.knapsacks_of]
    overlapping = []
    for pattern in patterns:
        if (home[pattern.members] != NOWHERE).any():
            overlapping.append(pattern)
        elif vacant[pattern.kind] and len(pattern.members):
            home[pattern.members] = vacant[pattern.kind].pop()
    for pattern in overlapping:
        if vacant[pattern.kind]:
            home[pattern.members[home[pattern.members] == NOWHERE]] = vacant[pattern.kind].pop()
    return None if (home[problem.required] == NOWHERE).any() else home
