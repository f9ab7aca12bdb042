import json

import numpy as np
import pytest

from mkps import Plan, generate
from mkps.book import Availability
from mkps.charts.period_plan import period_plan_chart, period_ranges
from mkps.charts.periods import delivery_chart, period_load_chart, work_due_chart
from mkps.charts.plan import (
    families_chart,
    family_work_chart,
    load_chart,
    plan_chart,
    plan_sections,
    profit_chart,
)
from mkps.charts.theme import family_colors
from tests.book.shop import ORDERS, WEEKS, plan_of, shop, without_margins
from tests.charts.test_plan import trace

# Caps run on P1 in the first week (1 + 10 h) and on P2 in the third (2 + 2 h), beside Lids a week late (0.5 + 5 h).
PLAN = plan_of(shop(late=1).compile(), A1=0, A2=5, B1=5)


def test_setups_orders_and_idle_time_fill_each_cell_from_the_bottom():
    figure, hours = period_plan_chart(PLAN), -12 / 0.9

    def layers(name):
        bars = trace(figure, name)
        rows = np.rint(bars.base)
        floors = rows + 0.45
        return np.c_[rows, bars.x, (bars.base - floors) * hours, bars.y * hours].round(2).tolist()

    assert layers("Setup") == [[0, 0, 0, 1], [1, 2, 0, 2], [1, 2, 4, 0.5]]
    assert layers("Orders") == [[0, 0, 1, 10], [1, 2, 2, 2], [1, 2, 4.5, 5]]
    assert [height for *_, height in layers("Idle")] == [1, 12, 12, 12, 12, 2.5]
    assert trace(figure, "Orders").text == ("Caps · 10 h", "Caps · 2 h", "Lids · 5 h")
    assert (figure.layout.xaxis.ticktext, figure.layout.yaxis.ticktext) == (
        ("1 Mar", "8 Mar", "15 Mar"),
        ("P1", "P2"),
    )


def test_a_stretch_of_periods_and_one_family_can_be_picked_out():
    orders = trace(period_plan_chart(PLAN, periods=range(1, 3), highlight=[1]), "Orders")
    assert list(orders.x) == [1, 1]
    assert [color in family_colors(PLAN.instance) for color in orders.marker.color] == [False, True]


def test_a_long_horizon_is_cut_into_even_stretches():
    assert period_ranges(generate(machines=1, periods=26, families=2, orders=4)) == [range(13), range(13, 26)]


def test_the_load_of_each_period_adds_up_over_the_machines():
    figure = period_load_chart(PLAN)
    assert [list(bars.y) for bars in figure.data[:3]] == [[10, 0, 7], [1, 0, 2.5], [13, 24, 14.5]]


def test_orders_are_on_time_late_or_not_placed_in_the_period_they_are_due():
    figure = delivery_chart(plan_of(PLAN.instance, A1=0, B1=5))
    assert {bars.name: list(bars.y) for bars in figure.data} == {
        "In or before its due week: 1": [1, 0, 0],
        "Late: 1": [0, 1, 0],
        "Not placed: 1": [0, 0, 1],
    }


def test_work_above_a_periods_capacity_stands_out_and_work_due_later_is_kept_apart():
    orders = [*ORDERS, ORDERS[2]._replace(name="B2", due="2027-06-01")]
    calendar = [Availability("P2", week, 4) for week in WEEKS]
    figure = work_due_chart(plan_of(shop(orders=orders, calendar=calendar).compile()))
    assert figure.layout.xaxis.ticktext[-1] == "Later"
    assert list(trace(figure, "Work due").y) == [4, 4, 2, 5]
    assert list(trace(figure, "Above capacity").y) == [2, 1, 0, 0]
    assert "3 h short" in trace(figure, "Work due").hovertext[1]


def test_a_family_in_two_knapsacks_has_each_ones_weights_and_costs():
    loads = load_chart(PLAN)
    assert (list(trace(loads, "Setup").x), list(trace(loads, "Orders").x)) == ([1, 2, 0.5], [10, 2, 5])
    assert list(trace(families_chart(PLAN), "Families").x) == [850, 380, 170]
    assert list(trace(profit_chart(PLAN), "Setup costs").x) == [130, 20]
    assert family_work_chart(PLAN).layout.yaxis2.ticktext == ("2 setups", "1 setup")


def test_costs_as_negative_profits_are_stacked_away_from_the_gains():
    instance = generate(1, 3, (1, 1), tightness=9).replace(
        profit=[-5, 7, -2], setup_cost=[0, 0, 0], capacity=[1e6]
    )
    bars = trace(profit_chart(Plan(instance, [0, 0, 0])), "Gross profit")
    assert list(zip(bars.base, bars.x, strict=True)) == [(0, 7), (0, -2), (-2, -5)]


def test_the_main_figure_is_the_schedule_only_where_there_are_periods():
    plain = Plan(PLAN.instance.replace(periods=None, book=None), PLAN.assignment)
    assert (plan_chart(PLAN), plan_chart(plain)) == (period_plan_chart(PLAN), load_chart(plain))


def drawn(plan):
    """All the text of a plan's charts."""
    sections = plan_sections(plan.instance)
    figures = [json.loads(section.draw(plan).update_layout(template=None).to_json()) for section in sections]
    return json.dumps([[section[:2] for section in sections], figures], ensure_ascii=False)


def test_without_margins_no_chart_speaks_of_profit_or_of_knapsacks():
    text = drawn(plan_of(without_margins(shop()).compile(), A1=0)).lower()
    assert "work by product" in text
    assert not [word for word in ("profit", "earn", "knapsack") if word in text]


@pytest.mark.parametrize("assignment", [PLAN.assignment, [-1] * 3])
def test_names_never_reach_plotly_as_markup(assignment):
    odd = PLAN.instance.replace(
        families=["<i>a", "$5"], machines=["%{x}"] * 3 + ["b"] * 3, periods=["<i>1", "2", "3"] * 2, book=None
    )
    text = drawn(Plan(odd, assignment))
    assert "&lt;i&gt;1" in text
    assert not [markup for markup in ("<i>", "$5", "%{x}", "NaN") if markup in text]
