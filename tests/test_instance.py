import pickle

import pytest

import mkps
from mkps import InputError, Instance, Rule
from tests.oracle import shop

SMALL = {"A": (1, 5, [(2, 10), (3, [12, None])]), "B": (0, [1, None], [(4, 7)])}


def test_decimals_are_held_exactly_on_the_coarsest_scale():
    units = shop([0.30000000000000004], {"A": (0, 0.5, [(0.1, 1e12 + 0.01), (0.2, -3)])}).units
    assert (units.capacity.tolist(), units.weight.tolist(), units.weight_scale.decimals) == ([3], [1, 2], 1)
    assert units.profit.ravel().tolist() == [100_000_000_000_001, -300]


def test_a_large_number_beside_a_fine_one_keeps_its_digits():
    units = shop([1], {"A": (0, 0, [(1, 1e12 + 0.01), (1, 0.000001)])}).units
    assert units.profit.ravel().tolist() == [1_000_000_000_000_010_000, 1]


def test_digits_after_the_ninth_decimal_are_rounded():
    assert shop([1], {"A": (0, 0, [(1 / 3, 1)])}).weight.tolist() == [0.333333333]


def test_orders_are_grouped_by_family_with_their_extra_columns():
    instance = Instance(
        knapsacks=["K"], capacity=[5], families=["A", "B"], setup_weight=[0, 0], setup_cost=[0, 0],
        orders=["b1", "a1", "b2"], family_of=[1, 0, 1], weight=[1, 2, 3], profit=[4, 5, 6], extras={"customer": "xyz"},
    )  # fmt: skip
    assert instance.orders == ("a1", "b1", "b2")
    assert (instance.weight.tolist(), instance.extras["customer"]) == ([2, 1, 3], ("y", "x", "z"))


@pytest.mark.parametrize(
    "copy", [lambda instance: instance, lambda instance: pickle.loads(pickle.dumps(instance))]
)
def test_an_instance_cannot_be_changed(copy):
    instance = copy(shop([5, 6], SMALL))
    with pytest.raises(AttributeError):
        instance.name = "other"
    with pytest.raises(ValueError, match="read-only"):
        instance.units.capacity[0] = 99


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"weight": [2, -3, 4]}, "weight of order O2 of A is -3: it cannot be negative"),
        ({"capacity": [5, float("nan")]}, "capacity of knapsack K2 is nan"),
        ({"profit": [[1, 1], [1, float("inf")], [1, 1]]}, "profit of order O2 of A in K2 is inf"),
        ({"setup_cost": [0, -1]}, "setup cost of family B in K1 is -1"),
        ({"weight": [1, "many", 2]}, "Every weight must be a number"),
        ({"weight": [1, 2]}, r"shape \(2,\)"),
        ({"orders": ["O1", "O1", "O3"]}, "order O1 is there 2 times in family A"),
        ({"knapsacks": ["K", " "]}, "name of knapsack number 2"),
        ({"family_of": [0, 0, 2]}, "family_of"),
        ({"weight": [1e15, 1e15, 0.000001]}, "too large to add exactly"),
        ({"rules": [Rule("accept", "A", order="O3")]}, "Family A has no order O3"),
        ({"rules": [Rule("pin", "A", knapsack="K9")]}, "no knapsack K9"),
    ],
)
def test_bad_data_is_refused_with_its_cause_and_place(changes, message):
    with pytest.raises(InputError, match=message):
        shop([5, 6], SMALL).replace(**changes)


def test_a_rule_must_name_what_its_kind_needs():
    with pytest.raises(InputError, match="names a family and its knapsack"):
        Rule("pin", "A", order="O1")


def test_instances_are_equal_when_all_but_their_name_is():
    instance = shop([5, 6], SMALL)
    assert instance == instance.replace(name="other") == instance.replace(weight=instance.weight)
    assert instance.replace(capacity=[5.5, 6]) == shop([5.5, 6], SMALL) != instance
    assert instance != instance.replace(rules=[Rule("reject", "A", order="O1")])


def test_the_public_names_are_these():
    assert {"read", "write", "generate", "solve", "Instance", "Plan", "Result", "Rule", "InputError"} <= set(
        mkps.__all__
    )


def test_weights_may_differ_by_knapsack_and_none_bars_the_order():
    instance = shop([5, 6], {"A": ([1, 2], 5, [([2, 1.5], 10), ([3, None], 12)])})
    assert instance.weights_differ
    assert instance.units.weight_in[0].tolist() == [20, 15]
    assert instance.units.weight.tolist() == [15, 30]
    assert instance.units.order_allowed.tolist() == [[True, True], [True, False]]
    assert instance == instance.replace(weight=instance.weight, setup_weight=instance.setup_weight)
    assert instance != shop([5, 6], {"A": ([1, 2], 5, [([1.5, 2], 10), ([3, None], 12)])})


def test_a_table_of_equal_weights_is_the_same_instance_as_one_number():
    table = shop([5, 6], {"A": ([1, 1], 5, [([2, 2], 10), ([3, 9], [12, None])])})
    assert table == table.replace(weight=[2, 3], setup_weight=[1])
    assert (table.weights_differ, table.weight.tolist()) == (False, [2, 3])


def test_max_knapsacks_and_labels_are_part_of_an_instance_and_warnings_are_not():
    instance = shop([5, 6], SMALL)
    wide = instance.replace(max_knapsacks=[None, 1])
    assert (instance.splits, wide.splits, wide.units.max_knapsacks.tolist()) == (False, True, [2, 1])
    assert wide != instance != instance.replace(machines=["M", "M"], periods=["1", "2"])
    assert instance == instance.replace(warnings=["Operators are not counted."])
    with pytest.raises(InputError, match="max_knapsacks of family B is 0"):
        instance.replace(max_knapsacks=[2, 0])
