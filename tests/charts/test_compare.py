import numpy as np
import pytest

from mkps.charts.compare import bounds_chart, phases_chart, progress_chart
from tests.dashboard.examples import result_for, shop


def close_results():
    """Two plans 0.001% apart, one of them with a bound 5% away."""
    instance = shop(setup_cost=[0, 0, 0], profit=[[1.01, 1], [0, 0], [100_000, 100_000], [0, 0]])
    return {
        "HM": result_for(instance, (0, -1, 1, -1), "hm", 10_000_101),
        "EHM": result_for(instance, (-1, -1, 1, -1), "ehm", 10_500_000),
    }


def test_a_thousandth_of_a_percent_shows_beside_a_bound_five_percent_away():
    figure = bounds_chart(close_results())
    plans = next(trace for trace in figure.data if trace.name == "Profit of its plan")
    low, high = figure.layout.xaxis.range
    assert (plans.x[0] - plans.x[1]) / (high - low) > 0.1
    axis = figure.layout.xaxis
    assert axis.ticktext[np.abs(np.array(axis.tickvals) - plans.x[1]).argmin()] == "-0.001%"
    assert figure.layout.yaxis2.ticktext[1] == "100,000 (-1.01, -0.001%)"


def test_the_phases_add_up_to_each_methods_time():
    assert list(sum(np.array(bars.x) for bars in phases_chart(close_results()).data[:-1])) == [0.5, 0.5]


def test_plan_and_bound_meet_only_where_the_plan_is_proved():
    hm_plan, hm_bound, ehm_plan, ehm_bound = (
        trace.y[-1] for trace in progress_chart(close_results()).data[:4]
    )
    assert ehm_plan < hm_plan == hm_bound == 0 < ehm_bound


@pytest.mark.parametrize("chart", [bounds_chart, progress_chart])
def test_a_best_profit_of_zero_still_draws(chart):
    figure = chart({"Exact": result_for(shop(), [-1] * 4, bound_units=0)})
    assert np.isfinite([*figure.data[0].x, *figure.data[0].y]).all()


@pytest.mark.parametrize(("chart", "axis"), [(bounds_chart, "x"), (progress_chart, "y")])
def test_the_best_bound_of_any_method_is_drawn_across_all_of_them(chart, axis):
    line = next(trace for trace in chart(close_results()).data if trace.name == "Best bound, by HM")
    assert list(line[axis]) == [0, 0]
