import pytest

from mkps.dashboard.runtime import session
from mkps.io.samples import DEFAULT_SAMPLE, load_sample
from mkps.model.rules import Rule
from tests.dashboard.data.driving import edit, upload
from tests.dashboard.driving import labelled, open_app, press, space_of, texts, visit

ORDERS = "order,family,weight,profit\na,Doors,4,40\nb,Doors,5,45\nc,Frames,3,33\n"
FAMILIES = "family,setup_weight,setup_cost\nDoors,1,10\nFrames,2,5\n"
KNAPSACKS = "knapsack,capacity\nSaw,10\n"
SAMPLE = load_sample(DEFAULT_SAMPLE)


@pytest.fixture
def app(app):
    return visit(app, "data")


def test_an_upload_replaces_the_data_and_says_what_was_understood(app):
    upload(app, orders="Week 12\n\n" + ORDERS + "Total,,12,118\n", families=FAMILIES, knapsacks=KNAPSACKS)
    assert "3 orders, 2 families, 1 knapsack" in app.success[0].value
    assert "row 7" in texts(app)
    assert space_of(app).instance.orders == ("a", "b", "c")
    assert space_of(press(app, "Undo")).instance == SAMPLE
    assert not app.success


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (0, 2, 1)])
def test_three_tables_may_arrive_one_at_a_time(app, order):
    for number in order:
        upload(app, **{f"table{number}": (ORDERS, FAMILIES, KNAPSACKS)[number]})
    instance = space_of(app).instance
    assert (instance.orders, list(instance.setup_weight), list(instance.capacity)) == (
        ("a", "b", "c"),
        [1, 2],
        [10],
    )


def test_a_second_file_of_orders_is_not_joined_to_the_first(app):
    upload(app, orders=ORDERS, knapsacks=KNAPSACKS)
    upload(app, later="order,family,weight,profit\nz,Doors,1,1\n")
    assert space_of(app).instance.orders == ("z",)


def test_a_file_with_no_known_column_is_not_hidden_behind_the_last_good_one(app):
    upload(app, orders=ORDERS, knapsacks=KNAPSACKS)
    upload(app, later="ZX1,ZX2,ZX3,ZX4\nz,Doors,1,1\ny,Doors,2,2\n")
    assert "later.csv" in texts(app) and "could not be read" in texts(app)


def test_errors_come_together_and_leave_the_data_alone(app):
    upload(app, orders=ORDERS.replace("4,40", "-4,40").replace("33", "*ask*"), knapsacks=KNAPSACKS)
    assert all(words in texts(app) for words in ("row 2", "row 4", "*ask*", "unchanged"))
    assert space_of(app).instance == SAMPLE


def test_pasted_orders_alone_lead_to_a_question_about_capacities(app):
    app.text_area[0].set_value(ORDERS.replace(",", "\t"))
    press(app, "Read the cells")
    assert "still missing" in texts(press(app, "Use this data"))
    assert space_of(app).instance == SAMPLE
    instance = edit(app, "machine", {0: {"machine": "Saw", "capacity": 9}}, then_press="Use this data")
    assert (instance.knapsacks, list(instance.capacity), instance.orders) == (("Saw",), [9], ("a", "b", "c"))


@pytest.mark.parametrize(("mark", "profit"), [(".", 1234), (",", 1.234)])
def test_an_ambiguous_number_is_asked_about(app, mark, profit):
    upload(app, orders='order,family,weight,profit,capacity\na,Doors,4,"1,234",10\n')
    assert space_of(app).instance == SAMPLE
    next(radio for radio in app.radio if radio.value is None).set_value(mark)
    assert space_of(press(app, "Read it this way")).instance.profit[0, 0] == profit


def test_a_quantity_column_is_asked_about(app):
    upload(app, orders="order,family,quantity,weight,profit,capacity\na,Doors,3,2,5,10\n")
    next(radio for radio in app.radio if radio.value is None).set_value("both")
    instance = space_of(press(app, "Read it this way")).instance
    assert (instance.weight[0], instance.profit[0, 0]) == (6, 15)


def test_an_answer_can_be_taken_back(app):
    upload(app, orders="order,family,quantity,weight,profit,capacity\na,Doors,3,2,5,10\n")
    next(radio for radio in app.radio if radio.value is None).set_value("both")
    labelled(press(app, "Read it this way").selectbox, "Multiply by the quantity?").select("ignore")
    assert space_of(press(app, "Read it again")).instance.weight[0] == 2


def test_a_column_that_cannot_be_told_can_be_mapped(app):
    upload(app, orders=ORDERS.replace("weight", "ZX9"), knapsacks=KNAPSACKS)
    assert "give its column the role" in texts(app) and "--column" not in texts(app)
    assert labelled(app.expander, "Say which column is which").proto.expanded
    labelled(app.selectbox, "ZX9").select("weight")
    assert list(space_of(press(app, "Read it again")).instance.weight) == [4, 5, 3]


def test_an_unfinished_upload_outlives_a_refresh(app):
    again = visit(open_app(space_of(upload(app, orders=ORDERS)).token), "data")
    assert space_of(upload(again, knapsacks=KNAPSACKS)).instance.orders == ("a", "b", "c")


def test_new_orders_keep_the_plant_the_edits_and_the_rules_that_still_apply(app):
    upload(app, orders=ORDERS, families=FAMILIES, knapsacks=KNAPSACKS)
    rules = [Rule("bar", "Frames", "Saw"), Rule("reject", "Doors", order="a")]
    space_of(app).set_instance(edit(app, "knapsack", {0: {"capacity": 11}}).replace(rules=rules))
    instance = space_of(upload(app, later="order,family,weight,profit\nz,Doors,1,1\n")).instance
    assert (instance.orders, list(instance.setup_weight), list(instance.capacity)) == (("z",), [1, 2], [11])
    assert instance.rules == (rules[0],)
    assert "Kept as they were: the families, the knapsacks and 1 rule." in texts(app)
    assert "Reject a of Doors" in app.warning[0].value
    assert "not the capacities" in texts(press(app, "Use only the new files"))
    assert "not in use yet" in visit(app, "plan").warning[0].value


def test_only_new_products_are_asked_about(app):
    upload(app, orders=ORDERS, families=FAMILIES, knapsacks=KNAPSACKS)
    upload(app, later="order,family,weight,profit\nz,doors,1,1\ny,Sills,1,1\n")
    assert [grid.value["family"].tolist() for grid in app.data_editor] == [["Sills"]]
    instance = edit(app, "family", {0: {"setup_time": 3}}, then_press="Use this data")
    assert list(instance.setup_weight) == [1, 2, 3]
    assert instance.orders == ("z", "y")


def test_a_changeover_table_can_be_added_after_an_edit(app):
    upload(app, orders=ORDERS, knapsacks=KNAPSACKS)
    edit(app, "order", {0: {"weight": 4.5}})
    instance = space_of(upload(app, changeovers=FAMILIES)).instance
    assert (list(instance.weight), list(instance.setup_weight), instance.name) == (
        [4.5, 5, 3],
        [1, 2],
        "orders",
    )


def test_matrices_are_understood_beside_the_data_in_use(app):
    upload(app, orders=ORDERS, knapsacks=KNAPSACKS + "Mill,5\n")
    upload(app, ticks="family,Saw,Mill\nDoors,1,0\nFrames,1,1\n")
    instance = space_of(upload(app, changeovers="From/To,Doors,Frames\nDoors,0,2\nFrames,3,0\n")).instance
    assert instance.units.family_allowed.tolist() == [[True, False], [True, True]]
    assert "does not respect the changeovers" in app.warning[0].value and not app.error


def test_the_places_a_family_may_run_in_outlast_a_file_with_all_tables(app):
    upload(app, orders=ORDERS, families=FAMILIES, knapsacks=KNAPSACKS)
    edit(app, "family", {1: {"max_knapsacks": "any"}})
    upload(app, later=ORDERS.replace("a,", "z,"), families=FAMILIES, knapsacks=KNAPSACKS)
    assert (space_of(app).instance.orders[0], space_of(app).instance.max_knapsacks) == ("z", (1, None))


def test_typed_values_survive_another_page_and_another_file(app):
    upload(app, orders=ORDERS)
    edit(app, "machine", {0: {"machine": "Saw", "capacity": 9}})
    visit(visit(app, "scenarios"), "data")
    assert app.data_editor[0].value.to_numpy().tolist() == [["Saw", 9]]
    instance = space_of(press(upload(app, families=FAMILIES), "Use this data")).instance
    assert (instance.knapsacks, list(instance.capacity), list(instance.setup_weight)) == (
        ("Saw",),
        [9],
        [1, 2],
    )


def test_typed_setups_survive_a_file_that_completes_the_data(app):
    upload(app, orders=ORDERS)
    edit(app, "family", {1: {"setup_cost": 7}})
    instance = space_of(press(upload(app, knapsacks=KNAPSACKS), "Use this data")).instance
    assert (instance.setup_cost[:, 0].tolist(), list(instance.capacity)) == ([0, 7], [10])


def test_a_question_shows_the_first_row_under_each_answer_and_no_error(app):
    upload(app, orders="order,family,Stück,Std,Marge,capacity\na,Doors,3,2,5,10\n".replace("Std", "hours"))
    question = next(radio for radio in app.radio if radio.value is None)
    assert "Stück" in question.label and len(set(question.proto.captions)) == len(question.options)
    assert not app.error and "to be mended" not in texts(app)


def test_answers_and_column_choices_are_remembered_for_the_same_headers_even_after_a_restart(app):
    head = "order,family,quantity,ZX9,profit,capacity\n"
    labelled(upload(app, orders=head + "a,Doors,3,2,5,10\n").selectbox, "ZX9").select("weight")
    next(radio for radio in press(app, "Read it again").radio if radio.value is None).set_value("both")
    token = space_of(press(app, "Read it this way")).token
    session._open.clear()
    again = upload(visit(open_app(token), "data"), later=head + "z,Doors,4,2,5,10\n")
    assert list(space_of(again).instance.weight) == [8]
    assert "answers that you gave" in texts(again)
    upload(again, other="order,family,quantity,weight,profit,capacity\ny,Doors,4,2,5,10\n")
    assert "Which is meant?" in texts(again)
