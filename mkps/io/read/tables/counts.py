"""The counts that are no order's quantity: the pieces in a pack, a batch or a cycle, and the number of machines."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mkps.io.read.tables.days import is_date
from mkps.io.read.tables.headings import Heading, mentions, words_in
from mkps.io.read.tables.kinds import made_columns
from mkps.io.read.tables.table import AnyColumn, Field, Table
from mkps.io.read.tables.units import PIECES, QUANTITY_UNITS, UnitOfMeasure, pace_in
from mkps.io.read.tables.vocabulary import USUAL, VAGUE, WORDS, fold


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
        if mentions(header, "pack_size") or pack_in(header)[0]:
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
    for column in free if not table.offers("quantity") and made_columns(table) else ():
        is_free = column.heading.role in (None, "quantity")
        if is_free and _counts_packs(column.header) and table.holds_numbers(column):
            column.heading = Heading("quantity", USUAL)
    if own_orders:
        _name_measured_quantity(table)
        _name_pack_size(table)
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


def pack_in(header: str) -> tuple[UnitOfMeasure | None, UnitOfMeasure | None]:
    """What is counted and what holds it, in "Pieces per carton" or "Cases per pallet". None where it is not said."""
    *counted, last = words_in(header) or [""]
    if not _is_pack(last) or not ("/" in header or mentions(header, "per")):
        return None, None
    inner = next((QUANTITY_UNITS[word] for word in counted if _is_pack(word)), None)
    is_count = mentions(" ".join(counted), "count", "piece") or not WORDS["pieces"].isdisjoint(counted)
    return inner or (PIECES if is_count else None), QUANTITY_UNITS[last]


def _is_pack(word: str) -> bool:
    return word in QUANTITY_UNITS and "packs" in QUANTITY_UNITS[word].measures


def _name_measured_quantity(table: Table) -> None:
    """Orders that have no other size have their quantity in a column such as "Volume (hl)" or "Length (km)"."""
    units = {
        c: QUANTITY_UNITS.get("".join(words_in(c.header)[-1:]))
        for c in table.guessed()
        if c.header.endswith(")")
    }
    found = [
        c
        for c, unit in units.items()
        if unit and c.heading.role in (None, "volume") and table.holds_numbers(c)
    ]
    if len(found) == 1 and not table.offers("quantity", "weight"):
        found[0].heading = Heading("quantity", VAGUE, unit=units[found[0]])


def _name_pack_size(table: Table) -> None:
    """Beside a quantity in packs: a column such as "Box qty" or Factor, or one with the whole quantity in pieces."""
    columns = [column for column in table.guessed() if table.distinct(column)]
    counts = [column for column in columns if table.holds_numbers(column)]
    in_packs = [c for c in counts if _counts_packs(c.header) and _is_pack(words_in(c.header)[-1])]
    if any(table.holds(column, lambda cell: _is_pack(fold(cell))) for column in columns):
        in_packs += [column for column in table.offers("quantity") if not column.heading.rest]
    if not in_packs or table.offers("pack_size"):
        return
    quantity = in_packs[0]
    for column in (column for column in counts if column is not quantity):
        packs, pieces, header = table.sample_numbers(quantity), table.sample_numbers(column), column.header
        first, *rest = words_in(header) or [""]
        is_named = mentions(header, "content") or (
            _is_pack(first) and mentions(" ".join(rest), "count", "size")
        )
        is_named &= not first.endswith("s")
        is_whole = (
            mentions(header, "piece", "base")
            and not column.heading.basis
            and column.heading.role in (None, "quantity", "base_quantity")
        )
        with np.errstate(all="ignore"):
            is_whole &= bool((pieces > packs).any() and (pieces % packs == 0).all())
        if is_whole or (is_named and (pieces % 1 == 0).all() and not mentions(header, "not_pack")):
            column.heading = Heading("pack_size", USUAL, basis="total" if is_whole else "")
            quantity.rename(role="quantity", rank=max(quantity.heading.rank, USUAL))
            return


def _counts_packs(header: str) -> bool:
    """As "Pallets" and "Qty in cases" do."""
    words = [
        w for w in words_in(header) if w not in WORDS["count_fillers"] and not mentions(w, "count", "ordered")
    ]
    return len(words) == 1 and len(words[0]) > 3 and words[0] in QUANTITY_UNITS and words[0].endswith("s")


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
    """Such as "No. of workstations", or a Quantity beside a machine's name and its hours."""
    names = [other for other in table.offers("knapsack") if other is not column and not other.names_periods]
    said = mentions(column.header, "machines") or (
        mentions(column.header, "count")
        and (
            mentions(column.header, "machine")
            or all(
                mentions(word, "count") or word in WORDS["count_fillers"] for word in words_in(column.header)
            )
        )
    )
    is_each = any(mentions(other.header, "per_machine") for other in table.offers("capacity", "weight"))
    said |= (
        is_each
        and not column.heading.role
        and [column]
        == [
            other
            for other in table.guessed()
            if other.heading.role in (None, "shifts") and table.holds_numbers(other)
        ]
    )
    return (
        bool(names) and said and all(cell.isdecimal() and int(cell) < 200 for cell in table.distinct(column))
    )
