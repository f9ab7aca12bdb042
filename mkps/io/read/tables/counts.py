"""The counts that are no order's quantity: the pieces in a pack, a batch or a cycle, and the number of machines."""

from collections.abc import Sequence
from itertools import pairwise

from mkps.io.read.tables.days import is_date
from mkps.io.read.tables.headings import Heading, mentions, words_in
from mkps.io.read.tables.kinds import made_columns
from mkps.io.read.tables.packs import is_pack_size, name_packs
from mkps.io.read.tables.table import AnyColumn, Field, Table
from mkps.io.read.tables.units import pace_in
from mkps.io.read.tables.vocabulary import USUAL, WORDS, fold


def name_counts(table: Table, tables: Sequence[Table]) -> None:
    """Tell the counts that are no order's quantity from those that are, before the table's kind is settled."""
    free = table.guessed()
    own_orders = table.order_numbers() or table.offers("due", "profit")
    is_lookup = not own_orders and any(other.order_numbers() or other.offers("due") for other in tables)
    times = [column for column in table.offers("weight") if column.heading.sense != "mass"]
    has_hours = table.offers("knapsack") and (times or table.offers("capacity"))
    is_calendar = has_hours and not made_columns(table) and not own_orders
    is_cycle = any(mentions(time.header, "cycle") for time in times)
    is_priced = bool(table.offers("profit", "cost"))
    for column in free:
        header, is_quantity = column.header, column.heading.role in ("quantity", "price_unit")
        is_quantity |= mentions(header, "batch_size")
        if (
            column.heading.role not in (None, "quantity", "knapsack", "order")
            and not (is_calendar and mentions(header, "count"))
            and not mentions(header, "pack_size", "cavities", "batch_size")
            and not (column.heading.role == "price_unit" and times and not is_priced)
        ):
            continue
        is_cavities = mentions(header, "cavities") and (
            is_cycle or any(map(counts_cycles, table.offers("rate")))
        )
        if is_pack_size(table, header):
            heading = Heading("pack_size", USUAL)
        elif is_cavities or (is_quantity and is_lookup and _counts_batch(table, column, times)):
            heading = Heading("base_quantity", USUAL, sense="batch")
        elif mentions(header, "ordered") and len(words_in(header)) == 1 and not table.holds(column, is_date):
            heading = Heading("quantity", USUAL)
        elif is_calendar and _counts_machines(table, column):
            heading = Heading("shifts", USUAL, sense="machine_count")
        else:
            continue
        if table.holds_numbers(column):
            column.heading = heading
    name_packs(table)
    has_calendar = any(other.offers("capacity", "weight") and not made_columns(other) for other in tables)
    for column in table.offers("capacity") if is_lookup and has_calendar and made_columns(table) else ():
        if fold(column.header) == "capacity" and not column.chosen and is_cycle:
            column.heading = Heading("base_quantity", USUAL, sense="batch")
    if not table.offers("rate", "weight"):  # a number beside "pcs/h" is a rate, whatever its header
        for left, column in pairwise(free):
            if not left.heading.role and table.holds(column, pace_in) and table.holds_numbers(left):
                left.heading = Heading("rate", USUAL)


def counts_cycles(rate: AnyColumn) -> bool:
    """As "Shots per hour" does, where each shot may give several pieces."""
    return mentions(rate.header, "cycles")


def _counts_batch(table: Table, column: Field, times: list[Field]) -> bool:
    """In a routing, a Quantity beside a time that is not said to be for one piece is what that time is for."""
    is_per_piece = any(mentions(time.header, "per_piece") for time in times)
    if not times or is_per_piece or not made_columns(table) or mentions(column.header, "bound"):
        return False
    if any(mentions(time.header, "batch") for time in times):
        return True
    is_cycle = any(mentions(time.header, "cycle") for time in times)
    return (
        bool(table.offers("knapsack")) and (is_cycle or not column.heading.sense) and not column.heading.basis
    )


def _counts_machines(table: Table, column: Field) -> bool:
    """Such as "No. of workstations", a Quantity beside a machine's hours, or the one count beside hours per machine."""
    *first, last = words_in(column.header) or [""]
    names = [other for other in table.offers("knapsack") if other is not column and not other.names_periods]
    if not names or (first and last in WORDS["name_endings"]):  # Machine no. is a name
        return False
    is_bare = all(mentions(word, "count", "count_fillers") for word in (*first, last))
    said = mentions(column.header, "count") and (is_bare or mentions(column.header, "machine"))
    if not column.heading.role and any(
        mentions(c.header, "per_machine") for c in table.offers("capacity", "weight")
    ):
        said |= [
            c for c in table.guessed() if c.heading.role in (None, "shifts") and table.holds_numbers(c)
        ] == [column]
    is_small = all(cell.isdecimal() and int(cell) < 200 for cell in table.distinct(column))
    return is_small and (said or mentions(column.header, "machines"))
