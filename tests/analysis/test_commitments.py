"""Commitments are saved with the data, and every answer keeps them until they are lifted."""

import functools
import itertools
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import mkps
from mkps import InputError, Plan, Rule, RuleConflict, SetCapacity, replan
from mkps.analysis.commitments import committed, lifted, with_other_lots
from mkps.analysis.matching import match
from mkps.book import Availability, Order
from mkps.book.source import with_rules_that_apply
from mkps.io.editing.source import from_frames, to_frames
from mkps.io.read.plan import check_plan
from mkps.model.commitment_summary import commitments_of
from mkps.model.plan import violations
from tests.analysis.cases import WEEKS, book, shop, weeks_of

RUSH = Order("r1", "Jars", quantity=80, profit=5000, due=WEEKS[0])
AS_PLANNED = {"c1": 9, "c2": 9, "j1": 10, "j2": 11}


def held(instance, rows, freeze=1, promised=True):
    return committed(instance, match(rows, instance), freeze, promised)


def rows_of(weeks):
    return [
        (f"Press 2027-W{week:02}", "Caps" if name < "j" else "Jars", name) for name, week in weeks.items()
    ]


def held_book(**options):
    return held(book(orders=[*book().orders, RUSH]).compile(), rows_of(AS_PLANNED), **options)


def held_tables():
    """Frozen, A holds b1 alone. Only there has an order a profit with decimals."""
    profit = [[50, 50], [40.25, 40], [70, 70], [12, 12], [35, 35]]
    return held(shop(periods=["1", "2"], profit=profit), [("A", "Bolts", "b1"), ("B", "Pins", "p1")])


@functools.cache
def best_of(make):
    instance = make()
    ways = map(np.array, itertools.product(range(-1, len(instance.knapsacks)), repeat=len(instance.orders)))
    return max(Plan(instance, way).profit_units for way in ways if not violations(instance, way))


@pytest.mark.parametrize("method", ["exact", "hm", "ehm", "mip", "search"])
@pytest.mark.parametrize("make", [held_book, held_tables])
def test_every_method_keeps_them_and_its_bound_is_true(make, method):
    instance, best, seen = make(), best_of(make), []

    result = mkps.solve(
        instance, method, time_limit=0.3 if method == "search" else 20, on_progress=seen.append
    )

    assert all(each.plan.instance is instance for each in [result, *seen])
    assert result.plan.profit_units == best <= result.bound_units
    assert best < mkps.solve(instance.replace(rules=())).plan.profit_units
    if method == "exact":
        assert "optimal: among the plans that keep the commitments" in result.verdict()


def test_a_frozen_knapsack_takes_no_further_order():
    assert violations(held_tables(), np.array([0, 0, -1, -1, 1])) == ["A is frozen, so it cannot take b2."]


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("make", [held_book, held_tables])
def test_they_are_written_with_the_data(make, kind, tmp_path):
    mkps.write(instance := make(), tmp_path / f"data.{kind}")
    assert mkps.read(tmp_path / f"data.{kind}").rules == instance.rules


@pytest.mark.parametrize("make", [held_book, held_tables])
def test_they_survive_the_editor(make):
    source = (instance := make()).book or instance
    assert from_frames(to_frames(source), source).instance.rules == instance.rules


def test_only_those_of_an_order_that_is_gone_are_dropped():
    data = held_book().book
    instance, dropped = with_rules_that_apply(data.replace(orders=data.orders[1:]), data.rules)
    assert list(map(str, dropped)) == ["keep c1 of Caps in Press 2027-W09", "promise c1 of Caps"]
    assert commitments_of(instance).summary == "2027-W09 frozen with 1 order; 3 orders promised"


def test_the_workbook_shows_them_and_is_read_back(tmp_path):
    result = mkps.solve(held_book())
    mkps.write(result, tmp_path / "plan.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert ("Commitments", "2027-W09 frozen with 2 orders; 4 orders promised") in sheets["Summary"].values
    assert [row[-1] for row in sheets["Press"].values][-3:] == ["frozen, promised", "promised", "promised"]
    assert check_plan(result.plan.instance, tmp_path / "plan.xlsx").plan == result.plan


def test_a_solve_after_planning_again_keeps_them_until_they_are_lifted():
    data = book(orders=[*book().orders, RUSH]).compile()
    answer = replan(data, rows_of(AS_PLANNED), freeze=1, promised=True, commit=True)
    instance = answer.least_change.plan.instance

    assert weeks_of(mkps.solve(instance.book.compile()).plan) == AS_PLANNED
    thawed = lifted(instance, frozen=["Press 2027-W09"])
    assert weeks_of(mkps.solve(thawed).plan) == AS_PLANNED
    assert "r1" in weeks_of(mkps.solve(lifted(thawed, promised=["c1", "c2"])).plan)
    assert lifted(thawed, promised=AS_PLANNED) == data


def test_what_ifs_keep_them_and_name_the_way_out():
    instance = held_book()
    answer = mkps.what_if(instance, [SetCapacity("Press 2027-W09", 30)])
    assert (weeks_of(answer.after.plan), answer.gain.value, answer.gain.proved) == (AS_PLANNED, 0, True)
    points = mkps.capacity_values(instance, 10).points
    assert {point.gain.value for point in points if point.knapsack.endswith("09") and point.steps > 0} == {0}
    assert mkps.why_not(instance, "Jars", "r1").reason.remedy.options == ("late", "freeze")
    assert mkps.why_not(held_book(freeze=0), "Jars", "r1").reason.remedy.options == ("late", "promised")
    assert list(mkps.solve(instance).plan.rejected.to_frame()["reason"])[-1].startswith(
        "wherever it fits is frozen"
    )
    with pytest.raises(RuleConflict, match=r"over capacity by 4 h.*Freeze fewer periods"):
        mkps.what_if(instance, [SetCapacity("Press 2027-W09", 6)])


def test_allowing_lateness_as_advised_keeps_the_promises():
    shorter = book(
        calendar=[Availability("Press", week, hours) for week, hours in zip(WEEKS, (6, 10, 30), strict=True)]
    )
    with pytest.raises(RuleConflict, match="Allow lateness, promise fewer orders or add capacity"):
        replan(shorter.compile(), rows_of(AS_PLANNED), promised=True)
    plan = replan(shorter.replace(late=1).compile(), rows_of(AS_PLANNED), promised=True).most_profit.plan
    assert AS_PLANNED.keys() <= weeks_of(plan).keys()


def test_demanding_every_order_is_refused_with_the_steps_that_help():
    with pytest.raises(RuleConflict, match="Allow lateness, stop demanding every order or add capacity"):
        mkps.solve(book(accept_all=True).compile())


def test_the_stored_form_of_commitments_still_opens():
    assert mkps.read(Path(__file__).parents[1] / "io/fixtures/instance-v3-commitments.json") == held_book()


def test_rolling_on_keeps_those_that_are_still_ahead():
    instance = held_book(freeze=2)
    rolled = replan(instance, rows_of(AS_PLANNED), roll=1).most_profit.plan.instance
    assert commitments_of(rolled)[:3] == ({"2027-W10": ["Press 2027-W10"]}, ("j1", "j2"), ("j1",))


def test_frozen_lots_keep_their_quantity_when_earlier_lots_are_made_or_their_size_changes():
    data = book(orders=[Order("big", "Caps", quantity=400, profit=4000, due=WEEKS[2])], lot=10).compile()
    plan = mkps.solve(data).plan
    instance = held(data, plan, freeze=2)

    rolled = replan(instance, Plan(instance, plan.assignment), roll=1).most_profit.plan.instance

    assert committed_pieces(rolled) == [90, 180]
    assert committed_pieces(with_other_lots(rolled, 30)[0]) == [90, 180]


def committed_pieces(instance):
    kept = [rule.order for rule in instance.rules if rule.kind == "keep"]
    promised = [rule.order for rule in instance.rules if rule.kind == "promise"]
    pieces = dict(zip(instance.orders, instance.book.compilation.parts.quantity, strict=True))
    return [sum(map(pieces.get, names)) for names in (kept, promised)]


def test_a_rule_to_freeze_names_only_a_knapsack():
    with pytest.raises(InputError, match="no family or order"):
        Rule("freeze", "Caps", "A")
