"""The analyses on an order book: changes reach its tables, and without margins no profit is invented."""

import numpy as np
import pytest

import mkps
from mkps import InputError, Lift, Rule, SetCapacity, SetMaxKnapsacks, SetSetup, TakeOut, apply_changes
from mkps.analysis.phrases import effect_text
from mkps.analysis.sweep import net_profit
from mkps.book import Availability, Item, Route
from mkps.book.changes import edited
from tests.analysis.cases import WEEKS, book, weeks_of

W09, W10, W11 = (f"Press {week}" for week in WEEKS)
TWO_MACHINES = [Availability(machine, week, 10) for machine in ("Press", "Mill") for week in WEEKS]
BOOKS = {
    "plain": book(),
    "no listed periods": book(calendar=[Availability("Press", capacity=10)], start=WEEKS[0], periods=3),
    "efficiency": book(calendar=[Availability("Press", week, 20, None, 0.7, 1, 3) for week in WEEKS]),
    "any machine": book(
        calendar=TWO_MACHINES, routing=[Route("Caps", "", 10, None, 1), Route("Jars", "", 9)]
    ),
    "no routing": book(
        calendar=TWO_MACHINES, routing=[], items=[Item("Caps", rate=10), Item("Jars", rate=10)]
    ),
}
CHANGES = [
    SetCapacity(W10, 12.5),
    SetSetup("Caps", 3, 7),
    SetSetup("Caps", weight=3, machine="Press"),
    SetMaxKnapsacks(1),
    SetMaxKnapsacks(2, "Jars"),
    Rule("place", "Caps", W10, "c3"),
]


@pytest.mark.parametrize("change", CHANGES, ids=str)
@pytest.mark.parametrize("name", BOOKS)
def test_a_change_survives_compiling_the_book_again(name, change):
    instance = BOOKS[name].compile()
    changed = apply_changes(instance, [change])
    assert changed != instance
    assert changed.book.compile() == changed == edited(instance, [change])


def test_an_instance_that_was_changed_apart_from_its_book_keeps_that_change():
    instance = book().compile().replace(capacity=[1, 2, 3], rules=[Rule("reject", "Caps", order="c1")])
    changed = apply_changes(instance, [SetCapacity(W09, 5)])
    assert (changed.capacity.tolist(), changed.rules) == ([5, 2, 3], instance.rules)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (SetSetup("Caps", cost=1, knapsack=W09), "name a machine"),
        (SetSetup("Caps", cost=1, machine="Mill"), "no machine Mill"),
        (Lift(Rule("accept", "Caps", order="c1")), 'comes from "accept all"'),
    ],
)
def test_a_change_that_a_book_cannot_hold_says_what_to_do(change, message):
    with pytest.raises(InputError, match=message):
        apply_changes(book(accept_all=True).compile(), [change])


def test_overtime_adds_an_order_and_moves_none():
    answer = mkps.what_if(book().compile(), [SetCapacity(W09, 13)])
    assert answer.gain == (100, 100, 100)
    assert weeks_of(answer.least_change.plan) == weeks_of(answer.current) | {"c3": 9}


def test_letting_families_run_in_more_places_has_its_gain():
    answer = mkps.what_if(book(max_knapsacks=1).compile(), [SetMaxKnapsacks(None)])
    assert answer.gain == (570, 570, 570)


def test_what_if_and_why_not_keep_the_frozen_periods():
    instance = book().compile()
    answer = mkps.what_if(instance, [SetCapacity(W09, 13)], freeze=1)
    assert answer.gain == (0, 0, 0)
    assert answer.after.upper_bound == answer.after.objective + 100
    assert mkps.why_not(instance, "Caps", "c3").loss.value == 300
    assert mkps.why_not(instance, "Caps", "c3", freeze=1).loss.value == 670 - 80
    assert (
        "Allow lateness, promise fewer orders" in mkps.why_not(instance, "Caps", "c3", promised=True).reason
    )


def test_an_order_in_lots_is_forced_in_whole():
    answer = mkps.why_not(book(lot=10).compile(), "Caps", "c3")
    placed = answer.forced.to_frame()
    assert placed.loc[placed["order"] == "c3", "quantity"].sum() == 30
    assert answer.results[1].plan.instance.book.rules == (Rule("accept", "Caps", order="c3"),)


def test_without_margins_every_answer_is_in_hours_or_costs():
    instance = book(margins=False).compile()
    taken_out = mkps.what_if(instance, [TakeOut(W11)])
    forced, swept = mkps.why_not(instance, "Caps", "c3"), mkps.sweep(instance)
    capacity, steps = mkps.capacity_values(instance, 3), mkps.walk_through(instance)

    assert effect_text(taken_out.gain, instance) == "work placed falls by 7 h"
    assert (forced.loss, forced.price) == ((1, 1, 1), None)
    assert (capacity.bottlenecks[0].knapsack, capacity.bottlenecks[0].gain.value) == (W09, 3)
    assert net_profit(swept.at(2).plan, 2) == -2 * (20 + 30 + 30)
    changes = mkps.difference(taken_out.current, taken_out.after.plan)
    assert changes.profit_change is changes.families[0].profit_change is None
    others = [mkps.setup_values(instance), mkps.replan(instance, forced.forced)]
    for answer in (taken_out, forced, swept, capacity, steps, changes, *others):
        table = answer.to_frame()
        assert not [column for column in table if "profit" in column]
        assert np.nanmax(np.abs(table.select_dtypes("number").to_numpy(float))) <= 100


def test_where_time_is_the_goal_a_shorter_setup_saves_its_time():
    routing = [route._replace(setup_cost=None) for route in book().routing]
    calendar = [Availability("Press", week, 20) for week in WEEKS]
    instance = book(margins=False, accept_all=True, routing=routing, calendar=calendar).compile()
    assert mkps.setup_values(instance).to_frame().set_index("family")["time_saved"].to_dict() == {
        "Jars": 1,
        "Caps": 0.5,
    }
    assert (
        effect_text(mkps.what_if(instance, [SetSetup("Jars", 1)]).gain, instance) == "time used falls by 1 h"
    )
