from dataclasses import replace

import pytest

from mkps import Plan
from mkps.dashboard.components import solving
from mkps.dashboard.navigation import page_file
from mkps.dashboard.runtime.state import SavedRun
from mkps.methods.registry import METHODS
from mkps.methods.settings import Settings
from mkps.model.rules import Rule
from tests.dashboard import chores, tabbed
from tests.dashboard.driving import labelled, open_app, press, settle, space_of, texts, visit
from tests.dashboard.examples import shop


@pytest.fixture
def app(app):
    space_of(app).set_instance(shop())
    return settle(app)


def open_tab(app, name):
    app.session_state["plan-tab"] = name
    return settle(app)


def test_a_new_visitor_is_one_click_from_a_proved_plan(home):
    app = press(open_app(), "Solve")
    assert "proved optimal" in app.success[0].value
    assert len(app.get("plotly_chart")) == 3
    assert [button.label for button in app.download_button] == ["Excel", "CSV", "Report", "JSON"]


@pytest.mark.parametrize("page", ["data", "plan", "what_if", "compare", "scenarios", "learn", "experiments"])
def test_no_page_is_blank_for_a_new_visitor(home, page):
    app = visit(open_app(), page)
    assert app.title and len(app.main.button) + len(app.main.get("plotly_chart")) > 0


@pytest.mark.parametrize("method", METHODS)
def test_each_method_can_be_chosen(app, method):
    labelled(app.selectbox, "Method").select(method)
    press(app, "Solve")
    assert space_of(app).result.method == method
    assert [metric.value for metric in app.metric] == ["31.01", "4", "3 of 4", "75.7%"]


def test_the_tables_split_the_orders_and_keep_the_visitors_columns(app):
    press(app, "Solve")
    accepted = open_tab(app, "Accepted orders").dataframe[0].value
    assert list(accepted["order"]) == ["=1+1", "b", "c"]
    assert list(accepted["customer"]) == ["Müller", "", "NA"]
    assert list(open_tab(app, "Rejected orders").dataframe[0].value["order"]) == ["d"]
    assert list(open_tab(app, "Loads").dataframe[0].value["idle"]) == [0, 2.5]


def test_a_plan_is_not_shown_once_the_data_has_changed(app):
    press(app, "Solve")
    space_of(app).set_instance(shop(capacity=[0.2, 10]))
    assert "has no plan yet" in texts(settle(app))
    assert not app.get("plotly_chart")


def test_rules_that_clash_are_named(app):
    rules = [Rule("pin", "Façade", knapsack="007"), Rule("bar", "Façade", knapsack="007")]
    space_of(app).set_instance(shop(rules=rules))
    press(app, "Solve")
    assert all(str(rule) in app.error[0].value for rule in rules)
    assert space_of(app).result is None
    assert "press **Solve**" not in texts(app)
    assert "proved optimal" in texts(press(press(app, "Remove"), "Solve"))


def test_a_solve_outlives_a_change_of_page_and_stop_keeps_its_plan(app, monkeypatch):
    monkeypatch.setattr(solving, "solve", chores.solve_until_stopped)
    labelled(app.button, "Solve").click().run()
    job = space_of(app).jobs[solving.PLAN]
    chores.eventually(lambda: job.progress)
    app.switch_page(str(page_file("data"))).run().switch_page(str(page_file("plan"))).run()
    labelled(app.button, "Solve").click().run()
    assert space_of(app).jobs[solving.PLAN] is job
    assert labelled(app.metric, "Best plan so far").value == "31.01"
    assert labelled(press(app, "Stop").metric, "Profit").value == "31.01"


def test_a_crash_costs_a_message_and_keeps_the_best_plan_so_far(app, monkeypatch):
    monkeypatch.setattr(solving, "solve", chores.solve_then_crash)
    press(app, "Solve")
    assert "crashed" in app.error[0].value
    assert labelled(app.metric, "Profit").value == "31.01"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("=1+1,007\nc,<b>Press</b>", "leaves 5"),
        ("b,007\nc,007", "007 is over capacity"),
        ("nobody,007", "nobody"),
    ],
)
def test_a_plan_edited_by_hand_is_judged(app, rows, words):
    open_tab(press(app, "Solve"), "Check an edited plan")
    app.file_uploader[0].upload("mine.csv", f"order,knapsack\n{rows}\n".encode())
    open_tab(app, "Check an edited plan")
    assert words in (app.error or app.success)[-1].value
    assert bool(app.error) == ("leaves" not in words)


def with_edited_plan(app, rows):
    open_tab(press(app, "Solve"), "Check an edited plan")
    app.file_uploader[0].upload("mine.csv", f"order,knapsack\n{rows}\n".encode())
    return tabbed.open_tab(app, "plan-tab", "Check an edited plan")


def test_an_edited_plan_can_be_used_and_saved_and_the_better_one_stays_at_hand(app):
    space = space_of(press(with_edited_plan(app, "=1+1,007\nc,<b>Press</b>"), "Use this plan"))
    assert (space.result.method, space.result.objective, space.result.status) == (
        "by hand",
        26.01,
        "feasible",
    )
    space.save_scenario("Mine", space.result)
    assert "is better: profit +5" in texts(app)
    assert space_of(press(app, "Use the better plan")).result.objective == 31.01
    assert space.better_result is None


def test_an_edited_plan_that_does_not_fit_is_repaired(app):
    plan = space_of(press(with_edited_plan(app, "b,007\nc,007"), "Use this plan")).result.plan
    assert "Orders: 1 kept" in texts(app)
    assert {order for knapsack, _, order in plan if knapsack == "007"} & {"b", "c"}


@pytest.mark.parametrize(
    ("method", "ending", "profit"),
    [("exact", "time_limit", 31.01), ("hm", "cancelled", 31.01), ("hm", "finished", 0)],
)
def test_a_worse_plan_replaces_the_best_only_if_another_method_was_asked_for(app, method, ending, profit):
    space = space_of(press(app, "Solve"))
    worse = replace(space.result, method=method, stopped_by=ending, plan=Plan(space.instance, [-1] * 4))
    solving._take(space, SavedRun(worse, Settings(method)))
    assert space.result.objective == profit
    assert ("Use the better plan" in [button.label for button in settle(app).button]) == (not profit)
