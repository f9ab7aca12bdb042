import re
from dataclasses import replace

import pytest

from mkps import Rule
from mkps.book import Order
from mkps.dashboard.navigation import page_file
from mkps.dashboard.runtime import session
from mkps.methods.settings import Settings
from mkps.model.plan import Plan
from mkps.solve import solve
from tests.analysis.cases import WEEKS, book, shop
from tests.dashboard.driving import labelled, open_app, press, space_of, texts, visit
from tests.dashboard.tabbed import choose, metrics, open_tab

QUESTIONS = ["Why not this order?", "Try a change", "More capacity", "Shorter setups", "More places"]


def ask(app, question, instance=None, **result_changes):
    instance = instance or shop()
    result = replace(solve(instance), **{"seconds": 0.001} | result_changes)
    space_of(app).set_instance(instance)
    space_of(app).add_result(result, Settings(result.method))
    return open_tab(app.switch_page(str(page_file("what_if"))), "question", question)


def add_capacity(app, knapsack, capacity):
    choose(app, "selectbox", "Knapsack", knapsack)
    labelled(app.number_input, "New capacity").set_value(capacity)
    return press(app, "Add change")


def test_without_a_plan_the_page_is_one_click_from_one(app):
    assert "Your plan earns" not in texts(visit(app, "what_if"))
    assert "is proved to be the best" in texts(press(app, "Solve"))


def test_the_richest_rejected_order_is_explained_and_can_be_accepted_anyway(app):
    ask(app, "Why not this order?")
    assert "With p1 forced in, profit falls by 45." in texts(app)
    assert "It pushes out n1 of Nuts. p1 gets in on merit at a profit of **80**" in texts(app)
    assert metrics(app) == {"Profit": "85", "Orders moved or dropped": "1"}

    press(app, "Use this plan")
    assert space_of(app).instance.rules == (Rule("accept", "Pins", order="p1"),)
    assert space_of(app).result.objective == 85


def test_a_closed_family_is_told_when_a_free_setup_would_not_do(app):
    choose(ask(app, "Why not this order?"), "segmented_control", "Ask about", "A closed family")
    assert "Even with a free setup in B, it is **15** short." in texts(app)


def test_an_order_kept_out_by_a_rule_names_the_rule(app):
    ask(app, "Why not this order?", shop(rules=[Rule("reject", "Pins", order="p1")]))
    assert "No plan has p1" in texts(app)
    assert "reject p1 of Pins" in texts(app)


def test_a_change_leaves_the_data_alone_until_it_is_kept(app):
    add_capacity(add_capacity(ask(app, "Try a change"), "B", 9), "B", 10)
    assert "With this, profit rises by 12." in texts(app)
    assert space_of(app).instance == shop()

    labelled(app.text_input, "Scenario name").set_value("Overtime")
    assert space_of(press(app, "Save scenario")).scenarios["Overtime"].result.objective == 142

    space = space_of(press(app, "Use this plan"))
    assert (space.instance, space.result.objective) == (shop(capacity=[10, 10]), 142)


def test_changes_outlive_a_restart_and_belong_to_their_data(app):
    token = space_of(add_capacity(ask(app, "Try a change"), "B", 10)).token
    session._open.clear()
    again = open_app(token)
    assert "give B a capacity of 10" not in texts(ask(again, "Try a change", shop(capacity=[9, 9])))
    assert "With this, profit rises by 12." in texts(ask(again, "Try a change"))


def test_changes_add_up_and_can_be_removed(app):
    choose(ask(app, "Try a change"), "pills", "What if you…", "Take a knapsack out")
    press(choose(app, "selectbox", "Knapsack", "B"), "Add change")
    assert "profit falls by 50." in texts(app)

    choose(app, "pills", "What if you…", "Change a setup")
    press(choose(app, "number_input", "New setup cost", 0), "Add change")
    assert "With these changes, profit falls by 40." in texts(app)
    assert "profit rises by 10." in texts(press(app, "Remove"))


def test_a_rule_can_be_lifted_and_one_that_clashes_is_named(app):
    ask(app, "Try a change", shop(rules=[Rule("bar", "Bolts", knapsack="A")]))
    press(choose(app, "pills", "What if you…", "Add a rule"), "Add rule")
    assert "pin Bolts to A" in app.error[0].value
    assert "bar Bolts from A" in app.error[0].value

    press(choose(app, "pills", "What if you…", "Lift a rule"), "Add change")
    assert "profit rises by 28." in texts(app)


def test_the_bottleneck_and_the_best_setup_are_named(app):
    choose(ask(app, "More capacity"), "number_input", "Add capacity in steps of", 1)
    assert "B is the bottleneck.\n" in texts(app)
    assert "With 2 more capacity there, the plan **earns 12 more**" in texts(app)

    choose(
        open_tab(app, "question", "Shorter setups"), "segmented_control", "Cut from one setup", "All of it"
    )
    assert "The setup of Bolts is most worth shortening.\n" in texts(app)
    assert "from 2 to 0, the plan **earns 12 more**. As good: Nuts." in texts(app)


@pytest.mark.parametrize(
    ("question", "button"),
    [
        (QUESTIONS[0], "Find out why"),
        (QUESTIONS[2], "Find the bottleneck"),
        (QUESTIONS[3], "Rank the setups"),
    ],
)
def test_on_an_unproved_plan_an_answer_waits_for_a_click(app, question, button):
    ask(app, question, shop(capacity=[10, 9]), bound_units=135)
    assert not app.subheader
    assert press(app, button).subheader
    assert button not in [other.label for other in app.button]  # a second press would do nothing


def test_an_order_that_only_a_heuristic_left_out_is_said_to_be_in_the_best_plan(app):
    ask(app, "Why not this order?", method="hm", plan=Plan(shop(), [0, 0, -1, -1, -1]))
    assert "The best plan runs n1 in B" in texts(press(app, "Find out why"))
    assert space_of(press(app, "Use this plan")).result.objective == 130


@pytest.mark.parametrize(
    "instance",
    [
        shop(capacity=[50, 50], setup_weight=[0, 0, 0]),
        shop(capacity=[0, 0]),
        shop(families=[], setup_weight=[], setup_cost=[], orders=[], family_of=[], weight=[], profit=[]),
    ],
    ids=["everything fits", "nothing fits", "no orders"],
)
def test_every_question_has_something_to_say_about_extreme_data(app, instance):
    for question in QUESTIONS:
        ask(app, question, instance)
        assert app.info or app.subheader
        assert not app.error


def test_both_plans_are_offered_with_the_price_of_the_difference(app):
    twins = shop(capacity=[10, 10])
    add_capacity(ask(app, "Try a change", twins, plan=Plan(twins, [0, 0, 1, 1, -1])), "A", 8)
    assert "the other plan earns 28 more, and moves or drops 3 more orders" in texts(app)

    space = space_of(app.button(key="what-if-use-0").click().run())
    assert (space.result.objective, space.result.status) == (102, "feasible")


def test_more_places_are_valued_in_the_words_of_an_order_book(app):
    ask(app, "More places", book(max_knapsacks=1).compile())
    assert "With each product in any number of machine-weeks, profit rises by 570." in texts(app)
    assert space_of(press(app, "Use this plan")).instance.book.choices.max_knapsacks == "any"


def test_without_margins_no_question_speaks_of_profit(app):
    for question in QUESTIONS:
        ask(app, question, book(margins=False).compile())
        assert not app.error
        assert "profit" not in texts(app).lower() and "earn" not in texts(app)


def test_names_stay_text(app):
    instance = shop(knapsacks=["$A$", "*B*"], families=["<b>x</b>", "[n](y)", "_p_"])
    assert r"\*B\*" in "".join(m.value for m in ask(app, "Why not this order?", instance).markdown)
    assert r"\[n\](y)" in "".join(m.value for m in app.markdown)
    assert open_tab(app, "question", "More capacity").subheader[0].value.startswith(r"\*B\* is")


@pytest.mark.parametrize(
    ("page", "key", "tab"),
    [("plan", "plan-tab", tab) for tab in ("Charts", "Rejected orders", "Check an edited plan", "Plan again")]
    + [("what_if", "question", tab) for tab in ("Why not this order?", "Try a change", "More places")],
)
def test_data_with_machines_is_spoken_of_without_knapsacks_or_flags(app, page, key, tab):
    too_long = Order("x", "Caps", quantity=900, profit=9000, due=WEEKS[0])
    space = space_of(app)
    space.set_instance(book(orders=[*book().orders, too_long]).compile())
    space.add_result(solve(space.instance))
    open_tab(visit(app, page), key, tab)
    widgets = [
        *app.main.selectbox,
        *app.main.checkbox,
        *app.main.number_input,
        *app.main.button,
        *app.main.metric,
    ]
    said = " ".join([texts(app), *(f"{widget.label} {widget.help}" for widget in widgets)])
    assert not re.findall(r".{30}(?:knapsack|--[a-z]).{0,30}", said, re.IGNORECASE | re.DOTALL)


@pytest.mark.parametrize("question", ["More capacity", "Shorter setups"])
def test_an_estimate_leads_to_plans_with_its_change(app, question):
    ask(app, question, shop(capacity=[10, 9]))
    press(app, "See plans with this change")
    assert "profit rises by 12" in texts(open_tab(app, "question", "Try a change"))
