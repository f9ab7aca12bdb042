"""The columns that tell what is left of an order: what was ordered, what is made, and what is open."""

from functools import partial

import numpy as np

from mkps.io.read.declared import OWN_HEADERS
from mkps.io.read.roles import NAME_ROLES, Roles
from mkps.io.read.tables.choice import column_for
from mkps.io.read.tables.days import is_date
from mkps.io.read.tables.factors import holds_fractions
from mkps.io.read.tables.headings import Heading, mentions, unit_in, words_in
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import CHOSEN, PLAIN, USUAL, WORDS


def name_made_and_open(table: Table) -> None:
    """A header without a word for pieces, such as Balance, counts only if it is never more than was ordered."""
    for column in filter(partial(_is_progress, table), table.guessed()):
        column.heading = Heading("progress", USUAL, unit=unit_in(column.header, "progress"))
    counts = [column for column in table.guessed() if _may_count_pieces(column)]
    left = [column for column in counts if says_open(column.header) and table.holds_numbers(column)]
    made = [c for c in counts if mentions(c.header, "made") and not mentions(c.header, "open", "not_yet")]
    made = list(filter(table.holds_numbers, made))
    if own := [column for column in made if column.header in OWN_HEADERS]:  # it stands beside what is left
        left, made = [], own
    others = [column for column in table.offers("quantity") if column not in (*left, *made)]

    def is_part(column: Field) -> bool:
        is_count = mentions(column.header, "count", "piece") or column.header in OWN_HEADERS
        return is_count or (bool(others) and _stays_within(table, column, others[0]))

    left, made = list(filter(is_part, left)), list(filter(is_part, made)) if others or left else []
    for column in left:
        unit = column.heading.unit if column.heading.role == "quantity" else None
        column.heading = Heading("quantity", PLAIN, unit=unit, sense="open")
    for column in made:
        column.heading = Heading("made", USUAL)
    for column in (column for column in table.offers("quantity", rank=CHOSEN) if not column.heading.sense):
        if says_open(column.header) or any(_is_rest(table, column, whole) for whole in others):
            column.rename(sense="open")


def says_open(header: str) -> bool:
    """As Balance does, and a word for what is made does in "Not yet produced" and "To be delivered"."""
    is_negated = (
        mentions(header, "made") and mentions(header, "not_yet") and not mentions(header, "not_progress")
    )
    return mentions(header, "open") or is_negated


def _may_count_pieces(column: Field) -> bool:
    is_other = mentions(column.header, "money", "not_pieces") or "%" in column.header
    is_name = not WORDS["name_endings"].isdisjoint(set(words_in(column.header)[-1:]) - {"s"})
    return not (is_other or is_name or column.heading.role in (*NAME_ROLES, "position", "progress"))


def _stays_within(table: Table, column: Field, quantity: Field) -> bool:
    if table.holds_ticks(column) or table.holds(column, lambda cell: not cell.isdecimal() and is_date(cell)):
        return False
    part, whole = table.sample_numbers(column), table.sample_numbers(quantity)
    is_money = np.nansum(part % 1) > 0 and np.nansum(whole % 1) == 0
    return bool(np.mean(part > whole) < 0.1 and not is_money)


def _is_rest(table: Table, column: Field, quantity: Field) -> bool:
    """Whether a column is the whole quantity for some orders, and less for the others."""
    part, whole = table.sample_numbers(column), table.sample_numbers(quantity)
    return bool((part == whole).any() and (part < whole).any()) and _stays_within(table, column, quantity)


def _is_progress(table: Table, column: Field) -> bool:
    """Whether a column of orders holds the share that is made, or that is left."""
    header, says_progress = column.header, mentions(column.header, "progress")
    is_named = says_progress or (mentions(header, "made", "open") and not mentions(header, "not_progress"))
    if not is_named or not table.order_numbers() or column.heading.role not in (None, "status"):
        return False
    is_share = not WORDS["percent"].isdisjoint(words_in(header)) or table.holds(column, lambda c: "%" in c)
    is_share |= says_progress and not table.holds_ticks(column) and not mentions(header, "count")
    quantities = [table.sample_numbers(own) for own in table.offers("quantity") if own is not column]
    are_pieces = any(np.nanmin(own, initial=np.inf) > 1 and not np.nansum(own % 1) for own in quantities)
    is_share |= are_pieces and holds_fractions(table, column) and not mentions(header, "count", "piece")
    return is_share and table.holds_numbers(column) and not (table.sample_numbers(column) > 100).any()


def choose_amounts(table: Table) -> None:
    """Once the quantity is chosen."""
    quantity = table.one("quantity")
    wholes = []
    if quantity and quantity.heading.sense == "open":
        wholes = [c for c in table.offers("quantity") if c is not quantity and not c.heading.sense]
        wholes.sort(key=lambda column: (bool(column.heading.rest), -column.heading.rank))
    if quantity and (ordered := column_for(table, "ordered", lambda column: column in wholes[:1])):
        ordered.role = "ordered"
    roles: Roles = ("made", "pack_size") if quantity else ("pack_size",) if table.kind == "families" else ()
    for column in table.offers(*roles):
        column.role = "made" if column.heading.role == "made" else "pack_size"
    is_counted = bool(table.all("made", "ordered") or (quantity and quantity.heading.sense == "open"))
    for column in table.offers("progress")[:1] if table.kind == "orders" else ():
        column.harmless = is_counted and not column.chosen  # the pieces say it more exactly
        column.role = column.role if column.harmless else "progress"
