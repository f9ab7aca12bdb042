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
    mend: str = ""


_PLACES = Concern("a limit on where orders run", "allowed")
_DATES = Concern(
    "a date to keep, and the capacities have no periods that it could be matched with",
    mend="Give a calendar with periods, or --periods with --start.",
)
_FACTORS = ("efficiency", "shifts", "booked")
_BY_ROLE = {
    "weight": Concern("a second resource, and a plan counts only one"),
    "capacity": Concern("a second capacity, and a plan counts only one"),
    **dict.fromkeys(("setup", *SETUP_ROLES), Concern("a further setup")),
    **dict.fromkeys(_FACTORS, Concern("a change to the capacity")),
    "rate": Concern("a run rate"),
    "speed": Concern("a change to the run times"),
    "price_unit": Concern("the number of pieces that a price is for"),
    "base_quantity": Concern("the number of pieces that a time is for"),
    "max_knapsacks": Concern("a limit on the places of a family"),
}
_LONG_LIMIT_WORDS = tuple(word for word in LIMIT_WORDS if len(word) > 6)
_ENTRY_WORDS = frozenset(
    ("order", "document", "creation", "entry", "auftrag", "commande")
)  # as in Order date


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
    roles = {column.role for table in tables for column in table.fields}
    context = _Context(knapsacks, made_keys(tables), roles, has_periods)
    for table in tables:
        if table.kind in ("rules", "settings") or table.grid.own:
            continue
        unused = [c for c in table.spare() if not c.harmless and not LITERAL.match(c.header)]
        for column in filter(table.distinct, unused):
            if concern := _concern(table, column, context):
                column.warning = f"Not respected: it looks like {concern.looks_like}."
                log.warn(table.about(column, column.warning, concern.mend or _mend(column, concern.role)))
        _account_for_part_capacity(table, tables, has_periods, log)
        _account_for_resources(table, log)


def _mend(column: Field, role: str) -> str:
    if role:
        return f'If it is, give --column "{role}={column.header}"; if not, "extra={column.header}".'
    return f'If it limits nothing, give --column "extra={column.header}".'


def _concern(table: Table, column: Field, context: _Context) -> Concern | None:
    """None for a label. The header's role speaks first, then the names in the cells, then the header's words."""
    cells, heading, numeric = table.distinct(column), column.heading, table.holds_numbers(column)
    role, is_calendar = heading.role, table.kind == "knapsacks"
    if role in ("due", "earliest"):
        return None if role in context.roles else Concern("a date to keep") if context.has_periods else _DATES
    if role in ("allowed", "barred"):
        return _PLACES._replace(role=role)
    if role in _BY_ROLE and numeric:
        is_weak = heading.rank <= VAGUE and not heading.unit and table.kind == "orders"  # such as Size
        if is_calendar and role in _FACTORS:
            return Concern("a change to the capacity that may not be counted in it yet", role)
        return None if is_weak or heading.sense == "mass" else _BY_ROLE[role]
    if not numeric and _names_any(cells, context.made if is_calendar else context.knapsacks):
        return Concern("a limit on what runs there, or a setup in place") if is_calendar else _PLACES
    if role == "knapsack":
        return None if is_calendar else _concern_about_place(table, column, context)
    if "status" not in context.roles and any(fold(cell) in CELL_WORDS["closed"] for cell in cells):
        return Concern("a status", "status")
    if _has_limit_word(column.header) and (numeric or table.holds_ticks(column) or role in (None, "family")):
        return Concern("a limit")
    if role in ("order", "family", "position", "operation", "unit", "currency") or _is_label(column):
        return None
    return _concern_by_table(table, column, context, numeric)


def _concern_about_place(table: Table, column: Field, context: _Context) -> Concern | None:
    """A Machine or a Week whose cells name no knapsack."""
    may_be_due = column.names_periods and context.has_periods and "due" not in context.roles
    if column.heading.rank < USUAL and not may_be_due:
        return None
    if column.names_periods and table.kind == "orders":
        return Concern("the period in which an order is due", "due" * context.has_periods)
    return _PLACES._replace(role="")


def _concern_by_table(table: Table, column: Field, context: _Context, numeric: bool) -> Concern | None:
    """Orders and items have many columns that only describe them. A routing or a calendar has few."""
    role, words = column.heading.role, words_in(column.header)
    describes = table.kind in ("orders", "details") or (
        table.one("product") and not table.one("knapsack") and len(table.spare()) < len(table.fields) - 1
    )
    if numeric and (role == "cost" or "cost" in words) and not (describes and "profit" in context.roles):
        return Concern("a cost, and it is not counted")
    if not describes:
        return Concern("a limit") if (numeric or table.holds_ticks(column)) and role != "profit" else None
    if table.kind != "orders" or role:
        return None
    if numeric:
        return (
            None
            if context.roles & {"profit", "cost"}
            else Concern("the profit, which nothing else gives", "profit")
        )
    lacks_due = context.has_periods and "due" not in context.roles and _ENTRY_WORDS.isdisjoint(words)
    is_dated = lacks_due and all(read_dates(table.distinct(column)[:20], day_first=True))
    return Concern("a due date", "due") if is_dated else None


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
