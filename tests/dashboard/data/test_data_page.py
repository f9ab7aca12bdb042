import pytest

from mkps.book import Choices
from mkps.generator.generate import generate
from mkps.io.samples import load_sample
from mkps.model.rules import Rule
from tests.dashboard.data.driving import edit
from tests.dashboard.driving import labelled, open_app, press, settle, space_of, texts, visit
from tests.dashboard.examples import order_book, shop


@pytest.fixture
def app(app):
    space_of(app).set_instance(shop())
    return visit(app, "data")


def test_a_sample_can_be_picked(app):
    labelled(app.radio, "Sample").set_value("teaching")
    assert space_of(press(app, "Use this sample")).instance == load_sample("teaching")


def test_the_generator_makes_data_or_says_why_not(app):
    assert space_of(press(app, "Generate")).instance == generate(5, 10, (40, 60), seed=1)
    labelled(app.number_input, "Weeks").set_value(2)
    assert space_of(press(app, "Generate")).instance == generate(
        None, 10, (40, 60), seed=1, machines=5, periods=2
    )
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
    labelled(settle(app).text_input, "Find orders").set_value("f2").run()
    new = {"order": "new", "family": "F2", "weight": 5, "profit K1": 9}
    edited = edit(app, "order", {0: {"weight": 1}}, added=[new], deleted=[999])
    assert edited.orders == (*large.orders[:1999], "new", *large.orders[2000:])
    assert (edited.weight[1000], edited.rules) == (1, (kept,))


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


def test_an_order_is_placed_only_where_it_can_go(app):
    labelled(app.selectbox, "Rule").select("place").run()
    labelled(app.selectbox, "Order").select(2).run()
    assert labelled(app.selectbox, "Knapsack").options == ["<b>Press</b>"]
    rule = Rule("place", "$5 *off* $6", "<b>Press</b>", "c")
    assert space_of(press(app, "Add rule")).instance.rules == (rule,)


class TestOrderBook:
    @pytest.fixture
    def app(self, app):
        space_of(app).set_instance(order_book().compile())
        return settle(app)

    def test_the_tables_have_the_words_of_the_data_and_a_rate_can_be_changed(self, app):
        assert {"Routing", "Calendar", "Products"} <= {tab.label for tab in app.tabs}
        columns = "".join(grid.proto.columns for grid in app.data_editor)
        assert all(words in columns for words in ("Pieces per hour", "Capacity (h)", '"Week"'))
        instance = edit(app, "product", {0: {"rate": 50}})
        assert (instance.book.routing[0].rate, instance.weight[0, 0]) == (50, 2)

    def test_each_choice_is_a_control(self, app):
        for kind, label, value in (
            ("text_input", "First week", "8 March 2027"),
            ("selectbox", "Weeks to plan", "1"),
            ("selectbox", "Weeks late, at most", "1"),
            ("number_input", "Late penalty (%)", 10.0),
            ("selectbox", "Weeks early, at most", "0"),
            ("number_input", "Early penalty (%)", 2.0),
            ("number_input", "Lot size", 50.0),
            ("selectbox", "A product may run in", "up to 2 places"),
            ("toggle", "Accept all orders", True),
        ):
            labelled(getattr(app, kind), label).set_value(value).run()
        expected = order_book(choices=Choices(2, 1, 0.1, 0, 0.02, True, 50, 1, "week", "2027-03-08"))
        assert space_of(app).instance.book == expected
        assert space_of(app).instance == expected.compile()

    def test_a_choice_that_leaves_no_calendar_is_refused_and_its_control_set_back(self, app):
        labelled(app.text_input, "First week").set_value("2028-01-03").run()
        assert "before the start" in app.error[0].value
        assert (labelled(app.text_input, "First week").value, space_of(app).instance.book) == (
            "",
            order_book(),
        )

    def test_a_choice_in_one_tab_and_an_edit_in_another_are_both_kept(self, app):
        other = visit(open_app(space_of(app).token), "data")
        edit(app, "machine", {0: {"capacity": 20}})
        labelled(other.selectbox, "Weeks late, at most").set_value("1").run()
        book = edit(app, "order", {0: {"due": "2027-03-10"}}).book
        assert (book.calendar[0].capacity, book.choices.late, book.orders[0].due) == (20, 1, "2027-03-10")


class TestTwoTabs:
    @pytest.fixture
    def other(self, app):
        return visit(open_app(space_of(app).token), "data")

    def test_edits_of_different_cells_are_merged(self, app, other):
        edit(app, "knapsack", {0: {"capacity": 5}})
        edit(app, "order", deleted=[0])
        merged = edit(other, "order", {2: {"weight": 7}})
        assert (merged.orders, list(merged.weight), merged.capacity[0]) == (("b", "c", "d"), [0.2, 7, 1], 5)
        assert not other.warning

    def test_the_later_edit_of_one_cell_counts_and_says_so(self, app, other):
        edit(app, "knapsack", {0: {"capacity": 5}})
        assert edit(other, "knapsack", {0: {"capacity": 6}}).capacity[0] == 6
        assert "Another tab had changed the same cells" in texts(other)
        assert space_of(press(other, "Undo")).instance.capacity[0] == 5

    def test_what_was_typed_in_a_row_that_is_gone_is_shown(self, app, other):
        left = edit(app, "order", deleted=[1])
        assert edit(other, "order", {1: {"weight": 7.25}}) == left
        assert "Not saved" in texts(other) and "b, Façade: weight = 7.25" in texts(other)

    def test_undo_takes_back_nothing_that_the_tab_has_not_shown(self, app, other):
        edited = edit(app, "knapsack", {0: {"capacity": 5}})
        assert space_of(press(other, "Undo")).instance == edited
        assert space_of(press(other, "Undo")).instance == shop()
