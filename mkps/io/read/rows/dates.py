"""The cells that name a period or a date, in the order book's one spelling. The calendar decides for all tables."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from itertools import pairwise

import numpy as np

from mkps.book.dates import (
    MINUTES_IN_DAY,
    AmbiguousDates,
    day_text,
    is_day_first,
    minute_of,
    parse,
    read_dates,
    read_days,
    read_moments,
    spell_minute,
)
from mkps.errors import InputError, shorten
from mkps.io.names import name_in, name_key
from mkps.io.read.cells.grid import TEXT
from mkps.io.read.findings import Log, Question
from mkps.io.read.mapping import MappedColumn
from mkps.io.read.roles import Roles
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.tables.date_codes import unpacked
from mkps.io.read.tables.days import is_date, period_number, range_end, says_no_date
from mkps.io.read.tables.headings import mentions
from mkps.wording.findings import Remedy

_ROLES: Roles = ("period", "due", "earliest", "latest", "down_from", "down_until", "days")
_ENDS = ("due", "latest", "down_until")  # for these, a range or a week stands for its last day
_YEAR_AND_PART = re.compile(r"(20\d\d)[-/.]?(\d\d?)|(\d\d?)[-/.](20\d\d)")
_ZONE = re.compile(r"(?i)(?<=\d:\d\d)((?::\d\d(?:\.\d+)?)?) ?(?:(?:utc|gmt)?([+-]\d\d?):?(\d\d)?|z|utc|gmt)$")
_SERIAL = re.compile(r"[2-7]\d{4}(?:\.\d+)?")
_DAYS_TO_1904 = 1462

Dated = tuple[Rows, Typed]


def spell_dates(tables: Sequence[Rows], answer: str | None, kept_periods: Collection[str], log: Log) -> None:
    """Fill in the texts of all columns of periods and dates. A period may also have any other name."""
    for table in tables:
        for start in table.all("down_from") if not table.one("down_until") else ():
            if any(
                range_end(cell, last=True) != cell for cell in table.distinct(start)
            ):  # it gives both ends
                until = MappedColumn(start.header, start.position, start.heading, "down_until")
                table.fields.append(Typed(until, len(table.rows)))
    columns = [(table, column) for table in tables for column in table.all(*_ROLES)]
    columns += [(t, c) for t in tables for c in t.all("start", "end") if t.holds(c, is_date)]
    columns.sort(key=lambda pair: (pair[1].role != "period", not pair[0].one("capacity")))
    distinct = {column: table.all_distinct(column) for table, column in columns}
    zone = _zone([cell for cells in distinct.values() for cell in cells[:200]])
    plain = {column: _plain(table, column, distinct[column], zone) for table, column in columns}
    _restore_zeros(list(plain.values()))
    _unpack(columns, plain, kept_periods)
    day_first = _day_first_by_file(columns, plain, answer, log)
    calendar = _Calendar(kept_periods, any(mentions(column.header, "week") for _, column in columns))
    for table, column in columns:
        cells = table.cells(column).tolist()
        texts = calendar.spelled(column, plain[column], day_first[table.grid.file])
        if yearless := calendar.near([cell for cell in texts if texts[cell] is None]):
            texts |= yearless
            message = "{} has no year, and was taken as the day nearest to the calendar's start."
            table.remark(np.array([cell in yearless for cell in cells]), column, message)
        wrong = np.array([texts[cell] is None for cell in cells], bool) & table.active
        like = "Mon-Fri, Sat or 2027-03-01" if column.role == "days" else "2027-03-01 or 2027-W09"
        table.refuse(wrong, column, "{} is no date.", f"Write it as {like}, or leave it empty.")
        column.texts = np.array([texts[cell] or "" for cell in cells], TEXT)
        if column.role == "period" and table.one("period_number"):
            calendar.learn_numbers(table.names("period_number"), column.texts.tolist())
        if column.role == "due" and calendar.ends_long_before(texts.values()):
            message = "Every one of these dates is more than a year after the calendar's last period."
            table.warn(column, message, "Check the years, and write the periods as 2027-03-01.")


class _Calendar:
    """The periods that have been read so far, by which later cells are understood."""

    def __init__(self, kept: Collection[str], says_weeks: bool) -> None:
        self._names = {name_key(name): name for name in kept}
        self._days = [when.value for name in kept if (when := parse(name)) and when.kind != "number"]
        self._says_weeks = says_weeks
        self._numbered: dict[int, int] = {}  # the first day of each week that the calendar numbers itself

    def spelled(self, column: Typed, plain: Mapping[str, str], day_first: bool) -> dict[str, str | None]:
        """Each cell in the book's spelling, or None if it is no date."""
        cells = list(plain.values())
        read = read_dates if column.role in ("period", "days") else read_moments
        texts = dict(zip(plain, read(cells, day_first, self._has_weeks(column, cells)), strict=True))
        for cell, text in texts.items():
            if column.role == "days":
                texts[cell] = read_days(text or cell)
            elif self._numbered and (number := period_number(cell)) is not None and text != "":
                texts[cell] = self._by_number(number, column.role in _ENDS) or text
            elif text is None:
                name = self._names.setdefault if column.role == "period" else self._names.get
                texts[cell] = name(name_key(cell), cell if column.role == "period" else None)  # type: ignore[arg-type]
            elif column.heading.sense == "week_end":
                texts[cell] = _first_day(text)
        if column.role == "period":
            moments = (parse(text) for text in texts.values() if text)
            self._days += [when.value for when in moments if when and when.kind != "number"]
        return texts

    def _has_weeks(self, column: Typed, cells: list[str]) -> bool:
        """Whether 202709 is a week: by its header, or else as it falls within the calendar more often."""
        if mentions(column.header, "week", "month"):
            return mentions(column.header, "week")
        cells = [cell for cell in cells[:500] if _YEAR_AND_PART.fullmatch(cell)]
        if not self._days or not cells:
            return self._says_weeks
        first, last = min(self._days), max(self._days)

        def distance(weeks: bool) -> int:
            moments = [parse(text or "") for text in read_dates(cells, True, weeks)]
            return sum(max(first - when.value, when.value - last, 0) if when else 365 for when in moments)

        return distance(True) < distance(False)

    def learn_numbers(self, labels: Sequence[str], periods: Sequence[str]) -> None:
        """Keeps them unless they are plain ISO weeks, which need no help."""
        pairs = {(period_number(label), parse(period)) for label, period in zip(labels, periods, strict=True)}
        days = {n: when.value for n, when in pairs if n is not None and when and when.kind == "day"}
        is_iso = all(date.fromordinal(day + 3).isocalendar().week == n for n, day in days.items())
        if not is_iso or not all(map(parse, filter(None, labels))):
            self._numbered = days

    def _by_number(self, number: int, last: bool) -> str | None:
        length = min((b - a for a, b in pairwise(sorted(set(self._numbered.values())))), default=7)
        nearest = min(self._numbered, key=lambda own: abs(own - number))
        day = self._numbered[nearest] + length * (number - nearest) + (length - 1 if last else 0)
        return date.fromordinal(day).isoformat() if abs(number - nearest) < 53 else None

    def ends_long_before(self, texts: Collection[str | None]) -> bool:
        days = [when.value for text in texts if text and (when := parse(text)) and when.kind != "number"]
        return bool(days and self._days) and min(days) > max(self._days) + 366

    def near(self, cells: list[str]) -> dict[str, str]:
        return _with_year(cells, min(self._days)) if self._days else {}


def _plain(table: Rows, column: Typed, cells: list[str], zone: int | None) -> dict[str, str]:
    """Each cell as one date on the plant's clock."""
    last = column.role in _ENDS or column.heading.sense == "week_end"
    plain = {cell: "" if says_no_date(cell) else range_end(name_in(cell), last) for cell in cells}
    if table.grid.counts_from_1904:
        plain |= {cell: f"{float(cell) + _DAYS_TO_1904:.15g}" for cell in cells if _SERIAL.fullmatch(cell)}
    if column.role in _ENDS:  # the last minute of a day is that day
        plain = {cell: re.sub(r"[T ]23:59(?::59[.\d]*)?$", "", text) for cell, text in plain.items()}
    stamps = {cell: _ZONE.sub(r"\1", cell) for cell in cells if ":" in cell and _ZONE.search(cell)}
    universal = {cell: minute for cell in stamps if not _offset(cell) and (minute := minute_of(stamps[cell]))}
    times = {minute % MINUTES_IN_DAY for minute in universal.values()}
    if times - {0} and zone:
        stamps |= {cell: spell_minute(minute + zone) for cell, minute in universal.items()}
    elif times and times <= {21 * 60, 22 * 60, 23 * 60}:
        stamps |= {cell: spell_minute(minute + 180)[:10] for cell, minute in universal.items()}
        message = "These times are midnight in Europe, written in UTC, so each was taken as the day after."
        table.warn(column, message, "If that is wrong, write the dates without a time.")
    return plain | {cell: text for cell, text in stamps.items() if plain[cell]}


def _offset(cell: str) -> int:
    """The minutes by which a time stamp is ahead of UTC."""
    match = _ZONE.search(cell)
    if not match or not match[2]:
        return 0
    return 60 * int(match[2]) + int(f"{match[2][0]}{match[3] or 0}")


def _zone(cells: Sequence[str]) -> int | None:
    """The plant's offset from UTC, if any time stamp shows it."""
    offsets = Counter(filter(None, map(_offset, cells)))
    return offsets.most_common(1)[0][0] if offsets else None


def _restore_zeros(columns: Sequence[dict[str, str]]) -> None:
    """A spreadsheet drops the last digit of 2027.10, which shows beside 2027.09 or 2027.11."""
    parts = {text[5:] for plain in columns for text in plain.values() if re.fullmatch(r"20\d\d\.\d\d?", text)}
    short = [int(part) for part in parts if len(part) == 1]
    beside = all(n <= 5 and {f"{10 * n - 1:02}", f"{10 * n + 1}"} & parts for n in short)
    if short and (beside or any(part.startswith("0") for part in parts)):
        for plain in columns:
            plain |= {cell: f"{text}0" for cell, text in plain.items() if re.fullmatch(r"20\d\d\.\d", text)}


def _unpack(columns: Sequence[Dated], plain: Mapping[Typed, dict[str, str]], kept: Collection[str]) -> None:
    """Spell out codes such as 1270304 and week 2709, and give periods the year that they lack.

    They stay as they are where all tables name the periods by them.
    """
    texts = {column: list(filter(None, dict.fromkeys(own.values()))) for column, own in plain.items()}
    periods = {*kept, *(text for column in texts if column.role == "period" for text in texts[column])}
    others = {text for column in texts if column.role != "period" for text in texts[column]}
    if periods and others <= periods:
        return
    spelled = {column: read_dates(own[:200], day_first=True) for column, own in texts.items()}
    moments = (parse(text) for own in (*spelled.values(), kept) for text in own if text)
    near = min((when.value for when in moments if when and when.kind != "number"), default=None)
    says_weeks = any(mentions(column.header, "week") for column in texts)
    for table, column in columns:
        own, found = texts[column], {}
        is_numbered = all(text and text.isdecimal() for text in spelled[column])
        if None in spelled[column] or (is_numbered and near):
            found = unpacked([text for text in own if text != "0"], says_weeks, near)
        if not found and near and column.role == "period" and not any(spelled[column]):
            labels = {text: text.partition("(")[0].strip() for text in own}  # KW 14 (05.04.-11.04.)
            found = _with_year(own, near) or (labels if all(map(parse, labels.values())) else {})
        if found:
            first = next(iter(found))
            table.notice(column, f'"{shorten(first)}" was read as {found[first]}, and the others alike.')
        if "0" in own and column.role != "period" and (found or not is_numbered):
            found["0"] = ""  # among dates it stands for none
        plain[column].update({cell: found[text] for cell, text in plain[column].items() if text in found})


def _with_year(cells: Sequence[str], near: int) -> dict[str, str]:
    """The days nearest to one, for cells such as 3-Mar, which is how Excel saves a date by default."""
    year, found = date.fromordinal(near).year, {}
    for cell in (cell for cell in cells[:2000] if any(map(str.isalpha, cell))):
        moments = (parse(f"{cell} {own}") for own in range(year - 1, year + 2))
        if days := [when.value for when in moments if when and when.kind == "day"]:
            found[cell] = date.fromordinal(min(days, key=lambda own: abs(own - near))).isoformat()
    return found


def _first_day(last_day: str) -> str:
    when = parse(last_day)
    if not when or when.kind != "day":
        return last_day
    end = date.fromordinal(when.value)  # a week that ends on Friday began on Monday
    return date.fromordinal(when.value - (4 if end.weekday() == 4 else 6)).isoformat()


def _day_first_by_file(
    columns: list[Dated], plain: Mapping[Typed, Mapping[str, str]], answer: str | None, log: Log
) -> dict[str, bool]:
    """A file's own dates decide, then the answer, then the other files if they agree."""
    shown: dict[str, bool | None] = {}
    doubts = []
    for file in dict.fromkeys(table.grid.file for table, _ in columns):
        own = [(table, column) for table, column in columns if table.grid.file == file]
        cells = {text: (*pair, cell) for pair in reversed(own) for cell, text in plain[pair[1]].items()}
        shown[file] = None
        try:
            shown[file] = is_day_first([*cells, *(range_end(cell, last=True) for *_, cell in cells.values())])
        except AmbiguousDates as error:
            doubts.append((*cells.get(error.example, next(iter(cells.values()))), error))
        except InputError as error:
            own[0][0].problem(own[0][1], str(error))
    others = set(shown.values()) - {None}
    usual = answer == "day-first" if answer else others != {False}
    for table, column, cell, doubt in doubts if not answer else ():
        index = table.cells(column).tolist().index(cell)
        days = {"day-first": day_text(doubt.day_first), "month-first": day_text(doubt.month_first)}
        if len(others) == 1:
            message = f"{{}} was read as {days['day-first' if usual else 'month-first']}, like the other files' dates."
            mend = Remedy("If that is wrong, say which comes first.", ("dates",))
            log.notice(table.at(index, column, message, mend))
        else:
            examples = {choice: f"{column.header} {day}" for choice, day in days.items()}
            question = Question("dates", f"Which day is {doubt.example} in {column.header}?", days, examples)
            message = f"{{}} could be {' or '.join(days.values())}."
            mend = Remedy("Say which: day-first or month-first.", ("dates",))
            log.ask(question, table.at(index, column, message, mend))
    return {file: usual if own is None else own for file, own in shown.items()}
