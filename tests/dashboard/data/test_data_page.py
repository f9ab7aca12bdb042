import pytest

from mkps.generate import generate
from mkps.io.samples import load_sample
from mkps.rules import Rule
from tests.dashboard.driving import labelled, open_app, press, settle, space_of, texts, visit
from tests.dashboard.examples import shop

ORDERS = "order,family,weight,profit\na,Doors,4,40\nb,Doors,5,45\nc,Frames,3,33\n"
FAMILIES = "family,setup_weight,setup_cost\nDoors,1,10\nFrames,2,5\n"
KNAPSACKS = "knapsack,capacity\nSaw,10\n"


@pytest.fixture
def app(app):
    space_of(app).set_instance(shop())
    return visit(app, "data")


def upload(app, **files):
    for name, text in files.items():
        app.file_uploader[0].upload(f"{name}.csv", text.encode())
    return settle(app)


def edit(app, table, cells=None, added=(), deleted=(), then_press=None):
    grid = next(grid for grid in app.data_editor if grid.value.columns[0] == table)
    changes = {"edited_rows": cells or {}, "added_rows": list(added), "deleted_rows": list(deleted)}
    app.session_state[grid.key] = changes
    if then_press:
        labelled(app.button, then_press).click()
    assert not app.run().exception
    return space_of(app).instance


def test_an_upload_replaces_the_data_and_says_what_was_understood(app):
    upload(app, orders="Week 12\n\n" + ORDERS + "Total,,12,118\n", families=FAMILIES, knapsacks=KNAPSACKS)
    assert "3 orders in 2 families, 1 knapsack" in app.success[0].value
    assert "row 7" in texts(app)
    assert space_of(app).instance.orders == ("a", "b", "c")
    assert space_of(press(app, "Undo")).instance == shop()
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
    assert "not the capacities" in texts(app)
    assert space_of(app).instance.orders == ("a", "b", "c")
    assert "not in use yet" in visit(app, "plan").warning[0].value


def test_a_file_with_no_known_column_is_not_hidden_behind_the_last_good_one(app):
    upload(app, orders=ORDERS, knapsacks=KNAPSACKS)
    upload(app, later="ZX1,ZX2,ZX3,ZX4\nz,Doors,1,1\ny,Doors,2,2\n")
    assert "later.csv" in texts(app) and "could not be read" in texts(app)


def test_errors_come_together_and_leave_the_data_alone(app):
    upload(app, orders=ORDERS.replace("4,40", "-4,40").replace("33", "*ask*"), knapsacks=KNAPSACKS)
    assert all(words in texts(app) for words in ("row 2", "row 4", "*ask*", "unchanged"))
    assert space_of(app).instance == shop()


def test_pasted_orders_alone_lead_to_a_question_about_capacities(app):
    app.text_area[0].set_value(ORDERS.replace(",", "\t"))
    press(app, "Read the cells")
    assert "still missing" in texts(press(app, "Use this data"))
    assert space_of(app).instance == shop()
    instance = edit(app, "knapsack", {0: {"knapsack": "Saw", "capacity": 9}}, then_press="Use this data")
    assert (instance.knapsacks, list(instance.capacity), instance.orders) == (("Saw",), [9], ("a", "b", "c"))


@pytest.mark.parametrize(("mark", "profit"), [(".", 1234), (",", 1.234)])
def test_an_ambiguous_number_is_asked_about(app, mark, profit):
    upload(app, orders='order,family,weight,profit,capacity\na,Doors,4,"1,234",10\n')
    assert space_of(app).instance == shop()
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
    assert "choices below" in texts(app) and "--column" not in texts(app)
    assert labelled(app.expander, "Say which column is which").proto.expanded
    labelled(app.selectbox, "ZX9").select("weight")
    assert list(space_of(press(app, "Read it again")).instance.weight) == [4, 5, 3]


def test_a_sample_can_be_picked(app):
    labelled(app.radio, "Sample").set_value("teaching")
    assert space_of(press(app, "Use this sample")).instance == load_sample("teaching")


def test_the_generator_makes_data_or_says_why_not(app):
    assert space_of(press(app, "Generate")).instance == generate(5, 10, (40, 60), seed=1)
    labelled(app.number_input, "Most orders in a family").set_value(1_000_000)
    assert "Too many orders" in press(app, "Generate").error[0].value


def test_an_edit_is_used_at_once(app):
    assert edit(app, "knapsack", {1: {"capacity": 12.5}}) == shop(capacity=[0.3, 12.5])


def test_an_edit_that_makes_no_sense_is_explained_and_not_used(app):
    assert edit(app, "order", {0: {"weight": -1}}) == shop()
    assert "not in use yet" in app.error[0].value


def test_a_renamed_family_keeps_its_orders_and_every_table_shows_the_new_name(app):
    assert edit(app, "family", {0: {"family": "Fronts"}}) == shop(families=["Fronts", *shop().families[1:]])
    assert app.data_editor[0].value["family"][0] == "Fronts"


def test_a_profit_that_is_the_same_everywhere_can_be_made_to_differ(app):
    space_of(app).set_instance(shop(profit=[1, 2, 3, 4]))
    settle(app).toggle[0].set_value(True).run()
    assert edit(app, "order", {0: {"profit 007": 9}}).profit[0].tolist() == [9, 1]


@pytest.mark.parametrize("page", ["plan", "compare", "scenarios"])
def test_data_without_orders_still_gives_a_plan(app, page):
    assert edit(app, "order", deleted=range(4)).orders == ()
    press(visit(app, page), "Compare" if page == "compare" else "Solve")
    assert not app.error
    assert (space_of(app).result or space_of(app).comparison[0].result).objective == 0


def test_editing_one_family_of_a_large_instance_keeps_the_others(app):
    kept, lost = Rule("reject", "F3", order="O2500"), Rule("reject", "F2", order="O2000")
    large = generate(2, 3, (1000, 1000)).replace(rules=[kept, lost])
    space_of(app).set_instance(large)
    labelled(settle(app).selectbox, "Show the orders of").select("F2").run()
    new = {"order": "new", "family": "F2", "weight": 5, "profit K1": 9}
    edited = edit(app, "order", {0: {"weight": 1}}, added=[new], deleted=[999])
    assert edited.orders == (*large.orders[:1999], "new", *large.orders[2000:])
    assert (edited.weight[1000], edited.rules) == (1, (kept,))


def test_an_unfinished_upload_outlives_a_refresh(app):
    again = visit(open_app(space_of(upload(app, orders=ORDERS)).token), "data")
    assert space_of(upload(again, knapsacks=KNAPSACKS)).instance.orders == ("a", "b", "c")


def test_rules_that_clash_are_named_as_soon_as_they_do(app):
    assert not press(app, "Add rule").warning
    labelled(app.selectbox, "Rule").select("bar").run()
    assert '"pin Façade to 007", "bar Façade from 007"' in press(app, "Add rule").warning[0].value
    assert not press(app, "Remove").warning


def test_rules_are_added_shown_and_removed(app):
    labelled(app.selectbox, "Knapsack").select("<b>Press</b>")
    press(app, "Add rule")
    labelled(app.selectbox, "Rule").select("reject").run()
    press(app, "Add rule")
    assert "Pin Façade to <b>Press</b>" in texts(app)
    assert space_of(press(app, "Remove")).instance.rules == (Rule("reject", "Façade", order="=1+1"),)
