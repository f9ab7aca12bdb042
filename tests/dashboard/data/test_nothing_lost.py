"""Files that wait, what was typed for them, and edits made by hand."""

import pytest

from mkps.dashboard.runtime import session
from tests.dashboard.data.driving import edit, grid_of, upload
from tests.dashboard.data.test_book_upload import BOOK, NEXT_WEEK, ORDERS
from tests.dashboard.driving import open_app, press, settle, space_of, texts, visit
from tests.dashboard.examples import shop

JARS = "D,Jars,40,90,2027-03-11\n"


@pytest.fixture
def app(app):
    return visit(app, "data")


def test_a_bad_cell_in_a_lone_table_is_said_until_the_table_is_mended(app):
    upload(app, calendar=BOOK["calendar"].replace(",12\n", ",lots\n", 1))
    assert "lots" in app.error[0].value and "Now upload" not in texts(app)
    assert "lots" in upload(app, orders=ORDERS, routing=BOOK["routing"]).error[0].value
    assert space_of(upload(app, mended=BOOK["calendar"])).instance.capacity.tolist() == [12] * 4


def test_what_was_typed_outlasts_a_wrong_file_a_discarded_upload_and_a_restart(app):
    upload(app, orders=ORDERS)
    edit(app, "product", {0: {"rate": 20}, 1: {"rate": 30}})
    press(upload(app, wrong="Product,Machine,Pieces per hour\nBolts,Saw,5\n"), "Discard this upload")
    assert grid_of(app, "product").value["rate"].tolist() == [20, 30]
    token = space_of(app).token
    session._open.clear()
    again = visit(open_app(token), "data")
    assert "Routing, Caps: rate = 20" in texts(press(again, "Discard this upload"))
    instance = space_of(press(upload(again, later=NEXT_WEEK), "Use this data")).instance
    assert (instance.orders, instance.weight.tolist()) == (("C", "B"), [3, 3])


def test_new_orders_list_the_edits_that_they_undo_and_these_can_be_made_again(app):
    upload(app, **BOOK)
    edit(app, "order", {0: {"quantity": 1}, 1: {"due": "2027-03-03"}})
    upload(app, later=NEXT_WEEK)
    assert "Orders, B, Lids: due = 2027-03-03" in texts(app) and "quantity =" not in texts(app)
    assert space_of(app).intake.orders_are_newer
    book = space_of(press(app, "Make my changes again")).instance.book
    assert [order.due for order in book.orders] == ["2027-03-02", "2027-03-03"]


def test_a_routing_that_takes_machines_away_can_be_added_instead(app):
    upload(upload(app, **BOOK), lids="Product,Machine,Pieces per hour\nLids,Press 1,10\n")
    assert "No machine makes Caps any more" in app.warning[0].value
    book = space_of(press(app, "Add it to the earlier routing instead")).instance.book
    assert [route.product for route in book.routing] == ["Caps", "Caps", "Lids"] and not app.warning


def test_a_new_product_that_was_skipped_is_asked_about_again(app):
    press(upload(upload(app, **BOOK), later=NEXT_WEEK + JARS), "Use this data")
    assert "No machine makes Jars" in texts(app)
    assert "1 new product: Jars" in texts(upload(app, third=ORDERS + JARS))


def test_typing_goes_on_in_the_same_grid_after_a_merge(app):
    upload(app, **BOOK)
    other = visit(open_app(space_of(app).token), "data")
    grid = grid_of(app, "machine")
    edit(other, "machine", {3: {"capacity": 4}})
    for cells in ({0: {"capacity": 1}}, {0: {"capacity": 1}, 1: {"capacity": 2}}):
        app.session_state[grid.key] = {"edited_rows": cells, "added_rows": [], "deleted_rows": []}
        assert grid_of(app.run(), "machine").key == grid.key
    assert space_of(app).instance.capacity.tolist() == [1, 2, 12, 4]


def test_what_was_typed_is_still_there_when_the_files_are_read_again(app):
    upload(app, orders=ORDERS)
    edit(app, "product", {0: {"rate": 20}, 1: {"rate": 30}}, then_press="Use this data")
    press(press(app, "Read it again"), "Use this data")
    assert app.success and space_of(app).instance.weight.tolist() == [5, 3]


def test_a_refused_edit_is_used_once_another_table_gives_what_it_lacked(app):
    space_of(app).set_instance(shop())
    first = grid_of(settle(app), "family")
    states = {first.key: [0], grid_of(app, "order").key: [0, 1]}
    for count in (1, 2):
        assert space_of(app).instance == shop()
        for key in list(states)[:count]:
            app.session_state[key] = {"edited_rows": {}, "added_rows": [], "deleted_rows": states[key]}
        app.run()
    assert space_of(app).instance.families == shop().families[1:] and not app.error
