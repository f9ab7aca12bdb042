import itertools

import pytest

from mkps.model.rules import Rule
from tests.dashboard.data.driving import edit, upload
from tests.dashboard.driving import labelled, press, settle, space_of, texts, visit
from tests.dashboard.examples import order_book

ORDERS = "Order,Product,Quantity,Total margin,Due date\nA,Caps,100,500,2027-03-02\nB,Lids,90,300,2027-03-10\n"
BOOK = {
    "orders": ORDERS,
    "routing": "Product,Machine,Pieces per hour,Setup hours\nCaps,Press 1,20,1\nCaps,Press 2,25,2\nLids,Press 2,30,1\n",
    "calendar": "Machine,Week,Hours available\n"
    + "".join(f"Press {m},2027-03-0{day},12\n" for m in (1, 2) for day in (1, 8)),
}
NEXT_WEEK = ORDERS.replace("A,Caps,100", "C,Caps,60")


@pytest.fixture
def app(app):
    return visit(app, "data")


@pytest.mark.parametrize("names", list(itertools.permutations(BOOK))[::2])
def test_the_tables_may_arrive_in_any_order_without_an_error_on_the_way(app, names):
    for name in names:
        assert not upload(app, **{name: BOOK[name]}).error
    instance = space_of(app).instance
    assert (instance.name, instance.weight[0, ::2].tolist()) == ("orders", [5, 4])


def test_new_orders_keep_an_edited_rate_the_choices_and_the_rules_that_still_apply(app):
    upload(app, **BOOK)
    book = edit(app, "product", {0: {"rate": 30}}).book
    rules = Rule("accept", "Lids", order="B"), Rule("reject", "Caps", order="A")
    space_of(app).set_instance(book.replace(late=1, rules=rules).compile())
    instance = space_of(upload(app, later=NEXT_WEEK)).instance
    assert (instance.orders, instance.weight[0, 0], instance.book.choices.late) == (("C", "B"), 2, 1)
    assert instance.rules == rules[:1]
    assert "Kept as they were: the routing, the calendar, the choices and 1 rule." in texts(app)
    assert "Reject A of Caps" in app.warning[0].value


def test_a_new_product_is_offered_each_machine_and_runs_where_a_rate_is_typed(app):
    upload(upload(app, **BOOK), later=NEXT_WEEK + "D,Jars,40,90,2027-03-11\n")
    (grid,) = app.data_editor
    assert grid.value[["product", "machine"]].to_numpy().tolist() == [
        ["Jars", "Press 1"],
        ["Jars", "Press 2"],
    ]
    book = edit(app, "product", {1: {"rate": 10, "setup_time": 3}}, then_press="Use this data").book
    assert [route[:3] for route in book.routing[2:]] == [("Lids", "Press 2", 30), ("Jars", "Press 2", 10)]


def test_a_routing_for_only_the_new_product_is_added_to_the_kept_one(app):
    upload(upload(app, **BOOK), later=NEXT_WEEK + "D,Jars,40,90,2027-03-11\n")
    book = space_of(upload(app, jars="Product,Machine,Pieces per hour\nJars,Press 1,10\n")).instance.book
    assert [route.product for route in book.routing] == ["Caps", "Caps", "Lids", "Jars"]
    assert "No machine makes" not in texts(app)


def test_rates_and_the_calendar_can_be_typed_for_orders_alone(app):
    upload(app, orders=ORDERS)
    assert "still missing" in texts(press(app, "Use this data"))
    app.button_group[0].set_value("calendar").run()
    edit(app, "machine", {0: {"machine": "Press", "capacity": 40}})
    assert visit(visit(app, "scenarios"), "data").data_editor[0].value["machine"].tolist() == ["Press"]
    labelled(app.selectbox, "Periods to plan").set_value("3")
    settle(app)
    instance = edit(app, "product", {0: {"rate": 20}, 1: {"rate": 30}}, then_press="Use this data")
    assert instance.knapsacks == ("Press 2027-03-01", "Press 2027-03-08", "Press 2027-03-15")
    assert (instance.weight.tolist(), instance.warnings) == ([5, 3], ())


def test_due_dates_beside_a_calendar_without_periods_bring_the_horizon(app):
    upload(app, **BOOK | {"calendar": "Machine,Hours available\nPress 1,12\nPress 2,12\n"})
    assert "due dates need periods" in texts(app)
    assert set(space_of(press(app, "Use this data")).instance.periods) == {"2027-03-01", "2027-03-08"}


def test_orders_with_unknown_headers_are_asked_about_once_and_not_passed_over(app):
    head = "ZX1,ZX2,ZX3\n"
    upload(upload(app, **BOOK), later=head + "C,Caps,60\nD,Lids,30\n")
    assert not app.success
    for header, role in {"ZX1": "order", "ZX2": "product", "ZX3": "quantity"}.items():
        labelled(app.selectbox, header).select(role)
    assert space_of(press(app, "Read it again")).instance.weight[:, 2].tolist() == [2.4, 1]
    assert space_of(upload(app, third=head + "E,Caps,20\nF,Lids,30\n")).instance.weight[:, 2].tolist() == [
        0.8,
        1,
    ]


def test_a_waiting_table_outlasts_a_file_that_is_faulty_or_not_yet_understood(app):
    upload(app, routing=BOOK["routing"], calendar=BOOK["calendar"])
    assert upload(app, empty=" ").error
    upload(app, orders="ZX1,ZX2\nCaps,60\nLids,30\n")
    labelled(app.selectbox, "ZX1").select("product")
    labelled(app.selectbox, "ZX2").select("quantity")
    assert space_of(press(app, "Read it again")).instance.weight[:, 2].tolist() == [2.4, 1]


def test_a_question_about_orders_alone_does_not_call_the_lacking_tables_faults(app):
    upload(app, orders=ORDERS.replace("2027-03-02", "02/03/2027").replace("2027-03-10", "10/03/2027"))
    assert "Which is meant?" in texts(app) and "to be mended" not in texts(app)


def test_another_plant_keeps_nothing_of_the_order_book(app):
    upload(upload(app, **BOOK), shop="order,family,weight,profit,capacity\na,Doors,4,40,10\n")
    assert (space_of(app).instance.book, space_of(app).instance.orders) == (None, ("a",))


def test_what_plans_do_not_respect_is_shown_until_its_table_is_replaced(app):
    tools = (
        ORDERS.replace("date\n", "date,Operators needed\n")
        .replace("02\n", "02,3\n")
        .replace("10\n", "10,4\n")
    )
    upload(app, **BOOK | {"orders": tools})
    assert "Operators needed" in upload(app, weeks=BOOK["calendar"]).warning[0].value
    assert not upload(app, later=NEXT_WEEK).warning


def test_the_work_is_shown_with_the_kept_routing_and_follows_a_changed_role(app):
    upload(upload(app, **BOOK), later=NEXT_WEEK)
    assert "C: 60 Caps, at 25 an hour on Press 2 = 2.4 h, earns 500" in texts(app)
    assert "**5.4 h**" in texts(app) and "**48 h**" in texts(app)
    labelled(app.selectbox, "Total margin").select("ignore")
    assert "earns" not in texts(press(app, "Read it again"))


@pytest.mark.parametrize("first", ["mapping", "later"])
def test_a_saved_mapping_may_come_before_or_after_its_files(app, first):
    files = {
        "mapping": "table,column,role\nold.csv,ZX1,order\nold.csv,ZX2,product\nold.csv,ZX3,quantity\n",
        "later": "ZX1,ZX2,ZX3\nC,Caps,60\nD,Lids,30\n",
    }
    space_of(app).set_instance(order_book().compile())
    upload(upload(app, **{first: files.pop(first)}), **files)
    assert space_of(app).instance.orders == ("C", "D")


def test_one_of_two_columns_with_the_same_header_gets_another_role_also_next_week(app):
    notes = {
        "calendar": BOOK["calendar"].replace("available\n", "available,Misc\n").replace(",12\n", ",12,2\n")
    }
    orders = ORDERS.replace("date\n", "date,Misc\n").replace("02\n", "02,3\n").replace("10\n", "10,4\n")
    upload(app, orders=orders, routing=BOOK["routing"], **notes)
    next(box for box in app.selectbox if box.label == "Misc" and "3" in box.help).select("late_cost")
    assert space_of(press(app, "Read it again")).instance.book.orders[0].late_cost == 3
    assert space_of(upload(app, later=orders.replace("A,", "C,"))).instance.book.orders[0][::12] == ("C", 3)
