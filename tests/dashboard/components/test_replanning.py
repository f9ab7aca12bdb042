"""Planning again, on the Plan page."""

from dataclasses import replace

from mkps import SetCapacity
from mkps.analysis.changes import apply_changes
from mkps.book import Order
from mkps.dashboard.runtime.store import Store, data_folder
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


def in_use(app):
    return weeks_of(space_of(app).result.plan)


def test_commitments_outlast_the_next_solve_and_a_restart_until_they_are_lifted(app):
    with_new_orders(app, Order("r1", "Jars", quantity=80, profit=5000, due=WEEKS[0]))
    choose(choose(app, "selectbox", "Freeze", 1), "checkbox", "Keep accepted orders accepted", True)
    planned = in_use(press(press(app, "Plan again"), "Use this plan"))
    assert "r1" not in planned and in_use(press(app, "Solve")) == planned

    space = space_of(app)
    assert Store(data_folder()).load(space.token).instance == space.instance
    assert "2027-W09 frozen with 2 orders; 4 orders promised" in texts(visit(app, "what_if"))

    assert in_use(press(visit(app, "plan"), "Unfreeze")) == in_use(press(app, "Solve")) == planned
    assert in_use(press(app, "Lift all promises")) == planned
    assert space.result.status == "feasible" and not space.instance.rules
    assert "r1" in in_use(press(app, "Solve"))


def test_the_plan_in_use_can_be_committed_to_and_a_clash_names_the_controls(app):
    space = space_of(app)
    space.set_instance(book().compile())
    choose(press(visit(app, "plan"), "Solve"), "checkbox", "Keep accepted orders accepted", True)
    assert len(in_use(press(app, "Commit to this plan"))) == len(space.instance.rules) == 4

    space.set_instance(apply_changes(space.instance, [SetCapacity("Press 2027-W09", 1)]))
    refusal = press(settle(app), "Solve").error[0].value
    assert "Allow lateness" in refusal and "“Weeks late, at most”" in refusal
    assert len(in_use(press(press(app, "Lift all promises"), "Solve"))) < 4


def test_a_fresh_export_has_its_orders_planned_again_unasked(app):
    with_new_orders(app)
    space_of(app).set_instance(book(orders=book().orders[1:]).compile())
    choose(settle(app), "selectbox", "First week to plan", 1)
    assert "It is c1." in texts(press(app, "Plan again"))
    assert "c2" in space_of(press(app, "Use this plan")).instance.orders


def test_orders_that_were_uploaded_since_are_open_even_if_none_is_missing(app):
    space = space_of(with_new_orders(app, Order("n1", "Jars", quantity=80, profit=900, due="2027-W12")))
    space.save(intake=replace(space.intake, orders_are_newer=True))
    choose(settle(app), "selectbox", "First week to plan", 1)
    assert "planned again: 2 orders" in texts(press(app, "Plan again"))
