"""Where a table names its knapsacks: inside its headers, or in a column of their own.

``known`` holds the keys of the knapsacks that other columns, tables or options have named.
"""

from mkps.io.names import LITERAL, knapsack_key, name_key
from mkps.io.read.findings import Log
from mkps.io.read.tables.choice import choose
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import GUESS, PLAIN, USUAL, VAGUE, squash

_BY_KNAPSACK = {"orders": "profit", "profits": "profit", "families": "setup_cost"}


def choose_per_knapsack(table: Table, role: str, known: set[str], log: Log) -> None:
    """Either one column for all knapsacks, or a column for each."""
    offers = table.offers(role)
    if any(column.heading.rest for column in offers) or sum(bool(c.heading.tail) for c in offers) > 1:
        for column in offers:
            if column.heading.tail:
                column.heading = column.heading._replace(rest=column.heading.tail, unit=None)
    each = _columns_for_one_knapsack(table, role, offers, known)
    seen: dict[str, Field] = {}
    for column in each:
        column.role, column.knapsack = role, column.heading.rest
        if (other := seen.setdefault(knapsack_key(column.knapsack), column)) is not column:
            message = f"Column {other.header} is for {column.knapsack} too."
            log.column_problem(table.about(column, message, "Leave one of them out."))
    if not each:
        choose(table, role, offers, log)
    elif known - seen.keys():  # a general column stands for the knapsacks without one of their own
        choose(table, role, [c for c in offers if not c.heading.rest and c.heading.basis != "total"], log)


def _columns_for_one_knapsack(table: Table, role: str, offers: list[Field], known: set[str]) -> list[Field]:
    """In "Profit Line A" the last words are a knapsack, and in "Profit 2026" they may not be."""
    general = [column.heading.rank for column in offers if not column.heading.rest]
    qualified = [column for column in offers if column.heading.rest]
    recognised = [c for c in qualified if c.chosen or knapsack_key(c.heading.rest) in known]
    top = min(USUAL, max((column.heading.rank for column in recognised or qualified), default=GUESS))
    if recognised:
        return [column for column in (recognised if general else qualified) if column.heading.rank >= top]
    qualified = [column for column in qualified if column.heading.rank >= top]
    named_elsewhere = bool(table.offers("knapsack", rank=USUAL) or (known and role != "capacity"))
    beaten = max(general, default=-1) >= top
    if len(qualified) == 1:
        return [] if named_elsewhere or beaten else qualified
    return [] if named_elsewhere and beaten else qualified


def choose_knapsack_column(table: Table, known: set[str], known_is_all: bool, log: Log) -> None:
    """Line, Week and Date are often about something else, so they must fit the rest of the data."""
    named = offers = table.offers("knapsack")
    if table.kind in _BY_KNAPSACK and not table.offers("knapsack", rank=PLAIN):
        offers = _fitting(table, known, known_is_all, log)
        if len(offers) > 1:
            offers = [column for column in offers if not _counts_order_lines(table, column)] or offers
            offers = [column for column in offers if _varies_within_orders(table, column)] or offers
    choose(table, "knapsack", offers, log)
    if table.kind == "orders" and not offers:
        for column in table.spare():
            if (column in named and column.heading.rank >= USUAL) or _mentions(table, column, known):
                mend = f'If orders may only go there, give --column "knapsack={column.header}".'
                log.notice(table.about(column, "Carried along: it does not limit where an order goes.", mend))


def _fitting(table: Table, known: set[str], known_is_all: bool, log: Log) -> list[Field]:
    if any(column.knapsack for column in table.all(_BY_KNAPSACK[table.kind])):
        return []
    offers = table.offers("knapsack")
    if matching := [column for column in offers if _share(table, column, known) > 0.5]:
        return matching
    for column in table.spare():
        if _share(table, column, known) > 0.5 and not table.holds_numbers(column):
            _ask(table, column, "This column names knapsacks: are they the only places for its rows?", log)
            return [column]
    if known_is_all and table.kind == "orders" and not _repeats_orders(table):
        return [column for column in offers if _share(table, column, known)]
    if table.kind != "orders" or any(not column.knapsack for column in table.all("capacity")):
        return offers
    offers = [column for column in offers if column.heading.rank >= VAGUE and table.distinct(column)]
    if len(offers) == 1 and _counts_order_lines(table, offers[0]):
        if known_is_all:
            return []
        _ask(table, offers[0], "This could be the knapsack, or the number of a line within the order.", log)
    return offers


def _ask(table: Table, column: Field, message: str, log: Log) -> None:
    mend = f'Give --column "knapsack={column.header}", or "extra={column.header}" to carry it along.'
    log.column_problem(table.about(column, message, mend))


def _share(table: Table, column: Field, known: set[str]) -> float:
    names = table.distinct(column) if known else []
    return sum(knapsack_key(name) in known for name in names) / max(len(names), 1)


def _mentions(table: Table, column: Field, known: set[str]) -> bool:
    """As "Saw; Mill" does in a column called Allowed."""
    parts = [part for cell in table.distinct(column)[:20] for part in cell.replace(";", ",").split(",")]
    return bool(parts) and not parts[0].isdigit() and all(knapsack_key(part) in known for part in parts)


def _orders_and_weights(table: Table) -> list[tuple[str, str]]:
    order, weight = table.one("order"), table.one("weight")
    if order is None or weight is None:
        return []
    return list(zip(map(name_key, table.sample(order)), table.sample(weight), strict=True))


def _repeats_orders(table: Table) -> bool:
    """Whether many rows repeat an order with its weight, as rows for several knapsacks do."""
    rows = _orders_and_weights(table)
    return len(set(rows)) < 0.8 * len(rows)


def _varies_within_orders(table: Table, column: Field) -> bool:
    """A due week is the same on all of an order's rows, and a row's number is never repeated."""
    orders, cells = _orders_and_weights(table), table.sample(column)
    return len(set(zip(orders, cells, strict=False))) > len(set(orders)) and len(set(cells)) < len(cells)


def _counts_order_lines(table: Table, column: Field) -> bool:
    """Whether a column called Line holds 1, 2, 3 or 10, 20, 30 beside orders that are not repeated."""
    numbered = squash(column.header).startswith("line") and all(map(str.isdecimal, table.distinct(column)))
    return numbered and bool(table.one("weight")) and not _repeats_orders(table)


def adopt_named_columns(table: Table, known: set[str], log: Log) -> None:
    """Columns that bear only a knapsack's name hold the profits, or for families the setup costs."""
    named = [
        column
        for column in table.spare()
        if knapsack_key(column.header) in known and not LITERAL.match(column.header)
    ]
    if table.kind not in _BY_KNAPSACK or not named:
        return
    role = _BY_KNAPSACK[table.kind]
    present, what = table.one(role), role.replace("_", " ")
    if present is None:
        for column in named:
            column.role, column.knapsack = role, column.header
            column.heading = column.heading._replace(unit=None, basis="")
        log.notice(table.about(named[0], f"Taken as the {what} in that knapsack."), len(named))
    elif not present.knapsack:
        message = f"This column is named after a knapsack, but the {what} is in {present.header}."
        mend = f'Write a "{what} <knapsack>" column for each, or give --column "extra={named[0].header}".'
        log.column_problem(table.about(named[0], message, mend))
