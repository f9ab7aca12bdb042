"""Typing what no file has."""

import pytest

from mkps.book import Changeover, Machine
from mkps.io.samples import load_sample
from tests.dashboard.data.driving import edit, grid_of, upload
from tests.dashboard.driving import press, settle, space_of, texts, visit
from tests.dashboard.examples import order_book


@pytest.fixture
def app(app):
    space_of(app).set_instance(order_book().compile())
    return visit(app, "data")


def test_orders_alone_reach_a_book_with_dates_and_shifts(app):
    space_of(app).set_instance(load_sample("teaching"))
    upload(
        settle(app), jobs="Job,Part,Total run hours,Due date\nJ1,Shaft,9,2027-03-03\nJ2,Pin,4,2027-03-12\n"
    )
    saw = {"machine": "Saw", "days": "mo-sa", "start": "6", "end": "4 pm"}
    instance = edit(app, "machine days", added=[saw], then_press="Use this data")
    assert (instance.machines[::2], instance.periods[:2]) == (
        ("Machine 1", "Saw"),
        ("2027-03-01", "2027-03-08"),
    )
    assert instance.capacity.tolist() == [40, 40, 60, 60]


def test_shifts_start_from_the_calendar_and_downtime_comes_off_them(app):
    before = space_of(app).instance
    after = space_of(press(app, "Shifts")).instance
    assert after.book.shifts and (after.knapsacks, list(after.capacity)) == (
        before.knapsacks,
        list(before.capacity),
    )


def test_downtime_and_what_is_set_up_are_typed_in_any_spelling(app):
    press(press(app, "Downtime and holidays"), "What each machine is set up for")
    before = space_of(app).instance.capacity
    instance = edit(app, "machine start", added=[{"machine": "press 1", "start": "2 March 2027"}])
    assert instance.capacity[0] == pytest.approx(0.8 * before[0])
    assert edit(app, "machine set_up_for", {1: {"set_up_for": "lids"}}).book.machines == (
        Machine("Press 2", "Lids"),
    )


def test_the_matrix_holds_only_what_was_typed_and_refuses_what_is_no_time(app):
    press(app, "Changeovers from one family to another")
    assert grid_of(app, "before").value["before"].tolist() == ["Caps", "Lids"]
    rows = edit(app, "before", {0: {"1": "2.5"}, 1: {"0": "X"}}).book.changeovers
    assert rows == (Changeover("", "Caps", "Lids", 2.5), Changeover("", "Lids", "Caps", forbidden=True))
    assert edit(app, "before", {0: {"1": "soon"}}).book.changeovers == rows
    upload(app, cleaning="From,To,Changeover hours\nCaps,Lids,1\n")
    assert space_of(press(app, "Make my changes again")).instance.book.changeovers == rows


def test_orders_get_priorities_and_late_costs(app):
    press(app, "Priorities and late costs")
    order = edit(app, "order", {0: {"priority": 3, "late_cost": 50}}).book.orders[0]
    assert (order.priority, order.late_cost) == (3, 50)


def test_plain_tables_get_dates_and_shifts(app):
    space_of(app).set_instance(load_sample("factory"))
    instance = space_of(press(settle(app), "Add dates and shifts")).instance
    assert instance.book.shifts and len(set(instance.periods)) == 4, texts(app)
    assert instance.capacity[::4] == pytest.approx(load_sample("factory").capacity, abs=0.1)
