"""Accounting for everything in the files: what is not used is a label, or is named as not respected.

A column with a role is used. One without is judged by ``_concern``: if it looks like a limit it gets a warning,
which stays with the instance and its results, and otherwise it is a label. What the user set aside with
``--column`` is never warned about. A table that is not read at all is judged by ``report_table``.
"""

from collections.abc import Sequence
from typing import NamedTuple

from mkps.book.dates import read_dates
from mkps.errors import listed
from mkps.io.names import LITERAL, knapsack_key, split_names
from mkps.io.read.findings import Log
from mkps.io.read.tables.headings import heading_of, words_in
from mkps.io.read.tables.known import made_keys
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import (
    CELL_WORDS,
    LABEL_WORDS,
    LIMIT_WORDS,
    PLAIN,
    RESOURCE_WORDS,
    SETUP_ROLES,
    USUAL,
    VAGUE,
    fold,
)


class Concern(NamedTuple):
    """What a column looks like, and the role that would make the plan obey it, if there is one."""

    looks_like: str
    role: str = ""


_PLACES = Concern("a limit on where orders run", "allowed")
_FACTOR = "a change to the capacity"
_BY_ROLE = {
    "weight": Concern("a second resource, and a plan counts only one"),
    "capacity": Concern("a second capacity, and a plan counts only one"),
    **dict.fromkeys(("setup", *SETUP_ROLES), Concern("a further setup")),
    "rate": Concern("a run rate", "rate"),
    "speed": Concern("a change to the run times"),
    **{role: Concern(_FACTOR, role) for role in ("efficiency", "shifts", "booked")},
    "price_unit": Concern("the number of pieces that a price is for"),
    "base_quantity": Concern("the number of pieces that a time is for"),
    "max_knapsacks": Concern("a limit on the places of a family"),
}
_DATES = "a date to keep, and the capacities have no periods that it could be matched with"
_LONG_LIMIT_WORDS = tuple(word for word in LIMIT_WORDS if len(word) > 6)
_PERIODS_MEND = "Give a calendar with periods, or --periods with --start."


class _Context(NamedTuple):
    knapsacks: set[str]  # their keys
    made: set[str]  # those of the families and products
    roles: set[str]  # all that some column has
    has_periods: bool


def header_looks_like_limit(header: str) -> bool:
    """Whether a name alone suggests hours, a capacity, a speed, eligibility, a status, a date or the like."""
    heading = heading_of(header)
    by_role = heading.role in (*_BY_ROLE, "due", "earliest", "status", "allowed", "barred", "operation")
    return (by_role and heading.rank >= USUAL) or _has_limit_word(header)


def account_for_columns(tables: Sequence[Table], knapsacks: set[str], has_periods: bool, log: Log) -> None:
    """Warn about each column that has no role and looks like a limit. ``knapsacks`` are keys."""
    context = _Context(
        knapsacks,
        made_keys(tables),
        {column.role for table in tables for column in table.fields},
        has_periods,
    )
    for table in (
        table for table in tables if table.kind not in ("rules", "settings") and not table.grid.own
    ):
        for column in table.spare():
            if (
                not column.harmless
                and not LITERAL.match(column.header)
                and (concern := _concern(table, column, context))
            ):
                column.warning = f"Not respected: it looks like {concern.looks_like}."
                mend = f'If it limits nothing, give --column "extra={column.header}".'
                if concern.looks_like == _DATES:
                    mend = _PERIODS_MEND
                elif concern.role and (table.kind == "knapsacks") == (concern.looks_like == _FACTOR):
                    mend = f'To obey it, give --column "{concern.role}={column.header}".'
                log.warn(table.about(column, column.warning, mend))
        _account_for_part_capacity(table, has_periods, log)
        _account_for_resources(table, log)


def _concern(table: Table, column: Field, context: _Context) -> Concern | None:
    cells, heading = table.distinct(column), column.heading
    if not cells:
        return None
    numeric = table.holds_numbers(column)
    if heading.role in ("due", "earliest"):
        if heading.role in context.roles:
            return None
        return Concern("a date to keep") if context.has_periods else Concern(_DATES)
    if heading.role in ("allowed", "barred"):
        return _PLACES._replace(role=heading.role)
    if table.kind != "knapsacks" and not numeric and _names_any(cells, context.knapsacks):
        return _PLACES
    if table.kind == "knapsacks" and not numeric and _names_any(cells, context.made):
        return Concern("a limit on what runs there, or a setup that is in place already")
    if heading.role == "knapsack":
        is_period = column.names_periods and context.has_periods and "due" not in context.roles
        if table.kind != "knapsacks" and (heading.rank >= USUAL or is_period):
            return (
                Concern("the period of an order", "due")
                if column.names_periods and table.kind == "orders"
                else _PLACES._replace(role="")
            )
        return None
    if heading.role in _BY_ROLE and numeric:
        is_mass = heading.sense == "mass"
        weak = heading.rank <= VAGUE and not heading.unit and table.kind == "orders"
        return _BY_ROLE[heading.role] if not is_mass and not weak else None
    if any(fold(cell) in CELL_WORDS["closed"] for cell in cells) and "status" not in context.roles:
        return Concern("a status", "status")
    if heading.role == "quantity" and not (heading.rest or heading.sense) and table.kind == "orders":
        return None
    if _has_limit_word(column.header) and (numeric or table.holds_ticks(column) or not heading.role):
        return Concern("a limit")
    if heading.role in ("order", "family", "position", "operation", "unit", "currency") or _is_label(column):
        return None
    return _concern_by_cells(table, column, context, numeric)


def _concern_by_cells(table: Table, column: Field, context: _Context, numeric: bool) -> Concern | None:
    """Orders and items have many columns that only describe them. A routing or a calendar has few."""
    role = column.heading.role
    is_plant = table.kind == "knapsacks" or (
        table.kind == "families" and bool(table.one("knapsack") or not table.one("product"))
    )
    if is_plant and (numeric or table.holds_ticks(column)) and role != "profit":
        return (
            Concern("a cost, and it is not counted")
            if role == "cost" or "cost" in words_in(column.header)
            else Concern("a limit")
        )
    if role == "cost" and numeric and "profit" not in context.roles:
        return Concern("a cost, and it is not counted", "cost")
    if table.kind != "orders" or role:
        return None
    if numeric and not context.roles & {"profit", "cost"}:
        return Concern("the profit, and no other column gives one", "profit")
    is_entry_date = not {"order", "document", "creation", "entry", "auftrag", "commande"}.isdisjoint(
        words_in(column.header)
    )
    if context.has_periods and "due" not in context.roles and not numeric and not is_entry_date:
        return (
            Concern("a due date", "due")
            if all(read_dates(table.distinct(column)[:20], day_first=True))
            else None
        )
    return None


def _has_limit_word(header: str) -> bool:
    """Also at the end of a compound word, as in Personalstunden."""
    words = words_in(header)
    found = any(word in LIMIT_WORDS or word.endswith(_LONG_LIMIT_WORDS) for word in words)
    return found and {"note", "notes", "comment", "comments", "description"}.isdisjoint(words)


def _is_label(column: Field) -> bool:
    return not LABEL_WORDS.isdisjoint(words_in(column.header))


def _names_any(cells: list[str], names: set[str]) -> bool:
    """As "Saw; Mill" and "only on Saw" do."""
    return any(
        knapsack_key(name) in names and not name.isdigit()
        for cell in cells[:50]
        for name in (*split_names(cell, names), *(cell.split() if "only" in cell.lower() else ()))
    )


def _account_for_part_capacity(table: Table, has_periods: bool, log: Log) -> None:
    """Hours per shift or per day that nothing multiplies up to a period."""
    counts = table.all("shifts")
    for column in table.all("capacity") if has_periods else ():
        basis = column.heading.basis
        per_day = basis == "day" or any(count.heading.basis == "day" for count in counts)
        by_days = any(count.heading.sense == "days" for count in counts) or _is_daily(table)
        if not column.chosen and ((basis == "shift" and not counts) or (per_day and not by_days)):
            part = "day" if per_day else "shift"
            message = f"This gives the hours of one {part}, and they were taken as those of a whole period."
            log.warn(table.about(column, message, f"Add a column with the number of {part}s."))


def _account_for_resources(table: Table, log: Log) -> None:
    """A row for Labour among the machines."""
    for column in table.all("knapsack") if table.kind == "knapsacks" else ():
        names = [name for name in table.distinct(column) if not RESOURCE_WORDS.isdisjoint(words_in(name))]
        if (
            names
            and len(names) < len(table.distinct(column))
            and not column.chosen
            and column.heading.rank < PLAIN
        ):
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
    if (
        related
        or table.offers("knapsack")
        or any(table.holds_numbers(column) or header_looks_like_limit(column.header) for column in columns)
    ):
        message = f"Not respected: the table of {headers} was not understood."
        log.warn(table.about(None, message, "Say what its columns are with --column, or leave it out."))
    else:
        log.skip(
            table.about(None, f"Skipped the table of {headers}: its columns are not those that mkps reads.")
        )


def report_changeovers(table: Table, log: Log) -> None:
    message = "Not respected: these changeovers depend on what ran before, and a plan has one setup for each family."
    log.warn(table.about(None, message, "Give each family its longest or its usual changeover as its setup."))


def warnings_that_remain(warnings: Sequence[str], files: Sequence[str], headers: Sequence[str]) -> list[str]:
    """The warnings of an earlier reading, without those on these files or columns, which are read anew."""
    starts = tuple(f"{file}," for file in files)
    return [
        text
        for text in warnings
        if not text.startswith(starts) and not any(f"column {h}:" in text for h in headers)
    ]
