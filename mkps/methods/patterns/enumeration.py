"""Listing all the promising patterns, and choosing among them by set partitioning.

By a certificate, a plan earns its bound less the plan's *losses*: for each knapsack, how far its pattern is
below the best one in worth, and for each closed family, its dual. A better plan than the best so far can
lose only the gap between the two. So if all the patterns that lose no more than that can be listed, the best
choice among them is optimal. Shorter lists come first: they usually hold that choice, which narrows the gap.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mkps.methods.kernels.patterns import IMPOSSIBLE
from mkps.methods.kernels.price_sets import MAX_FOUND
from mkps.methods.kernels.shortlist import EPSILON
from mkps.methods.patterns.columns import Certificate
from mkps.methods.patterns.heuristics import homes_of
from mkps.methods.patterns.master import Pattern
from mkps.methods.patterns.partition import MAX_ROWS, Partitioning, PartitionSearch
from mkps.methods.patterns.pricing import Query
from mkps.methods.patterns.tools import PatternTools
from mkps.methods.patterns.tree import Tree

_FIRST_PATTERNS, _PATTERNS_PER_KNAPSACK = 1_000, 20
_LISTING_WORK, _HANDLING_WORK, _SEARCH_WORK = 10_000, 1_000, 10_000  # per pattern
_AIM = 2  # the most that a plan from a list may lose, as a multiple of what its patterns may
_LISTINGS = 4  # tried for each length of list
_END = np.zeros(0, np.int64)  # stands for the end of a search


class PatternList(NamedTuple):
    """All the patterns that lose less than ``loss``."""

    loss: float
    patterns: list[Pattern]
    groups: list[int]  # [pattern]


class Model(NamedTuple):
    problem: Partitioning
    patterns: list[Pattern]  # of the first columns; the others leave a knapsack empty or close a family
    sure_loss: float  # of the families that are in no pattern


class Enumeration:
    def __init__(self, tools: PatternTools, tree: Tree) -> None:
        self._tools, self._run = tools, tools.run
        self._tree, self._columns, self._root = tree, tree.columns, tree.root
        self.complete = False  # whether the search under way covers every better plan

    def steps(self) -> Iterator[None]:
        """Search ever longer lists, and yield between pieces of work. The root must be bounded."""
        certificate = self._tree.certificate
        most, pool = (
            _FIRST_PATTERNS + _PATTERNS_PER_KNAPSACK * self._tools.problem.knapsacks,
            PatternList(0.0, [], []),
        )
        while not self.complete and most < 4 * MAX_FOUND:
            shorter, gap = pool, self._columns.allowed_loss(certificate)
            too_much = np.inf
            for _ in range(_LISTINGS):
                if (loss := _next_loss(pool, most, gap, too_much)) < min(gap, 1.15 * pool.loss):
                    break
                if (longer := self._list(certificate, loss, min(most, MAX_FOUND))) is None:
                    too_much = loss
                pool = longer or pool
                yield
                if pool.loss >= gap or (longer and len(pool.patterns) > most / 4):
                    break
            if pool is not shorter:
                if (model := self._model(certificate, pool)) is None:
                    return
                yield from self._search(certificate, pool.loss, model, most * _SEARCH_WORK)
            most *= 4

    def _list(self, certificate: Certificate, loss: float, most: int) -> PatternList | None:
        """None if the patterns are more than ``most``, or take too long to find."""
        clock, pool = self._run.clock, PatternList(loss, [], [])
        limit = clock.work + most * _LISTING_WORK
        for at, (group, upper) in enumerate(zip(self._root.groups, certificate.uppers, strict=True)):
            query = Query(group, certificate.duals, upper - loss, most=most - len(pool.patterns))
            complete = self._columns.pricer.search_sets(query, limit - clock.work)
            clock.count(_HANDLING_WORK * len(query.patterns))
            clock.check()
            if not complete:
                return None
            found = [p for p in query.patterns if p.value != IMPOSSIBLE and len(p.members)]
            pool.patterns.extend(found)
            pool.groups.extend([at] * len(found))
        return pool

    def _model(self, certificate: Certificate, pool: PatternList) -> Model | None:
        """Set partitioning with a row for each group, and for each family that two knapsacks may want.

        A family that only one knapsack wants needs no row: that knapsack's other patterns pay for closing it.
        """
        root, groups, sizes = (
            self._root,
            np.array(pool.groups, np.int64),
            [len(p.members) for p in pool.patterns],
        )
        demand = np.array([len(group.knapsacks) for group in root.groups])
        members = np.concatenate([groups[:0], *(pattern.members for pattern in pool.patterns)])
        owner = np.repeat(np.arange(len(groups)), sizes)
        wants = np.zeros((len(demand), len(root.required)), bool)
        wants[groups[owner], members] = True
        contested = (demand @ wants > 1) | root.required
        if contested.sum() + len(demand) > MAX_ROWS:
            return None
        duals, rounding = certificate.duals, self._columns.pricer.rounding(certificate.duals)
        closing = duals * ~contested * (1 - EPSILON * len(duals))  # so that no sum of them is rounded up
        idle_loss = np.array(certificate.uppers) + wants @ closing - rounding
        paid = np.bincount(owner, (duals * contested)[members], len(groups))
        loss = idle_loss[groups] + paid - np.array([pattern.value for pattern in pool.patterns])
        row_of, first_group, kept = contested.cumsum() - 1, int(contested.sum()), contested[members]
        rows = np.split(row_of[members[kept]], np.bincount(owner[kept], minlength=len(groups)).cumsum())
        best = {(groups[at], rows[at].tobytes()): at for at in np.argsort(-loss, kind="stable").tolist()}
        columns = sorted(best.values())
        problem = Partitioning(
            np.concatenate(
                [groups[:0], *(part for at in columns for part in (rows[at], [first_group + groups[at]]))]
            ),
            np.cumsum([len(rows[at]) + 1 for at in columns], dtype=np.int64),
            loss[columns],
            np.r_[np.ones(first_group, np.int64), demand],
            first_group,
        )
        closable, may_idle = (
            contested & ~root.required,
            np.flatnonzero([not group.anchored for group in root.groups]),
        )
        problem = problem.with_slacks(row_of[closable], duals[closable])
        problem = problem.with_slacks(first_group + may_idle, idle_loss[may_idle])
        unwanted = ~contested & ~wants.any(axis=0)
        return Model(problem, [pool.patterns[at] for at in columns], float(closing[unwanted].sum()))

    def _search(
        self, certificate: Certificate, listed_loss: float, model: Model, work: float
    ) -> Iterator[None]:
        """Search for about this much work or, once the list covers the gap, to the end."""
        run, clock = self._run, self._run.clock
        # The best choice from a short list seldom loses much more than its patterns may, and a tight cutoff is quick.
        aim = _AIM * listed_loss
        search = PartitionSearch(
            model.problem, min(aim, self._columns.allowed_loss(certificate)) - model.sure_loss, clock
        )
        steps, rounding = search.steps(), self._columns.rounding(certificate)
        while work > 0 or self.complete:
            before = clock.work
            solution = next(steps, _END)
            work -= clock.work - before
            if solution is not None and len(solution):
                chosen = (model.patterns[at] for at in solution if at < len(model.patterns))
                if (home := homes_of(self._tools.problem, chosen)) is not None:
                    self._tools.pack_and_keep(home)
            gap = self._columns.allowed_loss(certificate)
            search.cutoff, self.complete = min(aim, gap) - model.sure_loss, listed_loss >= gap
            least_loss = min(model.sure_loss + search.bound, np.inf if self.complete else listed_loss)
            run.record_bound(certificate.bound - least_loss + rounding)
            if solution is _END:
                break
            yield
        run.details["nodes"] += search.nodes


def _next_loss(pool: PatternList, most: int, gap: float, too_much: float) -> float:
    """A loss that should give nearly ``most`` patterns. Their number grows roughly as its third power."""
    if not pool.loss:
        return min(gap / 8, too_much / 4)
    loss = pool.loss * (most / (1 + len(pool.patterns))) ** (1 / 3)
    return min(
        gap if gap < 1.2 * loss else loss, (pool.loss * too_much) ** 0.5 if loss > too_much / 1.2 else np.inf
    )
