import dataclasses

import numpy as np
import pytest

from benchmarks.hard_books import HardBook
from mkps import Plan, solve
from mkps.methods.last_steps import with_gaps_filled
from mkps.methods.registry import METHODS
from mkps.model.origins import Origins
from mkps.model.plan import violations
from tests.methods.brute_force import case
from tests.oracle import shop


def single_gains(plan):
    """The rejected orders that would fit and pay, and the late ones that would fit sooner at no loss."""
    instance, dates = plan.instance, Origins(plan.instance)
    late = dates.lateness(plan.assignment)
    for order in np.flatnonzero((plan.assignment == -1) | (late > 0)):
        for knapsack in range(len(instance.knapsacks)):
            moved = plan.assignment.copy()
            moved[order] = knapsack
            if not violations(instance, moved):
                gain = Plan(instance, moved).profit_units - plan.profit_units
                if (gain >= 0 and dates.lateness(moved)[order] < late[order]) if late[order] else gain > 0:
                    yield order, knapsack


def test_filled_gaps_keep_the_rules_and_leave_no_single_gain():
    filled = 0
    for seed in range(120):
        instance, best = case("families split", seed)
        if best is None:
            continue
        assignment = solve(instance).plan.assignment.copy()
        assignment[seed % 2 :: 2] = -1
        if not violations(instance, assignment):
            before = Plan(instance, assignment)
            after = with_gaps_filled(before)
            assert not list(single_gains(after)), seed
            filled += after.profit_units > before.profit_units
    assert filled > 10


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("penalty", [0, 0.1])
def test_no_method_ends_with_an_order_that_would_fit_on_time(method, penalty):
    book = HardBook(0.9, late=2, margins=True, orders=40, machines=4, weeks=3, products=4).instance().book
    instance = book.replace(choices=dataclasses.replace(book.choices, late_penalty=penalty)).compile()
    assert not list(single_gains(solve(instance, method, time_limit=1e-6).plan))


@pytest.mark.parametrize("method", ["exact", "search", "mip"])
def test_among_plans_that_earn_the_same_the_families_are_kept_together(method):
    families = {name: (1, 0, [(2, 5 + j) for j in range(4)]) for name in "ABC"}
    result = solve(shop([12, 12, 12], families, max_knapsacks=None), method)
    assert (result.status, len(result.plan), result.plan.setups.sum()) == ("optimal", 12, 3)
