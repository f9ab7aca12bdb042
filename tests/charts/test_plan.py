import json

import numpy as np
import pytest

from mkps.charts.plan import families_chart, family_work_chart, load_chart, profit_chart, stacked_loads
from mkps.charts.theme import family_colors
from mkps.generator.generate import generate
from mkps.model.plan import Plan
from tests.dashboard.examples import result_for, shop

PLAN = result_for(shop()).plan
CHARTS = load_chart, families_chart, family_work_chart, profit_chart


def trace(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


def test_setups_orders_and_idle_capacity_tile_each_knapsack():
    figure = load_chart(PLAN)
    pieces = {
        name: list(zip(bars.y, bars.base, bars.x, strict=True))
        for name in ("Setup", "Orders", "Idle")
        if (bars := trace(figure, name))
    }
    assert pieces == {
        "Setup": [(0, 0, 0), (1, 0, 1.5)],
        "Orders": [(0, 0, 0.3), (1, 1.5, 6)],
        "Idle": [(0, 0.3, 0), (1, 7.5, 2.5)],
    }
    assert trace(figure, "Setup").marker.pattern.shape and not trace(figure, "Orders").marker.pattern.shape
    assert figure.layout.yaxis2.ticktext == ("100% of 0.30", "75% of 10")


def test_a_load_above_the_capacity_is_marked():
    orders = np.array([[0.1, 9], [0, 6], [0, 0]])
    figure = stacked_loads(shop(), orders, np.zeros((3, 2)))
    assert trace(figure, "Orders").base == (0, 0, 9)
    assert list(trace(figure, "Capacity exceeded").y) == [1]


def test_the_profit_chart_steps_from_gross_to_net():
    figure = profit_chart(PLAN)
    totals = [sum(trace(figure, name).x) for name in ("Gross profit", "Setup costs", "Net profit")]
    assert totals == pytest.approx([35.01, 4, 31.01])
    assert min(trace(figure, "Setup costs").base) == pytest.approx(31.01)


def test_each_family_is_listed_under_its_knapsack_with_what_it_earns():
    figure = families_chart(Plan(shop(capacity=[0, 99]), [1, -1, 1, -1]))
    assert figure.layout.yaxis.ticktext == ("&lt;b&gt;Press&lt;/b&gt;", "", "Not set up")
    assert list(trace(figure, "Families").x) == [17, 7]
    assert trace(figure, "Not set up").text == ("&#37;{x}",)
    assert figure.layout.yaxis2.ticktext == ("1 of 1 order", "1 of 2 orders", "0 of 1 order")


def test_a_hundred_families_are_stacked_in_their_knapsacks_rows():
    instance = generate(2, 100, (1, 1), kind="plant", tightness=9)
    plan = Plan(instance, [0] * 30 + [1] * 60 + [-1] * 10)
    figure = families_chart(plan)
    assert figure.layout.yaxis2.ticktext == ("30 families", "60 families", "10 families")
    bars = trace(figure, "Families")
    assert sum(bars.base[last] + bars.x[last] for last in (29, 89)) == plan.profit


def test_a_family_keeps_its_colour_whatever_else_runs():
    alone = Plan(shop(), [-1, -1, 1, -1])
    colors = [
        trace(load_chart(PLAN), "Orders").marker.color[1],
        trace(load_chart(alone), "Setup").marker.color[0],
        trace(profit_chart(PLAN), "Gross profit").marker.color[0],
        trace(families_chart(alone), "Families").marker.color[0],
    ]
    assert set(colors) == {family_colors(shop())[1]}


def test_thirty_families_have_thirty_colours():
    assert len(set(family_colors(generate(1, 30, (1, 1))))) == 30


@pytest.mark.parametrize("chart", CHARTS)
def test_names_never_reach_plotly_as_markup(chart):
    text = json.dumps(json.loads(chart(PLAN).update_layout(template=None).to_json()), ensure_ascii=False)
    assert "&#36;5 *off* &#36;6" in text
    assert not [markup for markup in ("<b>Press", "$5", "%{x}") if markup in text]


@pytest.mark.parametrize("chart", CHARTS)
def test_an_empty_plan_without_capacity_still_draws(chart):
    figure = chart(Plan(shop(capacity=[0, 0]), [-1] * 4))
    assert figure.layout.yaxis.ticktext
    assert "NaN" not in figure.to_json()
