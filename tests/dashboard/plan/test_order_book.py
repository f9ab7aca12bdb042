"""The Plan page for an order book. Plans are made by hand wherever the solve is not what is tested."""

from dataclasses import replace

import pytest

from mkps import Result
from mkps.book import Availability
from mkps.dashboard.components import solving
from mkps.methods.settings import Settings
from tests.book.shop import ORDERS, WEEKS, plan_of, shop, without_margins
from tests.dashboard import chores, examples
from tests.dashboard.driving import labelled, press, settle, space_of, texts
from tests.dashboard.plan.test_plan_page import open_tab


def with_plan(app, book, **places):
    plan = plan_of(book.compile(), **places)
    space_of(app).set_instance(plan.instance)
    space_of(app).add_result(Result("exact", plan, plan.profit_units, "stalled", 3), Settings())
    return settle(app)


def metrics(app):
    return {metric.label: metric.value for metric in app.metric}


def test_a_plan_is_in_the_users_words_with_its_warnings_beside_the_verdict(app):
    with_plan(
        app, shop(late=1, wording={"currency": "€"}, warnings=["The *Tool* is not planned."]), A1=0, B1=5
    )
    assert metrics(app).items() >= {"Profit": "€1,230", "Orders accepted": "2 of 3", "Late": "1"}.items()
    assert r"\*Tool\*" in app.warning[0].value
    assert [heading.value for heading in app.main.subheader][:4] == [
        "Plan by week",
        "In the due week, late and not placed",
        "Work due against capacity",
        "Load by week",
    ]
    assert "knapsack" not in texts(app).lower()


def test_without_margins_the_page_shows_work_and_no_profit(app):
    with_plan(app, without_margins(shop()), A1=0)
    assert metrics(app).items() >= {"Work placed": "6 h", "Changeovers": "1", "Cost": "50"}.items()
    assert "profit" not in (texts(app) + str(metrics(app))).lower()


def test_orders_are_found_by_any_column_on_both_lists(app):
    open_tab(with_plan(app, shop(), A1=0, A2=5), "Accepted orders")
    for wanted, orders in {"birch": ["A2"], "3 Mar": ["A1"], "caps p2": ["A2"], "ALDER": ["A1"]}.items():
        labelled(app.text_input, "Find orders").set_value(wanted)
        assert list(open_tab(app, "Accepted orders").dataframe[0].value["order"]) == orders
    assert "1 of the rejected orders" in texts(app)
    assert list(open_tab(app, "Rejected orders").dataframe[0].value["order"]) == ["B1"]
    assert "**1 order**: would still fit" in texts(app)


def test_a_reason_for_rejection_names_no_flag(app):
    too_large = ORDERS[0]._replace(quantity=3000)
    open_tab(with_plan(app, shop(orders=[too_large, *ORDERS[1:]]), A2=5), "Rejected orders")
    reason = app.dataframe[0].value["reason"].iloc[0]
    assert "lots" in reason
    assert "--" not in reason


def test_a_solve_ends_when_it_stalls_and_going_on_keeps_plan_and_bound(app, monkeypatch):
    monkeypatch.setattr(solving, "solve", chores.echo_options)
    space_of(app).set_instance(shop().compile())
    first = space_of(press(settle(app), "Solve")).result
    assert first.details == {"patience": 3, "started": False}
    better = replace(first, plan=plan_of(first.plan.instance, A1=0), bound_units=2000)
    space_of(app).add_result(better, Settings())
    second = space_of(press(settle(app), "Keep improving")).result
    assert second.details == {"patience": None, "started": True}
    assert (second.plan, second.bound_units) == (better.plan, 2000)


def test_going_on_keeps_no_bound_of_data_that_another_tab_has_changed(app, monkeypatch):
    monkeypatch.setattr(solving, "solve", chores.echo_options)
    space = space_of(with_plan(app, shop(), A1=0))
    space.add_result(replace(space.result, bound_units=2000), Settings())
    button = labelled(settle(app).button, "Keep improving")
    space.set_instance(shop(late=1).compile())
    button.click().run()
    assert space_of(settle(app)).result.bound_units == 10**6


def test_the_page_outlives_the_tab_that_was_open(app):
    open_tab(with_plan(app, shop(), A1=0), "Plan again")
    assert labelled(app.selectbox, "Freeze")
    result = examples.result_for(examples.shop())
    space_of(app).set_instance(result.plan.instance, afresh=True)
    space_of(app).add_result(result, Settings())
    assert len(settle(app).get("plotly_chart")) == 3


def test_the_best_plan_so_far_is_drawn_while_the_solve_runs(app, monkeypatch):
    monkeypatch.setattr(solving, "solve", chores.solve_until_stopped)
    space_of(app).set_instance(without_margins(shop()).compile())
    labelled(settle(app).button, "Solve").click().run()
    chores.eventually(lambda: space_of(app).jobs[solving.PLAN].progress)
    assert metrics(app.run())["Best plan so far"] == "13 h"
    assert len(app.get("plotly_chart")) == 1
    press(app, "Stop")


def test_orders_that_cannot_all_fit_come_with_a_way_out(app):
    calendar = [Availability("P2", week, 9) for week in WEEKS]
    orders = [order._replace(due=WEEKS[0], earliest="") for order in ORDERS]
    space_of(app).set_instance(shop(orders=orders, calendar=calendar, accept_all=True).compile())
    press(settle(app), "Solve")
    assert "P2" in app.error[0].value
    assert "more time will not help" in texts(app)
    assert not app.main.expander  # "accept all" is no list of rules
    assert metrics(press(app, "Place as much as fits"))["Orders accepted"] == "1 of 3"


def test_no_plan_in_the_time_is_not_called_impossible(app, monkeypatch):
    monkeypatch.setattr(solving, "solve", chores.find_no_plan)
    space_of(app).set_instance(shop(accept_all=True).compile())
    press(settle(app), "Solve")
    assert not app.error
    assert "may still exist" in texts(app)


@pytest.mark.parametrize(("name", "offered"), [("A1", True), ("Z1", False)])
def test_after_new_orders_the_last_plan_is_offered_if_any_of_its_orders_is_left(app, name, offered):
    with_plan(app, shop(), A1=0)
    space_of(app).set_instance(shop(orders=[ORDERS[0]._replace(name=name)]).compile())
    assert ("Plan again" in [button.label for button in settle(app).button]) == offered
    if offered:
        press(press(app, "Plan again"), "Use this plan")
        assert space_of(app).result.plan.assignment.tolist() == [0]
