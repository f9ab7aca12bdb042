import numpy as np
import pytest

from mkps import Instance, Rule, generate, solve
from mkps.methods.lagrangian.rounds import Rounds
from tests.methods.brute_force import agrees_with_brute_force
from tests.oracle import shop

BOOK = generate(machines=3, periods=4, families=12, orders=150, seed=1)


def test_the_tree_alone_agrees_with_brute_force(monkeypatch):
    monkeypatch.setattr(Rounds, "_anneal", lambda *_: None)
    agrees_with_brute_force("exact", "families split", range(200))


def small_plant(seed):
    """An order book, an assignment problem or a facility location problem, too large for brute force."""
    random = np.random.RandomState(seed)
    if seed % 3 == 0:
        book = generate(
            machines=2, periods=2, families=3, orders=18, seed=seed, kind=["plant", "twins"][seed % 2]
        )
        return book.replace(max_knapsacks=[None, 2, 1])
    names, alone = [f"O{j}" for j in range(14)], seed % 3 == 1
    families = names if alone else ["F"]
    weight = random.randint(5, 26, (14, 4) if alone else 14)
    return Instance(
        knapsacks=list("ABCD"), capacity=[48] * 4 if alone else random.randint(70, 120, 4), families=families,
        setup_weight=[0] * len(families), setup_cost=random.randint(50, 200, (len(families), 4)) * (not alone),
        orders=names, family_of=np.arange(14) * alone, weight=weight, profit=-random.randint(10, 51, (14, 4)),
        rules=[Rule("accept", name if alone else "F", order=name) for name in names], max_knapsacks=None,
    )  # fmt: skip


def test_the_tree_alone_proves_what_a_mip_solver_proves(monkeypatch):
    monkeypatch.setattr(Rounds, "_anneal", lambda *_: None)
    branched = 0
    for seed in range(18):
        instance = small_plant(seed)
        ours, theirs = solve(instance), solve(instance, "mip")
        assert (ours.status, ours.objective) == ("optimal", theirs.objective), seed
        branched += ours.details.get("nodes", 1) > 1
    assert branched >= 5


def test_a_family_splits_only_as_far_as_it_may():
    instance = shop([5, 5, 5], {"A": (1, 2, [(4, 10), (4, 9), (4, 8)])})
    assert [solve(instance.replace(max_knapsacks=most)).objective for most in (1, 2, None)] == [8, 15, 21]


def test_the_scale_of_the_weights_does_not_change_the_optimum():
    book = generate(machines=2, periods=3, families=5, orders=40, seed=2)
    finer = book.replace(
        weight=book.weight * 3600, setup_weight=book.setup_weight * 3600, capacity=book.capacity * 3600 + 1
    )
    coarse, fine = solve(book), solve(finer)
    assert (coarse.status, fine.status, fine.objective) == ("optimal", "optimal", coarse.objective)


def test_a_solve_that_finishes_repeats_exactly():
    first, second = (solve(BOOK, gap=0.02) for _ in range(2))
    assert (first.stopped_by, first.plan, first.bound_units) == ("finished", second.plan, second.bound_units)
    assert first.gap <= 0.02


@pytest.mark.parametrize("method", ["exact", "search"])
def test_the_time_limit_and_stop_leave_a_plan_and_a_bound(method):
    result, seen = solve(BOOK, method, time_limit=1e-6), []
    assert result.stopped_by == "time_limit"
    assert 0 < result.objective < result.upper_bound
    result = solve(BOOK, method, on_progress=seen.append, should_stop=lambda: len(seen) > 1)
    assert (result.stopped_by, result.objective) == ("cancelled", max(moment.objective for moment in seen))
