"""Schedules as files: the lists in them, reading them back after edits, and checking them."""

import csv
import io
import json
from datetime import datetime
from functools import cache
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from mkps import InputError, Rule, solve
from mkps.analysis.schedule_check import check_schedule
from mkps.book import Shift
from mkps.book.tables import BookedOvertime
from mkps.io.read.schedule import read_schedule
from mkps.io.read.schedule_rows import holds_schedule
from mkps.io.read.sources import Upload
from mkps.io.write.formats import result_bytes, schedule_bytes
from mkps.io.write.schedule_tables import floor_lists, late_list, order_list
from mkps.scheduling import fixing
from mkps.scheduling.result import unproved
from tests.scheduling.plant import best, order, plant, run_as

pytestmark = pytest.mark.usefixtures("one_workbook_process")

FIXTURES = Path(__file__).parent / "fixtures"
KINDS = ("json", "csv", "xlsx")
WEEKDAYS = Shift("", "Mon-Fri", "06:00", "14:00")
SATURDAY = Shift("", "Sat", "06:00", "14:00", overtime_cost=5)
SIX = plant(*(order(name, "Red", 3) for name in "abcdef"), machines=("A", "B"))


def checked(book, data, kind="csv"):
    return check_schedule(book, read_schedule(Upload(f"s.{kind}", data), book))


def lists_of(schedule):
    return ["".join(schedule.shop.book.orders[j].name for j in line) for line in schedule.sequences.orders]


def six_rows():
    text = schedule_bytes(unproved(run_as(SIX, A="abcd", B="ef")), "csv").decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def saved(rows, delimiter=","):
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], delimiter=delimiter)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def test_an_order_is_on_the_list_of_each_day_on_which_it_runs():
    book = plant(order("long", "Red", 38, profit=900), order("next", "White", 4, profit=70))
    lists = floor_lists(run_as(book, A=["long", "next"]))
    assert [(day.start.day, day.table["order"], day.table["part"]) for day in lists] == [
        (1, ["long"], [7]),
        *((day, ["long"], [8]) for day in (2, 3, 4)),
        (5, ["long", "next"], [7, 0]),
        (8, ["next"], [4]),
    ]
    assert lists[4].table["changeover"] == ["", "Red to White: 1 h from Fri 5 Mar 13:00"]
    assert lists[5].table["changeover"] == [""]


def test_a_night_shift_belongs_to_the_day_on_which_it_begins():
    book = plant(order("a", "Red", 20), shifts=[WEEKDAYS, Shift("", "Mon-Fri", "22:00", "06:00")])
    schedule = run_as(book, A="a")
    assert [day.table["part"] for day in floor_lists(schedule)] == [[15], [5]]
    assert [day.when for day in floor_lists(schedule, "shift")][1] == "Mon 1 Mar, 22:00 to 06:00"


def test_the_boss_reads_the_worst_first():
    late = {"due": "2027-03-01", "profit": 99, "late_cost": 1}
    book = plant(*(order(name, "Red", 7, **late) for name in "abcd"))
    schedule = run_as(book, A="abc")
    assert late_list(schedule)["order"] == ["d", "c", "b"]
    assert order_list(schedule)["status"] == ["on time", "late", "late", "left out"]


@cache
def written_by_mkps(case):
    """The book as the user gives it, and a result from it."""
    orders = [order(f"00{n}", family, 7, profit=100) for n, family in enumerate(["Red", "White"] * 3)]
    book = plant(*orders, machines=("A", "=B"))
    if case == "overtime":
        book = plant(order("a", "Red", 45, "2027-03-06", profit=100), shifts=[WEEKDAYS, SATURDAY])
    if case == "extended":
        book = plant(order("a", "Red", 70), order("b", "White", 30))
    if case == "missed promise":
        book = plant(order("a", "Red", 20))
        return book, best(fixing.promised(book, ("Red", "a"), "2027-03-01"))
    if case == "unfinished":
        later = book.replace(orders=[each._replace(due="2027-03-02") for each in orders[1:]])
        return later, best(later, start=best(book), now="2027-03-03 07:00")
    if case == "frozen":
        return book, best(book, start=best(book), freeze="2027-03-02")
    if case == "booked":
        book = book.replace(shifts=[WEEKDAYS, SATURDAY])
        return book, best(book.replace(booked_overtime=[BookedOvertime("A", "2027-03-13 06:00")]))
    return book, best(book)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("case", ["overtime", "extended", "missed promise", "unfinished", "frozen", "booked"])
def test_what_mkps_wrote_passes_with_the_same_times_and_worth(case, kind):
    book, result = written_by_mkps(case)
    data = schedule_bytes(result, kind)
    check = checked(book, data, kind)
    assert (check.broken, check.notices) == ((), ())
    assert (check.schedule.rows, check.schedule.totals) == (result.schedule.rows, result.schedule.totals)
    assert holds_schedule(Upload(f"s.{kind}", data), book.compile())


@pytest.mark.parametrize("kind", KINDS)
def test_version_1_opens(kind):
    book = SIX.replace(shifts=[WEEKDAYS, SATURDAY])
    schedule = check_schedule(book, read_schedule(FIXTURES / f"schedule-v1.{kind}", book)).schedule
    assert lists_of(schedule) == ["dcba", "fe"]
    assert schedule.rows[0].start == datetime(2027, 3, 5, 10)
    assert [shift.start for shift in schedule.overtime] == [datetime(2027, 3, 6, 6)]
    assert [row.promised for row in schedule.shop.book.fixed_orders] == ["2027-03-09"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_plan_is_no_schedule(kind):
    instance = SIX.compile()
    assert not holds_schedule(Upload(f"p.{kind}", result_bytes(solve(instance, "hm"), kind)), instance)


@pytest.mark.parametrize(
    ("standing", "changes", "expected"),
    [
        ("dabcef", {}, ["dabc", "ef"]),
        ("abcdef", {"d": {"sequence": "2"}}, ["adbc", "ef"]),
        ("abcdef", {"a": {"sequence": "3"}}, ["bcad", "ef"]),
        ("abcdef", {"a": {"sequence": "2,5"}}, ["bacd", "ef"]),
        ("abcdef", {"b": {"machine": "b"}}, ["acd", "ebf"]),
        ("abcefd", {"d": {"machine": "B"}}, ["abc", "efd"]),
        ("bcdeaf", {"a": {"machine": "B"}}, ["bcd", "eaf"]),
        ("dfbeca", {}, ["abcd", "ef"]),  # only sorted
    ],
)
def test_edits_are_read_as_they_are_meant(standing, changes, expected):
    rows = {row["order"]: row | changes.get(row["order"], {}) for row in six_rows()}
    assert lists_of(checked(SIX, saved([rows[name] for name in standing])).schedule) == expected


@pytest.mark.parametrize("spelling", ["%m/%d/%Y %I:%M %p", "%d/%m/%Y %H:%M", "%d.%m.%y %H:%M"])
def test_dates_in_a_spreadsheets_own_format(spelling):
    rows = six_rows()
    for row in rows:
        row |= {
            key: datetime.fromisoformat(row[key]).strftime(spelling)
            for key in ("changeover_start", "start", "end")
        }
    assert read_schedule(Upload("s.csv", saved(rows, ";")), SIX).orders[2].end == datetime(2027, 3, 2, 8)


def test_any_table_of_machines_and_orders():
    data = b"Board for March\n\nAuftrag,Anlage\nc,B\nb,A\na,B\nd,A\ne,A\nf,A\n"
    assert holds_schedule(Upload("s.csv", data), SIX.compile())
    assert lists_of(checked(SIX, data).schedule) == ["bdef", "ca"]
    with pytest.raises(InputError, match="No table has an order and a machine"):
        checked(SIX, b"Colour,Litres\nRed,4\n")


def test_each_fault_has_its_place():
    book = SIX.replace(rules=[Rule("reject", family="Red", order="b")])
    check = checked(book, b"machine,order\nA,a\nA,b\nA,x\nA,a\nC,c\nB,d\nB,e\n")
    assert {(fault.kind, fault.place.row) for fault in check.broken} >= {
        ("wrong machine", 3),
        ("unknown order", 4),
        ("repeated", 5),
        ("unknown machine", 6),
        ("missing", None),
    }


def test_an_edit_may_not_break_a_promise():
    result = unproved(run_as(fixing.promised(SIX, ("Red", "a"), "2027-03-01"), A="abcdef"))
    document = json.loads(schedule_bytes(result, "json"))
    document["schedule"].reverse()
    (fault,) = checked(SIX, json.dumps(document).encode(), "json").broken
    assert "after its promised date" in fault


def test_users_text_stays_text_and_the_floor_sees_no_money():
    name = "=1+1<script>"
    book = plant(order(name, "Red", 3, profit=7654, extras=("7654",)), extra_names=("Margin",))
    result = unproved(run_as(book, A=[name]))
    assert f"'{name}" in schedule_bytes(result, "csv").decode()
    report = schedule_bytes(result, "html").decode().partition("<body>")[2]
    assert name not in report
    assert "654" not in report.partition('class="list page floor')[2]
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(schedule_bytes(result, "xlsx"))).get_sheet_by_name("A")
    assert name in sheet.to_python()[4]
    assert "654" not in str(sheet.to_python())


def test_a_table_whose_line_names_a_period_too_is_a_plan():
    instance = SIX.compile()
    assert not holds_schedule(Upload("p.csv", f"order,line\na,{instance.knapsacks[0]}\n".encode()), instance)
