"""Dates and weeks as ERP systems pack them into digits. A form counts only if it explains a whole column."""

import re
from collections.abc import Callable, Collection
from datetime import UTC, date, datetime

from mkps.book.dates import When, spell

_YEARS = range(2021, 2060)  # any other year shows that the form is the wrong one


def _day(year: str, month: str, day: str) -> When:
    return When("day", date(2000 + int(year), int(month), int(day)).toordinal())


def _day_of_year(year: str, day: str) -> When:
    return When("day", datetime.strptime(f"20{year} {day}", "%Y %j").toordinal())


def _week(year: str, week: str) -> When:
    return When("week", date.fromisocalendar(2000 + int(year), int(week), 1).toordinal())


def _since_1970(seconds: str) -> When:
    """A stamp on the half hour, late in the day in UTC, is the next day's midnight in Europe."""
    moment = int(seconds)
    return When("day", datetime.fromtimestamp(moment + (0 if moment % 1800 else 3 * 3600), UTC).toordinal())


_Forms = dict[str, Callable[..., When]]
_DAYS: _Forms = {
    r"1?(\d\d)(\d\d)(\d\d)": _day,  # 270304, and 1270304 with its century
    r"(\d\d?)(\d\d)(\d\d)": lambda day, month, year: _day(year, month, day),
    r"(\d\d?)(\d\d)(?:20)?(\d\d)": lambda month, day, year: _day(year, month, day),
    r"(\d\d?)(\d\d)20(\d\d)": lambda day, month, year: _day(year, month, day),
    r"(?:1|20)(\d\d)(\d{3})": _day_of_year,  # 127063 and 2027063
    r"20(\d\d)(\d\d)(\d\d)t?\d{6}z?": _day,
    r"(?:/date\()?(\d{10})(?:\d{3})?(?:[+-]\d{4})?(?:\)/)?": _since_1970,
}
_WEEKS: _Forms = {
    r"(?:w|wk|cw|kw)? ?(\d\d)(?:[-/.]|[- ]?w)?(\d\d)": _week,  # 2709, 27-09 and 27W09
    r"(\d\d?)[-/.](\d\d)": lambda week, year: _week(year, week),
}


def unpacked(cells: Collection[str], are_weeks: bool, near: int | None) -> dict[str, str]:
    """The cells in the book's spelling, or nothing if no one form fits them all.

    Where several do, the day ``near`` decides, if only one reading stays within a year of it.
    """
    forms = _DAYS | _WEEKS if are_weeks else _DAYS
    readings = {own for form, read in forms.items() if (own := _read_all(cells, form, read))}
    if len(readings) > 1 and near:
        readings = {own for own in readings if all(abs(when.value - near) < 366 for when in own)}
    return dict(zip(cells, map(spell, readings.pop()), strict=True)) if len(readings) == 1 else {}


def _read_all(cells: Collection[str], form: str, read: Callable[..., When]) -> tuple[When, ...]:
    moments = []
    for cell in cells:
        try:
            when = read(*match.groups()) if (match := re.fullmatch(form, cell.lower())) else None
        except ValueError:  # no such day or week
            return ()
        if when is None or date.fromordinal(when.value).year not in _YEARS:
            return ()
        moments.append(when)
    return tuple(moments)
