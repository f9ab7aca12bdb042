import math

import numpy as np
import pytest

from mkps import Rule, generate, solve
from mkps.errors import RuleConflict
from mkps.methods.core.clock import Clock
from mkps.methods.core.run import Run
from mkps.methods.first_plan import begin
from mkps.methods.patterns.engine import PatternEngine
from mkps.methods.patterns.refill import Refiller, has_many_small_families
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
        if not isinstance(run.engine, PatternEngine):
            continue
        refiller = Refiller(run.engine.tools)
        refiller.improve(300_000)
        assert run.plan.profit_units <= brute_force(instance) <= refiller.relaxation.bound * run.money_step, (
            seed
        )
        tighter += refiller.relaxation.bound < run.engine.tools.relaxation.bound - 1e-3
    assert tighter > 10


@pytest.mark.parametrize("ruled", [False, True])
def test_refilling_betters_a_poor_plan_of_hundreds_of_small_families(ruled):
    instance = generate(3, 600, (1, 3), kind="plant", seed=3)
    rules = [Rule("pin", f"F{i + 1}", knapsack=f"K{i % 3 + 1}") for i in range(6)]
    rules += [
        Rule("accept", instance.families[instance.family_of[j]], order=instance.orders[j]) for j in (90, 99)
    ]
    run = started(instance.replace(rules=rules if ruled else []))
    assert has_many_small_families(run.engine.tools)
    required = run.engine.tools.problem.required
    run.replace_plan(run.engine.tools.packer.plan(np.where(required, run.plan.home, -1)))
    poor = run.profit
    Refiller(run.engine.tools).improve(5_000_000)
    assert poor < run.profit <= run.bound


def test_aiming_near_the_bound_in_long_lists_changes_no_optimum(monkeypatch):
    instances = [generate(2, 24, (1, 3), kind="plant", seed=seed) for seed in range(6)]
    expected = [solve(instance).objective for instance in instances]
    monkeypatch.setattr("mkps.methods.patterns.pricing._LONG_LIST", 0)
    monkeypatch.setattr(
        "mkps.methods.patterns.pricing.Pricer.price", lambda self, *args: self.search_states(*args)
    )
    assert np.array_equal([solve(instance).upper_bound for instance in instances], expected)
