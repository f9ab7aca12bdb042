"""Programs written against the docs of release 1.0 (commit 662d882) keep working.

Every name and value here is that release's. A failure is mended in the package, never in this folder.
"""

import contextlib
import json
from decimal import Decimal
from fractions import Fraction

import pytest

import mkps
from mkps.analysis import attempt, capacity, changes, clash, difference, setups, sweep, walkthrough
from mkps.analysis import what_if as what_if_module
from mkps.analysis import why_not as why_not_module
from mkps.analysis.changes import Lift, SetCapacity, SetSetup, TakeOut
from mkps.analysis.estimate import Estimate
from mkps.analysis.what_if import WhatIf, what_if
from mkps.analysis.why_not import ForcedIn, KeptOut, why_not
from mkps.errors import RuleConflict
from mkps.io.result_json import result_from_json

pytestmark = pytest.mark.usefixtures("clone")

ARGUMENTS = {
    "knapsacks": ["Line A", "Line B"],
    "capacity": [40, 37.5],
    "families": ["Brackets"],
    "setup_weight": [1.5],
    "setup_cost": [[120, 90]],
    "orders": ["SO-1001", "SO-1002"],
    "family_of": [0, 0],
    "weight": [7, 2.25],
    "profit": [[410.5, None], [180, 180]],
    "extras": {"customer": ["Northgate", "Harbour Works"]},
    "rules": [mkps.Rule("accept", "Brackets", order="SO-1002")],
    "name": "week 12",
}
WEEK = mkps.Instance(**ARGUMENTS)


@pytest.fixture
def bakery():
    return mkps.read("sample_instances/teaching.csv")


@pytest.mark.parametrize(
    ("sample", "fingerprint"),
    [
        ("factory.csv", "220c9871617102a7c12388827a8d4ea671ba830732a84aad2bd2fcf857e59bd9"),
        ("hm-vs-ehm.json", "163bb5434923d7a34ed0221f6aac0f564ec543b3821baf364c6413c624befd62"),
        ("limits-cut.json", "fa5693090f4cd6ccf6eff8ec208e191edbb7b1aee6954dccb27731bfbff39482"),
        ("limits-help.json", "93cb5ff703b5f072026beed16a0a65a97903696a8d11c523e784fd76aad53ca6"),
        ("paper-size.json", "71e149befce73fd04ed2f8e8a7869c35b991a79191c80a549e52bc151aee4d19"),
        ("teaching.csv", "776b3198878aba9704e9440344b83e1d358d088791eb88f435932042ac61bf49"),
    ],
)
def test_samples_keep_their_fingerprints(sample, fingerprint):
    assert mkps.read(f"sample_instances/{sample}").fingerprint == fingerprint


@pytest.mark.parametrize(
    ("kind", "fingerprint"),
    [
        ("paper", "fccb96583d045c616793f7efbbd8a4990ebc408b8e4bc920e9aa4e923fd6b936"),
        ("plant", "47e8906a74858a2fa4438fa881ec1b7cf9c50f89e13ba31aa5377f43c9557797"),
        ("twins", "5955423151af4760c75dae3e43e10e5e0936dace9cce6e2b9e5976b63d492a8f"),
        ("tight", "3143485bec24cd9d79b0ed51135d35da13abbdb0ee495bc49fe096cde18250d7"),
    ],
)
def test_each_generated_kind_keeps_its_fingerprint(kind, fingerprint):
    assert mkps.generate(knapsacks=3, families=6, orders=(2, 5), seed=7, kind=kind).fingerprint == fingerprint


@pytest.mark.parametrize(
    ("profits", "fingerprint"),
    [
        ("paper", "28ed8391d08b2d7b7178591db8bfb4c90e8644a0dcb90dac6325b0e622ed5bdb"),
        ("family", "0d0a0a928e9fe721d3547e78fb8277a85ed509cdaa2c05bcd218861954bd9c9a"),
        ("uncorrelated", "b6efaeda39d813c884e534d9643efbce58f254bb274fd77375f208471393199d"),
        ("weak", "9a8714c1aafccd35d6b2db2476d4961ed2c5bb408e5f577195a33aaee773f88b"),
        ("strong", "9d48a04c6bebc061348971a7f7534333f4ac3797061aca4b73c1b03ae9c2176c"),
    ],
)
def test_generator_options_keep_their_fingerprints(profits, fingerprint):
    shape = {"profits": profits, "setup_cost": 0.1, "setup_weight": 0.3, "tightness": 0.6}
    assert mkps.generate(3, 6, (2, 5), seed=7, kind="plant", **shape).fingerprint == fingerprint


def test_each_argument_of_an_instance_is_an_attribute():
    assert WEEK.fingerprint == "c2a58d1dbf2962916d9c88985abe79b81dbe2d4362f71fb8274ab95eb6dc1ff2"
    for name in ARGUMENTS.keys() - {"setup_cost", "profit", "extras", "name"}:
        assert list(getattr(WEEK, name)) == ARGUMENTS[name]
    assert (WEEK.setup_cost.tolist(), WEEK.profit[:, 0].tolist()) == ([[120, 90]], [410.5, 180])
    assert (list(WEEK.extras["customer"]), WEEK.name) == (ARGUMENTS["extras"]["customer"], "week 12")
    assert WEEK.units.weight.tolist() == [700, 225]
    assert WEEK.replace(setup_cost=[5]).setup_cost.tolist() == [[5, 5]]


@pytest.mark.parametrize("method", ["exact", "hm", "ehm", "mip", "search"])
def test_a_result_and_its_plan_have_their_attributes(method):
    result = mkps.solve(WEEK, method, time_limit=60, gap=0, solver="highs", formulation="compact")
    assert isinstance(result, mkps.Result)
    assert (result.method, result.objective, result.upper_bound, result.gap) == (method, 470.5, 470.5, 0)
    assert (result.status, result.stopped_by, result.seconds > 0) == ("optimal", "finished", True)
    assert all(isinstance(name, str) and seconds >= 0 for name, seconds in result.phases)
    _, objective, upper_bound = result.progress[-1]
    assert objective == upper_bound == 470.5
    assert "470.5" in result.summary()
    assert "optimal" in result.verdict()
    plan = result.plan
    assert [(knapsack, family, order) for knapsack, family, order in plan] == [
        ("Line A", "Brackets", "SO-1001"),
        ("Line A", "Brackets", "SO-1002"),
    ]
    assert (plan.profit, plan.gross_profit, plan.setup_cost) == (470.5, 590.5, 120)
    assert (list(plan.loads), list(plan.assignment), list(plan.home)) == ([10.75, 0], [0, 0], [0])


def test_the_methods_report_their_details():
    instance = mkps.read("sample_instances/hm-vs-ehm.json")
    hm = {"solver", "formulation", "relaxation", "relaxed_setups", "relaxed_weights"}
    hm |= {"residual_capacities", "packed_profit", "dropped_families"}
    assert mkps.solve(instance, "hm", formulation="paper").details.keys() >= hm
    assert mkps.solve(instance, method="ehm").details.keys() >= hm | {
        "lp_value",
        "lp_setups",
        "family_limits",
    }
    assert mkps.solve(instance, "mip").details["solver"] == "highs"
    assert mkps.solve(instance).details["nodes"] >= 0


def test_a_solve_reports_progress_and_can_be_stopped():
    instance, seen = mkps.read("sample_instances/paper-size.json"), []
    result = mkps.solve(instance, on_progress=seen.append, should_stop=lambda: True)
    assert (result.stopped_by, result.status, result.details["greedy"]) == ("cancelled", "feasible", True)
    assert seen[-1].objective == result.objective


def test_a_plan_of_ones_own_is_verified():
    assert mkps.Plan(WEEK, [-1, 1]).profit == 90
    with pytest.raises(mkps.InputError, match="SO-1001"):
        mkps.Plan(WEEK, [1, 1])


def test_errors_keep_their_classes():
    clashing = WEEK.replace(capacity=[1, 1])
    with pytest.raises(RuleConflict):
        mkps.solve(clashing)
    assert issubclass(RuleConflict, mkps.InputError)
    assert issubclass(mkps.SolverError, RuntimeError)
    assert "SO-1002" in clash.rule_clash(clashing, time_limit=2)
    assert clash.rule_clash(WEEK) is None


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_reading_takes_its_options(clone):
    text = "order;family;Std. load;profit;qty\nŽ1;Caps;1,500;10;2\n"
    (clone / "a.csv").write_bytes(text.encode("cp1250"))
    (clone / "b.csv").write_text("family;setup_weight;setup_cost\nCaps;1;4\n")
    options = {"decimal": ",", "quantity": "both", "capacity": {"Line A": 40}, "encoding": "cp1250"}
    instance = mkps.read("a.csv", "b.csv", columns={"Std. load": "weight"}, **options)
    assert (instance.orders[0], instance.weight[0], instance.capacity[0]) == ("Ž1", 3, 40)
    assert mkps.solve(instance).objective == 16
    mkps.write(instance, "all.xlsx")
    assert mkps.read("all.xlsx", sheets=["Orders"], capacity=[7]).profit.tolist() == [[20]]


def test_instances_and_results_are_written_in_each_format(clone):
    for suffix in ("json", "csv", "xlsx"):
        mkps.write(WEEK, f"week.{suffix}")
        assert mkps.read(f"week.{suffix}").fingerprint == WEEK.fingerprint
    result = mkps.solve(WEEK)
    for subject, suffixes in ((WEEK, ["lp", "mps"]), (result, ["csv", "xlsx", "html", "json"])):
        for suffix in suffixes:
            mkps.write(subject, clone / f"out.{suffix}")
            assert (clone / f"out.{suffix}").stat().st_size
    text = (clone / "out.json").read_text("utf-8")
    assert list(result_from_json(text, WEEK).plan) == list(result.plan)
    document = json.loads(text)
    assert json.loads((clone / "week.json").read_text("utf-8"))["version"] == document["version"] == 1
    assert document["plan"][0] == {"knapsack": "Line A", "family": "Brackets", "order": "SO-1001"}
    assert (document["exact_upper_bound"], document["instance"]) == ("470.5", WEEK.fingerprint)
    keys = "format method seconds objective upper_bound gap status stopped_by details phases progress"
    assert document.keys() >= set(keys.split())


@contextlib.contextmanager
def keywords(instance):
    """The keywords that all six analyses take, and a check that progress came as ``Step(done, total)``."""
    steps = []
    yield {
        "best": mkps.solve(instance),
        "time_limit": 60,
        "on_progress": steps.append,
        "should_stop": lambda: False,
    }
    assert steps
    assert all(step == (step.done, step.total) for step in steps)


def test_why_not(bakery):
    with keywords(bakery) as common:
        answer = why_not_module.why_not(bakery, "Pretzels", order="Cheese pretzels", **common)
    assert isinstance(answer, ForcedIn)
    assert answer.loss == Estimate(value=10, low=10, high=10)
    assert (answer.best.profit - answer.forced.profit, answer.price) == (answer.loss.value, 70)
    assert answer.loss.proved
    assert answer.knapsack in bakery.knapsacks
    kept_out = why_not(bakery.replace(capacity=[2, 2]), "Bread")
    assert isinstance(kept_out, KeptOut)
    assert kept_out.reason


def test_what_if_and_the_difference(bakery):
    with keywords(bakery) as common:
        answer = what_if_module.what_if(bakery, changes=[TakeOut("Oven B")], **common)
    assert isinstance(answer, WhatIf)
    assert answer.gain.value == answer.after.objective - answer.before.objective < 0
    moved = difference.difference(before=answer.before.plan, after=answer.after.plan)
    assert moved.families[0].family in moved.summary()
    assert set(moved.orders["order"]) <= set(bakery.orders)
    with pytest.raises(RuleConflict):
        what_if(bakery, [mkps.Rule("pin", "Bread", knapsack="Oven A"), SetCapacity("Oven A", 1)])


def test_changes():
    bar = mkps.Rule("bar", "Brackets", knapsack="Line B")
    edits = [bar, Lift(rule=WEEK.rules[0]), SetCapacity(knapsack="Line A", capacity=9)]
    edits += [SetSetup(family="Brackets", weight=1, cost=2, knapsack="Line A")]
    changed = changes.apply_changes(WEEK, changes=edits)
    assert (list(changed.rules), changed.capacity[0], changed.setup_cost.tolist()) == ([bar], 9, [[2, 90]])
    assert changed.setup_weight.tolist() == [1]
    assert list(changes.apply_changes(WEEK, [TakeOut(knapsack="Line A")]).knapsacks) == ["Line B"]
    larger = changes.scaled(WEEK, setup_cost=2, setup_weight=2, capacity=2)
    assert (larger.setup_cost[0, 0], larger.setup_weight[0], larger.capacity[0]) == (240, 3, 80)


def test_the_values_of_capacity_and_of_setups(bakery):
    with keywords(bakery) as common:
        more = capacity.capacity_values(bakery, step=1, **common)
        shorter = setups.setup_values(bakery, share=1, **common)
    assert (len(more.points), more.proved, more.not_reached) == (12, True, 0)
    assert [(point.knapsack, point.gain.value) for point in more.bottlenecks] == [("Oven A", 35)]
    assert (len(shorter.values), shorter.proved, shorter.not_reached) == (4, True, 0)
    assert shorter.values[0].gain.value == 35


def test_the_sweep(bakery):
    with keywords(bakery) as common:
        answer = sweep.sweep(bakery, up_to=3, **common)
    assert answer.breakpoints == (Fraction(3, 7), Fraction(24, 17))
    assert (len(answer.stretches) - 1, len(answer.changes)) == (len(answer.breakpoints),) * 2
    assert answer.proved
    assert sweep.net_profit(plan=answer.ignoring_costs, multiplier=0) == answer.ignoring_costs.gross_profit
    assert answer.greedy.profit <= common["best"].objective


def test_the_walkthrough():
    instance = mkps.read("sample_instances/limits-cut.json")
    with keywords(instance) as common:
        steps = walkthrough.walk_through(instance, **common)
    assert steps.ehm.objective < steps.hm.objective <= steps.best.objective <= steps.ladder[0].value
    assert steps.limits_cut_optimum
    assert not steps.limits_help


def test_a_choice_made_by_hand_is_judged():
    best = mkps.solve(WEEK)
    choice = attempt.judge(placements=[("Line B", "Brackets", "SO-1002")], best=best)
    assert (choice.broken, choice.shortfall.value) == ((), Decimal("380.5"))
    assert attempt.judge([("Line B", "Brackets", "SO-1001")], best).broken
