import itertools
import math
import random

import numpy as np
import pytest

from mkps import Rule, generate, solve
from mkps.errors import RuleConflict
from mkps.methods.core.clock import Clock
from mkps.methods.core.run import Run
from mkps.methods.kernels.shortlist import BARRED, FORCED, FREE
from mkps.methods.patterns import branch_and_price
from mkps.methods.patterns.branching import Group
from mkps.methods.patterns.heuristics import Heuristics
from mkps.methods.patterns.packing import Packer
from mkps.methods.patterns.pricing import Pricer, Query
from mkps.methods.patterns.problem import Problem
from mkps.methods.patterns.surrogate import pooled_tools, share_out
from mkps.methods.patterns.tools import PatternTools
from mkps.methods.settings import Settings
from tests.methods.brute_force import agrees_with_brute_force
from tests.oracle import brute_force, shop

KINDS = [
    ("plant", "family"),
    ("plant", "strong"),
    ("twins", "weak"),
    ("tight", "paper"),
    ("plant", "uncorrelated"),
]


@pytest.fixture
def no_local_search(monkeypatch):
    """The local search finds most optima by itself, which would hide a bound that cuts them off."""
    monkeypatch.setattr("mkps.methods.patterns.local_search.LocalSearch.advance", lambda *_, **__: None)
    monkeypatch.setattr("mkps.methods.patterns.refill.Refiller.improve", lambda *_: None)


def medium(kind, profits, seed, families=14):
    instance, rng = generate(3, families, (1, 4), kind=kind, profits=profits, seed=seed), random.Random(seed)
    order = rng.randrange(len(instance.orders))
    rules = [
        Rule("pin", rng.choice(instance.families), knapsack="K2"),
        Rule(
            rng.choice(["accept", "reject"]),
            instance.families[instance.family_of[order]],
            order=instance.orders[order],
        ),
    ]
    return instance.replace(rules=rules if seed % 2 else [])


@pytest.mark.parametrize(("kind", "profits"), KINDS)
def test_medium_instances_agree_with_mip(kind, profits):
    for seed in range(2):
        instance, seen = medium(kind, profits, seed, families=10), []
        result, reference = solve(instance, on_progress=seen.append), solve(instance, "mip")
        assert (result.status, reference.status, result.objective) == (
            "optimal",
            "optimal",
            reference.objective,
        )
        assert min(moment.upper_bound for moment in seen) == reference.objective


def leave_only(ending, monkeypatch):
    """Hold back the other ways to end a proof. The tree joins in late, since only it can end every one."""
    monkeypatch.setattr(Heuristics, "dive", lambda *_: None)
    monkeypatch.setattr(branch_and_price, "items_and_bins", lambda *_: None)
    if ending != "enumeration":
        monkeypatch.setattr(branch_and_price.Enumeration, "steps", lambda _: iter(()))
    if ending != "surrogate bound":
        monkeypatch.setattr(branch_and_price, "pooled_tools", lambda run: None)
    if ending != "tree":
        explore = branch_and_price.Tree.explore
        monkeypatch.setattr(
            branch_and_price.Tree, "explore", lambda tree, work: work > 10**8 and explore(tree, work)
        )


@pytest.mark.usefixtures("no_local_search")
@pytest.mark.parametrize("ending", ["tree", "enumeration"])
def test_each_search_alone_agrees_with_brute_force(ending, monkeypatch):
    leave_only(ending, monkeypatch)
    agrees_with_brute_force("exact", "more families", range(5000, 5600)[ending == "tree" :: 2])


@pytest.mark.usefixtures("no_local_search")
def test_weights_by_knapsack_agree_with_brute_force_without_the_local_search():
    agrees_with_brute_force("exact", "weights by knapsack", range(250))


@pytest.mark.parametrize("ending", ["tree", "enumeration", "surrogate bound"])
def test_each_way_to_end_the_proof_gives_the_same_optimum(ending, monkeypatch, request):
    kinds = [("twins", "weak"), ("twins", "family")] if ending == "surrogate bound" else KINDS
    instances = [medium(*kind, seed) for kind in kinds for seed in range(10, 20)]
    expected = {}
    for instance in instances:
        try:
            expected[instance] = solve(instance).objective
        except RuleConflict:
            continue
    request.getfixturevalue("no_local_search")
    leave_only(ending, monkeypatch)
    results = [solve(instance) for instance in expected]
    assert [(result.objective, result.upper_bound) for result in results] == [
        (best, best) for best in expected.values()
    ]
    assert sum(ending in dict(result.phases) for result in results) > 3


@pytest.mark.usefixtures("no_local_search")
def test_identical_families_and_lines_lose_no_plan():
    for seed in range(60):
        rng = random.Random(seed)
        kinds = [
            (
                rng.randint(0, 3),
                rng.randint(0, 5),
                [(rng.randint(2, 9), rng.randint(5, 30)) for _ in range(rng.randint(1, 2))],
            )
            for _ in range(3)
        ]
        instance = shop([rng.randint(8, 20)] * 2, {f"F{i}": kinds[i % 3] for i in range(8)})
        assert solve(instance).bound_units == brute_force(instance), seed


@pytest.mark.parametrize("factor", [1e-6, 0.01, 1e8])
def test_a_proof_holds_to_the_last_unit_at_any_scale(factor):
    plain = generate(3, 10, (2, 5), kind="plant", seed=2)
    tie_breaker = 1 if factor > 1 else 0  # on every order, so that no common divisor shrinks the numbers
    scaled = plain.replace(profit=plain.profit * factor + tie_breaker, setup_cost=plain.setup_cost * factor)
    result = solve(scaled)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(
        solve(plain).objective * factor + tie_breaker * len(result.plan), rel=1e-15
    )


def test_a_finished_solve_repeats_exactly():
    instance = generate(8, 50, (1, 5), kind="plant", profits="weak", seed=1)
    first, second = solve(instance), solve(instance, time_limit=600)
    assert first.details["nodes"] == second.details["nodes"] > 1
    assert first.plan == second.plan


@pytest.mark.parametrize(("kind", "profits"), KINDS)
def test_both_pricing_kernels_and_the_listing_agree_with_enumeration(kind, profits):
    for seed in range(2):
        rng = np.random.RandomState(seed)
        problem = Problem(generate(3, 16, (1, 4), kind=kind, profits=profits, seed=seed), whole_orders=True)
        packer = Packer(problem, Clock(math.inf).signals)
        status = np.full(16, FREE, np.int8)
        status[0], status[1] = BARRED, FORCED if seed % 2 else BARRED
        duals = np.maximum(problem.gains[0, :-1, 8], 0) * rng.uniform(0.5, 1.2, 16)
        sets = (
            np.array([1] * (seed % 2) + [*free], np.int64)
            for size in range(15)
            for free in itertools.combinations(range(2, 16), size)
        )
        worth = {tuple(members): packer.value(0, members) - duals[members].sum() for members in sets}
        group, ranked = Group(0, np.array([0]), status, bool(seed % 2)), sorted(worth.values(), reverse=True)

        pricer = Pricer(Packer(problem, Clock(math.inf).signals))
        for kernel in (pricer.search_sets, pricer.search_states):
            query = Query(group, duals, ranked[30] - 1, 1e-7)
            assert kernel(query, 10**10)
            assert query.upper == pytest.approx(ranked[0], abs=1e-5)
            assert worth[tuple(query.patterns[-1].members)] == pytest.approx(ranked[0])
        listing = Query(group, duals, ranked[30] - 1e-4)
        assert pricer.search_sets(listing, 10**10)
        assert sorted(tuple(p.members) for p in listing.patterns) == sorted(
            s for s in worth if worth[s] > ranked[30] - 1e-4
        )
        starved = Query(group, duals, ranked[30] - 1, 1e-7)
        pricer.search_sets(starved, 1)
        assert starved.upper >= ranked[0] - 1e-6


def test_many_pinned_families_that_the_packing_does_not_want_agree_with_mip():
    rng = random.Random(1)

    def family(margin, size):
        return (
            5,
            10,
            [(weight, margin * weight + rng.randint(0, 5)) for weight in rng.sample(range(10, 100), size)],
        )

    families = {f"Poor{i}": family(1, 10) for i in range(8)} | {f"Good{i}": family(3, 10) for i in range(3)}
    instance = shop([700, 400], families, rules=[Rule("pin", f"Poor{i}", knapsack="K1") for i in range(8)])
    result = solve(instance)
    assert (result.status, result.objective) == ("optimal", solve(instance, "mip").upper_bound)


def test_sharing_out_a_pooled_plan_leaves_the_room_that_pins_need():
    # Pooled, each pinned family takes its light order, which is barred from its own knapsack.
    for seed in range(3, 6):
        rng = random.Random(seed)
        lines = range(rng.choice([3, 4]))
        families = {
            f"P{t}": (1, 0, [(1, [None if k == t else 300 for k in lines]), (900, 300)]) for t in lines
        }
        for i in range(90):
            setup, weight = (rng.randint(1, 9), rng.randint(0, 9)), rng.sample(range(20, 90), 1)[0]
            families[f"G{i}"] = *setup, [(weight, weight + rng.randint(0, 9))]
        rules = [Rule("pin", f"P{t}", knapsack=f"K{t + 1}") for t in lines]
        run = Run(shop([1000] * len(lines), families, rules=rules), Settings(), Clock(math.inf), None)
        tools = PatternTools(run)
        run.begin_with(*tools.greedy(np.array([*lines] + [-1] * 90)))
        rounder, pooled = Heuristics(tools), pooled_tools(tools)
        branch_and_price.branch_and_price(pooled)
        starts = []
        rounder.improve = starts.append
        share_out(tools, pooled.run, rounder)
        assert pooled.run.profit > run.profit
        assert all(tools.packer.all_fit(home) for home in starts)
