"""Putting the tables together as an order book, and compiling it."""

import dataclasses
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from mkps.book import Availability, Choices, OrderBook, Route
from mkps.book.model import TABLES
from mkps.book.timeline import Timeline
from mkps.errors import InputError, listed
from mkps.io.names import Names, knapsack_key, name_in
from mkps.io.read.accounting import account_for_columns, account_for_period_length
from mkps.io.read.source.calendar import read_calendar, with_given_capacities
from mkps.io.read.rows.dates import spell_dates
from mkps.io.read.source.kept import keep_spellings, kept_warnings, overlaid, without_setups
from mkps.io.read.source.book_orders import BookNames, owners_of, read_orders, row_products
from mkps.io.read.source.plant import read_plant
from mkps.io.read.source.routing import Lookups
from mkps.io.read.findings import Log, Reading, located
from mkps.io.read.source import orders as order_rows
from mkps.io.read.source.instance import KINDS, Given, name_knapsacks, remark_spellings
from mkps.io.read.source.orders import Rows
from mkps.io.read.source.rules import read_book_rules
from mkps.io.read.tables.known import book_machines, book_products
from mkps.io.read.tables.table import Table
from mkps.io.read.tables.vocabulary import CALENDAR_ROLES, CELL_WORDS, fold
from mkps.model.limits import check_size
from mkps.wording.findings import Finding, Place, Remedy, finding_of


def assemble_book(
    tables: Sequence[Table],
    plant: Sequence[Table],
    given: Given,
    dates: str | None,
    kept: OrderBook,
    log: Log,
) -> Reading:
    """What the tables do not hold comes from ``kept``. ``dates`` is the answer on day and month, if any."""
    names = BookNames(Names(), Names(knapsack_key), Names())
    data = [table for kind in KINDS for table in tables if table.kind == kind]
    spell_dates([*data, *plant], dates, {row.period for row in kept.calendar}, log)
    parts = _identify(data, given, kept, names, log)
    new = _orders_and_routing(parts, kept, names, log)
    calendar = read_calendar(parts, names.machines, names.periods, log)
    if not any(table.one("capacity") for table in data):
        calendar = overlaid(kept.calendar, calendar)
    calendar = with_given_capacities(calendar, given.capacities, given.capacity_names, names.machines)
    if any(table.all(*CALENDAR_ROLES) for table in data):
        new["calendar"] = calendar
    for table in (table for table in plant if table.kind == "shifts"):
        for cell in table.names("knapsack"):
            if cell.isalnum() or not re.search("[,;/]", cell):
                names.machines.add("" if fold(cell) in CELL_WORDS["anywhere"] else cell)
    unit = given.wording.get("weight_unit") or kept.wording.get("weight_unit", "hours")
    new |= read_plant(plant, names.machines, names.made, unit, log)
    tables = [*tables, *plant]
    held = tuple(name for name in TABLES if name in new)
    if "families" in held and "routing" not in held:
        new["routing"] = without_setups(kept, new["families"])

    choices = dataclasses.replace(kept.choices, **given.choices)
    has_periods = any(row.period for row in calendar) or bool(
        choices.periods or choices.start or new.get("shifts") or kept.shifts
    )
    account_for_columns(tables, set(map(knapsack_key, names.machines.all())), has_periods, log)
    length = _period_length(calendar, choices) if has_periods else ""
    account_for_period_length(data, length, given.choices.get("period"), log)
    _compare_machines(calendar, new.get("routing", kept.routing), log)
    remark_spellings({"product or family": names.made, "machine": names.machines}, log)
    log.columns = tuple(column for table in tables for column in table.columns(True))
    log.raise_problems()
    wording = dict(kept.wording) | dict(given.wording)
    if due := [column.header for table in data for column in table.all("due")]:
        wording["due"] = due[0]
    if customer := [name_in(column.header) for table in data for column in table.all("customer")]:
        wording["customer"] = customer[0]
    book = kept.replace(
        **new | {"calendar": calendar},
        choices=choices,
        rules=(),
        wording=wording,
        warnings=(*kept_warnings(kept, held, tables), *log.warning_texts),
        name=given.name or kept.name,
    )
    return _compiled(book, held, tables, log)


def _identify(
    tables: Sequence[Table], given: Given, kept: OrderBook, names: BookNames, log: Log
) -> list[Rows]:
    keep_spellings(book_products(kept), names.made)
    if kept.routing or not any(table.one("capacity") and table.one("knapsack") for table in tables):
        keep_spellings(book_machines(kept), names.machines)
    has_items = bool(kept.items) or any(
        t.kind == "families" and t.one("product") and t.one("family") for t in tables
    )
    parts = []
    for table in tables:
        rows = order_rows.identify(table, names.made, names.machines, log, by_product=has_items)
        rows.period = names.periods.add_all(table.names("period"))
        if table.kind == "knapsacks" and table.fields[0].role == "period" and table.one("knapsack"):
            rows.period = order_rows.filled_down(rows.period)  # each period is typed once, above its machines
        parts.append(rows)
    name_knapsacks(tables, given, names.machines)
    if not len(names.machines) and not len(names.periods) and not kept.calendar:
        for name in given.capacity_names:
            names.machines.add(name)
    return parts


def _orders_and_routing(parts: Sequence[Rows], kept: OrderBook, names: BookNames, log: Log) -> dict[str, Any]:
    """The fields of the book that these tables give, other than the calendar."""
    made = names.made
    blocks = [order_rows.gather(rows, log) for rows in parts if rows.table.kind == "orders"]
    check_size(len(names.machines), 0, sum(len(orders.names) for orders in blocks))
    products = [row_products(orders.rows, made) for orders in blocks]
    keyed = [
        (own.rows, np.where(product < 0, own.rows.family, product))
        for own, product in zip(blocks, products, strict=True)
    ]
    lookups = Lookups(parts, keyed, kept, made, names.machines, log)
    owners = owners_of(blocks, products, lookups)
    if blocks:
        ordered, families = set(owners.product.tolist()), set(owners.family.tolist())
    else:
        ordered = {made.add(order.product) for order in kept.orders}
        stated = np.array([made.add(order.family or order.product) for order in kept.orders], np.int64)
        families = set(lookups.families(stated).tolist())
    found: dict[str, Any] = dict(
        zip(("items", "families", "routing"), lookups.tables(ordered, families), strict=True)
    )
    found = {name: rows for name, rows in found.items() if rows}
    if blocks:
        found["orders"], found["extra_names"] = read_orders(blocks, parts, owners, lookups, names, log)
    return found


def _period_length(calendar: Sequence[Availability], choices: Choices) -> str:
    periods = list(dict.fromkeys(row.period for row in calendar if row.period))
    try:
        return Timeline(periods, (), choices).length if periods else choices.period
    except InputError:  # compiling reports it
        return ""


def _compare_machines(calendar: Sequence[Availability], routing: Sequence[Route], log: Log) -> None:
    """A machine that only the routing has, beside one that only the calendar has, may be one spelled two ways."""
    open_, routed = {row.machine for row in calendar}, {route.machine for route in routing}
    if "" not in open_ | routed and (closed := sorted(routed - open_)) and (idle := sorted(open_ - routed)):
        message = f"The routing has {listed(closed)} and the calendar {listed(idle)}, and neither is used."
        log.warn(located(message, mend="If they are the same, spell them alike."))


def _compiled(book: OrderBook, held: tuple[str, ...], tables: Sequence[Table], log: Log) -> Reading:
    """The error for a book that does not compile carries the book, so that what it lacks can be added."""
    files = listed(list(dict.fromkeys(table.grid.file for table in tables)))
    if not book.shifts and not any(row.capacity is not None for row in book.calendar):
        mend = Remedy(
            "Add a calendar with the hours of each machine or period, or give the capacities.", ("capacity",)
        )
        log.gap(located("No capacity is given.", files, mend=mend))
    if not log.gaps:
        try:
            if rules := [
                rule for table in tables if table.kind == "rules" for rule in read_book_rules(table)
            ]:
                book = book.replace(rules=rules)
            instance = book.compile()
        except InputError as error:
            cause = finding_of(error)
            log.gap(Finding(cause.message, cause.kind, Place(files), cause.remedy))
    if log.gaps:
        refused = log.error()
        refused.book, refused.held = book, held
        raise refused
    for notice in book.notices:
        log.notice(finding_of(notice))
    return dataclasses.replace(log.reading(instance, f"an order book with its {', '.join(held)}"), held=held)
