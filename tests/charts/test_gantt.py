from datetime import datetime, timedelta

import pytest

from mkps.book import Downtime
from mkps.charts import gantt
from mkps.charts.gantt import gantt_chart
from mkps.charts.named_colors import colors_of, named_color
from mkps.scheduling.result import unproved
from tests.scheduling.plant import order, plant, run_as

BOOK = plant(order("a<b>", "Red", 10, "2027-03-01"), order("b", "Red", 2), order("c", "White", 2))
SCHEDULE = run_as(
    BOOK.replace(downtime=[Downtime("A", "2027-03-02 06:00", "2027-03-02 07:00")]), A=["a<b>", "b", "c"]
)


def bars(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


def test_an_order_is_drawn_only_while_its_machine_works():
    figure = unproved(SCHEDULE).figure()
    orders = bars(figure, "Orders")
    assert list(orders.customdata)[:3] == [0, 0, 1] and orders.x.sum() == 14 * 3_600_000
    assert bars(figure, "Late").x.sum() == 10 * 3_600_000 and bars(figure, "Down").x.sum() == 3_600_000
    assert "a&lt;b&gt;" in orders.hovertext[0] and "Due Mon 1 Mar: <b>1 day late" in orders.hovertext[0]


def test_a_window_leaves_out_the_rest_and_followed_orders_keep_their_colour():
    figure = gantt_chart(SCHEDULE, window=(datetime(2027, 3, 1), datetime(2027, 3, 2)))
    assert list(bars(figure, "Orders").customdata) == [0]
    marker = bars(gantt_chart(SCHEDULE, highlight=[1]), "Orders").marker
    assert [color == named_color("red") for color in marker.color[:3]] == [False, False, True]
    assert marker.line.width[2] > marker.line.width[1]


def test_many_orders_of_a_family_share_a_bar(monkeypatch):
    monkeypatch.setattr(gantt, "_MOST_ORDERS", 2)
    orders = bars(gantt_chart(SCHEDULE), "Orders")
    assert set(orders.customdata) == {0, 2} and "2 orders, 1 late" in orders.hovertext[0]


@pytest.mark.parametrize("name", ["Red", "RED-5L", "Signal red gloss", "DarkRed", "rot_2"])
def test_a_product_named_for_a_colour_has_it(name):
    assert colors_of(["Varnish", name], ["#123456"])[1] == named_color("red")


def test_other_names_take_the_palette():
    assert colors_of(["Shredder", "Bracket"], ["#111111", "#222222"]) == ["#111111", "#222222"]


def test_an_overview_of_many_weeks_is_cut_by_weekends_and_not_by_nights(monkeypatch):
    half_a_year = datetime(2027, 3, 1), datetime(2027, 9, 1)
    assert len(bars(gantt_chart(SCHEDULE, window=half_a_year), "Orders").x) > 2
    monkeypatch.setattr(gantt, "_MOST_ORDERS", 2)
    figure = gantt_chart(SCHEDULE, window=(half_a_year[0], datetime(2028, 1, 1)))
    assert len(bars(figure, "Orders").x) == 2 and bars(figure, "Down").x.sum() == 3_600_000


def test_nights_are_narrowed_and_no_bar_ends_in_the_time_that_is_cut():
    figure = gantt_chart(SCHEDULE)
    cuts = [[datetime.fromisoformat(at) for at in cut.bounds] for cut in figure.layout.xaxis.rangebreaks]
    assert [datetime(2027, 3, 1, 15), datetime(2027, 3, 2, 5)] in cuts
    ends = [
        datetime(1970, 1, 1) + timedelta(milliseconds=at)
        for trace in figure.data
        if trace.base
        for at in [*trace.base, *(trace.base + trace.x)]
    ]
    assert not any(start <= end < until for end in ends for start, until in cuts)
