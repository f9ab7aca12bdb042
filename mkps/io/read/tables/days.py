"""Dates and times of day in forms that only exports have: ranges, stand-ins for no date, and stamps with a zone."""

import re
from datetime import date
from functools import lru_cache

from mkps.book.dates import minute_of_day, parse, read_dates
from mkps.io.read.tables.vocabulary import CELL_WORDS, fold, pattern

_BETWEEN = re.compile(
    rf" ?[–—~] ?| (?:-|{pattern('until')}) |"
    r" ?\.{2,3} ?|(?<=\d{4}-\d\d-\d\d)/|(?<=\d\.)-|(?<=[./]\d\d[./]\d{4})-"
)
_DAY_TO_DAY = re.compile(r"((?:[^\W\d]+\.? )?\d\d?)-(\d\d?,? .*\d{4})")  # 1-7 March 2027, March 1-7, 2027
_WITHOUT_YEAR = re.compile(r"(?:([^\W\d]+)\.? )?(\d\d?) ?[-–] ?(\d\d?)(?(1)| ([^\W\d]+))")  # 1-7 Mar, Mar 1-7
# The first days that databases and spreadsheets can hold. A spreadsheet shows its own as a time.
_NEVER = re.compile(
    r"^(?:0001|1753|1899|190[01])[-/.]?\d\d|\d[-/. ](?:0001|1753|1899|190[01])\b|^(?:0?0|24):00:00$|^1970-01-01|^4712\b"
)


def says_no_date(cell: str) -> bool:
    return fold(cell) in CELL_WORDS["no_date"] or bool(_NEVER.search(cell))


@lru_cache(maxsize=1 << 12)
def is_date(cell: str) -> bool:
    """Whether a cell is a day, a week or a month with its year, or a range of days."""
    if sum(map(str.isdigit, cell[:60])) < 2 or (len(cell) < 5 and cell.isdigit()):
        return False
    texts = (read_dates([range_end(cell, last=True)], day_first)[0] for day_first in (True, False))
    return any(text and "-" in text and text[0].isdigit() for text in texts)


def period_number(cell: str) -> int | None:
    """The number in a calendar's own label for a period, such as 9, "Week 9" or FW09."""
    if when := parse(cell):
        return when.value if when.kind == "number" else None
    label = re.fullmatch(r"([^\W\d]+)[ ._-]{0,2}(\d\d?)", cell)
    return int(label[2]) if label and not parse(f"1 {label[1]} 2000") else None  # a month's name is no label


def range_end(cell: str, last: bool) -> str:
    """The first or the last day of "1 Mar - 7 Mar 2027". Any other cell stays as it is."""
    if labelled := re.fullmatch(r"[^()]{1,12} ?[(:] ?([^():]{12,})\)?", cell):  # W09 (1 Mar - 7 Mar 2027)
        return inner if (inner := range_end(labelled[1], last)) != labelled[1] else cell
    if (
        (bare := _WITHOUT_YEAR.fullmatch(cell))
        and parse(f"1 {bare[1] or bare[4]} 2000")
        and int(bare[2]) < int(bare[3])
    ):
        return f"{bare[3] if last else bare[2]} {bare[1] or bare[4]}"
    short = _DAY_TO_DAY.fullmatch(cell)
    ends = list(short.groups()) if short else _BETWEEN.split(cell)
    if len(ends) != 2 or not any(map(str.isdigit, ends[0])):
        return cell
    first, final = ends
    if re.fullmatch(r"\d\d?,? \d{4}", final):  # March 1-7, 2027
        final = f"{first.split()[0]} {final}"
    days = [read_dates([final], day_first)[0] for day_first in (True, False)]
    if not any(day and "-" in day for day in days):
        lack_year = all(any(map(str.isalpha, end)) and parse(f"{end} 2000") for end in ends)  # 1 Mar - 7 Mar
        return ends[last] if lack_year else cell
    if last or re.search(r"\d{4}|\d+\W\d+\W\d", first):
        return final if last else first
    if not (end := parse(final) or parse(days[0] or "")) or end.kind != "day":
        return cell
    numbers = set(map(int, re.findall(r"\d+", first)))  # the first day lacks its year, and perhaps its month
    earlier = (date.fromordinal(end.value - back) for back in (6, 4, 5, *range(7, 32), 3, 2, 1, 0))
    return next(
        (day.isoformat() for day in earlier if day.day in numbers and numbers <= {day.day, day.month}), cell
    )


def time_spans(cell: str) -> list[tuple[int, int]]:
    """The minutes from midnight at which each shift in "06:00-14:00, 14:00-22:00" starts and ends."""
    spans = []
    for span in re.split(r"[,;/&+]", cell) if re.search(r"(?i):|[ap]m|\dh", cell) else ():
        start, end, *more = [*map(minute_of_day, re.split(rf"[-–—]| (?:{pattern('until')}) ", span)), None]
        if start is None or end is None or len(more) != 1:
            return []
        spans.append((start, end))
    return spans
