import pytest

from mkps.analysis.changes import scaled
from mkps.dashboard.learn.methods import STEPS
from mkps.io.samples import load_sample
from mkps.wording.numbers import amount
from tests.analysis.cases import optimum, shop
from tests.dashboard.driving import press, settle, space_of, texts, visit
from tests.dashboard.examples import small_book
from tests.dashboard.tabbed import choose, metrics

METHODS = "HM and EHM"


def part(app, name):
    return choose(visit(app, "learn"), "segmented_control", "Part", name)


def breakpoints(app):
    return choose(app, "pills", "Step", "Breakpoints").table[0].value


def all_steps(app):
    return [texts(choose(app, "pills", "Step", step)) for step in STEPS]


def test_the_best_plan_follows_each_slider(app):
    part(app, "The trade-off")
    factors = {}
    for label, factor in (("Setup cost", 2.0), ("Setup weight", 3.0), ("Capacity", 0.6)):
        factors[label.lower().replace(" ", "_")] = factor
        choose(app, "slider", label, factor)
        assert metrics(app)["Profit"] == amount(optimum(scaled(load_sample("teaching"), **factors)))
    assert "close croissants" in texts(app).lower()
    assert metrics(press(app, "Back to × 1"))["Profit"] == "235"


def test_a_choice_by_hand_is_loaded_judged_and_solved(app):
    choose(part(app, "Try it yourself"), "segmented_control", "Knapsack of Bread", 1)
    assert "Oven B is over capacity by 1" in texts(app)

    app.checkbox[0].uncheck()
    assert metrics(settle(app)) == {"Your profit": "35", "Setup cost": "35", "Short of the best": "200"}
    assert "That is a best plan" in texts(press(app, "Show the best plan"))
    assert metrics(press(app, "Start again"))["Your profit"] == "0"

    app.checkbox[3].check()  # butter croissants, whose family is then set up for them
    assert metrics(settle(app))["Your profit"] == "15"


def test_the_sweep_gives_exact_points_and_what_the_rules_of_thumb_lose(app):
    part(app, "The sweep")
    assert breakpoints(app)["Exactly"].tolist() == ["3/7", "24/17", "3"]
    assert list(metrics(app).values()) == ["235", "20", "35"]
    assert list(metrics(choose(app, "slider", "Setup costs times", 2.0)).values()) == [
        "150",
        "105",
        "120",
    ]


def test_the_sweep_runs_on_the_visitors_own_data(app):
    space_of(app).set_instance(shop(setup_cost=[27, 21, 30]))
    press(choose(part(app, "The sweep"), "selectbox", "Case", "own"), "Run the sweep")
    assert breakpoints(app)["Exactly"].tolist() == ["26/9", "82/21"]
    assert not app.warning


def test_a_sweep_that_is_not_proved_says_so(app):
    space_of(app).set_instance(shop(profit=[2e12 + 1, 0, 0, 0, 0], setup_cost=[1e12 + 7, 0, 0]))
    press(choose(part(app, "The sweep"), "selectbox", "Case", "own"), "Run the sweep")
    assert "**Not proved.**" in texts(app)
    assert breakpoints(app)["Certainty"].tolist() == ["not proved"]


@pytest.mark.parametrize(
    ("case", "limits", "outcome"),
    [
        ("limits-help", "a safe one", "The limits help: EHM earns 4 more than HM"),
        ("limits-cut", "they rule out the best plan", "cut off the optimum, and EHM falls 9 short"),
    ],
)
def test_the_steps_tell_what_the_limits_did(app, case, limits, outcome):
    pages = all_steps(choose(part(app, METHODS), "selectbox", "Case", case))
    assert limits in pages[2]
    assert outcome in pages[6]
    assert not any("did not get this far" in page for page in pages)


def test_the_steps_cope_with_data_in_which_nothing_pays(app):
    space_of(app).set_instance(shop(setup_cost=[900, 900, 900]))
    press(choose(part(app, METHODS), "selectbox", "Case", "own"), "Run HM and EHM")
    assert "HM and EHM earn the same" in all_steps(app)[6]


def test_over_weeks_dearer_setups_mean_fewer_of_them_and_more_running_early_or_late(app):
    part(app, "Over weeks")
    for setup_cost, setups, paid_for_timing in ((1, 12, 0), (10, 6, 24), (40, 3, 87)):  # as in docs/lesson.md
        shown = texts(choose(app, "slider", "Cost of a setup", setup_cost))
        assert f"{setups} setups** and costs {setups * setup_cost + paid_for_timing}:" in shown


@pytest.mark.parametrize("margins", [True, False])
def test_the_steps_take_an_order_book(app, margins):
    space_of(app).set_instance(small_book(margins=margins))
    press(choose(part(app, METHODS), "selectbox", "Case", "own"), "Run HM and EHM")
    pages = all_steps(app)
    assert "our extension" in pages[0] and not any("did not get this far" in page for page in pages)
    assert margins or "It earns **21**" in pages[1]  # the hours of all the orders, and no ranking score
