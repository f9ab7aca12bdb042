import subprocess
import sys

import pytest

from mkps import InputError, Rule, generate, solve
from mkps.errors import RuleConflict
from mkps.methods.registry import METHODS
from tests.methods.brute_force import agrees_with_brute_force
from tests.oracle import shop

every_method = pytest.mark.parametrize("method", METHODS)
HARD = generate(10, 120, (10, 30), kind="tight", seed=1)
# Most small instances are proved at the root. Of the seeds from 150 to 1,500, these are the ones that go further.
PAST_THE_ROOT = [
    155, 199, 211, 218, 228, 241, 257, 262, 274, 288, 302, 320, 337, 343, 367, 392, 400, 408, 445, 447, 452,
    472, 487, 489, 494, 498, 502, 506, 509, 555, 560, 574, 584, 587, 588, 622, 653, 654, 680, 694, 751, 754,
    779, 788, 824, 832, 833, 834, 835, 839, 841, 896, 902, 917, 958, 974, 1005, 1016, 1021, 1030, 1064,
    1093, 1120, 1138, 1145, 1193, 1200, 1227, 1240, 1242, 1248, 1265, 1301, 1308, 1319, 1321, 1327, 1331,
    1375, 1387, 1400, 1415, 1416, 1428, 1498,
]  # fmt: skip


@every_method
@pytest.mark.parametrize(
    ("shape", "for_exact", "for_others"),
    [
        ("plain", [*range(150), *PAST_THE_ROOT], range(60)),
        ("rules", [*range(150), *PAST_THE_ROOT], range(80)),
        ("weights by knapsack", range(250), range(25)),
        ("families split", range(200), range(30)),
    ],
)
def test_every_plan_and_bound_on_the_way_agrees_with_brute_force(method, shape, for_exact, for_others):
    agrees_with_brute_force(method, shape, for_exact if method == "exact" else for_others)


@every_method
@pytest.mark.parametrize(
    ("capacity", "families", "profit"),
    [
        pytest.param([0.3], {"A": (0, 0, [(0.1, 1), (0.2, 1)])}, 2, id="decimals are exact"),
        pytest.param([0], {"A": (0, 1, [(0, 5), (1, 9)])}, 4, id="no capacity and no weight"),
        pytest.param([5], {"A": (0, 0, [(1, 0), (1, -2), (1, 3)])}, 3, id="zero and negative profits"),
        pytest.param([5], {"A": (6, 0, [(1, 9)]), "B": (1, 0, [(5, 9)])}, 0, id="nothing fits"),
        pytest.param([5], {"A": (1, 10, [(1, 4), (1, 5)])}, 0, id="nothing pays"),
        pytest.param([5, 5], {"A": (1, [None, 2], [(1, 9), (1, [9, None])])}, 7, id="barred"),
        pytest.param([5], {"A": (1, 1, [])}, 0, id="no orders"),
    ],
)
def test_edge_cases(method, capacity, families, profit):
    assert solve(shop(capacity, families), method).objective == profit


@every_method
def test_a_pinned_family_runs_even_at_a_loss(method):
    families = {"Good": (0, 0, [(5, 50), (5, 50)]), "Poor": (0, 3, [(5, -1), (1, -9), (4, -2)])}
    result = solve(shop([10], families, rules=[Rule("pin", "Poor", knapsack="K1")]), method)
    assert (result.objective, [row.order for row in result.plan][-1]) == (46, "O3")


def test_a_conflict_names_the_rules_that_clash_and_no_others():
    families = {name: (1, 0, [(5, 9)]) for name in "ABCD"} | {"E": (0, 0, [(0, 1)])}
    rules = [Rule("accept", name, order=f"O{j + 1}") for j, name in enumerate("ABC")]
    innocent = [Rule("accept", "E", order="O5"), Rule("reject", "D", order="O4")]
    with pytest.raises(
        RuleConflict, match='"accept O1 of A", "accept O2 of B", "accept O3 of C" cannot all hold'
    ):
        solve(shop([10, 10], families, rules=[innocent[0], *rules, innocent[1]]))


def test_rules_that_only_a_perfect_packing_meets_are_met():
    weights = [4, 4, 3, 3, 3, 3]  # best fit puts the two fours together, and then fails
    rules = [Rule("accept", f"F{j}", order=f"O{j + 1}") for j in range(6)]
    instance = shop(
        [10, 10], {f"F{j}": (0, 0, [(weight, 1)]) for j, weight in enumerate(weights)}, rules=rules
    )
    assert solve(instance).plan.loads == (10, 10)


@every_method
def test_the_time_limit_leaves_a_plan_and_a_bound(method):
    result = solve(HARD, method, time_limit=1e-6)
    assert (result.stopped_by, result.status) == ("time_limit", "feasible")
    assert 0 < result.objective < result.upper_bound
    assert "time limit" in result.verdict()


def test_a_greedy_plan_is_said_to_be_one():
    assert "greedy plan" in solve(HARD, "mip", time_limit=1e-6).verdict()
    assert "greedy" not in solve(HARD, "search", gap=0.01).verdict()


@every_method
def test_stop_keeps_the_best_plan_so_far(method):
    seen = []
    result = solve(HARD, method, on_progress=seen.append, should_stop=lambda: len(seen) > 1)
    assert result.stopped_by == "cancelled"
    assert result.objective == max(moment.objective for moment in seen)


@pytest.mark.parametrize("method", ["exact", "search", "hm"])
def test_a_gap_ends_the_solve_without_a_claim_of_optimality(method):
    result = solve(HARD, method, gap=0.02)
    assert (result.stopped_by, result.status) == ("finished", "feasible")
    assert result.gap <= 0.02


def test_phases_and_progress_add_up_to_the_result():
    result = solve(generate(3, 8, (5, 9), kind="plant"), "ehm")
    assert [phase.name for phase in result.phases] == [
        "prepare",
        "build model",
        "LP relaxation",
        "relaxed model",
        "pack",
    ]
    assert sum(phase.seconds for phase in result.phases) == pytest.approx(result.seconds)
    assert result.progress[-1] == (result.seconds, result.objective, result.upper_bound)


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "best"},
        {"time_limit": 0},
        {"time_limit": "1"},
        {"gap": 1},
        {"solver": "mine"},
        {"formulation": "x"},
    ],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError):
        solve(HARD, **settings)


@pytest.mark.parametrize("max_knapsacks", [1, None])
def test_no_kernel_is_compiled_once_the_clock_runs(max_knapsacks):
    script = f"""
import mkps, numba.core.dispatcher, sys
from mkps.solve import warm_up
from tests.oracle import small_instance
instances = [mkps.generate(4, 60, (1, 4), kind=kind) for kind in ("paper", "plant", "twins")]
instances.append(small_instance(5).replace(rules=[mkps.Rule("bar", "F0", knapsack="K0")]))
instances = [instance.replace(max_knapsacks={max_knapsacks}) for instance in instances]
compile = numba.core.dispatcher.Dispatcher.compile
def refuse(self, signature): raise SystemExit(f"compiled {{self}} late")
for method in ("hm", "ehm", "mip", "search", "exact"):
    numba.core.dispatcher.Dispatcher.compile = compile
    for instance in instances:
        warm_up(method, instance)
    numba.core.dispatcher.Dispatcher.compile = refuse
    for instance in instances:
        mkps.solve(instance, method, time_limit=0.3)
assert not {{"streamlit", "plotly"}} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
