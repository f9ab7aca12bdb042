import numpy as np
import pytest

from mkps import generate, read, solve
from mkps.errors import RuleConflict
from mkps.methods.lagrangian import engine
from mkps.methods.models import setups, started
from mkps.methods.models.compact import CompactModel
from mkps.methods.models.solvers import Outcome
from mkps.process.resources import SAMPLES
from tests.methods.brute_force import agrees_with_brute_force
from tests.oracle import shop, small_instance


@pytest.mark.parametrize("method", ["hm", "ehm"])
@pytest.mark.parametrize("kind", ["paper", "plant", "tight"])
def test_both_formulations_take_the_same_steps(method, kind):
    for seed in range(6):
        instance = generate(3, 6, (4, 9), kind=kind, seed=seed)
        compact, paper = (solve(instance, method, formulation=name) for name in ("compact", "paper"))
        for step in ("relaxation", "lp_value", "family_limits"):
            assert compact.details.get(step) == pytest.approx(paper.details.get(step), abs=1e-3), (seed, step)
        assert compact.objective == paper.objective


def test_both_formulations_have_the_same_relaxation_with_rules_and_edge_cases():
    for seed in range(150):
        instance = small_instance(seed, rules=True)
        try:
            compact, paper = (solve(instance, "hm", formulation=name) for name in ("compact", "paper"))
        except RuleConflict:
            continue
        if instance.units.capacity.max() < 10**6:
            assert compact.details["relaxation"] == pytest.approx(
                paper.details["relaxation"], rel=1e-6, abs=1e-4
            ), seed


@pytest.mark.parametrize("formulation", ["compact", "paper"])
def test_hm_keeps_the_relaxations_setups_and_repairs_a_losing_family(formulation):
    # RP takes 9.9 of the big order's 10, for 99 - 4. Whole, that order does not fit.
    instance = shop([11.9], {"Small": (1, 0, [(1, 9)]), "Big": (2, 4, [(10, 100), (9, 3)])})
    result = solve(instance, "hm", formulation=formulation)
    assert result.details["relaxation"] == pytest.approx(95)
    assert (result.details["relaxed_setups"], result.details["residual_capacities"]) == ([["Big"]], [9.9])
    assert (result.details["packed_profit"], result.details["dropped_families"]) == (-1, ["Big"])
    assert (result.objective, result.upper_bound, solve(instance).objective) == (
        0,
        95,
        9,
    )


def test_ehms_limits_come_from_the_lp_and_its_bound_survives_them():
    cut_off = 0
    generated = [
        generate(2, 6, (1, 2), kind="plant", profits="uncorrelated", seed=seed) for seed in range(20)
    ]
    for instance in [*generated, read(SAMPLES / "limits-cut.json")]:
        result, best = solve(instance, "ehm"), solve(instance).objective
        limits = result.details["family_limits"]
        assert limits == [len(setups) for setups in result.details["lp_setups"]]
        assert all(np.count_nonzero(result.plan.home == t) <= limit for t, limit in enumerate(limits))
        assert best <= result.upper_bound <= result.details["lp_value"] + 0.02
        cut_off += result.details["relaxation"] < best
    assert cut_off


@pytest.mark.parametrize("method", ["hm", "ehm"])
@pytest.mark.parametrize("size", [10**8, 10**10, 10**12])
def test_a_profit_per_weight_below_the_solvers_tolerance_still_counts(method, size):
    families = {"Heavy": (0, 0, [(size, size), (size // 2, 20)]), "Light": (0, 0, [(size // 2, 4)])}
    instance = shop([size + size // 2], families)
    assert solve(instance, method).upper_bound >= solve(instance).objective == size + 20


def test_the_papers_formulation_takes_over_when_the_solver_fails_on_the_compact_one(monkeypatch):
    monkeypatch.setattr(CompactModel, "solve_lp", lambda *_: Outcome(None, np.inf, False))
    instance = generate(2, 5, (3, 6), kind="plant", seed=4)
    result = solve(instance, "ehm")
    assert (result.details["formulation"], result.plan) == (
        "paper",
        solve(instance, "ehm", formulation="paper").plan,
    )


@pytest.mark.parametrize("shape", ["weights by knapsack", "families split"])
@pytest.mark.parametrize("method", ["hm", "ehm"])
def test_the_papers_formulation_agrees_with_brute_force_on_the_wider_model(method, shape):
    agrees_with_brute_force(method, shape, range(25), formulation="paper")


@pytest.mark.parametrize("formulation", ["compact", "paper"])
def test_a_knapsack_leaves_an_order_to_the_later_one_that_rp_gave_it(formulation):
    # Solved first and alone, K1 would take the order of 11, and K2 could take nothing else.
    instance = shop([5, 5], {"A": (0, 1, [(5, 11), (5, [10, None])])}, max_knapsacks=None)
    result = solve(instance, "hm", formulation=formulation)
    assert (result.plan.assignment.tolist(), result.status) == ([1, 0], "optimal")
    assert result.details["relaxed_setups"] == [["A"], ["A"]]


@pytest.mark.parametrize("method", ["hm", "ehm"])
def test_no_method_ends_below_its_start(method):
    instance = read(SAMPLES / f"limits-{'help' if method == 'hm' else 'cut'}.json")
    best = solve(instance)
    assert (
        solve(instance, method).objective
        < solve(instance, method, start=best.plan).objective
        == best.objective
    )


@pytest.mark.parametrize("method", ["hm", "ehm", "mip"])
def test_a_model_that_is_too_large_is_not_built_and_the_verdict_says_so(method, monkeypatch):
    monkeypatch.setattr(setups, "MOST_VARIABLES", 10)
    result = solve(generate(3, 8, (5, 9), kind="plant"), method)
    assert result.details["model_too_large"] > 10
    assert result.objective > 0 and "variables" in result.verdict()


def stops_once_started(method, instance, **options):
    """The result soon after the start has given a plan, whatever the machine's speed."""
    seen = []

    def has_started():
        return (
            bool(seen)
            and seen[-1].details.get("start") in ("setups", "search")
            and "relaxation" in seen[-1].details
        )

    return solve(instance, method, on_progress=seen.append, should_stop=has_started, **options)


@pytest.mark.parametrize("method", ["hm", "ehm"])
def test_on_an_order_book_the_steps_start_from_chosen_setups_and_say_so(method):
    result = stops_once_started(method, generate(machines=2, periods=4, families=8, orders=150, seed=2))
    assert result.details["start"] == "setups" and "started from setups" in result.verdict()
    assert result.gap < 0.05 < 1 - result.progress[0].objective / result.upper_bound
    if method == "ehm":
        assert (result.plan.setups.sum(axis=0) <= result.details["family_limits"]).all()


@pytest.mark.parametrize("method", ["hm", "ehm"])
def test_the_steps_with_a_start_agree_with_brute_force(method, monkeypatch):
    monkeypatch.setattr(started, "FEWEST_PAIRS", 1)
    monkeypatch.setattr(started, "_MOST_DIVES", 2)
    monkeypatch.setattr(engine, "_LEAST_SEARCH", 0)
    agrees_with_brute_force(method, "families split", range(12))


def test_an_lp_on_a_shortlist_gives_limits_but_no_value(monkeypatch):
    monkeypatch.setattr(started, "_SECONDS_PER_SQUARED_PAIR", 1.0)
    details = stops_once_started(
        "ehm", generate(machines=2, periods=4, families=8, orders=150, seed=2)
    ).details
    assert (details["lp_source"], details["lp_value"]) == ("shortlist", None)
    assert details["family_limits"] == [len(shares) for shares in details["lp_setups"]]


def test_a_plan_that_is_all_the_starts_is_not_credited_to_the_method():
    instance = shop([5, 5], {"A": (0, 1, [(5, 11), (5, [10, None])])}, max_knapsacks=None)
    result = solve(instance, "hm", start=solve(instance).plan)
    assert result.verdict().endswith("started from an earlier plan, and its own steps found none better.")
