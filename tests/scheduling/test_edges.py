"""Unusual plants, and the causes that are given for orders that are late or left out."""

import pytest

from mkps import InputError, Rule, write
from mkps.book import Availability, Changeover, Downtime, FixedOrder, Machine, Shift
from mkps.io.read.schedule import read_schedule
from mkps.scheduling.fixing import promised
from mkps.scheduling.problem import Sequences
from mkps.scheduling.schedule import Schedule
from mkps.scheduling.shop import Shop
from mkps.wording.findings import finding_of
from tests.scheduling.plant import best, ends, order, plant, run_as

WEEKDAYS = Shift("", "Mon-Fri", "06:00", "14:00")


def kinds(findings):
    return {finding_of(text).kind for text in findings}


@pytest.mark.parametrize(
    ("cells", "changes", "kind", "words"),
    [
        ({"hours": 2, "due": "2027-02-20"}, {}, "overdue", "due date had passed"),
        ({"hours": 8, "due": "2027-03-01"}, {}, "too soon", "only on Tue 2 Mar 07:00"),
        ({"hours": 20, "due": "2027-03-01", "late_cost": 60}, {}, "does not pay", "lateness costs all"),
        (
            {"hours": 2},
            {"changeovers": [Changeover("", "", "Red", forbidden=True)]},
            "forbidden",
            "is forbidden",
        ),
    ],
)
def test_the_cause_of_a_rejection_is_the_true_one(cells, changes, kind, words):
    (left_out,) = run_as(plant(order("a", "Red", profit=100, **cells), **changes)).rejected
    assert left_out.reason.kind == kind
    assert words in left_out.reason


@pytest.mark.parametrize(("earliest", "kind"), [("", "downtime"), ("2027-03-02", "too soon")])
def test_downtime_is_blamed_only_if_the_order_could_have_used_that_time(earliest, kind):
    late = order("a", "Red", 10, "2027-03-02", earliest=earliest)
    assert run_as(plant(late, downtime=[Downtime("", "2027-03-01")]), A="a").late_causes[0].kind == kind


@pytest.mark.parametrize(("due", "end"), [("2027-W10", "08 09:00"), ("2027-03-03 14:00", "03 09:00")])
def test_running_early_counts_from_the_start_of_the_due_day_or_week(due, end):
    assert ends(run_as(plant(order("a", "Red", 2, due), early=0), A="a")) == {"a": end}


def test_making_everything_goes_on_past_a_shutdown_after_the_calendar():
    book = plant(order("a", "Red", 83), downtime=[Downtime("", "2027-03-15", "2027-04-18")])
    assert ends(best(book)) == {"a": "19 10:00"}


@pytest.mark.parametrize(
    "cells",
    [
        {"hours": 100, "latest": "2027-03-16"},
        {"hours": 10**9},
        {"hours": 8, "due": "", "latest": "2027-03-01"},
    ],
)
def test_an_order_that_cannot_be_made_in_time_does_not_stop_the_rest(cells):
    result = best(plant(order("a", "Red", **cells), order("b", "Red", 1)))
    assert ends(result) == {"b": "01 08:00"}
    assert "cannot be made" in kinds(result.warnings)


def test_a_latest_date_is_met_by_way_of_another_orders_changeover():
    tight = order("a", "Red", 8, "", earliest="2027-03-02", latest="2027-03-02")
    assert "cannot be made" in kinds(best(plant(tight, order("b", "White", 1))).warnings)
    assert ends(best(plant(tight, order("b", "Red", 1)))) == {"b": "01 08:00", "a": "02 14:00"}


def test_an_order_that_only_forbidden_changeovers_lead_to_does_not_stop_the_rest():
    never = [Changeover("", "", "Red", forbidden=True)]
    result = best(plant(order("a", "Red", 1), order("b", "White", 1), changeovers=never))
    assert (ends(result), result.schedule.rejected[0].reason.kind) == ({"b": "01 08:00"}, "forbidden")


@pytest.mark.parametrize(("hours", "opened"), [(42, ["08-12"]), (46, ["08-16"]), (49, ["08-16", "14-18"])])
@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_overtime_shifts_that_overlap_are_each_opened_and_paid_whole(hours, opened, suffix, tmp_path):
    offers = ("08:00", "12:00", 100), ("08:00", "16:00", 150), ("14:00", "18:00", 120)
    shifts = [WEEKDAYS, *(Shift("", "Sat", *offer) for offer in offers)]
    book = plant(order("a", "Red", hours, "2027-03-06", profit=1000), shifts=shifts)
    result = best(book)
    assert [f"{shift.start:%H}-{shift.end:%H}" for shift in result.schedule.overtime] == opened
    assert (result.status, result.warnings) == ("optimal", ())
    write(result, path := tmp_path / f"s.{suffix}")
    again = best(book, start=read_schedule(path, book).earlier, freeze="2027-03-08")
    assert (again.schedule.overtime, again.objective) == (result.schedule.overtime, result.objective)


def test_what_is_simplified_is_said():
    weeks = [
        Availability("A", "2027-W09", 40, efficiency=1),
        Availability("A", "2027-W10", 0, efficiency=0.5),
    ]
    one = order("a", "Red", 1)
    shop = Shop(plant(one, calendar=weeks, changeovers=[Changeover("", "Rde", "Red", 1)]))
    assert "efficiency" in kinds(shop.warnings)
    assert {"shifts-win", "unknown products"} <= kinds(shop.notices)
    plain = Shop(plant(one, changeovers=[Changeover("", "White", "Red", 1)]))
    assert not plain.warnings
    assert "late penalty" in kinds(Shop(plant(one, late_penalty=0.1)).warnings)
    assert "unknown products" not in kinds(plain.notices)
    assert "further days" in Shop(plant(one, shifts=(), calendar=[Availability("A", "", 150)])).notices[-1]


def test_a_machine_without_a_name_carries_on_with_its_setup():
    book = plant(order("a", "Red", 6), order("b", "Red", 2), machines=[""])
    result = best(book, start=run_as(book, **{"": "ab"}), now="2027-03-01 08:00", freeze="2027-03-03")
    assert ends(result) == {"a": "01 14:00", "b": "02 08:00"}
    assert result.schedule.shop.book.machines == (Machine("", "Red"),)


def test_a_fixed_place_needs_its_machine_where_there_are_several():
    with pytest.raises(InputError, match="to a place but to no machine"):
        Shop(plant(order("a", "Red", 1), machines="AB", fixed_orders=[FixedOrder("a", first=True)]))


def test_orders_that_share_a_name_are_told_apart_when_carrying_on():
    red, white = order("a", "Red", 9, "2027-03-02"), order("a", "White", 9, "2027-03-02")
    book = plant(red, white, machines="AB")
    result = best(book, start=best(book), now="2027-03-01 08:00")
    assert len({row.machine for row in result.schedule.shop.book.fixed_orders if row.first}) == 2
    finished = promised(book, ("Red", "a"), "2027-03-01").replace(orders=[white])
    assert not Shop(finished).restrictions.is_committed.any()


def test_an_order_under_way_that_a_breakdown_puts_past_its_latest_date_is_dropped():
    book = plant(order("a", "Red", 6, "2027-03-02", latest="2027-03-03"), order("b", "Red", 2))
    earlier = run_as(book, A="ab")
    assert "a" in ends(best(book, start=earlier, now="2027-03-01 08:00"))
    broken = book.replace(downtime=[Downtime("A", "2027-03-01 08:00", "2027-03-03")])
    assert ends(best(broken, start=earlier, now="2027-03-01 08:00")) == {"b": "04 09:00"}


@pytest.mark.parametrize("hours", [[44], [30, 30]])
def test_making_everything_waits_for_the_end_of_a_bar_if_it_must(hours):
    orders = [order(str(at), "Red", each, "2027-03-05") for at, each in enumerate(hours)]
    result = best(plant(*orders, rules=[Rule("bar", "Red", "A 2027-03-08")]))
    assert [row.changeover_start.day >= 15 for row in result.schedule] == [True] * len(hours)
    assert any("last bar is over" in warning for warning in result.warnings)


def test_a_barred_order_uses_an_earlier_stretch_if_the_last_is_too_short():
    book = plant(
        order("a", "Red", 20, "2027-03-15", profit=100), periods=3, rules=[Rule("bar", "Red", "A 2027-03-08")]
    )
    assert ends(best(book)) == {"a": "03 11:00"}


def test_a_pin_is_met_by_an_order_whose_own_dates_allow_it():
    orders = order("a", "Red", 1, earliest="2027-03-08"), order("b", "Red", 2)
    assert ends(best(plant(*orders, rules=[Rule("pin", "Red", "A 2027-03-01")]))) == {
        "b": "01 09:00",
        "a": "08 07:00",
    }


def test_a_bar_is_named_as_the_cause_of_a_rejection():
    book = plant(order("a", "Red", 2, "2027-03-05", profit=100), rules=[Rule("bar", "Red", "A 2027-03-01")])
    assert run_as(book).rejected[0].reason.kind == "rule"


def test_a_search_that_ends_without_a_schedule_falls_back_on_a_plain_one(monkeypatch):
    monkeypatch.setattr("mkps.scheduling.engine.run", lambda *_: None)
    assert ends(best(plant(order("a", "Red", 1)))) == {"a": "01 08:00"}


def test_orders_that_share_a_name_are_frozen_each_in_its_own_place():
    book = plant(order("a", "Red", 3), order("b", "Red", 3), order("a", "White", 3), machines="AB")
    earlier = Schedule(Shop(book), Sequences(((0, 1), (2,))))
    result = best(book, start=earlier, now="2027-03-01 08:00", freeze="2027-03-03")
    assert result.schedule.sequences == earlier.sequences
