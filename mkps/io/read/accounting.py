"""Accounting for everything in the files: what is not used is named with the result, unless it is a label.

A column without a role that looks like a limit gets a warning of its own. Any other that holds dates, numbers, units
or ranks, and is not known to be harmless, is listed in one line. What the user set aside is never warned about.
"""

from collections.abc import Sequence
from typing import Any

from mkps.errors import listed
from mkps.io.names import LITERAL, knapsack_key
from mkps.io.read.concerns import concern_about, context_of, could_matter, header_looks_like_limit
from mkps.io.read.findings import Log, located
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.tables.headings import mentions, words_in
from mkps.io.read.tables.table import TableView, advice, columns_with
from mkps.io.read.tables.vocabulary import PLAIN, WORDS
from mkps.wording.findings import Remedy


def account_for_columns(tables: Sequence[Rows], knapsacks: Sequence[str], has_periods: bool) -> None:
    context, others = context_of(tables, set(map(knapsack_key, knapsacks)), has_periods), []
    for table in (table for table in tables if table.kind not in ("rules", "settings")):
        unused = [c for c in table.spare() if not c.harmless and not LITERAL.match(c.header)]
        for column in filter(table.distinct, unused):
            if concern := concern_about(table, column, context):
                column.warning = f"Not respected: it looks like {concern.looks_like}."
                table.warn(column, column.warning, concern.mend or _mend(column, concern.role))
            elif could_matter(table, column, context):
                column.warning = "Not used."
                others.append((table, column))
        _account_for_part_capacity(table, tables, has_periods)
        _account_for_resources(table)
    if others:
        files = {table.grid.file for table, _ in others}
        message = f"Not used, and may matter: {listed(list(dict.fromkeys(c.header for _, c in others)), 30)}."
        mend = advice(
            "Give each its role, or the role extra if it limits nothing.",
            *(("extra", c) for _, c in others[:3]),
        )
        tables[0].log.warn(located(message, files.pop() if len(files) == 1 else None, mend=mend))


def _mend(column: Typed, role: str) -> Remedy:
    if role:
        return advice(f"If it is, give it the role {role}, and if not, extra.", (role, column))
    return advice("If it limits nothing, give it the role extra.", ("extra", column))


def _account_for_part_capacity(table: Rows, tables: Sequence[Rows], has_periods: bool) -> None:
    """Hours per shift or per day that nothing multiplies up to a period."""
    counts = columns_with(tables, "shifts")
    for column in table.all("capacity") if has_periods else ():
        basis = column.heading.basis
        per_day = basis == "day" or any(count.heading.basis == "day" for count in counts)
        by_days = any(count.heading.sense == "days" for count in counts) or _is_daily(table)
        if not column.chosen and ((basis == "shift" and not counts) or (per_day and not by_days)):
            part = "day" if per_day else "shift"
            message = f"This gives the hours of one {part}, and they were taken as those of a whole period."
            table.warn(column, message, f"Add a column with the number of {part}s.")


def account_for_period_length(tables: Sequence[Rows], length: str, chosen: str | None, log: Log) -> None:
    """Hours per week, or a choice of weeks, beside periods of another ``length``, which may not be known."""
    if length and chosen not in (None, length):
        message = f"Not respected: a period for each {chosen}, since the calendar has one for each {length}."
        log.warn(located(message, mend=f"Give the calendar a row for each {chosen}."))
    for table in tables if length else ():
        for column in table.all("capacity", "shifts"):
            said = [own for own in ("week", "month") if mentions(column.header, own)]
            if said and length not in said:
                message = f"This is for one {said[0]}, and was taken for one {length}."
                table.warn(column, message, f"Give it for each {length}.")


def _account_for_resources(table: Rows) -> None:
    """A row for Labour among the machines."""
    for column in table.all("knapsack") if table.kind == "knapsacks" else ():
        names = [name for name in table.distinct(column) if not WORDS["resources"].isdisjoint(words_in(name))]
        if 0 < len(names) < len(table.distinct(column)) and column.heading.rank < PLAIN:
            message = (
                f"{listed(names)} was planned as one more place. That orders need it too is not respected."
            )
            table.warn(column, message, "Then delete its row.")


def _is_daily(table: Rows) -> bool:
    return any(mentions(c.header, "day") for c in table.all("period"))


def report_table(table: TableView[Any], names: set[str], log: Log) -> None:
    """A table that is not read. It may be a limit if it holds numbers or names the others' ``names``."""
    columns = table.fields[:40]
    headers = listed([column.header for column in columns], 5)
    related = any(table.keys(column) & names or knapsack_key(column.header) in names for column in columns)
    if any(" ".join(words_in(column.header)[:2]) in WORDS["pivot"] for column in columns):
        table.notice(None, f"Skipped the table of {headers}: it is a pivot table.")
    elif (
        related
        or table.offers("knapsack")
        or any(table.holds_numbers(column) or header_looks_like_limit(column.header) for column in columns)
    ):
        if any(mentions(column.header, "crew") for column in columns):
            table.warn(None, f"Not respected: the table of {headers}, since crews are not planned.")
            return
        message = f"Not respected: the table of {headers} was not understood."
        table.warn(None, message, advice("Say what its columns are, or leave it out."))
    else:
        log.skip(
            table.about(None, f"Skipped the table of {headers}: its columns are not those that mkps reads.")
        )
