from datetime import date

import pytest

from mkps import InputError
from mkps.book import dates
from mkps.book.dates import AmbiguousDates, is_day_first, parse, read_dates, typed


@pytest.mark.parametrize(
    "cell",
    [
        "2027-03-15", "2027/3/15", "2027.03.15", "20270315", "2027-03-15 00:00:00", "2027-03-15T14:30:00+01:00",
        "15/03/2027", "3/15/2027", "3/15/27 2:30 PM", "15.03.2027", "15. 3. 2027", "15-03-27", "Mon 15/03/2027",
        "15 March 2027", "15-Mar-27", "15MAR2027", "March 15, 2027", "Monday, March 15th, 2027", "15. März 2027",
        "lundi 15 mars 2027", "15 de marzo de 2027", "15 mrt 2027", "w/c 15 Mar 2027", "2027年3月15日",
        "46461", "46461.75", "2027-W11-1", "2027-Mar-15",
    ],
)  # fmt: skip
def test_a_day_is_read_in_any_usual_spelling(cell):
    assert read_dates([cell]) == ["2027-03-15"]


@pytest.mark.parametrize(
    ("cell", "spelled"),
    [
        ("2027-W09", "2027-W09"), ("2027W9", "2027-W09"), ("KW 9/2027", "2027-W09"), ("wk09-27", "2027-W09"),
        ("Week 53, 2026", "2026-W53"), ("2027-03", "2027-03"), ("03/2027", "2027-03"), ("Mar-27", "2027-03"),
        ("March 2027", "2027-03"), ("Week 9", "Week 9"), ("9.0", "9"), (" ", ""),
        ("00.00.0000", ""), ("31.12.9999", ""),
    ],
)  # fmt: skip
def test_weeks_months_and_numbers_are_read(cell, spelled):
    assert read_dates([cell]) == [spelled]


@pytest.mark.parametrize("cell", ["ASAP", "31/02/2027", "2027-W53", "15 March", "Mar 27", "1" * 500])
def test_what_is_no_date_is_not_guessed_at(cell):
    assert read_dates([cell]) == [None]


def test_a_column_with_a_number_above_twelve_beside_its_years_holds_weeks():
    assert read_dates(["09.2027", "14.2027"]) == ["2027-W09", "2027-W14"]
    assert read_dates(["202709"], weeks=True) == ["2027-W09"]


def test_one_cell_settles_the_order_of_day_and_month_for_all():
    assert read_dates(["01/03/2027", "15/03/2027"])[0] == "2027-03-01"
    assert read_dates(["01/03/2027", "03/15/2027"])[0] == "2027-01-03"
    assert read_dates(["01.03.2027"]) == ["2027-03-01"]
    assert is_day_first(["03/03/2027", "2027-01-02"]) is None


def test_day_and_month_that_could_be_swapped_are_asked_about():
    with pytest.raises(AmbiguousDates, match="01/03/2027 could be 1 March 2027 or 3 January 2027"):
        read_dates(["03/03/2027", "01/03/2027"])
    assert read_dates(["01/03/2027"], day_first=False) == ["2027-01-03"]
    assert parse("01/03/2027") is None


def test_dates_that_contradict_each_other_are_refused():
    with pytest.raises(InputError, match="15/03/2027 has the day first and 03/16/2027 the month"):
        read_dates(["15/03/2027", "03/16/2027"])


def test_cells_get_the_type_of_what_they_stand_for():
    texts = ["2027-03-01", "9", "Week 9", "2027-W09", "007", ""]
    assert list(map(typed, texts)) == [date(2027, 3, 1), 9, "Week 9", "2027-W09", "007", None]


@pytest.mark.parametrize(
    ("cells", "spelled"),
    [
        (["Mon-Fri", "monday to friday", "Mo\u2013Fr", "M-F", "lun-ven", "ma t/m vr", "Weekdays"], "Mon-Fri"),
        (["Mon, Wed", "Mo/Mi", "Mondays and Wednesdays"], "Mon,Wed"),
        (["Sun-Thu", "Sun.-Thurs."], "Mon-Thu,Sun"),
        (["6.3.2027", "Sat 2027-03-06"], "2027-03-06"),
        (["S", "ma", "Mon-", "Mon-Wed-Fri", "5", "2027-W09"], None),
    ],
)
def test_days(cells, spelled):
    assert {dates.read_days(cell) for cell in cells} == {spelled}


def test_times_of_day():
    cells = ["6", "06:00:00", "0600", "0.25", "6.30", "2 pm", "12:00 AM", "24:00", "24:01", "6:60", ""]
    assert list(map(dates.minute_of_day, cells)) == [360, 360, 360, 360, 390, 840, 0, 1440, None, None, None]
    assert list(map(dates.minute_of_day, ["8.0", "13,5", "6.3"])) == [480, 810, None]


def test_dates_keep_their_times_unless_all_are_midnight():
    cells = ["1.3.2027 6:30", "2027-03-01T00:00:00", "46447.75", "2027-03-02", ""]
    assert dates.read_moments(cells) == [
        "2027-03-01 06:30",
        "2027-03-01 00:00",
        "2027-03-01 18:00",
        "2027-03-02",
        "",
    ]
    assert dates.read_moments(["2027-03-01 00:00:00"]) == ["2027-03-01"]


def test_the_end_of_a_date_is_that_of_its_day_week_or_month():
    texts = ["2027-03-01 06:30", "2027-03-01", "2027-W09", "2027-02"]
    ends = [dates.spell_minute(dates.minute_of(text, end=True)) for text in texts]
    assert ends == ["2027-03-01 06:30", "2027-03-02 00:00", "2027-03-08 00:00", "2027-03-01 00:00"]
