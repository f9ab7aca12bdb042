"""Planning again, on the Plan page."""

from mkps.book import Order
from mkps.methods.settings import Settings
from mkps.solve import solve
from tests.analysis.cases import WEEKS, book, weeks_of
from tests.dashboard.driving import press, settle, space_of, texts, visit
from tests.dashboard.tabbed import choose


def with_new_orders(app, *orders):
    space, earlier = space_of(app), solve(book().compile())
    space.set_instance(earlier.plan.instance)
    space.add_result(earlier, Settings())
    space.set_instance(book(orders=[*book().orders, *orders]).compile())
    return visit(app, "plan")


def test_either_plan_can_be_used(app):
    with_new_orders(app, Order("r1", "Jars", quantity=80, profit=5000, due=WEEKS[0]))
    assert "the other plan earns 4,140 more, and moves or drops 2 more orders" in texts(
        press(app, "Plan again")
    )
    app.button(key="replan-use-1").click()
    assert weeks_of(space_of(settle(app)).result.plan) == {"r1": 9, "j1": 10, "j2": 11}


def test_rolling_on_changes_the_data_only_once_a_plan_is_used(app):
    with_new_orders(app, Order("n1", "Jars", quantity=80, profit=900, due="2027-W12"))
    choose(choose(app, "selectbox", "First week to plan", 1), "selectbox", "Freeze", 1)
    assert "2 orders planned before" in texts(press(app, "Plan again"))
    assert space_of(app).instance.periods[0] == WEEKS[0]

    space = space_of(press(app, "Use this plan"))
    assert space.instance.periods == ("2027-W10", "2027-W11", "2027-W12")
    assert weeks_of(space.result.plan) == {"j1": 10, "j2": 11, "n1": 12}
