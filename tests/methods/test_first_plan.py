import numpy as np
import pytest

from mkps import InputError, Plan, Rule, generate, solve
from mkps.errors import NoPlanFound, RuleConflict
from mkps.methods.registry import METHODS
from tests.oracle import brute_force, shop, wide_instance


def accepting_all(instance):
    names = zip(instance.family_of, instance.orders, strict=True)
    return instance.replace(rules=[Rule("accept", instance.families[i], order=order) for i, order in names])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("max_knapsacks", [1, None])
def test_a_solve_never_ends_below_its_start(method, max_knapsacks):
    instance = generate(4, 12, (3, 5), kind="tight", seed=2).replace(max_knapsacks=max_knapsacks)
    best = solve(instance, gap=0.002).plan
    for time_limit in (1e-6, 0.2):
        result = solve(instance, method, start=best, time_limit=time_limit)
        assert result.objective > best.profit or result.plan == best


@pytest.mark.parametrize("splits", [False, True])
def test_a_start_from_other_data_is_repaired(splits):
    for seed in range(80):
        instance = wide_instance(seed, splits=splits)
        looser = instance.replace(rules=[], capacity=np.round(instance.capacity * 2), max_knapsacks=None)
        start, best = solve(looser).plan, brute_force(instance)
        if best is None:
            with pytest.raises(RuleConflict):
                solve(instance, start=start)
        else:
            assert solve(instance, start=start).plan.profit_units == best, seed


@pytest.mark.parametrize("max_knapsacks", [1, None])
def test_a_repaired_start_keeps_by_name_what_still_fits(max_knapsacks):
    families = {"A": (0, 0, [(4, 10), (4, 30)]), "B": (0, 0, [(4, 20), (4, 20)])}
    before = shop([8, 8], families, max_knapsacks=max_knapsacks)
    after = before.replace(knapsacks=["K2", "K1"], capacity=[4, 8])
    result = solve(after, start=Plan(before, [1, 1, 0, 0]), time_limit=1e-6)
    assert sorted(result.plan) == [("K1", "B", "O3"), ("K1", "B", "O4"), ("K2", "A", "O2")]


@pytest.mark.parametrize("settings", [{"start": [0, 1]}, {"patience": 0}, {"patience": "1"}])
def test_a_bad_start_or_patience_is_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        solve(shop([1], {"A": (0, 0, [(1, 1)])}), **settings)


def test_a_solve_ends_when_its_plan_stalls_and_its_progress_does_not_say_that_it_ended():
    seen = []
    result = solve(
        generate(machines=5, periods=8, families=30, orders=800), patience=1e-6, on_progress=seen.append
    )
    assert result.stopped_by == "stalled"
    assert "greedy" not in result.details
    assert {moment.stopped_by for moment in seen} == {"running"}
    assert "stopped" not in seen[-1].verdict()


@pytest.mark.parametrize("max_knapsacks", [1, None])
def test_orders_that_cannot_all_fit_are_told_with_the_capacity_that_is_missing(max_knapsacks):
    families = {f"F{i}": (0, 0, [(1, [5, None])]) for i in range(60)} | {"G": (0, 0, [(1, [None, 5])])}
    instance = accepting_all(shop([55, 100], families, max_knapsacks=max_knapsacks))
    with pytest.raises(
        RuleConflict, match=r"61 orders .* cannot all fit.* overloads K1 by 5: it is missing 5 "
    ):
        solve(instance)
    assert len(solve(instance.replace(capacity=[60, 100])).plan) == 61


def test_no_plan_in_the_time_is_not_called_a_conflict():
    cuts = np.sort(np.random.RandomState(0).randint(1, 1000, (6, 3)))  # each knapsack can be filled exactly
    orders = [(weight, 1) for weight in np.diff(cuts, prepend=0, append=1000).ravel().tolist()]
    instance = accepting_all(shop([1000] * 6, {"A": (0, 0, orders)}, max_knapsacks=None))
    with pytest.raises(NoPlanFound, match="may still be one"):
        solve(instance, should_stop=lambda: True)
    assert solve(instance).plan.loads == (1000,) * 6


def test_a_huge_instance_that_splits_gets_a_plan_and_a_bound_when_there_is_no_time_to_prepare(monkeypatch):
    instance = generate(4, 12, (3, 5), kind="plant").replace(max_knapsacks=None)
    best = solve(instance)
    monkeypatch.setattr("mkps.methods.first_plan.is_huge", lambda _: True)
    monkeypatch.setattr("mkps.methods.lagrangian.shortlist.SECONDS_PER_PAIR", 1)
    monkeypatch.setattr("mkps.methods.lagrangian.shortlist._SECONDS_PER_CELL", 1)
    hurried = solve(instance)
    assert hurried.stopped_by == "time_limit"
    assert 0 < hurried.objective <= best.objective <= hurried.upper_bound
    assert solve(instance, start=best.plan).plan == best.plan


def test_shortlists_give_feasible_plans_and_true_bounds_and_prove_no_conflict(monkeypatch):
    monkeypatch.setattr("mkps.methods.first_plan.is_huge", lambda _: True)
    for name, value in (("MOST_PAIRS", -1), ("_LISTED_PAIRS", 0), ("_SHORTEST_LIST", 1)):
        monkeypatch.setattr(f"mkps.methods.lagrangian.shortlist.{name}", value)
    outcomes = set()
    for seed in range(40):
        instance = wide_instance(seed)
        if instance.splits:
            try:
                result = solve(instance, "search", time_limit=0.02)
            except NoPlanFound:
                outcomes.add("none found")
            else:
                assert result.plan.profit_units <= brute_force(instance) <= result.bound_units, seed
                outcomes.add("short" if result.plan.profit_units < brute_force(instance) else "best")
    assert outcomes >= {"none found", "best"}
