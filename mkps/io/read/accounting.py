"""Accounting for everything in the files: what is not used is a label, or is named as not respected.

A column with a role is used. One without is judged by ``concern_about``: if it looks like a limit it gets a warning,
which stays with the instance and its results, and otherwise it is a label. What the user set aside as an
extra is never warned about. A table that is not read at all is judged by ``report_table``.
"""

from collections.abc import Sequence

from mkps.errors import listed
from mkps.io.names import LITERAL, knapsack_key
from mkps.io.read.concerns import concern_about, context_of, header_looks_like_limit
from mkps.io.read.findings import Log, located
from mkps.io.read.tables.headings import words_in
from mkps.io.read.tables.table import Field, Table, advice
from mkps.io.read.tables.vocabulary import PLAIN, RESOURCE_WORDS
from mkps.wording.findings import Remedy

_LENGTH_WORDS = {
    "week": {"week", "weekly", "woche", "wochenstunden", "semaine", "semana"},
    "month": {"month", "monthly", "monat", "mois", "mes"},
}


def account_for_columns(tables: Sequence[Table], knapsacks: set[str], has_periods: bool, log: Log) -> None:
    """Warn about each column that has no role and looks like a limit. ``knapsacks`` are keys."""
    context = context_of(tables, knapsacks, has_periods)
    for table in tables:
        if table.kind in ("rules", "settings") or table.grid.own:
            continue
        unused = [c for c in table.spare() if not c.harmless and not LITERAL.match(c.header)]
        for column in filter(table.distinct, unused):
            if concern := concern_about(table, column, context):
                column.warning = f"Not respected: it looks like {concern.looks_like}."
                log.warn(table.about(column, column.warning, concern.mend or _mend(column, concern.role)))
        _account_for_part_capacity(table, tables, has_periods, log)
        _account_for_resources(table, log)


def _mend(column: Field, role: str) -> Remedy:
    if role:
        return advice(f"If it is, give it the role {role}, and if not, extra.", (role, column))
    return advice("If it limits nothing, give it the role extra.", ("extra", column))


def _account_for_part_capacity(table: Table, tables: Sequence[Table], has_periods: bool, log: Log) -> None:
    """Hours per shift or per day that nothing multiplies up to a period."""
    counts = [column for other in tables for column in other.all("shifts")]
    for column in table.all("capacity") if has_periods else ():
        basis = column.heading.basis
        per_day = basis == "day" or any(count.heading.basis == "day" for count in counts)
        by_days = any(count.heading.sense == "days" for count in counts) or _is_daily(table)
        if not column.chosen and ((basis == "shift" and not counts) or (per_day and not by_days)):
            part = "day" if per_day else "shift"
            message = f"This gives the hours of one {part}, and they were taken as those of a whole period."
            log.warn(table.about(column, message, f"Add a column with the number of {part}s."))


def account_for_period_length(tables: Sequence[Table], length: str, chosen: str | None, log: Log) -> None:
    """Hours per week, or a choice of weeks, beside periods of another ``length``, which may not be known."""
    if length and chosen not in (None, length):
        message = f"Not respected: a period for each {chosen}, since the calendar has one for each {length}."
        log.warn(located(message, mend=f"Give the calendar a row for each {chosen}."))
    for table in tables if length else ():
        for column in table.all("capacity", "shifts"):
            said = [own for own, words in _LENGTH_WORDS.items() if words & set(words_in(column.header))]
            if said and length not in said:
                message = f"This is for one {said[0]}, and was taken for one {length}."
                log.warn(table.about(column, message, f"Give it for each {length}."))


def _account_for_resources(table: Table, log: Log) -> None:
    """A row for Labour among the machines."""
    for column in table.all("knapsack") if table.kind == "knapsacks" else ():
        names = [name for name in table.distinct(column) if not RESOURCE_WORDS.isdisjoint(words_in(name))]
        if 0 < len(names) < len(table.distinct(column)) and column.heading.rank < PLAIN:
            message = (
                f"{listed(names)} was planned as one more place. That orders need it too is not respected."
            )
            log.warn(table.about(column, message, "Then delete its row."))


def _is_daily(table: Table) -> bool:
    return any(
        {"day", "date", "tag", "datum", "jour", "dia"} & set(words_in(c.header)) for c in table.all("period")
    )


def report_table(table: Table, names: set[str], log: Log) -> None:
    """A table that is not read. It may be a limit if it holds numbers or names the others' ``names``."""
    columns = table.fields[:40]
    headers = listed([column.header for column in columns], 5)
    related = any(table.keys(column) & names or knapsack_key(column.header) in names for column in columns)
    if any(words_in(column.header)[:2] in (["sum", "of"], ["count", "of"]) for column in columns):
        log.notice(table.about(None, f"Skipped the table of {headers}: it is a pivot table."))
    elif (
        related
        or table.offers("knapsack")
        or any(table.holds_numbers(column) or header_looks_like_limit(column.header) for column in columns)
    ):
        message = f"Not respected: the table of {headers} was not understood."
        log.warn(table.about(None, message, advice("Say what its columns are, or leave it out.")))
    else:
        log.skip(
            table.about(None, f"Skipped the table of {headers}: its columns are not those that mkps reads.")
        )


def report_changeovers(table: Table, log: Log) -> None:
    message = f"Not respected: the {table.kind}, since the data is no order book with periods and dates."
    if table.kind == "changeovers":
        message = "Not respected: these changeovers depend on what ran before, and a plan has one setup for a family."
    log.warn(
        table.about(table.one("overtime_hours") or table.one("set_up_for") or table.one("down_from"), message)
    )


def warnings_that_remain(warnings: Sequence[str], files: Sequence[str], headers: Sequence[str]) -> list[str]:
    """The warnings of an earlier reading, without those on these files or columns, which are read anew."""
    starts = tuple(f"{file}," for file in files)
    return [
        text
        for text in warnings
        if not text.startswith(starts) and not any(f"column {h}:" in text for h in headers)
    ]
