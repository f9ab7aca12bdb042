"""Columns that are each for one knapsack, which their header names: "Profit Line A", or only "Line A".

``known`` holds the keys of the knapsacks that other columns, tables or options have named.
"""

import re
from typing import cast

from mkps.errors import listed
from mkps.io.names import LITERAL, knapsack_key
from mkps.io.read.roles import SETUP_ROLES, Role
from mkps.io.read.tables.choice import choose
from mkps.io.read.tables.headings import Heading, heading_of, unit_in
from mkps.io.read.tables.table import Field, Table, advice
from mkps.io.read.tables.vocabulary import GUESS, USUAL, pattern

# What numbers under a knapsack's bare name are, unless the table's title says otherwise.
BARE_ROLE: dict[str, Role] = {"orders": "profit", "details": "profit", "families": "setup_cost"}
# In "Welding hours" or "Material cost" the first word is seldom a knapsack.
_SELDOM_NAMED = ("weight", "setup_weight", "rate", "cost")


_AROUND_NAME = re.compile(
    rf"(?i)(?:(?:{pattern('can_run')})(?: on)? )?(.+?)(?: (?:{pattern('is_allowed')})| ?[(\[].*[)\]])?\??"
)


def choose_per_knapsack(table: Table, role: Role, offers: list[Field], known: set[str]) -> None:
    """Either one column for all knapsacks, or a column for each."""
    if any(column.heading.rest for column in offers) or sum(bool(c.heading.tail) for c in offers) > 1:
        for column in offers:
            if column.heading.tail:
                unit = heading_of(column.header.removesuffix(column.heading.tail)).unit
                column.rename(rest=column.heading.tail, unit=unit)
    each = _columns_for_one_knapsack(table, role, offers, known)
    seen: dict[str, Field] = {}
    for column in each:
        column.role, column.knapsack = role, column.heading.rest
        if (other := seen.setdefault(knapsack_key(column.knapsack), column)) is not column:
            message = f"Column {other.header} is for {column.knapsack} too."
            table.doubt(column, message, "Leave one of them out.")
    if role == "weight" and _could_be_stages(table, each):
        message = f"{listed([column.header for column in each])} were read as alternatives. "
        table.warn(None, message + "If each order needs all of them, that is not respected.")
    if not each:
        choose(table, role, [c for c in offers if not c.heading.rest or role not in ("rate", "cost")])
    elif known - seen.keys():  # a general column stands for the knapsacks without one of their own
        choose(table, role, [c for c in offers if not c.heading.rest and c.heading.basis != "total"])


def _could_be_stages(table: Table, columns: list[Field]) -> bool:
    """Hours for Cutting and for Sewing on every row are likelier two stages than two machines to choose from."""
    if len(columns) < 2 or any(column.chosen or column.header.startswith("weight ") for column in columns):
        return False
    return not _are_siblings(columns) and all(table.filled(column).all() for column in columns)


def _are_siblings(columns: list[Field]) -> bool:
    """Whether the names are numbered or lettered, as P1 and P2 or Line A and Line B are."""
    names = [column.heading.rest for column in columns]
    return all(
        re.search(r"\d|\b\w$", name) and heading_of(name.rstrip("0123456789 ")).role != "operation"
        for name in names
    )


def _columns_for_one_knapsack(table: Table, role: Role, offers: list[Field], known: set[str]) -> list[Field]:
    """In "Profit Line A" the last words are a knapsack, and in "Profit 2026" they may not be."""
    general = [column.heading.rank for column in offers if not column.heading.rest]
    qualified = [column for column in offers if column.heading.rest]
    recognised = [c for c in qualified if c.chosen or knapsack_key(c.heading.rest) in known]
    top = min(USUAL, max((column.heading.rank for column in recognised or qualified), default=GUESS))
    if role in _SELDOM_NAMED:
        ours = [column for column in qualified if column.header.startswith(f"{role} ") and "_" in role]
        siblings = [column for column in qualified if _are_siblings([column])]
        return recognised or ours or (siblings if len(siblings) > 1 and not known and not general else [])
    if recognised:
        return [column for column in (recognised if general else qualified) if column.heading.rank >= top]
    qualified = [column for column in qualified if column.heading.rank >= top]
    named_elsewhere = bool(table.offers("knapsack", rank=USUAL) or (known and role != "capacity"))
    beaten = max(general, default=-1) >= top
    if len(qualified) == 1 or (table.kind == "knapsacks" and named_elsewhere):
        return [] if named_elsewhere or beaten else qualified
    return [] if named_elsewhere and beaten else qualified


def adopt_named_columns(table: Table, known: set[str], orders_are_timed: bool) -> None:
    """Columns that bear only a knapsack's name hold ticks, or the values that the table's title names."""
    spare = [c for c in table.spare() if not c.harmless and not LITERAL.match(c.header)]
    named = [column for column in spare if _knapsack_in(column, known)]
    unknown = [column for column in spare if not column.heading.role and table.holds_ticks(column)]
    if table.kind == "families" and (named or (not known and len(unknown) == len(table.fields) - 1 > 1)):
        named += [
            c for c in unknown if c not in named and table.distinct(c) and all(map(table.holds_ticks, named))
        ]
    if not named:
        return
    meaning = _matrix_heading(table, named)
    role = cast(Role, meaning.role) or BARE_ROLE[table.kind]
    present = table.one(role)
    priced = table.kind != "orders" or present or not all(map(table.holds_numbers, named))
    if all(map(table.holds_ticks, named)) and priced and not meaning.role:
        for column in named:
            column.role, column.knapsack = "allowed", _knapsack_in(column, known) or column.header
        table.log.notice(
            table.about(named[0], "Taken as ticks: only a ticked knapsack is allowed."), len(named)
        )
        return
    named = [column for column in named if _knapsack_in(column, known)]
    timed = orders_are_timed or meaning.role or table.all("weight", "rate")
    if named and present is None and (timed or table.kind == "orders"):
        cells = {cell for column in named for cell in table.distinct(column)}
        is_coded = "1" in cells and cells <= {"0", "1", "2", "3"} and (role == "setup_cost" or "0" in cells)
        if is_coded and not meaning.role:
            message = f"Read as the {role.replace('_', ' ')}. "
            message += "If these are ranks, or 0 means not allowed, that is not respected."
            table.warn(named[0], message, "For allowed or not, write only 1 and 0.")
        for column in named:
            column.role, column.knapsack = role, _knapsack_in(column, known)
            unit = unit_in(column.header.removeprefix(column.knapsack), role) or meaning.unit
            column.heading = meaning._replace(role=role, unit=unit)
        table.log.notice(
            table.about(named[0], f"Taken as the {role.replace('_', ' ')} in that knapsack."), len(named)
        )
    elif named and not (present and present.knapsack):
        likely = "weight" if table.kind != "families" else "setup_weight" if timed else "rate"
        message = "This column is named after a knapsack, and nothing says what its numbers are."
        text = f"If they are the {likely.replace('_', ' ')} there, say so. Otherwise name another role."
        mend = advice(text, *((f"{likely} {column.header}", column) for column in named[:20]))
        table.doubt(named[0], message, mend)


def _knapsack_in(column: Field, known: set[str]) -> str:
    """The knapsack in a header such as "P1", "P1 (min)", "Can run on P1" or "P1 ok?", or nothing."""
    if knapsack_key(column.header) in known:
        return column.header
    match = _AROUND_NAME.fullmatch(column.header)
    return match[1] if match and knapsack_key(match[1]) in known else ""


def _matrix_heading(table: Table, named: list[Field]) -> Heading:
    """What the numbers are, by a title such as "Run times" or "Rates", or by a unit of time in their headers."""
    roles = ("weight", "rate", *SETUP_ROLES) if table.kind == "families" else ("weight", "cost", "profit")
    for title in (table.grid.title, table.grid.title.removesuffix("s")):
        heading = heading_of(title)
        if heading.role in roles and not heading.rest and not table.one(cast(Role, heading.role)):
            return heading
    unit = unit_in(named[0].header, "weight") if named[0].header.endswith((")", "]")) else None
    if unit and "time" in unit.measures:
        return Heading("setup_weight" if table.kind == "families" else "weight", USUAL)
    return Heading()
