"""The columns of dates that need more than their header: an order's due and latest date, and a calendar's weeks."""

from collections.abc import Sequence
from datetime import date

from mkps.book.dates import parse, read_dates
from mkps.io.read.declared import OWN_HEADERS
from mkps.io.read.tables.choice import column_for
from mkps.io.read.tables.days import is_date, period_number
from mkps.io.read.tables.headings import Heading, mentions
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import VAGUE


def set_latest_apart(table: Table) -> None:
    """Beside a due date, a Deadline is the day after which the order is of no use. Alone, it is the due date."""
    if not table.offers("due"):
        _find_due(table)
    dates = [
        column for column in table.offers("due") if not mentions(column.header, "latest") or column.chosen
    ]

    def fits(column: Field) -> bool:
        is_named = mentions(column.header, "latest") and not mentions(column.header, "start")
        is_dated = column.heading.role == "due" or table.holds(column, is_date)
        return is_named and is_dated and (bool(dates) or column.header in OWN_HEADERS)

    if latest := column_for(table, "latest", fits):
        latest.role = "latest"
        latest.rename(role="latest")


def _find_due(table: Table) -> None:
    """The one column of dates with such a word anywhere in its header, as SchedShipDate."""
    free = [c for c in table.guessed() if not c.heading.role and not mentions(c.header, "past", "start")]
    dated = [column for column in free if table.holds(column, is_date) and not table.holds_numbers(column)]
    if len(named := [column for column in dated if mentions(column.header, "due")]) == 1:
        named[0].heading = Heading("due", VAGUE)


def date_own_weeks(table: Table, tables: Sequence[Table]) -> None:
    """A calendar that has both dates and its own week numbers tells which day a number stands for."""
    period = table.all("period")[0]
    others = [
        column for column in table.spare() if table.distinct(column) and not mentions(column.header, "end")
    ]

    def is_number(column: Field) -> bool:
        return table.holds(column, lambda cell: period_number(cell) is not None)

    def is_day(column: Field) -> bool:
        return table.holds(
            column, lambda cell: is_date(cell) and ((when := parse(cell)) is None or when.kind == "day")
        )

    if not is_number(period):
        number = column_for(
            table,
            "period_number",
            lambda c: mentions(c.header, "week", "period") and is_number(c) and table.pair_up(period, c),
        )
        if number:
            number.role = "period_number"
    elif not period.chosen and (
        days := [column for column in others if is_day(column) and table.pair_up(period, column)]
    ):
        starts = (parse(text or "") for text in read_dates(table.sample(days[0]), day_first=True))
        is_iso = all(
            day and number and date.fromordinal(day.value).isocalendar()[1:] == (number.value, 1)
            for day, number in zip(starts, map(parse, table.sample(period)), strict=True)
        )
        is_dated = any(
            own.holds(c, is_date) for own in tables for c in own.all("due", "earliest", "down_from")
        )
        if is_dated and not is_iso:
            period.role, days[0].role = "period_number", "period"
            days[0].rename(role="knapsack", sense="period")
