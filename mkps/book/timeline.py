"""The periods of an order book in order of time, and the period in which any date or number falls."""

import re
from bisect import bisect_right
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from itertools import pairwise

from mkps.book.choices import Choices
from mkps.book.dates import When, day_text, parse, spell
from mkps.errors import InputError
from mkps.wording.findings import Finding, Remedy

_DAYS = {"day": 1, "week": 7}
_NO_WEEK_WORD = re.compile(r"(?!cw|kw|[wsvu])[^\W\d]", re.IGNORECASE)  # as in "Period 3" and "Day 3"
_USUAL_PERIODS = 13
_MOST_OVERDUE_WEEKS = 13  # a week number that lies further back is read as one of the next year


class Timeline:
    """Counts periods in steps from the first, which is step 0. A week or month that is not listed is a step too.

    ``names`` are the listed periods in order of time, and ``steps`` their steps. ``dates`` are all the due and
    earliest dates that will be asked for, which decide how week numbers and dates are matched.
    """

    def __init__(self, periods: Sequence[str], dates: Collection[str], choices: Choices) -> None:
        self.notices: list[str] = []
        self.length = ""  # "day", "week" or "month", where that is known
        self._starts: list[int] = []  # the first days, if the periods have dates
        self._days = 0  # the length of each period if all are alike, and else 0
        self._first_number: int | None = None  # the number of the first period, if the periods have numbers
        self._weeks_in_year = 0  # above 0 if the numbers start again at New Year
        self._last_step = len(periods) - 1
        moments = [parse(name) for name in periods]
        kinds = {when.kind if when else None for when in moments}
        asked = [when for when in map(parse, dates) if when]
        values = [when.value for when in moments if when]
        if kinds == {"number"}:
            is_week = choices.period == "week" and not _NO_WEEK_WORD.match(periods[0])
            steps = self._number(values, asked, is_week and (choices.periods or 0) <= 52)
            self._date_numbers(periods[steps.index(0)], steps, asked, choices, is_week)
        elif kinds <= {"day", "week"} or kinds == {"month"}:
            self._date(values, next(iter(kinds - {"day"}), None), choices)
            steps = [self._step_of_day(day) for day in values]
            # A single period is the first of those that the choices make.
            self._last_step = max(steps) or (choices.periods or (_USUAL_PERIODS if choices.start else 1)) - 1
            self._match_numbers([when.value for when in asked if when.kind == "number"])
        elif None not in kinds:
            first = {when.kind: name for name, when in zip(periods, moments, strict=True) if when}
            raise InputError(
                f"The calendar's periods {' and '.join(first.values())} differ in kind: write all alike."
            )
        else:
            steps = list(range(len(periods)))
        ordered = sorted(zip(steps, periods, strict=True))
        for (step, name), (next_step, next_name) in pairwise(ordered):
            if step == next_step:
                raise InputError(
                    f"The calendar's periods {name} and {next_name} are the same: write them alike."
                )
        self.steps, self.names = [step for step, _ in ordered], [name for _, name in ordered]
        self._named = {name.casefold(): step for step, name in ordered}

    def step_of(self, text: str, last_day: bool) -> int | None:
        """The step that holds a date, or the first or last day of a week or month. None if it cannot be told."""
        if (step := self._named.get(text.strip().casefold())) is not None:
            return step
        if not (when := parse(text)):
            return None
        if when.kind == "number":
            if self._first_number is not None:
                return self._step_of_number(when.value)
            if not self._starts or not (when := self._nearest(when.value)):
                return None
        if not self._starts:
            return None
        day = when.value
        if when.kind == "week":
            # Like an ISO year, a period of a week or more holds the weeks whose Thursday it holds.
            day += 3 if self.length != "day" else 6 if last_day else 0
        elif when.kind == "month" and last_day:
            day = _add_months(day, 1) - 1
        return self._step_of_day(day)

    def days_of(self, step: int) -> range | None:
        """The days of the period at any step, as ordinals. None if the periods have no dates."""
        if not (starts := self._starts):
            return None
        if self.length == "month":
            return range(_add_months(starts[0], step), _add_months(starts[0], step + 1))
        if self._days:
            return range(starts[0] + step * self._days, starts[0] + (step + 1) * self._days)
        if 0 <= step < len(starts) - 1 and self.length != "day":
            return range(starts[step], starts[step + 1])
        count = _DAYS.get(self.length) or starts[-1] - starts[-2]
        nearest = min(max(step, 0), len(starts) - 1)
        first = starts[nearest] + (step - nearest) * count
        return range(first, first + count)

    def name_of(self, step: int) -> str | None:
        """The name of the period at any step, spelled like the listed ones. None if they follow no pattern."""
        if step in self.steps:
            return self.names[self.steps.index(step)]
        first = parse(self.names[0])
        if first and first.kind == "number" and self._first_number is not None:
            number = self._first_number + step
            number = (number - 1) % self._weeks_in_year + 1 if self._weeks_in_year else number
            before, digits, after = re.split(r"(\d+)", self.names[0], maxsplit=1)
            return before + str(number).zfill(len(digits) if digits.startswith("0") else 0) + after
        if not first or not self._starts:
            return None
        if self.length == "day" and step > self.steps[-1]:
            return spell(When("day", self._starts[-1] + step - self.steps[-1]))
        if self.length == "month":
            return spell(When(first.kind, _add_months(first.value, step)))
        return spell(When(first.kind, first.value + step * self._days)) if self._days else None

    def _number(self, numbers: list[int], asked: list[When], may_be_weeks: bool) -> list[int]:
        """The steps of numbered periods. In 51, 52, 1, 2 the weeks of the new year come last."""
        self._first_number = first = _first_number(numbers) if may_be_weeks else min(numbers)
        named = [*numbers, *(when.value for when in asked if when.kind == "number")]
        if first > min(numbers) or (may_be_weeks and first >= 1 and max(named) <= 53):
            self._weeks_in_year = 53 if 53 in named else 52
        cycle = self._weeks_in_year
        return [(number - first) % cycle if cycle else number - first for number in numbers]

    def _step_of_number(self, number: int) -> int:
        step, cycle = number - (self._first_number or 0), self._weeks_in_year
        if not cycle or not 1 <= number <= cycle:
            return step
        ahead = step % cycle
        if ahead <= self.steps[-1]:
            return ahead
        return ahead - cycle if cycle - ahead <= (26 if step < 0 else _MOST_OVERDUE_WEEKS) else ahead

    def _date_numbers(
        self, name: str, steps: list[int], asked: list[When], choices: Choices, is_week: bool
    ) -> None:
        """Gives numbered periods their dates, where a start or a due date needs them."""
        start, first = parse(choices.start), self._first_number or 0
        days = sorted(when.value for when in asked if when.kind != "number")
        self.length = "week" if is_week and not name.isdecimal() else ""
        if start and start.kind != "number":
            monday = _nearest_week(first, start.value) if is_week and first > 1 else None
            begins = monday if monday and 0 <= start.value - monday < 7 * (max(steps) + 1) else start.value
        elif not days:
            return
        else:
            monday = _nearest_week(first, days[len(days) // 2]) if is_week else None
            if not monday or not any(0 <= day - monday < 7 * (max(steps) + 1) for day in days):
                step = f"Give the day on which period {name} starts, and the periods' length if they are not weeks."
                message = "The periods have numbers and the orders have dates."
                raise InputError(Finding(message, "no-start", remedy=Remedy(step, ("start", "period"))))
            begins = monday
            message = f"The periods were taken as ISO weeks, so {name} starts on {day_text(date.fromordinal(monday))}."
            remedy = Remedy("If it does not, give its first day.", ("start",))
            self.notices.append(Finding(message, "no-start", remedy=remedy))
        self.length, self._days = choices.period, _DAYS.get(choices.period, 0)
        self._starts = [begins]
        if (
            self.length == "week"
            and self._weeks_in_year
            and date.fromordinal(begins).isocalendar().week == first
        ):
            year = date.fromordinal(begins).isocalendar().year
            long_year = date(year, 12, 28).isocalendar().week == 53
            if long_year and self._weeks_in_year == 52:
                steps[:] = [step + 1 if first + step > 52 else step for step in steps]
                self._weeks_in_year = 53

    def _date(self, days: list[int], kind: str | None, choices: Choices) -> None:
        self._starts = sorted(set(days))
        gaps = [b - a for a, b in pairwise(self._starts)]
        if kind or not gaps:
            self.length = kind or choices.period
        elif min(gaps) >= 28 and len({date.fromordinal(day).day for day in days}) == 1:
            self.length = "month"
        else:
            self.length = {1: "day", 7: "week"}.get(min(gaps), "")
        # Days that are not listed, such as weekends, are not steps: Monday is one period after Friday.
        shortest = _DAYS.get(self.length) or min(gaps, default=0)
        if self.length != "month" and shortest >= 7 and not any(gap % shortest for gap in gaps):
            self._days = shortest

    def _match_numbers(self, numbers: list[int]) -> None:
        """Due numbers beside dated periods are ISO weeks or months, unless they fit only as a count from 1."""
        if not numbers:
            return
        moments = filter(None, map(self._nearest, set(numbers)))
        if min(numbers) <= self._last_step + 1 and not any(
            0 <= self._step_of_day(when.value + 3) <= self._last_step for when in moments
        ):
            self._first_number = 1
            taken = "to count the periods, with the first as 1"
        else:
            taken = "as months" if self.length == "month" else "as ISO weeks"
        self.notices.append(Finding(f"Numbers given for dates were taken {taken}.", "numbered-dates"))

    def _nearest(self, number: int) -> When | None:
        """The week or month of this number in a year that holds all the periods, and starts shortly before."""
        days = self._last_step * (30 if self.length == "month" else self._days or 1)
        middle = self._starts[0] + max(days // 2, 7 * (26 - _MOST_OVERDUE_WEEKS))
        if self.length != "month":
            monday = _nearest_week(number, middle)
            return When("week", monday) if monday else None
        if not 1 <= number <= 12:
            return None
        year = date.fromordinal(middle).year
        firsts = [date(year + shift, number, 1).toordinal() for shift in (-1, 0, 1)]
        return When("month", min(firsts, key=lambda day: abs(day - middle)))

    def _step_of_day(self, day: int) -> int:
        starts = self._starts
        if self.length == "month":
            first, then = date.fromordinal(starts[0]), date.fromordinal(day)
            return 12 * (then.year - first.year) + then.month - first.month - (then.day < first.day)
        if self._days:
            return (day - starts[0]) // self._days
        last_length = _DAYS.get(self.length) or starts[-1] - starts[-2]
        return bisect_right(starts, day) - 1 + max(0, (day - starts[-1]) // last_length)


def first_period(dates: Collection[str], choices: Choices) -> str:
    """The name of the first period where the calendar has none: at the start, or else at the first due date."""
    moments = [when for when in map(parse, [choices.start] if choices.start else dates) if when]
    when = min(moments, key=lambda when: (when.kind == "number", when.value), default=When("number", 1))
    if when.kind == "number":
        return str(_first_number([when.value, *(moment.value for moment in moments)]))
    day = date.fromordinal(when.value)
    if choices.period == "month":
        return spell(When("month", day.replace(day=1).toordinal()))
    if choices.period == "week" and when.kind == "week":
        return spell(when)
    if choices.period == "week" and not choices.start:
        day -= timedelta(day.weekday())
    return day.isoformat()


def _first_number(numbers: list[int]) -> int:
    """The least number, unless they are weeks around New Year: then the first after the longest gap."""
    ordered = sorted(set(numbers))
    gap, after = max(((b - a, b) for a, b in pairwise(ordered)), default=(0, 0))
    around_new_year = ordered[0] >= 1 and ordered[-1] <= 53 and gap > max(4, ordered[0] + 52 - ordered[-1])
    return after if around_new_year else ordered[0]


def _nearest_week(number: int, day: int) -> int | None:
    """The Monday of the ISO week with this number that is nearest to the day."""
    year, mondays = date.fromordinal(day).year, []
    for candidate in range(year - 1, year + 2):
        if 1 <= number <= date(candidate, 12, 28).isocalendar().week:
            mondays.append(date.fromisocalendar(candidate, number, 1).toordinal())
    return min(mondays, key=lambda monday: abs(monday - day), default=None)


def _add_months(day: int, months: int) -> int:
    first = date.fromordinal(day)
    year, month = divmod(12 * first.year + first.month - 1 + months, 12)
    return date(year, month + 1, min(first.day, 28)).toordinal()
