import itertools
import math

import numpy as np
import pytest

from mkps.methods.core.clock import Clock
from mkps.methods.patterns import partition
from mkps.methods.patterns.partition import Partitioning, PartitionSearch


def drawn(seed, scale):
    """Nine families and three kinds of knapsack, of which the last has two. Some rows have no slack."""
    random = np.random.RandomState(seed)
    columns = sorted(
        {
            (*sorted(random.choice(9, random.randint(1, 4), replace=False)), 9 + random.randint(3))
            for _ in range(random.choice([14, 45, 45]))
        }
    )
    problem = Partitioning(
        np.concatenate(columns),
        np.cumsum([len(column) for column in columns]),
        (random.randint(0, 20, len(columns)) * scale + random.randint(0, 3, len(columns))).astype(float),
        np.array([1] * 11 + [2]),
        9,
    )
    slack = np.flatnonzero(random.random_sample(12) < random.choice([0.1, 0.7]))
    return problem.with_slacks(slack, random.randint(0, 30, len(slack)) * float(scale))


def by_table(problem):
    """The least cost, from a table over how often each row is covered."""
    least = {(0,) * 12: 0}
    for index, _ in itertools.product(range(len(problem.cost)), range(2)):
        rows = set(problem.column(index).tolist())
        for covered, cost in list(least.items()):
            if all(covered[row] < problem.demand[row] for row in rows):
                more = tuple(count + (row in rows) for row, count in enumerate(covered))
                least[more] = min(least.get(more, math.inf), cost + problem.cost[index])
    return least.get(tuple(problem.demand), math.inf)


def cost_of(problem, solution):
    """A column that covers a knapsack's row alone may stand for several empty knapsacks."""
    covered = np.bincount(np.concatenate([problem.column(index) for index in solution]), minlength=12)
    twice = [index for index in solution if problem.column(index).tolist() == [11] and covered[11] == 1]
    assert (covered[:11] == 1).all() and covered[11] + len(twice) == 2
    return problem.cost[solution].sum() + problem.cost[twice].sum()


@pytest.mark.parametrize(
    ("scale", "any_solution", "saved_bytes"), [(1, False, 10**6), (10**6, False, 0), (1, True, 0)]
)
def test_it_finds_the_least_cost_and_its_bound_is_always_true(scale, any_solution, saved_bytes, monkeypatch):
    monkeypatch.setattr(partition, "_SAVED_BYTES", saved_bytes)
    outcomes, nodes = set(), 0
    for seed in range(15):
        problem, best = drawn(seed + 100 * any_solution, scale), math.inf
        least, search = (
            by_table(problem),
            PartitionSearch(problem, 400.0 * scale, Clock(math.inf), any_solution),
        )
        for solution in search.steps():
            if solution is not None:
                best = min(best, cost_of(problem, solution))
                search.cutoff = best - 0.99
            assert min(best, search.bound) <= least
        assert (best, search.bound) == (least, math.inf), seed
        outcomes.add(least < math.inf)
        nodes += search.nodes
    assert outcomes == {True, False}
    assert nodes > 20
