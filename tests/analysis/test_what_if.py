import random

import numpy as np
import pytest

from mkps import InputError, Rule
from mkps.analysis.changes import Lift, SetCapacity, SetMaxKnapsacks, SetSetup, TakeOut, apply_changes, scaled
from mkps.analysis.ties import exchange_back
from mkps.analysis.what_if import what_if
from mkps.errors import RuleConflict
from mkps.model.plan import Plan
from tests.analysis.cases import optimum, shop, solvable, wide


@pytest.mark.parametrize("instance", solvable(30) + wide(25), ids=str)
def test_the_gain_of_any_changes_is_brute_forces(instance):
    rng = random.Random(instance.name)
    knapsack, j = rng.choice(instance.knapsacks), rng.randrange(len(instance.orders))
    family = instance.families[instance.family_of[j]]
    choices = [
        Rule(rng.choice(["pin", "bar"]), family, knapsack=knapsack),
        Rule(rng.choice(["accept", "reject"]), family, order=instance.orders[j]),
        SetCapacity(knapsack, instance.units.weight_scale.value(rng.choice(instance.units.weight)) * 2),
        SetSetup(family, weight=0, cost=1.5),
        SetMaxKnapsacks(rng.choice([1, 2, None]), rng.choice([family, None])),
        Rule("place", family, knapsack, instance.orders[j]),
        *map(Lift, instance.rules[:1]),
    ]
    changes = rng.sample(choices, 2)
    expected = optimum(apply_changes(instance, changes))

    if expected is None:
        with pytest.raises(RuleConflict):
            what_if(instance, changes)
    else:
        assert what_if(instance, changes).gain == (expected - optimum(instance),) * 3


@pytest.mark.parametrize("instance", [i for i in solvable(30) if len(i.knapsacks) > 1], ids=str)
def test_taking_a_knapsack_out_costs_the_same_as_barring_every_family_from_it(instance):
    bars = [Rule("bar", family, knapsack="K0") for family in instance.families]
    expected = optimum(instance.replace(rules=[*instance.rules, *bars]))

    if expected is None:
        with pytest.raises(RuleConflict):
            what_if(instance, [TakeOut("K0")])
    else:
        answer = what_if(instance, [TakeOut("K0")])
        assert answer.gain.value == expected - optimum(instance)
        assert "K0" not in answer.after.plan.instance.knapsacks


def test_each_change_alters_what_it_names_and_nothing_else():
    rule = Rule("reject", "Nuts", order="n2")
    changes = [SetCapacity("B", 8.25), SetSetup("Nuts", weight=1), SetSetup("Pins", cost=5, knapsack="B")]
    changes += [SetSetup("Bolts", cost=7), Lift(rule)]
    before = shop(setup_cost=[[10, None], [20, 20], [30, 30]], rules=[rule])
    assert apply_changes(before, changes) == shop(
        capacity=[10, 8.25], setup_weight=[2, 1, 1], setup_cost=[[7, None], [20, 20], [30, 5]]
    )


def test_scaling_gives_exact_decimals():
    assert scaled(shop(), setup_cost=0.7, setup_weight=0.1, capacity=1.1) == shop(
        setup_cost=[7, 14, 21], setup_weight=[0.2, 0.3, 0.1], capacity=[11, 8.8]
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([TakeOut("A"), TakeOut("B")], "leave at least one"),
        ([Rule("pin", "Nuts", knapsack="B"), TakeOut("B")], 'while the rule "pin Nuts to B" holds'),
        ([SetCapacity("A", -1)], "capacity of knapsack A is -1"),
        ([SetCapacity("C", 1)], "no knapsack C"),
        ([Lift(Rule("bar", "Nuts", knapsack="A"))], "no rule"),
        (["more"], "not a change"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(changes, message):
    with pytest.raises(InputError, match=message):
        apply_changes(shop(), changes)


def test_a_change_that_does_not_matter_moves_nothing():
    answer = what_if(shop(capacity=[10, 10]), [SetCapacity("B", 10.5)])
    assert np.array_equal(answer.after.plan.assignment, answer.before.plan.assignment)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [0, -1, 1, -1, -1]),
        ({"setup_cost": [[10, 9], [20, 20], [30, 30]]}, [1, -1, 0, -1, -1]),
        ({"rules": [Rule("pin", "Bolts", knapsack="B")]}, [1, -1, 0, -1, -1]),
    ],
)
def test_exchanged_lines_are_exchanged_back_unless_that_costs_or_breaks_a_rule(changes, expected):
    old, new = Plan(shop(), [0, 0, 1, -1, -1]), Plan(shop(**changes), [1, -1, 0, -1, -1])
    assert exchange_back(new, old).assignment.tolist() == expected
