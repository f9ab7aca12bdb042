"""Putting the tables together as an order book, and compiling it."""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.book import Order, OrderBook
from mkps.book.dates import parse
from mkps.book.model import TABLES
from mkps.errors import InputError, listed
from mkps.io.names import Names, knapsack_key, literal, name_in
from mkps.io.read.accounting import account_for_columns, warnings_that_remain
from mkps.io.read.book.calendar import read_calendar, with_given_capacities
from mkps.io.read.book.dates import spell_dates
from mkps.io.read.book.routing import Lookups, rates_follow_products
from mkps.io.read.findings import Finding, Log, Reading, ReadOptions
from mkps.io.read.instance import orders as order_rows
from mkps.io.read.instance.assembly import KINDS, Given, name_knapsacks, remark_spellings
from mkps.io.read.instance.facts import Facts
from mkps.io.read.instance.order_values import OrderValues
from mkps.io.read.instance.orders import Orders, Rows
from mkps.io.read.instance.rule_rows import read_book_rules
from mkps.io.read.tables.known import book_machines, book_products
from mkps.io.read.tables.products import product_column
from mkps.io.read.tables.table import Table
from mkps.io.read.tables.vocabulary import CALENDAR_ROLES
from mkps.limits import check_size

_CARRIED = ("extra", "status", "operation")
_KEPT_SPELLING = 1 << 40  # more uses than any spelling in a file has


class _Names(NamedTuple):
    made: Names  # products and families
    machines: Names
    periods: Names


def kept_roles(base: OrderBook | None) -> set[str]:
    """The roles that a kept book's tables give, so that new files need not."""
    if base is None:
        return set()
    rows = (*base.routing, *base.items)
    roles = {"orders": base.orders, "capacity": base.calendar, "product": rows}
    roles |= {
        field: [row for row in rows if getattr(row, field) is not None] for field in ("rate", "piece_time")
    }
    return {role for role, given in roles.items() if given}


def assemble_book(
    tables: Sequence[Table], given: Given, options: ReadOptions, base: OrderBook | None, log: Log
) -> Reading:
    kept, names = base or OrderBook(), _Names(Names(), Names(knapsack_key), Names())
    data = [table for kind in KINDS for table in tables if table.kind == kind]
    spell_dates(data, options.dates, {row.period for row in kept.calendar}, log)
    parts = _identify(data, given, kept, names, log)
    blocks = [order_rows.gather(rows, log) for rows in parts if rows.table.kind == "orders"]
    check_size(len(names.machines), 0, sum(len(orders.names) for orders in blocks))

    calendar = read_calendar(parts, names.machines, names.periods, log)
    has_calendar = any(table.one("capacity") for table in data)
    if not has_calendar:
        calendar = _overlaid(kept.calendar, calendar)
    new: dict[str, Any] = {"calendar": with_given_capacities(calendar, given, names.machines)}
    new |= _orders_and_routing(blocks, parts, kept, names, log)
    new["extra_names"], extras = _extras(blocks, log) if blocks else (kept.extra_names, [])
    if blocks:
        new["orders"] = [order._replace(extras=own) for order, own in zip(new["orders"], extras, strict=True)]
    held = tuple(
        name
        for name in TABLES
        if new.get(name) and (name != "calendar" or any(t.all(*CALENDAR_ROLES) for t in data))
    )

    choices = dataclasses.replace(kept.choices, **given.choices)
    has_periods = any(row.period for row in new["calendar"]) or bool(choices.periods or choices.start)
    account_for_columns(tables, set(map(knapsack_key, names.machines.all())), has_periods, log)
    remark_spellings({"product or family": names.made, "machine": names.machines}, log)
    log.columns = tuple(column for table in tables for column in table.columns(True))
    log.raise_problems()
    if "families" in held and "routing" not in held:
        new["routing"] = _without_setups(kept, new["families"])
    wording = dict(kept.wording) | dict(given.wording)
    if due := [column.header for table in data for column in table.all("due")]:
        wording["due"] = due[0]
    book = kept.replace(
        **{name: rows for name, rows in new.items() if rows or name == "extra_names"},
        choices=choices,
        rules=(),
        wording=wording,
        warnings=(*_kept_warnings(kept, held, tables), *log.warning_texts),
        name=given.name or kept.name,
    )
    return _compiled(book, held, tables, log)


def _identify(tables: Sequence[Table], given: Given, kept: OrderBook, names: _Names, log: Log) -> list[Rows]:
    """The names in a kept book come first, so that new files take their spelling."""
    has_calendar = any(table.one("capacity") and table.one("knapsack") for table in tables)
    for known, own in ((book_products(kept), names.made), (book_machines(kept), names.machines)):
        for name in known if own is names.made or not has_calendar or kept.routing else ():
            own.add(
                name if name_in(name) == name and own.find(name) is None else literal(name), _KEPT_SPELLING
            )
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


def _overlaid(kept: Sequence[Any], new: Sequence[Any]) -> list[Any]:
    """The kept calendar with the speeds and other values of a table that has no capacities."""
    rows = {row[:2]: row for row in kept}
    for row in new:
        values = {field: value for field, value in row._asdict().items() if value == value}
        rows[row[:2]] = rows.get(row[:2], row)._replace(**values)
    return list(rows.values())


def _orders_and_routing(
    blocks: Sequence[Orders], parts: Sequence[Rows], kept: OrderBook, names: _Names, log: Log
) -> dict[str, Any]:
    made, machines = names.made, names.machines
    row_products = [_products(orders.rows, made) for orders in blocks]
    has_routing = bool(kept.routing) or any(
        rows.table.kind == "families" and rows.table.all("knapsack", "rate", "piece_time") for rows in parts
    )
    rated = [
        (orders.rows, np.where(product < 0, orders.rows.family, product))
        for orders, product in zip(blocks, row_products, strict=True)
    ]
    if has_routing or not all(
        rates_follow_products(rows.table, owner, rows.knapsack) for rows, owner in rated
    ):
        rated = []
    lookups = Lookups(parts, rated, made, machines, log)
    for item in kept.items if (lookups.family_of < 0).all() else ():
        lookups.family_of[made.add(item.product)] = made.add(item.family)
    product = np.concatenate(
        [own[orders.first] for orders, own in zip(blocks, row_products, strict=True)]
        or [np.zeros(0, np.int64)]
    )
    stated = np.concatenate([orders.family for orders in blocks] or [product])
    family = np.where(
        (stated == product) & (lookups.family_of[stated] >= 0), lookups.family_of[stated], stated
    )
    in_kept = (
        [(made.find(o.product), made.find(o.family or o.product)) for o in kept.orders] if not blocks else []
    )
    products = {*product.tolist(), *(pair[0] for pair in in_kept)} - {-1, None}
    families = {
        *family.tolist(),
        *(pair[1] for pair in in_kept if pair[1] is not None and lookups.family_of[pair[1]] < 0),
    }
    had_items = (
        any(rows.table.kind == "families" and rows.table.one("product") for rows in parts) or not kept.items
    )
    items, setups, routes = lookups.tables(products, families, bool(kept.routing))
    found: dict[str, Any] = {"items": items if had_items else [], "families": setups, "routing": routes}
    if blocks:
        barred = ~lookups.allowed[np.where(product < 0, family, product)].any(axis=1) & bool(len(machines))
        routed = lookups.allowed[np.where(product < 0, stated, product)] if rated else None
        found["orders"] = _orders(blocks, parts, _Owners(product, stated, family, barred, routed), names, log)
    return found


class _Owners(NamedTuple):
    """For each order, its product or -1, its family as stated and as looked up, and what the routing allows."""

    product: Ints
    stated_family: Ints
    family: Ints
    barred: Any  # from every machine
    routed: Any  # [order, machine], if the orders' own rates made the routing


def _products(rows: Rows, made: Names) -> Ints:
    column = product_column(rows.table)
    if column is None:
        return np.full(len(rows.family), -1)
    codes = made.add_all(rows.table.cells(column).tolist())
    return np.where((codes < 0) & (not rows.table.one("family")), rows.family, codes)


def _orders(
    blocks: Sequence[Orders], parts: Sequence[Rows], owners: _Owners, names: _Names, log: Log
) -> list[Order]:
    machines = names.machines
    if not len(machines):
        machines = Names()
        machines.add("all")
    values = OrderValues(blocks, parts, machines, log)
    quantity = values.single("quantity")
    looked_up = {
        column.role for rows in parts if rows.table.kind == "families" for column in rows.table.fields
    }
    if not values.given("quantity") and looked_up & {"piece_time", "profit", "cost"}:
        log.notice(
            blocks[0].rows.table.about(
                None, "No column gives a quantity, so each order is taken as one piece."
            )
        )
        quantity[:] = 1
    has_other_times = values.given("quantity") and (
        values.given("rate") or not values.given("weight") or bool(looked_up & {"rate", "piece_time"})
    )
    run_time = (
        values.weights(not has_other_times) if values.given("weight") else np.full(len(quantity), np.nan)
    )
    run_time = np.where(values.allowed, run_time[:, None] if run_time.ndim == 1 else run_time, np.nan)
    if values.given("rate") and owners.routed is None:
        run_time = np.where(
            np.isnan(run_time), quantity[:, None] / values.by_knapsack("rate", False), run_time
        )
    tables = [run_time]
    for role in ("profit", "cost"):
        tables.append(
            values.by_knapsack(role, role not in looked_up)
            if values.given(role)
            else np.full((len(quantity), 1), np.nan)
        )
    nowhere = owners.barred | ~values.allowed.any(axis=1)
    if values.given("profit") and "profit" not in looked_up:
        nowhere |= np.isnan(tables[1]).all(axis=1)  # n/a
    usual = np.ones_like(values.allowed) if owners.routed is None else owners.routed
    machine_names = np.array(machines.all(), object)
    only = {
        j: tuple(machine_names[values.allowed[j]])
        for j in np.flatnonzero((usual & ~values.allowed).any(axis=1)).tolist()
    }
    cells = [_by_machine(table, values.allowed, machines.all()) for table in tables]
    for j in np.flatnonzero(nowhere).tolist():
        cells[0][j] = {}
    made = [*names.made.all(), ""]
    due, earliest = _dates(blocks, names.periods, log)
    return [
        Order(name, made[product], made[stated] * (stated != product), *numbers, machines=only.get(j, ()))  # type: ignore[misc]
        for j, (name, product, stated, *numbers) in enumerate(
            zip(
                order_rows.distinct_names(blocks, owners.family, log),
                owners.product.tolist(),
                owners.stated_family.tolist(),
                quantity.tolist(),
                *cells,
                due,
                earliest,
                strict=True,
            )
        )
    ]


def _by_machine(values: Floats, allowed: Any, machines: list[str]) -> list[Any]:
    """For each order one number, or one for each machine where they differ."""
    lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    cells = lowest.tolist()
    if values.shape == allowed.shape:
        for j in np.flatnonzero(
            (lowest < highest) | ((np.isnan(values) & allowed).any(axis=1) & ~np.isnan(lowest))
        ).tolist():
            cells[j] = {
                machine: value
                for machine, value in zip(machines, values[j].tolist(), strict=True)
                if value == value
            }
    return cells


def _dates(blocks: Sequence[Orders], periods: Names, log: Log) -> tuple[list[str], list[str]]:
    """Each order's due and earliest date. An order with rows for only some periods is held to those."""
    found: dict[str, list[str]] = {"due": [], "earliest": []}
    for orders in blocks:
        table, count = orders.rows.table, len(orders.names)
        for role, texts in found.items():
            own = Names(str)
            facts = Facts(
                count, lambda j, o=orders, r=role: f"{r} date of order {o.names[j]}", "Correct one.", log
            )  # type: ignore[misc]
            for column in table.all(role):
                codes = own.add_all(table.cells(column).tolist())
                column.values = np.where(codes < 0, np.nan, codes)
                facts.add(table, column, orders.of_row)
            spelled = [*own.all(), ""]
            dates = [spelled[code] for code in np.nan_to_num(facts.values, nan=-1).astype(int).tolist()]
            texts += dates if table.one(role) or not table.one("period") else _window(orders, periods, role)
    return found["due"], found["earliest"]


def _window(orders: Orders, periods: Names, role: str) -> list[str]:
    """The last or the first period in which each order has a row, unless that is the last or first of all."""
    names, rows = periods.all(), (orders.of_row >= 0) & (orders.rows.period >= 0)
    sequence = sorted(
        range(len(names)), key=lambda code: parse(names[code]) or ("", 0), reverse=role != "due"
    )
    ends = np.full(len(orders.names), -1)
    np.maximum.at(ends, orders.of_row[rows], np.argsort(sequence)[orders.rows.period[rows]])
    return ["" if end in (-1, len(names) - 1) else names[sequence[end]] for end in ends.tolist()]


def _extras(blocks: Sequence[Orders], log: Log) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    extras = order_rows.extras(blocks, _CARRIED, log)
    count = sum(len(orders.names) for orders in blocks)
    return tuple(extras), list(zip(*extras.values(), strict=True)) if extras else [()] * count


def _without_setups(kept: OrderBook, families: Sequence[Any]) -> list[Any]:
    """The kept routing without the setups that a new table of families gives, which they would overrule."""
    family_of = {order.product: order.family for order in kept.orders} | {
        i.product: i.family for i in kept.items
    }
    given = {
        family.name: {
            field: None
            for field in ("setup_time", "setup_cost")
            if (value := getattr(family, field)) == value
        }
        for family in families
    }
    return [
        route._replace(**given.get(family_of.get(route.product) or route.product, {}))
        for route in kept.routing
    ]


def _kept_warnings(kept: OrderBook, held: Sequence[str], tables: Sequence[Table]) -> list[str]:
    """The earlier warnings, but for those on a file or a column that has been read anew."""
    if all(name in held for name in TABLES if getattr(kept, name)):
        return []
    headers = [column.header for table in tables for column in table.fields] + list(kept.extra_names) * (
        "orders" in held
    )
    return warnings_that_remain(kept.warnings, [table.grid.file for table in tables], headers)


def _compiled(book: OrderBook, held: tuple[str, ...], tables: Sequence[Table], log: Log) -> Reading:
    """The error for a book that does not compile carries the book, so that what it lacks can be added."""
    files = listed(list(dict.fromkeys(table.grid.file for table in tables)))
    if not any(row.capacity is not None for row in book.calendar):
        mend = 'Add a calendar with the hours of each machine or period, or give them as in --capacity "Line A=40".'
        log.gap(Finding("No capacity is given.", files, mend=mend))
    if not log.gaps:
        try:
            for table in (table for table in tables if table.kind == "rules"):
                book = book.replace(rules=(*book.rules, *read_book_rules(table)))
            instance = book.compile()
        except InputError as error:
            log.gap(Finding(str(error), files))
    if log.gaps:
        refused = log.error()
        refused.book, refused.held = book, held
        raise refused
    for notice in book.notices:
        log.notice(Finding(notice))
    layout = f"an order book with its {', '.join(held)}"
    return dataclasses.replace(log.reading(instance, layout), held=held)
