import math

import pytest

from mkps.methods.core.clock import Clock
from mkps.scheduling.bound import exact
from mkps.scheduling.incumbent import Incumbent
from tests.scheduling.oracle import brute_force, random_problem, score


def solved(problem):
    incumbent = Incumbent(problem)
    for _ in exact.solve_exactly(incumbent, Clock(math.inf)):
        pass
    return incumbent


@pytest.mark.parametrize("seeds", [range(60)])
def test_it_finds_and_proves_what_the_brute_force_finds(seeds):
    for seed in seeds:
        problem = random_problem(seed, orders=1 + seed % 5)
        incumbent, best = solved(problem), brute_force(problem)
        assert incumbent.is_impossible == (best is None), seed
        if best:
            assert score(problem, incumbent.best.sequences) == incumbent.bound == best[0], seed


def test_it_claims_nothing_when_it_runs_out_of_room(monkeypatch):
    monkeypatch.setattr(exact, "_MOST_LABELS", 20)
    problem = random_problem(0, orders=8, features=["late cost"])
    incumbent = solved(problem)
    assert (incumbent.best, incumbent.is_impossible) == (None, False)
    assert incumbent.bound == Incumbent(problem).bound
