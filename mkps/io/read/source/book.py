"""The source as an order book. It holds the tables of the files and no others, so it may not compile yet."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mkps.book import Availability, Choices, OrderBook
from mkps.book.model import TABLES
from mkps.book.timeline import Timeline
from mkps.errors import InputError
from mkps.io.names import name_in
from mkps.io.read.accounting import account_for_columns, account_for_period_length
from mkps.io.read.roles import CALENDAR_ROLES
from mkps.io.read.source.assembly import Assembly
from mkps.io.read.source.book_orders import owners_of, read_orders, row_products
from mkps.io.read.source.calendar import read_calendar
from mkps.io.read.source.plant import read_plant
from mkps.io.read.source.routing import Lookups
from mkps.io.read.source.rules import read_rules
from mkps.io.read.source.unjoined import unjoined_names
from mkps.io.read.tables.purpose import knapsack_name
from mkps.io.read.tables.table import any_has, columns_with


def make_book(found: Assembly, is_whole: bool) -> tuple[OrderBook, tuple[str, ...]]:
    """The book, and the names of the tables that the files held. ``is_whole`` says that no more will come."""
    rows, kept, log, machines = found.rows, found.beside, found.log, found.knapsacks
    new = _orders_and_routing(found)
    calendar = read_calendar(found)
    if len(rows.capacities.rows) or any_has(rows.data, *CALENDAR_ROLES):
        new["calendar"] = calendar
    unit = found.wording.get("weight_unit") or kept.wording.get("weight_unit", "hours")
    new |= read_plant(rows.plant, machines, found.made, unit)
    places = [knapsack_name(row.machine, row.period) for row in calendar]
    if rules := read_rules(rows.tables, found.made, [*machines.all(), *places]):
        new["rules"] = rules

    whole = {name: new.get(name) or getattr(kept, name) for name in TABLES}
    chosen = Choices(**vars(kept.choices) | found.choices)
    has_periods = bool(
        chosen.periods or chosen.start or whole["shifts"] or any(row.period for row in whole["calendar"])
    )
    if not has_periods and found.blocks:
        found.free_fixed_families()
    account_for_columns(rows.tables, machines.all(), has_periods)
    length = _period_length(whole["calendar"], chosen) if has_periods else ""
    account_for_period_length(rows.data, length, found.choices.get("period"), log)
    for finding in unjoined_names(whole, rows.tables):
        # In a part, the next upload or edit may mend it, so it must not stay with the book.
        (log.warn if is_whole else log.notice)(finding)
    found.remark_spellings("product or family", "machine")
    log.columns = tuple(column for table in rows.tables for column in table.columns(True))
    log.raise_problems()

    for role in ("due", "customer"):
        if columns := columns_with(rows.data, role):
            found.wording[role] = name_in(columns[0].header)
    about = {"wording": found.wording, "warnings": log.warning_texts, "name": found.name}
    book = OrderBook(**new, **about, choices=Choices(**found.choices))  # type: ignore[arg-type]
    return book, tuple(name for name in (*TABLES, "rules") if name in new)


def _orders_and_routing(found: Assembly) -> dict[str, Any]:
    made, blocks, kept = found.made, found.blocks, found.beside
    products = [row_products(orders.rows, made) for orders in blocks]
    keyed = [
        (own.rows, np.where(codes < 0, own.rows.family, codes))
        for own, codes in zip(blocks, products, strict=True)
    ]
    lookups = Lookups(found.parts, keyed, kept, made, found.knapsacks)
    owners = owners_of(blocks, products, lookups)
    if blocks:
        ordered, families = set(owners.product.tolist()), set(owners.family.tolist())
    else:
        ordered = {made.add(order.product) for order in kept.orders}
        stated = np.array([made.add(order.family or order.product) for order in kept.orders], np.int64)
        families = set(lookups.families(stated).tolist())
    tables = zip(("items", "families", "routing"), lookups.tables(ordered, families), strict=True)
    new: dict[str, Any] = {name: rows for name, rows in tables if rows}
    if blocks:
        new["orders"], new["extra_names"] = read_orders(found, owners, lookups)
    return new


def _period_length(calendar: Sequence[Availability], choices: Choices) -> str:
    periods = list(dict.fromkeys(row.period for row in calendar if row.period))
    try:
        return Timeline(periods, (), choices).length if periods else choices.period
    except InputError:  # compiling reports it
        return ""
