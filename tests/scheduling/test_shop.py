"""The rules of a schedule, each on a small case."""

import pickle

import pytest

from mkps import InputError, Rule, generate, schedule
from mkps.book import (
    Availability,
    Changeover,
    Customer,
    Downtime,
    FixedOrder,
    Item,
    Machine,
    OvertimeHours,
    Shift,
)
from mkps.errors import RuleConflict
from tests.scheduling.plant import best, ends, order, plant, run_as


def test_an_order_pauses_over_nights_and_week_ends_and_ends_with_its_shift():
    done = run_as(plant(order("a", "Red", 39), order("b", "Red", 2), order("c", "White", 1)), A="abc")
    assert ends(done) == {"a": "05 14:00", "b": "08 08:00", "c": "08 10:00"}
    assert [f"{row.changeover_start:%d %H}>{row.start:%H}" for row in done] == [
        "01 06>07",
        "08 06>06",
        "08 08>09",
    ]
    assert (done.totals.changeovers, done.totals.changeover_cost) == (2, 20)


def test_downtime_and_a_night_shift():
    shifts, stop = [Shift("", "Mon-Fri", "22:00", "06:00")], [Downtime("A", "2027-03-02")]
    assert ends(run_as(plant(order("a", "Red", 3), shifts=shifts, downtime=stop), A="a")) == {"a": "03 02:00"}


@pytest.mark.parametrize(
    ("hours", "days", "end"),
    [(40, "", "02 08:00"), (100, "", "01 14:00"), (30, "Tue-Thu", "02 16:00"), (168, "", "01 10:00")],
)
def test_a_weeks_hours_are_spread_over_the_working_days(hours, days, end):
    book = plant(order("a", "Red", 9), shifts=(), calendar=[Availability("A", "", hours)], working_days=days)
    assert ends(run_as(book, A="a")) == {"a": end}
    assert any("no shifts" in notice for notice in run_as(book, A="a").notices)


def test_the_most_specific_changeover_counts():
    rows = [
        Changeover("", "", "White", 2),
        Changeover("", "Red", "White", 3, 50),
        Changeover("B", "", "", 0.5),
    ]
    orders = order("a", "White", 1), order("b", "White", 1), order("c", "White", 1)
    set_up = [Machine("A", "Red"), Machine("B", "Red")]
    done = run_as(
        plant(*orders, machines="ABC", changeovers=rows).replace(machines=set_up), A="a", B="b", C="c"
    )
    assert [row.changeover_time for row in done] == [3, 0.5, 2]


def test_a_changeover_may_name_a_product_and_is_not_paid_within_a_family():
    items = [Item("Pink", "Red"), Item("Rust", "Red")]
    rows = [Changeover("", "Rust", "White", 4), Changeover("", "Pink", "Rust", 2)]
    orders = [
        order(name, product, 1)
        for name, product in zip("abcde", ["Pink", "Rust", "White", "Pink", "White"], strict=True)
    ]
    done = run_as(plant(*orders, items=items, changeovers=rows), A="abcde")
    assert [row.changeover_time for row in done] == [1, 0, 4, 1, 1]
    assert "Pink to Rust" in done.warnings[0]


def test_a_forbidden_pair_is_avoided_and_refused():
    book = plant(
        order("a", "Red", 1, "2027-03-01"),
        order("b", "White", 7),
        changeovers=[Changeover("", "Red", "White", forbidden=True)],
    )
    assert [row.order for row in best(book).schedule] == ["b", "a"]
    with pytest.raises(InputError, match="from Red to White on A, which is forbidden"):
        run_as(book, A="ab")


def test_lateness_is_in_calendar_days_from_the_real_due_date_or_by_the_minute():
    orders = (
        order("a", "Red", 1, "2027-02-26", late_cost=100),
        order("b", "Red", 1, "2027-03-01 03:00", late_cost=40),
    )
    done = run_as(plant(*orders), A="ab")
    assert ([row.days_late for row in done], done.totals.late_cost) == ([3, 0.25], 310)
    assert done.late_causes[0].kind == "overdue"


def test_an_order_may_be_late_only_where_the_data_allows_it():
    book = plant(order("a", "Red", 9, "2027-03-01", profit=700))
    (left_out,) = best(book).schedule.rejected
    assert "Tue 2 Mar 08:00" in left_out.reason and "late" in left_out.reason.remedy.options
    assert best(book.replace(late=1, late_penalty=0.1)).objective == 700 - 10 - 10
    assert best(book.replace(accept_all=True)).objective == -1


def test_the_earliest_date_holds_for_the_changeover_too():
    book = plant(order("a", "Red", 1, earliest="2027-03-02 10:00"), order("b", "Red", 1))
    assert ends(run_as(book, A="ab"))["a"] == "02 12:00"
    assert ends(run_as(book.replace(early=1), A="ba"))["b"] == "05 08:00"


def test_priorities_of_customers_decide_who_waits():
    orders = [order(name, "Red", 7, "2027-03-01", extras=(name.upper(),)) for name in "ab"]
    result = best(plant(*orders, extra_names=["Customer"], customers=[Customer("B", priority=3)]))
    assert [(row.customer, row.days_late) for row in result.schedule] == [("B", 0), ("A", 1)]
    assert [level[:2] for level in result.levels] == [("lateness", -1), ("cost", -10)]
    assert result.status == "optimal"


@pytest.mark.parametrize(("cost", "opened"), [(100, 1), (2000, 0)])
@pytest.mark.parametrize("as_hours", [False, True])
def test_overtime_is_opened_only_where_it_pays(cost, opened, as_hours):
    book = plant(order("a", "Red", 45, "2027-03-06", profit=1000))
    if as_hours:
        book = book.replace(overtime=[OvertimeHours("A", "2027-03-06", 8, cost / 8)])
    else:
        book = book.replace(shifts=[*book.shifts, Shift("A", "Sat", "06:00", "14:00", cost)])
    result = best(book)
    assert (len(result.schedule.overtime), result.objective) == (opened, 890 * opened)


def test_stock_comes_off_the_earliest_orders():
    orders = order("late", "Red", 4, profit=100), order("soon", "Red", 2, "2027-03-02", profit=50)
    result = best(plant(*orders, items=[Item("Red", stock=3)]))
    assert (ends(result), result.schedule.from_stock) == ({"late": "01 10:00"}, (("Red", "soon"),))
    assert result.objective == result.upper_bound == 140
    assert "soon (all of 2), late (1 of 4)" in " ".join(result.notices)


def test_making_everything_goes_beyond_the_calendar_only_if_it_must():
    assert not best(plant(order("a", "Red", 79))).warnings
    result = best(plant(order("a", "Red", 70), order("b", "Red", 50), order("c", "Blue", 1)))
    assert max(ends(result).values()) == "22 07:00"
    assert [warning.kind for warning in result.warnings] == ["cannot be made", "calendar extended"]


def test_the_books_rules_hold():
    orders = (
        order("a", "Red", 2, profit=-5),
        order("b", "Red", 2, profit=50),
        order("c", "White", 2, profit=50),
    )
    rules = [Rule("place", "Red", "B 2027-03-08", "a"), Rule("reject", "Red", order="b")]
    rules += [Rule("bar", "White", knapsack) for knapsack in ("A 2027-03-01", "B 2027-03-01", "B 2027-03-08")]
    done = best(plant(*orders, machines="AB", rules=rules)).schedule
    assert [(row.machine, row.order, row.end.day) for row in done] == [("A", "c", 8), ("B", "a", 8)]


def test_fixed_places_and_promises_hold():
    orders = [order(name, product, 3) for name, product in zip("abc", ["Red", "White", "Red"], strict=True)]
    fixed = [FixedOrder("b", machine="B", after="a"), FixedOrder("c", promised="2027-03-01 10:00")]
    done = best(plant(*orders, machines="AB", fixed_orders=fixed)).schedule
    assert [(row.machine, row.order) for row in done] == [("B", "c"), ("B", "a"), ("B", "b")]


def test_a_promise_that_cannot_be_kept_is_missed_with_a_warning_and_a_latest_date_is_not():
    result = best(plant(order("a", "Red", 9), fixed_orders=[FixedOrder("a", promised="2027-03-01")]))
    assert ends(result) == {"a": "02 08:00"} and result.warnings[0].kind == "promises missed"
    with pytest.raises(RuleConflict, match=r"Order [ab]"):
        best(plant(*(order(name, "Red", 5, "2027-03-01", latest="2027-03-01") for name in "ab")))


def test_tiny_run_times_are_counted_in_seconds():
    done = run_as(plant(*(order(name, "Red", 1 / 360) for name in "abcdef")), A="abcdef")
    assert ends(done)["f"] == "01 07:01"


def test_data_without_dates_is_refused():
    for data in (generate(2, 2, (3, 3)), plant(order("a", "Red", 1, ""), start="")):
        with pytest.raises(InputError, match=r"A schedule needs .*dates"):
            schedule(data)


def test_a_result_reports_its_progress_and_survives_the_way_from_a_worker():
    reports = []
    result = best(plant(order("a", "Red", 1, profit=30), lot=1), on_progress=reports.append)
    assert reports[0].stopped_by == "running" and result.stopped_by == "finished"
    again = pickle.loads(pickle.dumps(result))
    assert (
        again.summary() == result.summary()
        and "proved optimal" in again.summary()
        and "lots" in again.summary()
    )
    assert again.to_frame().to_dict("records")[0]["days_late"] == 0
