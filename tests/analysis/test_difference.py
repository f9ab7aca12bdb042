import random
from decimal import Decimal

import pytest

from mkps import Instance
from mkps.analysis.difference import FamilyChange, difference
from mkps.model.plan import Plan
from tests.analysis.cases import all_plans, shop
from tests.oracle import small_instance


@pytest.mark.parametrize("seed", range(40))
def test_it_lists_exactly_the_orders_placed_differently_even_in_other_data(seed):
    rng = random.Random(seed)
    before = rng.choice(all_plans(small_instance(seed, most_families=3)))
    after = rng.choice(all_plans(small_instance(seed + seed % 2, most_families=3)))
    old, new = ({(p.family, p.order): p.knapsack for p in plan} for plan in (before, after))

    found = difference(before, after)

    rows = found.orders.fillna("")
    assert {(row.family, row.order): (row.before, row.after) for row in rows.itertuples()} == {
        key: (old.get(key, ""), new.get(key, "")) for key in old | new if old.get(key) != new.get(key)
    }
    assert found.count("added") == len(new.keys() - old.keys()) == sum(f.orders_added for f in found.families)
    assert found.count("dropped") == len(old.keys() - new.keys())
    assert float(found.profit_change) == pytest.approx(after.profit - before.profit)


def test_knapsacks_are_matched_by_name_and_not_by_position():
    data = {
        "families": ["Bolts", "Nuts"], "setup_weight": [1, 1], "setup_cost": [0.1, 2],
        "orders": ["1", "1"], "family_of": [0, 1], "weight": [2, 3], "profit": [0.3, 7],
    }  # fmt: skip
    before = Plan(Instance(knapsacks=["A", "B"], capacity=[5, 5], **data), [0, 1])
    after = Plan(Instance(knapsacks=["B"], capacity=[5], **data), [-1, 0])

    found = difference(before, after)

    assert found.families == (FamilyChange("Bolts", "A", None, 0, 1, Decimal("-0.2")),)
    assert found.families[0].change == "closes"
    assert found.orders[["change", "weight", "profit_change"]].values.tolist() == [["dropped", 2, -0.3]]


def test_the_summary_tells_closings_first_and_then_the_smaller_changes():
    before = Plan(shop(), [0, 0, 1, -1, -1])
    assert difference(before, before).summary() == "Every order stays where it is."
    after = Plan(shop(), [0, -1, -1, -1, 1])
    assert difference(before, after).summary() == "Close Nuts; open Pins in B; drop 1 order of Bolts."
    after = Plan(shop(), [0, 0, -1, 1, -1])
    assert difference(before, after).summary() == "Swap 1 order of Nuts for 1."
