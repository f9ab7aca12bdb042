"""Giving every column its role."""

import re
from collections.abc import Sequence

import numpy as np

from mkps.io.names import knapsack_key
from mkps.io.read.roles import PER_KNAPSACK_ROLES, SETUP_ROLES, Kind, Role, Roles
from mkps.io.read.tables.choice import choose, without_shipping_weights
from mkps.io.read.tables.date_columns import set_latest_apart
from mkps.io.read.tables.details import choose_details
from mkps.io.read.tables.factors import choose_calendar_factors, choose_value_factors, find_shares
from mkps.io.read.tables.headings import mentions, words_in
from mkps.io.read.tables.kinds import products
from mkps.io.read.tables.knapsack_columns import Places, choose_places
from mkps.io.read.tables.knapsack_headers import choose_per_knapsack
from mkps.io.read.tables.known import Known, machine_keys
from mkps.io.read.tables.numbers import Cells
from mkps.io.read.tables.products import link_products
from mkps.io.read.tables.remaining import choose_amounts
from mkps.io.read.tables.table import Field, Table, advice, any_offers, of_kind, offered
from mkps.io.read.tables.vocabulary import GUESS, USUAL, VAGUE, WORDS, pattern

_INDEX = rf"(?i)(?:{pattern('unnamed')}) \d+|{pattern('row_numbers')}"
# In the order in which they are settled: the knapsacks in one column's header explain the next one's.
_AMOUNTS: Roles = ("capacity", "setup_cost", "profit", "setup_weight", "weight", "rate", "cost")
_FILTERS: Roles = ("status", "operation")
_ROLES_OF: dict[Kind, Roles] = {
    "knapsacks": ("capacity", *SETUP_ROLES, "rate", "status", "extra_hours"),
    "families": (*_AMOUNTS, "family", "max_knapsacks", *_FILTERS),
    "orders": (*_AMOUNTS, "quantity", "family", "order", "max_knapsacks", "due", "earliest", *_FILTERS),
    "details": ("profit", "weight", "cost", "family", "order", "operation"),
    "rules": ("rule", "family", "order"),
    "settings": ("setting",),
}


def assign_roles(tables: Sequence[Table], known: Known) -> None:
    """A column that gets no role is an extra in a table of orders, and is ignored elsewhere."""
    plant, tables = [t for t in tables if t.kind not in _ROLES_OF], [t for t in tables if t.kind in _ROLES_OF]
    dated = known.has_book or any_offers(tables, "due", "earliest", rank=USUAL)
    # The plant's tables need the days, and so may orders that come later.
    dated |= bool(plant) or not of_kind(tables, "orders")
    places = Places(set(known.knapsacks), dated=dated)
    capacities = [column.heading for column in offered(tables, "capacity")]
    units = [heading.unit for heading in capacities if heading.unit and not heading.rest + heading.tail]
    orders = of_kind(tables, "orders", "details")
    usual_basis = min((heading.basis for heading in capacities), default="")
    for table in sorted(tables, key=lambda table: list(_ROLES_OF).index(table.kind)):
        table.elsewhere = machine_keys([other for other in tables if other is not table]) | known.knapsacks
        table.elsewhere |= {knapsack_key(c.heading.rest) for c in offered(tables, *_AMOUNTS)}
        for column in table.fields:
            column.harmless = _is_index(table, column)
            unwanted = table.kind != "orders" or column.heading.role == "ignore" or column.harmless
            column.role = "ignore" if unwanted else "extra"
        if table.kind == "orders":
            set_latest_apart(table)
        _split_bare_setups(table)
        find_shares(table)
        if table.kind == "families" and not any_offers(tables, "weight", "rate"):
            for column in table.offers("speed"):  # with no time to divide, a routing's speed is its rate
                column.rename(role="rate", unit=None)
        for role in _ROLES_OF[table.kind]:
            offers = _offers(table, role, tables, known)
            if role == "weight":
                offers = without_shipping_weights(table, offers, units)
            if role in PER_KNAPSACK_ROLES:
                choose_per_knapsack(table, role, offers, places.names)
                places.names |= {
                    knapsack_key(column.knapsack) for column in table.all(role) if column.knapsack
                }
            elif role == "status":
                for column in offers:
                    if table.holds_ticks(column) or not column.heading.sense:
                        column.role = role
            else:
                choose(table, role, offers)
        choose_amounts(table)
        choose_places(table, places, any_offers(orders, "weight", "rate"))
        choose_calendar_factors(table, usual_basis)
        choose_value_factors(table, all(c.heading.sense for c in offered(orders, "profit")))
        places.learn_from(table)
    link_products(tables, known)
    for table in tables:
        choose_details(table, plant)


def _offers(table: Table, role: Role, tables: Sequence[Table], known: Known) -> list[Field]:
    """The columns that suggest a role, without those that another column makes unlikely or needless."""
    offers = table.offers(role)
    if role == "order":  # a column given as the product names the order only if nothing else does
        return [column for column in offers if not (column.chosen and column.heading.sense)] or offers
    if not offers or any(column.chosen for column in offers):
        return offers
    others = of_kind(tables, "orders", "details", "families")
    if role == "family" and products(table) and any(_has_product_setups(other) for other in others):
        return table.offers(role, rank=USUAL)  # where products have setups, a Type or a Tool is no family
    offers = [column for column in offers if not _is_weak(table, column)]
    if role == "capacity" and table.kind == "orders" and offered(tables, "capacity", rank=USUAL):
        return [c for c in offers if c.heading.rank > VAGUE or not c.heading.rest]  # not a Credit limit
    if role == "quantity":  # what is left to make comes first, and Lot size last
        if left := [column for column in offers if column.heading.sense == "open"]:
            return left
        offers = [column for column in offers if WORDS["limits"].isdisjoint(words_in(column.heading.rest))]
        return [column for column in offers if not column.heading.sense] or offers
    if role == "weight" and table.kind == "orders" and _is_routed(others) and table.offers("quantity"):
        offers = [
            c for c in offers if c.heading.sense != "mass" or c.heading.basis or c.header.lower() == "weight"
        ]
    if role == "weight" and table.kind == "families" and _is_routed(others) and not table.offers("knapsack"):
        offers = [c for c in offers if c.heading.rank > VAGUE or c.heading.unit]  # not an item's Size
    if role == "cost":  # a margin has the cost taken off already, and revenue beside a cost is asked about
        own = [column for column in offers if column.header.startswith(("total cost", "cost per piece"))]
        if own and of_kind(tables, "settings"):  # in a book that mkps wrote, all costs count
            return own
        is_revenue = all(column.heading.sense for column in offered(others, "profit"))
        return offers if is_revenue and not (table.kind == "orders" and table.one("profit")) else []
    if role == "rate":
        if table.kind == "orders" and (_is_full(table, table.one("weight")) or not table.offers("quantity")):
            return []
        timed = any(other.offers("weight") or other.offers("rate", rank=USUAL) for other in others)
        if timed or (known.has_book and table.kind == "orders"):  # a column called only Rate is then a price
            offers = [column for column in offers if column.heading.rank > GUESS]
    if table.kind in ("families", "knapsacks") and role in ("weight", "rate", "profit"):
        return [] if _is_needless(table, offers, of_kind(tables, "orders")) else offers
    return offers


def _is_weak(table: Table, column: Field) -> bool:
    """Whether only a vague word suggests a deciding role, as Size does in size_mm and Sales in Sales Order Line."""
    heading = column.heading
    if heading.rank > VAGUE or heading.unit:
        return False
    if heading.role == "weight":
        is_alone = (
            table.kind == "families" and not table.offers("knapsack") and len(table.offers("weight")) == 1
        )
        is_text = bool(table.distinct(column)) and not table.holds_numbers(column)  # a Work instruction
        return mentions(column.header, "dimension") or (bool(heading.rest) and (is_alone or is_text))
    is_amount = mentions(column.header, "amount")
    return heading.role == "profit" and mentions(column.header, "naming") and not is_amount


def _is_routed(tables: Sequence[Table]) -> bool:
    """Whether a table of products gives rates or times, beside which a Net weight is only for shipping."""
    columns = offered(of_kind(tables, "families"), "rate", "weight", rank=USUAL)
    return any(column.heading.sense != "mass" for column in columns)


def _has_product_setups(table: Table) -> bool:
    by_product = bool(products(table)) and not table.offers("family", rank=VAGUE)
    return table.kind == "families" and by_product and bool(table.offers("setup", *SETUP_ROLES))


def _is_needless(table: Table, offers: list[Field], orders: Sequence[Table]) -> bool:
    """Whether the orders give such a value themselves. Times by machine count all the same, given a quantity."""
    role = "profit" if any(column.heading.role == "profit" for column in offers) else "weight"
    by_machine = table.offers("knapsack") or any(column.heading.rest for column in offers)
    if not orders or (role == "weight" and by_machine and all(own.offers("quantity") for own in orders)):
        return False
    return all(any(_is_full(own, c) and _outranks(c, offers) for c in own.offers(role)) for own in orders)


def _outranks(own: Field, offers: list[Field]) -> bool:
    """Whether the orders' own column is better than one by product: a revenue or a net weight is not."""
    return not own.heading.sense or own.header == "weight" or all(column.heading.sense for column in offers)


def _is_full(table: Table, column: Field | None) -> bool:
    """Whether nearly every row has a value. A column for one knapsack may well have gaps."""
    if column is None:
        return False
    return bool(column.heading.rest) or int(table.filled(column).sum()) >= 0.9 * len(table.rows)


def _is_index(table: Table, column: Field) -> bool:
    if column.chosen or not re.fullmatch(_INDEX, column.header):
        return False
    cells = list(filter(None, table.sample(column)))
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
    return len(numbers) > len(cells) / 2 and bool((np.diff(numbers) > 0).all())


def _split_bare_setups(table: Table) -> None:
    """A column called just Setup is a weight or a cost: its units tell, or the other being there."""
    lacking = [role for role in SETUP_ROLES if not table.offers(role)]
    for column in filter(table.holds_numbers, table.offers("setup")):
        if table.kind == "knapsacks" and column.heading.rest:  # such as Max changeovers
            continue
        shapes = {role: Cells(table.distinct(column), role == "setup_cost").shapes for role in SETUP_ROLES}
        fitting = [role for role in SETUP_ROLES if any(shape.unit for shape in shapes[role])] or lacking
        if len(fitting) == 1:
            column.rename(role=fitting[0], rank=USUAL)
        elif fitting:
            own = f" {column.heading.rest}".rstrip()
            text = f"Give it the role setup_weight{own} or setup_cost{own}."
            mend = advice(text, (f"setup_weight{own}", column))
            table.doubt(column, "This could be the setup weight or the setup cost.", mend)
