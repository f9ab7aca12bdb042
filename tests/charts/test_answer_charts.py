import pytest

from mkps.charts.gains import CurvePoint, Gain, capacity_chart, gains_chart
from mkps.charts.steps import ladder_chart, shares_chart
from mkps.charts.sweep import families_activated_chart, net_profit_chart, setup_cost_chart
from mkps.charts.theme import family_colors
from mkps.model.plan import Plan
from tests.analysis.cases import shop

BOTH, BOLTS = Plan(shop(), [0, 0, 1, -1, -1]), Plan(shop(), [0, 0, -1, -1, -1])
CORNERS = [0, 3.5, 5]


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def test_the_sweep_charts_bend_and_jump_where_the_plan_changes():
    lines = traces(net_profit_chart(CORNERS, [BOTH, BOLTS], [True, True], BOTH, BOLTS))
    assert list(lines["Best plan"].y) == [160, 55, 40]
    assert list(lines["Ignoring setup costs"].y) == [160, 10]
    assert "Not proved" not in lines
    assert list(setup_cost_chart(CORNERS, [BOTH, BOLTS]).data[0].y) == [0, 105, 35, 50]
    assert list(families_activated_chart(CORNERS, [BOTH, BOLTS]).data[0].y) == [2, 2, 1, 1]


def test_what_is_not_proved_is_marked():
    lines = traces(net_profit_chart(CORNERS, [BOTH, BOLTS], [True, False], BOTH, BOLTS))
    assert set(lines["Not proved"].x) == {3.5, 5, None}
    assert "Best plan" not in lines
    bars = gains_chart([Gain("A", 5, True, "red"), Gain("B", 2, False, "red")], "Gain")
    assert bars.layout.yaxis2.ticktext == ("+5", "+2 (not proved)")
    curve = capacity_chart({"A": [CurvePoint(0, 10, 5, True), CurvePoint(1, 11, 6, False)]}).data[0]
    assert curve.marker.symbol == ("circle", "circle-open")


def test_twenty_capacity_curves_keep_a_short_legend():
    figure = capacity_chart({f"K{t}": [CurvePoint(0, 10, 5, True)] for t in range(20)})
    assert len(figure.data) == 20
    assert sum(trace.showlegend for trace in figure.data) == 7


def test_a_share_fills_its_box_in_its_familys_colour():
    filled, boxes, _ = shares_chart(shop(), [{"Pins": 0.5}, {"Bolts": 1, "Pins": 0.25}]).data
    assert filled.x / boxes.x == pytest.approx([0.5, 1, 0.25])
    assert list(filled.marker.color) == [family_colors(shop())[i] for i in (2, 0, 2)]


def test_the_ladder_shows_a_difference_of_one_in_a_million():
    low, high = ladder_chart([("LP", 1_000_001, "bound"), ("HM", 1_000_000, "plan")]).layout.xaxis.range
    assert 999_999 < low < 1_000_000 < 1_000_001 < high < 1_000_002


def test_names_stay_text():
    name = "<b>$x$ %{y}"
    for figure in (
        gains_chart([Gain(name, 1, True, "red")], "Gain"),
        capacity_chart({name: [CurvePoint(0, 1, 1, True)]}),
        shares_chart(shop(knapsacks=[name, "B"], families=[name, "N", "P"]), [{name: 1}, {}]),
    ):
        shown = str(figure.to_dict())
        assert "&lt;b&gt;" in shown
        assert "$x$" not in shown
