"""The cells that name a period or a due date, in the order book's one spelling."""

from collections.abc import Container, Sequence
from datetime import date

import numpy as np

from mkps.book.dates import AmbiguousDates, day_text, is_day_first, parse, read_dates
from mkps.errors import InputError
from mkps.io.names import name_in, name_key
from mkps.io.read.cells.grid import TEXT
from mkps.io.read.findings import Log, Question
from mkps.io.read.tables.headings import words_in
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import CELL_WORDS, fold

_WEEK_WORDS = frozenset(("week", "wk", "kw", "cw", "woche", "lieferwoche", "semaine", "semana", "settimana"))


def spell_dates(tables: Sequence[Table], answer: str | None, kept_periods: Container[str], log: Log) -> None:
    """Rewrite the cells of periods, due dates and earliest dates. A period may also have any other name."""
    columns = [(table, column) for table in tables for column in table.all("period", "due", "earliest")]
    day_first = _day_first_by_file(columns, answer, log)
    names: dict[str, str] = {}
    days: list[int] = []  # on which periods start
    for table, column in sorted(columns, key=lambda pair: pair[1].role != "period"):
        cells = table.cells(column).tolist()
        distinct = list(dict.fromkeys(cells))
        weeks = not _WEEK_WORDS.isdisjoint(words_in(column.header))
        spelled = read_dates(list(map(name_in, distinct)), day_first[table.grid.file], weeks)
        texts = dict(zip(distinct, spelled, strict=True))
        for cell, text in texts.items():
            if column.heading.sense == "week_end" and text:
                texts[cell] = _first_day(text)
            elif text is None and column.role == "period":
                texts[cell] = names.setdefault(name_key(cell), cell)
            elif text is None and fold(cell) in CELL_WORDS["no_date"]:
                texts[cell] = ""
            elif text is None:
                texts[cell] = names.get(name_key(cell), cell if cell in kept_periods else None)
        if column.role == "period":
            days += [
                when.value
                for text in texts.values()
                if text and (when := parse(text)) and when.kind != "number"
            ]
        elif days and (yearless := _near(min(days), [cell for cell in texts if texts[cell] is None])):
            texts |= yearless
            message = "{} has no year, and was taken as the day nearest to the calendar's start."
            table.remark(log, np.array([cell in yearless for cell in cells]), column, message)
        wrong = np.array([texts[cell] is None for cell in cells], bool) & table.active
        table.refuse(
            log, wrong, column, "{} is no date.", "Write it as 2027-03-01 or 2027-W09, or leave it empty."
        )
        column.texts = np.array([texts[cell] or "" for cell in cells], TEXT)


def _near(day: int, cells: list[str]) -> dict[str, str]:
    """The dates nearest to a day for cells such as 3-Mar, which is how Excel saves a date by default."""
    year, found = date.fromordinal(day).year, {}
    for cell in (cell for cell in cells[:2000] if any(map(str.isalpha, cell))):
        moments = (parse(f"{cell} {own}") for own in range(year - 1, year + 2))
        if days := [when.value for when in moments if when and when.kind == "day"]:
            found[cell] = date.fromordinal(min(days, key=lambda own: abs(own - day))).isoformat()
    return found


def _first_day(last_day: str) -> str:
    when = parse(last_day)
    if not when or when.kind != "day":
        return last_day
    end = date.fromordinal(when.value)  # a week that ends on Friday began on Monday
    return date.fromordinal(when.value - (4 if end.weekday() == 4 else 6)).isoformat()


def _day_first_by_file(columns: list[tuple[Table, Field]], answer: str | None, log: Log) -> dict[str, bool]:
    """A file's own dates decide, then the answer, then the other files if they agree."""
    shown: dict[str, bool | None] = {}
    doubts = []
    for file in dict.fromkeys(table.grid.file for table, _ in columns):
        own = [(table, column) for table, column in columns if table.grid.file == file]
        try:
            shown[file] = is_day_first(
                cell for table, column in own for cell in dict.fromkeys(table.cells(column).tolist())
            )
        except AmbiguousDates as error:
            shown[file] = None
            table, column = next(pair for pair in own if error.example in pair[0].cells(pair[1]).tolist())
            doubts.append((table, column, error))
        except InputError as error:
            shown[file] = None
            log.problem(own[0][0].about(own[0][1], str(error)))
    others = set(shown.values()) - {None}
    usual = answer == "day-first" if answer else others != {False}
    for table, column, doubt in doubts if not answer else ():
        index = table.cells(column).tolist().index(doubt.example)
        days = {"day-first": day_text(doubt.day_first), "month-first": day_text(doubt.month_first)}
        if len(others) == 1:
            message = f"{{}} was read as {days['day-first' if usual else 'month-first']}, like the other files' dates."
            log.notice(table.at(index, column, message, "Give --dates if that is wrong."))
        else:
            examples = {choice: f"{column.header} {day}" for choice, day in days.items()}
            message = f"{{}} could be {' or '.join(days.values())}."
            finding = table.at(
                index, column, message, "Say which with --dates day-first or --dates month-first."
            )
            log.ask(
                Question("dates", f"Which day is {doubt.example} in {column.header}?", days, examples),
                finding,
            )
    return {file: usual if own is None else own for file, own in shown.items()}
