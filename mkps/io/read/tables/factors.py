"""The columns that change a capacity, a run time or a profit, such as efficiency or a price unit."""

import re
from typing import cast

import numpy as np

from mkps.io.read.roles import DIVISORS, Role
from mkps.io.read.tables.choice import choose, column_for
from mkps.io.read.tables.counts import counts_cycles
from mkps.io.read.tables.headings import Heading, as_share, mentions, unit_in, words_in
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import PLAIN, WORDS


def find_shares(table: Table) -> None:
    """A Margin or an Availability may be a share although its header has no per cent sign."""
    revenue = any(column.heading.sense for column in table.offers("profit"))
    for column in table.offers("profit", "capacity"):
        cells, heading = table.distinct(column), column.heading
        if heading.rank >= PLAIN and not (cells and heading.role == "profit" and not column.chosen):
            continue
        written = bool(cells) and 2 * sum(cell.endswith("%") for cell in cells) > len(cells)
        if heading.role == "profit":  # beside a quantity, 0.25 may as well be the margin of one piece
            beside = revenue and not table.offers("quantity") and heading.rank < PLAIN
        else:
            beside = len(table.offers("capacity", "weight")) > 1 and table.kind == "knapsacks"
        if (written or (beside and holds_fractions(table, column))) and as_share(heading).role:
            column.heading = as_share(heading)


def holds_fractions(table: Table, column: Field) -> bool:
    cells = [cell for cell in table.distinct(column) if cell not in ("0", "1")]
    return bool(cells) and all(re.fullmatch(r"-?0?[.,]\d+", cell) for cell in cells)


def choose_value_factors(table: Table, wants_share: bool) -> None:
    """A price unit and a base quantity show that the values beside them are for so many pieces.

    A margin in per cent counts only with ``wants_share``, which says that no order gives a margin in money.
    """
    if table.kind == "families" or table.one("quantity"):
        for role, targets in DIVISORS.items():
            _choose_divisor(table, role, [c for c in table.all(*targets) if c.heading.basis != "total"])
        if not table.one("base_quantity") and any(map(counts_cycles, table.all("rate"))):
            choose(
                table,
                "base_quantity",
                [c for c in table.offers("base_quantity") if c.chosen or c.heading.sense],
            )
    if (
        wants_share
        and table.kind in ("orders", "families")
        and all(c.heading.sense for c in table.all("profit"))
    ):
        choose(table, "margin_percent", table.offers("margin_percent"))


def _choose_divisor(table: Table, role: Role, values: list[Field]) -> None:
    """A price unit is about the price, even where the margin is what is used."""
    unused_price = role == "price_unit" and any(column.heading.sense == "price" for column in table.spare())
    per_piece = [column for column in values if column.heading.sense == "price" or column.heading.basis]
    if not per_piece and not unused_price:
        per_piece = [column for column in values if column.heading.sense != "revenue"]
    if per_piece:
        choose(table, role, table.offers(role))
    for column in table.offers(role):
        column.harmless = unused_price and not per_piece
    for column in per_piece if table.one(role) else ():
        column.rename(basis="piece")


def choose_calendar_factors(table: Table, usual_basis: str) -> None:
    """Speed, efficiency, shifts and booked hours, where they are about a knapsack and not counted already.

    ``usual_basis`` says whether another table's capacities are for a "shift" or a "day".
    """
    capacity = table.one("capacity")
    if table.kind != "knapsacks" and not (capacity and table.one("knapsack")):
        return
    choose(table, "speed", table.offers("speed"))
    basis = capacity.heading.basis if capacity else usual_basis
    said = set(words_in(capacity.header)) if capacity else set()
    # Beside a second capacity, such as gross beside net hours, it is not clear what is counted already.
    has_rival = any(_is_rival(column) for column in table.spare() if not column.harmless)
    has_rival |= bool(said & WORDS["net"]) or _is_worked_out(table)
    for column in table.offers("weight", "capacity"):
        column.harmless |= column.heading.is_for_part and basis not in ("shift", "day")
    if basis in ("shift", "day") and capacity and not has_rival:
        pause = column_for(
            table,
            "break_length",
            lambda c: mentions(c.header, "break") and unit_in(c.header, "weight") and table.holds_numbers(c),
        )
        if pause:
            pause.role, pause.heading = (
                "break_length",
                Heading("break_length", pause.heading.rank, unit=unit_in(pause.header, "weight")),
            )
    for column in table.offers("efficiency", "shifts", "booked"):
        role, sense = cast(Role, column.heading.role), column.heading.sense
        if role == "shifts" and sense != "machine_count":
            per_shift = basis == "shift" and (sense != "days" or _counts_shifts_per_day(table))
            applies = per_shift or (
                basis == "day" if sense == "days" else not basis and not said & WORDS["whole"]
            )
            applies &= basis in ("shift", "day") or not (has_rival or _parts(table))
            column.harmless = not applies and bool(
                _parts(table) or basis in ("shift", "day") or said & WORDS["whole"]
            )
        else:
            applies = not has_rival and not (role == "booked" and said & WORDS["free"])
            applies &= not (sense == "machine_count" and said & WORDS["total"])
            column.harmless = role == "booked" and bool(said & WORDS["free"])
        if column.chosen or (applies and table.holds_numbers(column)):
            column.role = role


def _is_rival(column: Field) -> bool:
    gross = column.heading.role == "weight" and bool(WORDS["gross"] & set(words_in(column.header)))
    return gross or (column.heading.role == "capacity" and not column.heading.rest)


def _is_worked_out(table: Table) -> bool:
    """Whether a capacity is less than the hours per shift beside it, times their counts, so something is off it."""
    capacity = table.one("capacity")
    parts = _parts(table)
    if capacity is None or capacity.heading.is_for_part or not parts:
        return False
    counts = table.offers("shifts")
    whole, *factors = map(table.sample_numbers, (capacity, parts[0], *counts))
    return bool(counts) and bool((whole < 0.999 * np.prod(factors, axis=0)).any())


def _counts_shifts_per_day(table: Table) -> bool:
    """Whether the days multiply too: they do not beside Shifts per week."""
    counts = [column for column in table.offers("shifts") if not column.heading.sense]
    return all(not WORDS["whole"] & set(words_in(column.header)) for column in counts)


def _parts(table: Table) -> list[Field]:
    """Hours per shift or per day beside the whole capacity, which then includes the shifts."""
    return [
        column for column in table.spare() if column.heading.is_for_part and column.heading.role != "shifts"
    ]
