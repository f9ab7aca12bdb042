"""Whether a column without a role is a label, or looks like a limit: by its header, its cells and its table."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mkps.book.dates import parse, read_dates
from mkps.errors import shorten
from mkps.io.names import knapsack_key, split_names
from mkps.io.read.labels import holds_amounts, holds_codes, is_descriptive, is_harmless, is_label, is_past
from mkps.io.read.roles import SETUP_ROLES
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.tables.days import is_date
from mkps.io.read.tables.headings import heading_of, mentions, words_in
from mkps.io.read.tables.known import made_keys
from mkps.io.read.tables.priorities import priority_weights
from mkps.io.read.tables.table import columns_with
from mkps.io.read.tables.units import PIECES, QUANTITY_UNITS, SIZE_UNITS, pace_in
from mkps.io.read.tables.vocabulary import CELL_WORDS, USUAL, VAGUE, WORDS, fold
from mkps.wording.findings import Remedy


class Concern(NamedTuple):
    """What a column looks like, and the role that would make the plan obey it, if there is one."""

    looks_like: str
    role: str = ""
    mend: Remedy | None = None


_PLACES = Concern("a limit on where orders run", "allowed")
_DATES = Concern(
    "a date to keep, and the capacities have no periods that it could be matched with",
    mend=Remedy("Give a calendar with periods, or their number and start.", ("periods", "start")),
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
    "made": Concern("a quantity that is made already"),
    "max_knapsacks": Concern("a limit on the places of a family"),
}
_LONG_LIMIT_WORDS = (*(word for word in WORDS["limits"] if len(word) > 6), *WORDS["limit_endings"])
_ALARM = re.compile(rf"\b(?:{'|'.join(sorted(CELL_WORDS['alarm']))})\b")

_STEP_NUMBER = re.compile(r"0*[1-9]\d?0")  # 10, 20 or 0010, 0020


class Context(NamedTuple):
    """What the other tables hold. Names are keys."""

    knapsacks: set[str]
    made: set[str]  # families and products
    roles: set[str]  # all that some column has
    has_periods: bool
    has_margins: bool  # and not only revenue or prices
    order_labels: set[str]  # the texts in the orders' columns without a role
    first_day: int  # of the periods, as an ordinal, or 0


def context_of(tables: Sequence[Rows], knapsacks: set[str], has_periods: bool) -> Context:
    roles: set[str] = {column.role for table in tables for column in table.fields}
    profits = columns_with(tables, "profit")
    has_margins = "margin_percent" in roles or any(c.chosen or not c.heading.sense for c in profits)
    labels = {
        key
        for table in tables
        for column in (table.spare()[:40] if table.kind in ("orders", "families") else ())
        if not table.holds_ticks(column) and not column.names_periods
        for key in table.keys(column)
        if not key[:1].isdigit()
    }
    periods = (parse(cell) for table in tables for c in table.all("period") for cell in table.distinct(c))
    first_day = min((when.value for when in periods if when and when.kind != "number"), default=0)
    return Context(knapsacks, made_keys(tables), roles, has_periods, has_margins, labels, first_day)


def header_looks_like_limit(header: str) -> bool:
    """Whether a name alone suggests hours, a capacity, a speed, eligibility, a status, a date or the like."""
    heading = heading_of(header)
    by_role = heading.role in (*_BY_ROLE, "due", "earliest", "status", "allowed", "barred", "operation")
    return (by_role and heading.rank >= USUAL) or _has_limit_word(header)


def concern_about(table: Rows, column: Typed, context: Context) -> Concern | None:
    """None for a label. The header's role speaks first, then the names in the cells, then the header's words."""
    cells, heading, numeric = table.distinct(column), column.heading, holds_amounts(table, column)
    role, is_calendar = heading.role, table.kind == "knapsacks"
    if mentions(column.header, "hindrances") and table.says(column, CELL_WORDS["no"] | {""}).all():
        return None
    if table.kind == "orders" and cells == ["0"] and role in _FACTORS:
        return None
    if mentions(column.header, "year") and table.holds(column, re.compile(r"20\d\d").fullmatch):
        return None
    if role in ("due", "earliest"):
        return None if role in context.roles else Concern("a date to keep") if context.has_periods else _DATES
    if role in ("allowed", "barred"):
        return _PLACES._replace(role=role)
    if role in _BY_ROLE and numeric:
        is_weak = heading.rank <= VAGUE and not heading.unit and table.kind == "orders"  # such as Size
        if is_calendar and role in _FACTORS:
            return Concern("a change to the capacity that may not be counted in it yet", role)
        if is_weak and heading.rest and _has_limit_word(column.header):  # such as Parts per cycle
            return Concern("a limit")
        return None if is_weak or heading.sense == "mass" else _BY_ROLE[role]
    if not numeric and _names_any(cells, context.made if is_calendar else context.knapsacks):
        return Concern("a limit on what runs there, or a setup in place") if is_calendar else _PLACES
    if is_calendar and not numeric and len(table.keys(column) & context.order_labels) > 1:
        return Concern("something that orders need of their place, since they have the same values")
    if role == "knapsack":
        return None if is_calendar else _concern_about_place(table, column, context)
    if "status" not in context.roles and any(fold(cell) in CELL_WORDS["closed"] for cell in cells):
        return Concern("a status", "status")
    if _numbers_steps(table, column):
        return Concern("successive operations, and they were read as alternatives", "operation")
    if _has_limit_word(column.header) and (numeric or table.holds_ticks(column) or role in (None, "family")):
        return Concern("a limit")
    if not numeric and (concern := _concern_about_texts(table, column, context)):
        return concern
    if heading.sense == "lot_size" and any(not c.heading.basis for c in table.all("piece_time")):
        return _BY_ROLE["base_quantity"]._replace(role="base_quantity")
    if role in ("order", "family", "position", "operation", "unit", "currency") or is_label(column):
        return None
    return _concern_by_table(table, column, context, numeric)


def _concern_about_place(table: Rows, column: Typed, context: Context) -> Concern | None:
    """A Machine or a Week whose cells name no knapsack."""
    own = table.one("knapsack")
    is_name = own and mentions(f"{own.header} {column.header}", "name")
    if own and is_name and table.variety(own, column) == table.variety(own):
        return None  # the name beside its code
    may_be_due = column.names_periods and context.has_periods and "due" not in context.roles
    if column.heading.rank < USUAL and not may_be_due:
        return None
    if column.names_periods and table.kind == "orders":
        return Concern("the period in which an order is due", "due" if context.has_periods else "")
    return _PLACES._replace(role="")


def _numbers_steps(table: Rows, column: Typed) -> bool:
    """Whether the machines of one order or product are numbered 10, 20, 30, or each have a Task."""
    owner, place = table.one("order") or table.key, table.one("knapsack")
    if owner is None or place is None or (column.heading.role == "position" and table.kind == "orders"):
        return False
    cells = table.distinct(column)
    is_numbered = column.heading.role in (None, "position") and all(map(_STEP_NUMBER.fullmatch, cells))
    if not ((is_numbered and int(cells[0]) == 10) or mentions(column.header, "task")):
        return False
    return table.variety(owner, column) > table.variety(owner)


def _concern_about_texts(table: Rows, column: Typed, context: Context) -> Concern | None:
    """Dates, the names of other orders, and remarks such as "down on Tuesday"."""
    if table.holds(column, is_date):
        return None if is_past(column) else _concern_about_dates(table, column, context)
    if table.kind == "orders" and (order := table.one("order")) and not column.heading.role:
        names, rows = set(table.sample(order)), table.sample_rows(order, column)
        named = [cell in names and cell != own for own, cell in rows if cell]
        if 2 * sum(named) > len(named):
            return Concern("a link between orders, and each is planned by itself")
    describes = table.kind != "knapsacks" and not (table.kind == "families" and table.one("knapsack"))
    if _says(column, WORDS["notes"] - WORDS["descriptions"]) or not (
        describes or _says(column, WORDS["labels"])
    ):
        for cell in table.distinct(column):
            if _ALARM.search(fold(cell)):
                return Concern(f'a limit where it says "{shorten(cell)}"')
    return None


def _concern_about_dates(table: Rows, column: Typed, context: Context) -> Concern | None:
    if _says(column, WORDS["start"]) and _precedes_plan(table.distinct(column), context):
        return None
    if table.kind != "orders":
        is_dated = any(own.names_periods for own in table.all("period", "knapsack"))
        return None if is_dated else Concern("a limit on when a row holds")
    role = "earliest" if _says(column, WORDS["start"]) else "due"
    if role in context.roles:
        return None
    return Concern("a date to keep", role) if context.has_periods else _DATES


def _concern_by_table(table: Rows, column: Typed, context: Context, numeric: bool) -> Concern | None:
    """Orders and items have many columns that only describe them. A routing or a calendar has few."""
    role = column.heading.role
    describes = table.kind in ("orders", "details") or (
        table.one("product") and not table.one("knapsack") and len(table.spare()) < len(table.fields) - 1
    )
    if (
        numeric
        and (role == "cost" or _says(column, WORDS["deductions"]))
        and not (describes and context.has_margins)
    ):
        return Concern("a cost, and it is not counted")
    if not describes:
        is_amount = numeric and role != "profit" and not holds_codes(table, column)
        is_limit = (is_amount or table.holds_ticks(column)) and not is_descriptive(column)
        return Concern("a limit") if is_limit else None
    if table.kind != "orders" or role:
        return None
    if numeric:
        is_priced = context.roles & {"profit", "cost"}
        return None if is_priced else Concern("the profit, which nothing else gives", "profit")
    answers = {fold(cell) in CELL_WORDS["yes"] for cell in table.distinct(column)}
    if len(answers) == 2 and table.holds_ticks(column):
        return Concern("a yes or no on whether to plan an order", "active")
    return None


def could_matter(table: Rows, column: Typed, context: Context) -> bool:
    """For a column that looks like no limit: whether it holds dates, numbers, units or ranks that are not known."""
    cells, heading = table.distinct(column), column.heading
    if heading.role in ("order", "family", "position", "knapsack") or (
        is_label(column) and not mentions(column.header, "priority")
    ):
        return False
    if table.holds(column, is_date) and not table.holds(column, str.isdecimal):
        is_history = is_past(column) or ("due" in context.roles and _precedes_plan(cells, context))
        return table.kind == "orders" and not is_history
    if holds_amounts(table, column):
        is_known = heading.role in ("profit", "cost", "margin_percent") or heading.sense == "mass"
        is_nothing = table.says(column, ("", "-", "1" if mentions(column.header, "rate") else "0")).all()
        return not (holds_codes(table, column) or is_known or is_nothing or is_harmless(column))
    if is_harmless(column) and not mentions(column.header, "priority"):
        return False
    if table.holds_ticks(column) and 0 < table.says(column, CELL_WORDS["yes"]).sum() < len(table.rows):
        return True
    units = {QUANTITY_UNITS.get(text) or SIZE_UNITS.get(text) or pace_in(text) for text in map(fold, cells)}
    if None not in units and units != {PIECES} and max(map(len, cells)) > 1:
        return bool(table.one("quantity") or table.kind != "orders")
    is_ranked = 1 < len(cells) <= 6 and priority_weights(cells, column.header) is not None
    return is_ranked or (len(cells) > 1 and mentions(column.header, "priority"))


def _precedes_plan(cells: list[str], context: Context) -> bool:
    """Whether all the days are before the first period. Unless they are due dates, they are then history."""
    days = [parse(text or "") for day_first in (True, False) for text in read_dates(cells, day_first)]
    return all(day.value < context.first_day for day in days if day)


def _has_limit_word(header: str) -> bool:
    """Also at the end of a compound word, as in Personalstunden."""
    words = words_in(header)
    found = any(word in WORDS["limits"] or word.endswith(_LONG_LIMIT_WORDS) for word in words)
    return found and WORDS["notes"].isdisjoint(words)


def _says(column: Typed, words: frozenset[str]) -> bool:
    return not words.isdisjoint(words_in(column.header))


def _names_any(cells: list[str], names: set[str]) -> bool:
    """As "Saw; Mill" and "only on Saw" do."""
    return any(
        knapsack_key(name) in names and not name.isdigit()
        for cell in cells[:50]
        for name in (*split_names(cell, names), *(cell.split() if mentions(cell, "only") else ()))
    )
