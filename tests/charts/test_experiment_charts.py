import pytest

from mkps.charts.experiment import experiment_charts
from mkps.experiment.frame import to_frame
from tests.experiment.examples import failed, record


def charts_of(*records):
    return {chart.title: chart.figure for chart in experiment_charts(to_frame(records))}


def share_within(figure, name, factor):
    (line,) = [trace for trace in figure.data if trace.name == name]
    return max(y for x, y in zip(line.x, line.y, strict=True) if x <= factor)


def test_a_profile_counts_neither_failed_runs_nor_those_at_the_limit():
    charts = charts_of(
        *(record("a", "hm", seconds=4), record("a", "ehm", 99, seconds=1)),
        *(record("b", "hm", seconds=2), record("b", "ehm", seconds=1, stopped_by="time_limit")),
        *(record("c", "hm", seconds=2), failed("c", "ehm")),
        record("only-hm", "hm"),
    )
    time = charts["Performance profile: time to finish"]
    assert [share_within(time, "HM", factor) for factor in (1, 3.9, 4)] == pytest.approx([2 / 3, 2 / 3, 1])
    assert share_within(time, "EHM", 1e9) == pytest.approx(1 / 3)
    best = charts["Performance profile: time to finish with the best plan"]
    assert (share_within(best, "HM", 1), share_within(best, "EHM", 1e9)) == (1, 0)


def test_runtime_is_on_log_scales_and_a_run_at_its_limit_is_hollow():
    figure = charts_of(record("a"), record("b", orders=900, seconds=60, stopped_by="time_limit"))[
        "Runtime against size"
    ]
    assert (figure.layout.xaxis.type, figure.layout.yaxis.type) == ("log", "log")
    markers = figure.data[0]
    assert list(zip(markers.x, markers.y, markers.marker.symbol, strict=True)) == [
        (2500, 1, "circle"),
        (4500, 60, "circle-open"),
    ]


def test_each_instance_pairs_its_hm_time_with_its_ehm_time():
    records = (
        record("a", seconds=8),
        record("b", seconds=3),
        record("b", "ehm", 101, 5),
        record("a", "ehm", seconds=2),
    )
    points = {trace.name: (*trace.x, *trace.y) for trace in charts_of(*records)["HM against EHM"].data[1:]}
    assert points == {"Same profit": (8, 2), "EHM earned more": (3, 5)}


def test_a_gap_of_zero_has_its_own_place_left_of_the_smallest_gap():
    figure = charts_of(record("a", "exact", 1e6), record("a", "hm", 1e6 - 1, upper_bound=2e6))[
        "Plans: how far below the best"
    ]
    ticks = dict(zip(figure.layout.xaxis.ticktext, figure.layout.xaxis.tickvals, strict=True))
    assert [trace.x[0] for trace in figure.data] == pytest.approx([ticks["0"], ticks["0.0001%"]])
    assert ticks["0"] < ticks["0.0001%"]


def test_a_files_name_cannot_become_markup():
    for figure in charts_of(record("<b>x</b>"), record("<b>x</b>", "ehm")).values():
        assert not any("<" in text for trace in figure.data for text in trace.text or ())


def test_instances_that_earn_nothing_in_no_time_are_drawn():
    charts = charts_of(record("a", "exact", 0, 0, orders=0), record("a", "hm", 0, 0, orders=0))
    assert [trace.customdata[0] for trace in charts["Plans: how far below the best"].data] == [0, 0]
