"""A schedule's commitments: fixing, promising, freezing and releasing orders. Each gives a new order book."""

from collections.abc import Collection
from datetime import date
from typing import Any

import numpy as np

from mkps.book import OrderBook
from mkps.book.dates import as_text, minute_of, with_time
from mkps.book.routing import families_of
from mkps.book.tables import BookedOvertime, FixedOrder
from mkps.errors import InputError
from mkps.scheduling.earlier import Earlier, fixed_rows, minute_at
from mkps.scheduling.restrictions import OrderKey
from mkps.scheduling.schedule import Schedule


def with_scheduled_kept(book: OrderBook, earlier: Earlier) -> OrderBook:
    """The earlier schedule's orders must be made, even late, but for those with a latest date or without a machine."""
    operations = book.compilation.operations
    if book.choices.accept_all or operations.profit is None:
        return book
    can_run = np.atleast_1d(~np.isnan(operations.run_time).all(axis=1))
    keys, rows = list(zip(families_of(book), (o.name for o in book.orders), strict=True)), fixed_rows(book)
    for (family, name), order, can, had in zip(keys, book.orders, can_run, earlier.holds(keys), strict=True):
        if can and had and not order.latest:
            rows.setdefault((family, name), FixedOrder(name, family))
    return book.replace(fixed_orders=tuple(rows.values()))


def promised(book: OrderBook, order: OrderKey, by: str | date) -> OrderBook:
    return _with_cells(book, fixed_rows(book), order, promised=as_text(with_time(by)))


def fixed(book: OrderBook, order: OrderKey, machine: str, after: str | None = None) -> OrderBook:
    """The order runs on this machine: directly after the order that is named, first for "", or anywhere for None.

    An order that was fixed behind it keeps its own place, and one that was fixed to the new place comes next.
    """
    rows, name = fixed_rows(book), order[1]
    old = rows.get(order, FixedOrder(name))
    for key, row in rows.items():
        if row.after == name and row.machine == (old.machine or row.machine):
            rows[key] = row = row._replace(first=old.first, after=old.after)
        if (
            after is not None
            and key != order
            and (row.machine, row.first, row.after) == (machine, not after, after)
        ):
            rows[key] = row._replace(first=False, after=name)
    return _with_cells(book, rows, order, machine=machine, first=after == "", after=after or "")


def frozen(schedule: Schedule, until: str | date, but: Collection[OrderKey] = ()) -> OrderBook:
    """All that begins before this time stays as it is, overtime too, and nothing else begins before it.

    On a machine, only what runs before any of the orders in ``but`` is frozen.
    """
    book, text = schedule.shop.book, as_text(with_time(until))
    if (limit := minute_of(text)) is None:
        raise InputError(f"The time to freeze until must be a date, as in 2027-03-08 06:00, not {text!r}.")
    # An order that comes from stock does not run, so it hands its fixed place on.
    stocked = set(schedule.from_stock)
    if idle := [key for key, row in fixed_rows(book).items() if key in stocked and (row.first or row.after)]:
        book = released(book, idle)
    rows, last, ended = fixed_rows(book), dict[str, str](), set[str]()
    for row in schedule:
        key = row.family, row.order
        if key in but or minute_at(row.changeover_start) >= limit:
            ended.add(row.machine)
        if row.machine not in ended:
            place = {
                "machine": row.machine,
                "first": row.machine not in last,
                "after": last.get(row.machine, ""),
            }
            rows[key] = rows.pop(key, FixedOrder(row.order, row.family))._replace(**place)  # type: ignore[arg-type]
            last[row.machine] = row.order
    begun = [BookedOvertime(*shift.name) for shift in schedule.overtime if minute_at(shift.start) < limit]
    return book.replace(
        fixed_orders=tuple(rows.values()),
        booked_overtime=tuple(dict.fromkeys([*book.booked_overtime, *begun])),
        frozen_until=text if len(text) > 10 else f"{text} 00:00",
    )


def released(book: OrderBook, orders: Collection[OrderKey]) -> OrderBook:
    """These orders are neither fixed nor promised any more. One that was fixed behind them keeps its own place."""
    for order in orders:
        book = fixed(book, order, "")
    return book.replace(fixed_orders=tuple(row for key, row in fixed_rows(book).items() if key not in orders))


def thawed(book: OrderBook) -> OrderBook:
    """Nothing is frozen, no place or machine is fixed and no overtime is booked. Promises stay."""
    promises = tuple(
        FixedOrder(row.order, row.family, promised=row.promised) for row in book.fixed_orders if row.promised
    )
    return book.replace(fixed_orders=promises, booked_overtime=(), frozen_until="")


def _with_cells(
    book: OrderBook, rows: dict[OrderKey, FixedOrder], order: OrderKey, **cells: Any
) -> OrderBook:
    rows[order] = rows.get(order, FixedOrder(order[1], order[0]))._replace(**cells)
    return book.replace(fixed_orders=tuple(rows.values()))
