import math

import numpy as np
import pytest

from mkps import Rule, generate, solve
from mkps.errors import RuleConflict
from mkps.methods.core.clock import Clock
from mkps.methods.core.run import Run
from mkps.methods.exact.refill import Refiller, has_many_small_families
from mkps.methods.first_plan import begin
from mkps.methods.settings import Settings
from tests.oracle import brute_force, wide_instance


def started(instance):
    run = Run(instance, Settings(), Clock(math.inf), None)
    begin(run, None)
    return run


def test_its_bound_and_plans_agree_with_brute_force():
    tighter = 0
    for seed in range(150):
        instance = wide_instance(seed, splits=False)
        try:
            run = started(instance)
        except RuleConflict:
            continue
        if not hasattr(run, "relaxation"):  # the Lagrangian method has begun it
            continue
        refiller = Refiller(run)
        refiller.improve(300_000)
        assert run.plan.profit_units <= brute_force(instance) <= refiller.relaxation.bound * run.money_step, (
            seed
        )
        tighter += refiller.relaxation.bound < run.relaxation.bound - 1e-3
    assert tighter > 10


@pytest.mark.parametrize("ruled", [False, True])
def test_hundreds_of_small_families_come_close_to_the_bound(ruled):
    instance = generate(3, 600, (1, 3), kind="plant", seed=3)
    rules = [Rule("pin", f"F{i + 1}", knapsack=f"K{i % 3 + 1}") for i in range(6)]
    rules += [
        Rule("accept", instance.families[instance.family_of[j]], order=instance.orders[j]) for j in (90, 99)
    ]
    run = started(instance.replace(rules=rules if ruled else []))
    greedy_gap = run.bound - run.profit
    assert has_many_small_families(run)
    Refiller(run).improve(5_000_000)
    assert run.bound - run.profit < min(greedy_gap / 5, (6e-4 if ruled else 2e-4) * run.bound)


def test_aiming_near_the_bound_in_long_lists_changes_no_optimum(monkeypatch):
    instances = [generate(2, 24, (1, 3), kind="plant", seed=seed) for seed in range(6)]
    expected = [solve(instance).objective for instance in instances]
    monkeypatch.setattr("mkps.methods.exact.pricing._LONG_LIST", 0)
    monkeypatch.setattr(
        "mkps.methods.exact.pricing.Pricer.price", lambda self, *args: self.search_states(*args)
    )
    assert np.array_equal([solve(instance).upper_bound for instance in instances], expected)
