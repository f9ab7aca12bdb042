import pytest

from mkps import InputError, Plan, Rule
from tests.oracle import shop

INSTANCE = shop([6, 9], {"A": (1, 5, [(2, 10), (3.5, [12, None])]), "B": (0, [1, None], [(4, 7)])})


def test_a_plan_pays_only_for_the_families_it_runs():
    plan = Plan(INSTANCE, [1, -1, -1])
    assert (plan.gross_profit, plan.setup_cost, plan.profit, plan.loads) == (10, 5, 5, (0, 3))
    assert list(plan) == [("K2", "A", "O1")]


@pytest.mark.parametrize(
    ("assignment", "rules", "message"),
    [
        ([0, 0, -1], [], "K1 is over capacity by 0.5"),
        ([-1, 1, -1], [], "Order O2 of A cannot go in K2"),
        ([-1, -1, 1], [], "Family B cannot run in K2"),
        ([1, 0, -1], [], "Family A is split over K1 and K2"),
        ([2, -1, -1], [], "position of a knapsack"),
        ([1, -1, -1], [Rule("pin", "A", knapsack="K1")], "pin A to K1"),
        ([1, -1, -1], [Rule("bar", "A", knapsack="K2")], "bar A from K2"),
        ([1, -1, -1], [Rule("accept", "B", order="O3")], "accept O3 of B"),
        ([1, -1, -1], [Rule("reject", "A", order="O1")], "reject O1 of A"),
    ],
)
def test_an_infeasible_plan_cannot_be_built(assignment, rules, message):
    with pytest.raises(InputError, match=message):
        Plan(INSTANCE.replace(rules=rules), assignment)


def test_a_family_that_splits_pays_its_setup_in_each_knapsack():
    families = {"A": ([1, 2, 3], [5, 6, 7], [([2, 3, 4], 10), ([1, 1, 1], 20), (1, 30)])}
    instance = shop([9, 9, 9], families, max_knapsacks=2)
    plan = Plan(instance, [1, 0, 0])
    assert (plan.profit, plan.loads, plan.setups.tolist()) == (49, (3, 5, 0), [[True, True, False]])
    with pytest.raises(InputError, match="2 knapsacks at most"):
        Plan(instance, [0, 1, 2])
    with pytest.raises(InputError, match='"place O1 of A in K3"'):
        Plan(instance.replace(rules=[Rule("place", "A", order="O1", knapsack="K3")]), [1, 0, 0])
