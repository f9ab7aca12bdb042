import json
from dataclasses import replace
from datetime import date, datetime

import pytest

from mkps.book import Changeover, Item
from mkps.book.tables import FixedOrder
from mkps.dashboard.runtime.store import Store
from mkps.dashboard.runtime.workspace import Workspace
from mkps.io.samples import load_sample
from mkps.scheduling.result import beside, unproved
from tests.dashboard.driving import labelled, open_app, press, settle, space_of, texts, visit
from tests.scheduling.plant import ends, order, plant, run_as

# A is full from Monday to Wednesday, and each order is due on the day on which it ends.
BOOK = plant(
    *(order(name, "Red", 7 + (day > 1), f"2027-03-0{day}", profit=100) for day, name in enumerate("abc", 1))
)


@pytest.fixture
def page(app):
    space_of(app).set_instance(BOOK.compile())
    space_of(app).save(schedule_seconds=0.3)
    return press(visit(app, "schedule"), "Schedule")


def in_tab(page, tab, label=None):
    """AppTest does not send the open tab back, so it is set before each run."""
    page.session_state["schedule-tab"] = tab
    if label:
        labelled(page.button, label).click()
    for _ in range(2):
        page.run()
        assert not page.exception, page.exception[0].value
        for job in list(space_of(page).jobs.values()):
            job.wait(None)
        page.session_state["schedule-tab"] = tab
    return page


def ready(page):
    return ends(space_of(page).schedule.result)


def accept_an_enquiry(page):
    in_tab(page, "Enquiry")
    labelled(page.number_input, "Quantity").set_value(4.0)
    labelled(page.date_input, "Wanted by").set_value(date(2027, 3, 4))
    in_tab(page, "Enquiry", "Ask")
    assert "Asked: 4 Red by Thu 4 Mar." in texts(page)
    assert "Thu 4 Mar 10:00" in texts(page) and "ENQ-1" not in ready(page)
    in_tab(page, "Enquiry", "Accept and promise Thu 4 Mar")
    assert "4 Red, promised for Thu 4 Mar" in texts(page)


def test_data_without_dates_is_told_what_it_lacks(app):
    assert "has only capacities" in texts(visit(app, "schedule"))


def test_an_enquiry_outlasts_an_export_that_lacks_it_and_a_restart(page, home):
    accept_an_enquiry(page)
    space = space_of(page)
    space.set_instance(BOOK.replace(orders=[BOOK.orders[2]._replace(made=1, quantity=7)]).compile())
    labelled(settle(page).datetime_input, "The orders are as of").set_value(datetime(2027, 3, 3, 7))
    assert "Finished: 2.** a, b" in texts(settle(page)) and "A is on c (Red)" in texts(page)
    assert ready(press(page, "Carry on")) == {"c": "03 14:00", "ENQ-1": "04 10:00"}

    again = Workspace(space.token, store := Store(home), store.load(space.token))
    assert (
        ends(again.schedule.result) == ready(page)
        and again.schedule.result.bound == space.schedule.result.bound
    )
    again.undo_schedule()
    assert "a" in ends(again.schedule.result) and not again.schedule.is_for(again.instance)


def test_a_breakdown_is_kept_with_its_downtime_and_undone_with_it(page):
    in_tab(in_tab(page, "Breakdown"), "Breakdown", "See what slides")
    assert "3 orders would be late" in texts(page) and not space_of(page).instance.book.downtime
    assert "Asked: A is down from Mon 1 Mar 06:00 until Tue 2 Mar" in texts(page)
    assert date(2027, 3, 1) in list(page.dataframe[0].value["Due"])
    labelled(page.button, "Keep this").click().run()
    assert "After the breakdown of A: 3 orders will be late" in texts(page)
    settle(page)
    assert ready(page)["c"] == "04 14:00" and space_of(page).instance.book.downtime
    press(page, "Undo the breakdown of A")
    assert ready(page)["c"] == "03 14:00" and space_of(page).instance.book == BOOK


def test_a_moved_order_stays_until_it_is_released(page):
    page.session_state["schedule-picked"] = ("Red", "c")
    labelled(in_tab(page, "Move").selectbox, "Place").select("First")
    in_tab(in_tab(page, "Move"), "Move", "Keep this move")
    assert next(iter(ready(press(page, "Schedule afresh")))) == "c"
    labelled(in_tab(page, "Move").multiselect, "Orders to release").select(("Red", "c"))
    in_tab(in_tab(page, "Move"), "Move", "Release")
    assert "c" not in [row.order for row in space_of(page).instance.book.fixed_orders]


def test_undo_takes_a_freeze_back_and_unfreezing_keeps_a_later_move(page):
    page.session_state["schedule-picked"] = ("Red", "b")
    labelled(in_tab(page, "Move").selectbox, "Place").select_index(3)
    in_tab(in_tab(page, "Move"), "Move", "Keep this move")
    moved = space_of(page).instance.book
    in_tab(page, "Move", "Freeze")
    assert space_of(page).instance.book.choices.frozen_until
    in_tab(page, "Move", "Undo freezing")
    assert space_of(page).instance.book == moved
    in_tab(in_tab(page, "Move", "Freeze"), "Move", "Unfreeze")
    places = [(row.order, row.after) for row in space_of(page).instance.book.fixed_orders if row.machine]
    assert places == [("b", "c")]


def test_another_tab_cannot_undo_a_step_that_it_has_not_shown(page):
    press(page, "Schedule afresh")
    other = visit(open_app(space_of(page).token), "schedule")
    accept_an_enquiry(page)
    assert "ENQ-1" in ready(press(other, "Undo scheduling afresh"))


def test_the_schedule_outlasts_other_data_and_is_saved_in_scenarios(page):
    space = space_of(page)
    space.save_scenario("Base", space.schedule)
    accept_an_enquiry(page)
    assert "1 order would be added" in texts(visit(page, "scenarios"))
    space.set_instance(load_sample("coatings"), afresh=True)
    assert space.schedule is None
    space.undo()
    assert "ENQ-1" in ready(page) and space.schedule.is_for(space.instance)
    press(page, "Open")
    assert "ENQ-1" not in ready(page) and space.instance.book == BOOK


def test_an_edit_during_a_search_is_not_taken_back(page):
    space = space_of(page)
    found, before = space.schedule.result, space.instance
    space.set_instance(edited := BOOK.replace(changeovers=[Changeover(time=2)]).compile())
    space.keep_schedule(found, "scheduling", before)
    assert space.instance is edited and "Carry on" in texts(settle(page))


def test_a_stored_schedule_is_verified_again(page):
    saved = space_of(page).schedule
    stored = json.loads(saved.content)
    broken = replace(saved, content=json.dumps(stored | {"orders": stored["orders"][::-1]}).encode())
    assert broken.result is None and len(broken.earlier.entries) == 3


def test_a_better_schedule_and_a_move_can_be_on_offer_at_once(page):
    space = space_of(page)
    book = plant(
        *(
            order(name, family, 1, profit=100)
            for name, family in zip("abcd", ["Red", "White"] * 2, strict=True)
        )
    )
    book = book.replace(changeovers=[Changeover(time=1, cost=5)])
    space.set_instance(book.compile())
    worse, better = run_as(book, A=list("abcd")), run_as(book, A=list("acbd"))
    saved = space.keep_schedule(beside(worse, unproved(better)), "scheduling", space.instance)
    page.session_state["schedule-picked"] = ("White", "d")
    labelled(in_tab(page, "Move").selectbox, "Place").select("First")
    in_tab(page, "Move").session_state[f"better-{saved.key}"] = True
    page.run()
    assert not page.exception and len(page.toggle) >= 2
    assert {"Use the better schedule", "Keep this move"} <= {button.label for button in page.button}


def test_the_chart_goes_to_the_picked_order_and_a_frozen_one_is_offered_no_place(page):
    page.session_state["schedule-zoom-3"] = page.session_state["schedule-zoom-4"] = "Day"
    page.session_state["schedule-picked"] = ("Red", "c")
    assert labelled(in_tab(page, "Move").selectbox, "Day").value == "Wed 3 Mar 2027"
    assert "ready Wed 3 Mar 14:00, and due Wed 3 Mar." in texts(page)
    page.session_state["schedule-picked"] = ("Red", "a")
    assert "It is frozen" in texts(in_tab(page, "Move", "Freeze"))
    assert "Place" not in [box.label for box in page.selectbox]


def test_a_failed_search_is_not_reported_once_the_data_is_mended(page):
    space = space_of(page)
    in_a_circle = [FixedOrder("a", machine="A", after="b"), FixedOrder("b", machine="A", after="a")]
    space.set_instance(BOOK.replace(fixed_orders=in_a_circle).compile())
    assert press(settle(page), "Carry on").error
    failed_for = space.instance
    space.set_instance(BOOK.replace(fixed_orders=in_a_circle[:1]).compile())
    assert space.instance == failed_for and not settle(page).error


def test_next_week_asks_about_the_old_stock_and_an_enquiry_that_was_to_be_made(page):
    space = space_of(page)
    stocked = BOOK.replace(items=[Item("Red", stock=0.5)])
    space.set_instance(stocked.compile())
    assert "stock on hand" not in texts(settle(page))
    press(page, "Carry on")
    labelled(in_tab(page, "Enquiry").number_input, "Quantity").set_value(1.0)
    in_tab(in_tab(page, "Enquiry", "Ask"), "Enquiry", "Accept and promise Fri 5 Mar")
    space.set_instance(stocked.replace(orders=BOOK.orders[2:]).compile())
    labelled(settle(page).datetime_input, "The orders are as of").set_value(datetime(2027, 3, 5, 7))
    assert "stock on hand is still" in texts(settle(page))
    assert "untick it if it was made" in page.checkbox[0].label and page.checkbox[0].value
