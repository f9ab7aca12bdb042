"""Dates, ISO weeks, months and period numbers, in the spellings that exports use.

An order book holds each as text in one spelling: ``2027-03-01``, ``2027-W09``, ``2027-03``, or a number as it
was typed (``9``, ``Week 9``). ``read_dates`` gives that spelling, and ``parse`` what it stands for. A day may
have a time, as in ``2027-03-01 06:00``. Times of day are spelled ``06:00``, and days of the week ``Mon-Fri,Sun``.
"""

import re
import unicodedata
from calendar import monthrange
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from functools import lru_cache
from itertools import groupby
from typing import Literal, NamedTuple

from mkps.errors import InputError

_MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"  # juin or juillet
}
_WEEK = r"(?:w|wk|week|weeks|cw|kw|woche|s|sem|semaine|semana|settimana|sett|v|vecka|uge|uke)\.?"
_NUMBERED = rf"(?:{_WEEK}|p|t|d|m|period|periode|periodo|day|tag|jour|dia|month|monat|mois|mes)\.?"
_TIME = re.compile(r"(?:t|,? +)(\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)?) ?(?:z|utc|[+-]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(
    r"^(?:w/c|wc|week of|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so)[.,]* +(?=\S+\W)"
)
_NUMBER = re.compile(rf"(?:{_NUMBERED}[ _-]?)?(\d{{1,4}})(?:\.0+)?")
_SERIAL = re.compile(r"([2-7]\d{4})(?:[.,]\d+)?")
_YEAR_FIRST = re.compile(r"(\d{4})(?:([-/. ]) ?(\d\d?)\2 ?(\d\d?)\.?|(\d\d)(\d\d)(?:\.0)?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_YEAR_AND_WEEK = re.compile(rf"(?P<year>\d{{4}})[-/ ]*{_WEEK} ?(?P<week>\d\d?)(?:-(?P<day>[1-7]))?")
_WEEK_AND_YEAR = re.compile(rf"{_WEEK} ?(?P<week>\d\d?)[-/., ']+(?P<year>\d{{4}}|\d\d)")
_YEAR_AND_PART = re.compile(r"((?:19|20)\d\d)(?:[-/.m](\d\d?)|(\d\d))|(\d\d?)[-/.]((?:19|20)\d\d)")
# Excel holds 9999-12-31 as 2958465.
_NO_DATE = re.compile(r"^0[0./-]{7,}$|^9999[-/.]?12|[-/. ]9999\b|^2958465$")
_EXCEL_DAY_ZERO = date(1899, 12, 30).toordinal()
_YEARS = range(1900, 3000)
_CLOCK = re.compile(r"(\d\d?)(?:[:.h]?(\d\d)(?::\d\d(?:[.,]\d+)?)?)? ?(?:([ap])\.?m\.?|h|uhr)?")
_WEEKDAY_NAMES = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miercoles jueves viernes sabado domingo",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
)
_SETS_OF_DAYS = {
    **dict.fromkeys(("daily", "every day", "all", "all days", "taglich"), "mon-sun"),
    **dict.fromkeys(("weekdays", "weekday", "workdays", "working days"), "mon-fri"),
    **dict.fromkeys(("weekend", "weekends", "wochenende"), "sat-sun"),
}
MINUTES_IN_DAY = 1440


class When(NamedTuple):
    """``value`` is the ordinal of the first day, or for a number the number itself."""

    kind: Literal["day", "week", "month", "number"]
    value: int


class AmbiguousDates(InputError):
    """Nothing shows whether the day or the month comes first. ``example`` is a cell that reads both ways."""

    def __init__(self, example: str, day_first: date, month_first: date) -> None:
        super().__init__(f"{example} could be {day_text(day_first)} or {day_text(month_first)}.")
        self.example, self.day_first, self.month_first = example, day_first, month_first


def read_dates(cells: Sequence[str], day_first: bool | None = None, weeks: bool = False) -> list[str | None]:
    """Each cell in the order book's spelling: "" for an empty cell, None for one that is no date.

    Where ``day_first`` is None it is found with ``is_day_first``, which may raise ``AmbiguousDates``. Cells such
    as 09/2027 and 202709 are months, unless ``weeks`` is set or one of them has a number above 12.
    """
    plain = {cell: _plain(cell) for cell in set(cells)}
    if day_first is None:
        day_first = is_day_first(cells)
    parts = filter(None, map(_year_and_part, plain.values()))
    weeks = weeks or any(12 < part <= 53 for _, part in parts)
    spelled: dict[str, str | None] = {}
    for cell, text in plain.items():
        when = _parse(text, day_first is not False, weeks)
        if when is None:
            spelled[cell] = "" if is_no_date(text) else None
        else:
            spelled[cell] = re.sub(r"\.0+$", "", cell.strip()) if when.kind == "number" else spell(when)
    return [spelled[cell] for cell in cells]


def is_day_first(cells: Iterable[str]) -> bool | None:
    """Whether these cells put the day before the month, or None if it makes no difference to any of them.

    Dates with full stops have the day first. Raises ``AmbiguousDates`` if no cell shows the order, and
    ``InputError`` if some show each.
    """
    shown: dict[bool, str] = {}
    doubt = None
    for cell in dict.fromkeys(cells):
        if match := _YEAR_LAST.fullmatch(text := _plain(cell)):
            by_day, by_month = _parse(text, True, False), _parse(text, False, False)
            if bool(by_day) != bool(by_month):
                shown.setdefault(bool(by_day), cell)
            elif by_day and by_month and by_day != by_month and match[2] != "." and not doubt:
                doubt = AmbiguousDates(cell, date.fromordinal(by_day.value), date.fromordinal(by_month.value))
    if len(shown) > 1:
        raise InputError(
            f"{shown[True]} has the day first and {shown[False]} the month: write all dates alike."
        )
    if doubt and not shown:
        raise doubt
    return next(iter(shown), None)


@lru_cache(maxsize=1 << 14)
def parse(text: str) -> When | None:
    """What a text stands for, or None if it is no date or number, or if its day and month could be swapped."""
    plain = _plain(text)
    try:
        return _parse(plain, is_day_first([text]) is not False, False)
    except AmbiguousDates:
        return None


def read_moments(
    cells: Sequence[str], day_first: bool | None = None, weeks: bool = False
) -> list[str | None]:
    """As ``read_dates``, but a day keeps its time. If every time is midnight, the export only padded its dates."""
    days, minutes = read_dates(cells, day_first, weeks), {cell: time_in(cell) for cell in set(cells)}
    if not any(minutes.values()):
        return days
    return [
        f"{day} {spell_clock(minute)}" if day and (minute := minutes[cell]) is not None else day
        for cell, day in zip(cells, days, strict=True)
    ]


def minute_of(text: str, end: bool = False) -> int | None:
    """A date as ``date.toordinal() * 1440`` plus its time of day, or None for a number or a name.

    A day without a time, a week or a month stands for its first minute, or with ``end`` for the one after its last.
    """
    when = parse(text)
    if when is None or when.kind == "number":
        return None
    if (minute := time_in(text)) is not None or not end:
        return when.value * MINUTES_IN_DAY + (minute or 0)
    first = date.fromordinal(when.value)
    days = {"day": 1, "week": 7, "month": monthrange(first.year, first.month)[1]}[when.kind]
    return (when.value + days) * MINUTES_IN_DAY


def spell_minute(minute: int) -> str:
    """What ``minute_of`` counts, as in "2027-03-01 06:00"."""
    day, rest = divmod(minute, MINUTES_IN_DAY)
    return f"{date.fromordinal(day)} {spell_clock(rest)}"


def time_in(text: str) -> int | None:
    """The time of day that a date carries, in minutes, or None if it has none."""
    text = " ".join(text.casefold().split())
    if match := _TIME.search(text):
        return minute_of_day(match[1])
    if _SERIAL.fullmatch(text) and (part := float(text.replace(",", ".")) % 1):
        return round(part * MINUTES_IN_DAY)
    return None


def minute_of_day(text: str) -> int | None:
    """The minutes from midnight to 06:00, 6, 6.30, 0600, 2 pm, 24:00 or a spreadsheet's 0.25. None for other text."""
    text = text.strip().casefold()
    if re.fullmatch(r"0[.,]\d+", text):
        return round(float(text.replace(",", ".")) * MINUTES_IN_DAY)
    text = re.sub(
        r"^(\d\d?)[.,]([05])$", lambda hours: f"{hours[1]}:{6 * int(hours[2]):02}", text
    )  # 13.5 is 13:30
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hour, minute = int(match[1]), int(match[2] or 0)
    if match[3] and hour <= 12:
        hour = hour % 12 + (12 if match[3] == "p" else 0)
    return 60 * hour + minute if minute < 60 and 60 * hour + minute <= MINUTES_IN_DAY else None


def spell_clock(minute: int) -> str:
    return "{:02}:{:02}".format(*divmod(minute, 60))


def read_days(text: str) -> str | None:
    """Days of the week or one date in the order book's spelling: "" for no text, and None if it is neither."""
    if days := weekdays(text):
        return spell_weekdays(days)
    when = parse(text)
    if when and when.kind == "day":
        return spell(when)
    return None if text.strip() else ""


@lru_cache(maxsize=1 << 10)
def weekdays(text: str) -> tuple[int, ...] | None:
    """The days in "Mon-Fri", "Sat & Sun" or "Mo-Do", with Monday as 0. None for other text, such as a date."""
    plain = _folded(text).replace(".", "")
    plain = re.sub(
        r" ?[-\u2013\u2014] ?| (?:to|thru|through|bis|a|au|al|t/m) ", "-", _SETS_OF_DAYS.get(plain, plain)
    )
    spans = [span.split("-") for span in re.split(r"(?:[ ,;/&+]|\b(?:and|und|et|y|e|en)\b)+", plain) if span]
    if not spans or any(len(span) > 2 or "" in span or len("".join(span)) < 2 for span in spans):
        return None
    readings = [_weekdays_in(spans, names.split()) for names in _WEEKDAY_NAMES]
    others = set(filter(None, readings))  # "ma" is Tuesday in French and Monday in Dutch
    return readings[0] or readings[1] or (others.pop() if len(others) == 1 else None)


def _weekdays_in(spans: list[list[str]], names: list[str]) -> tuple[int, ...] | None:
    days: set[int] = set()
    for span in spans:
        ends = [[day for day, name in enumerate(names) if f"{name}s".startswith(word)] for word in span]
        if any(len(found) != 1 for found in ends):
            return None
        first, last = ends[0][0], ends[-1][0]
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return tuple(sorted(days))


def spell_weekdays(days: Sequence[int]) -> str:
    names, spans = [name[:3].title() for name in _WEEKDAY_NAMES[0].split()], []
    for _, pairs in groupby(enumerate(days), lambda pair: pair[1] - pair[0]):
        run = [names[day] for _, day in pairs]
        spans.append(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0])
    return ",".join(spans)


def with_time(value: object) -> object:
    """A ``datetime`` that is not at midnight as text with its time of day. Any other value stays."""
    if isinstance(value, datetime) and value == value and (value.hour or value.minute):
        return f"{value.date()} {value.hour:02}:{value.minute:02}"
    return value


def is_no_date(text: str) -> bool:
    """Whether the text is empty or what exports write for no date, such as 00.00.0000 or 9999-12-31."""
    return not text or bool(_NO_DATE.search(text))


def spell(when: When) -> str:
    if when.kind == "number":
        return str(when.value)
    day = date.fromordinal(when.value)
    if when.kind == "week":
        return "{}-W{:02}".format(*day.isocalendar())
    return day.isoformat() if when.kind == "day" else day.isoformat()[:7]


def as_text(value: object) -> str:
    """A date, a number or None as the text that an order book holds."""
    if value is None or value != value:
        return ""
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()


def typed(text: str) -> date | int | str | None:
    """The value for a table's cell: a day as a date, a bare number as a number, and None for no text."""
    when = parse(text)
    if when and text == spell(when) and when.kind in ("day", "number"):
        return date.fromordinal(when.value) if when.kind == "day" else when.value
    return text or None


def typed_column(texts: Sequence[str]) -> list[date | int | str | None]:
    """Dates or numbers if all the texts are, so that a column has one type."""
    values = {text: typed(text) for text in set(texts)}
    if len({type(value) for value in values.values() if value is not None}) > 1:
        return [text or None for text in texts]
    return [values[text] for text in texts]


def day_text(day: date) -> str:
    """As in "1 March 2027", whatever the locale."""
    return f"{day.day} {_MONTH_NAMES[day.month - 1].split()[0].title()} {day.year}"


def _plain(cell: str) -> str:
    """In lower case, without accents, a time of day or a weekday."""
    text = _folded(cell)
    return _WEEKDAY.sub("", _TIME.sub("", text)) if len(text) < 60 else "?"


def _folded(cell: str) -> str:
    text = cell.strip().casefold()
    if not text.isascii():
        text = re.sub("[年月년월] ?", "-", text).rstrip("日일-")
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.split())


def _parse(text: str, day_first: bool, weeks: bool) -> When | None:
    try:
        if match := _NUMBER.fullmatch(text):
            return When("number", int(match[1]))
        if match := _SERIAL.fullmatch(text):
            return When("day", _EXCEL_DAY_ZERO + int(match[1]))
        if match := _YEAR_FIRST.fullmatch(text):
            return _day(match[1], int(match[3] or match[5]), match[4] or match[6])
        if match := _YEAR_LAST.fullmatch(text):
            day, month = (match[1], match[3]) if day_first else (match[3], match[1])
            return _day(match[4], int(month), day)
        if match := _YEAR_AND_WEEK.fullmatch(text) or _WEEK_AND_YEAR.fullmatch(text):
            weekday = match.groupdict().get("day")
            first = date.fromisocalendar(_year(match["year"]), int(match["week"]), int(weekday or 1))
            return When("day" if weekday else "week", first.toordinal())
        if pair := _year_and_part(text):
            first = date.fromisocalendar(*pair, 1) if weeks else date(*pair, 1)
            return When("week" if weeks else "month", first.toordinal())
        return _with_month_name(text)
    except ValueError:  # no such day or week
        return None


def _with_month_name(text: str) -> When | None:
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|del|of)\b", " ", text))
    numbers, names = [word for word in words if word.isdigit()], [word for word in words if word.isalpha()]
    # A weekday in any language may stand first.
    if not names or names[-1] not in _MONTHS or names[:-1] not in ([], words[:1]):
        return None
    month = _MONTHS[names[-1]]
    if len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return _day(year, month, day)
    # "Mar-27" is how Excel shows a month, whereas "Mar 27" and "27-Mar" are days that lack their year.
    if len(numbers) == len(names) == 1 and (len(numbers[0]) == 4 or re.fullmatch(r"[a-z.]+-\d\d", text)):
        return When("month", date(_year(numbers[0]), month, 1).toordinal())
    return None


def _year_and_part(text: str) -> tuple[int, int] | None:
    match = _YEAR_AND_PART.fullmatch(text)
    return (int(match[1] or match[5]), int(match[2] or match[3] or match[4])) if match else None


def _day(year: str, month: int, day: str) -> When:
    return When("day", date(_year(year), month, int(day[:3])).toordinal())


def _year(digits: str) -> int:
    year = int(digits) + (2000 if len(digits) == 2 else 0)
    if year not in _YEARS:
        raise ValueError(digits)
    return year
