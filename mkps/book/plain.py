"""Plain tables as an order book whose machines are the knapsacks, and back. That lets one merge serve both."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from mkps.book.choices import Choices, KnapsackLimit
from mkps.book.model import TABLES, OrderBook
from mkps.book.routing import families_of
from mkps.book.tables import Availability, Family, Order, Route
from mkps.errors import InputError, listed
from mkps.model.amounts import Floats
from mkps.model.instance import Instance

_NOWHERE = "no knapsack"  # the one route of a family that can go nowhere
_PLAIN_TABLES = ("orders", "families", "routing", "calendar")


def as_book(
    instance: Instance, uncapped: Collection[str] = (), lacking: Collection[str] | None = None
) -> OrderBook:
    """The capacities of the ``uncapped`` knapsacks are left empty, and so are the families' values in ``lacking``.

    Those may be "setup_weight", "setup_cost" and "max_knapsacks".
    """
    knapsacks, allowed, usual = instance.knapsacks, instance.units.family_allowed, usual_limit(instance)
    if lacking is None:
        lacking = ["max_knapsacks"] if len(set(instance.max_knapsacks)) == 1 else []
    time, cost = (
        [None] * len(allowed) if role in lacking else _cells(getattr(instance, role), knapsacks)
        for role in ("setup_weight", "setup_cost")
    )
    families, routing = [], []
    for i, name in enumerate(instance.families):
        setups = time[i], cost[i]
        general = [None if isinstance(cell, dict) else cell for cell in setups]
        limit: KnapsackLimit = None if "max_knapsacks" in lacking else instance.max_knapsacks[i] or "any"
        families.append(Family(name, general[0], general[1], limit))
        if not allowed[i].all() or any(isinstance(cell, dict) for cell in setups):
            for knapsack in [knapsacks[t] for t in np.flatnonzero(allowed[i])] or [_NOWHERE]:
                own = [cell.get(knapsack) if isinstance(cell, dict) else None for cell in setups]
                routing.append(Route(name, knapsack, setup_time=own[0], setup_cost=own[1]))
    columns = zip(
        instance.orders,
        instance.family_of.tolist(),
        _cells(instance.weight, knapsacks),
        _cells(instance.profit, knapsacks),
        *instance.extras.values(),
        strict=True,
    )
    book = OrderBook(
        orders=tuple(
            Order(name, "", instance.families[i], None, weight, profit, extras=tuple(extras))
            for name, i, weight, profit, *extras in columns
        ),
        families=tuple(families),
        routing=tuple(routing),
        calendar=tuple(
            Availability(name, capacity=None if name in uncapped else capacity)
            for name, capacity in zip(knapsacks, instance.capacity.tolist(), strict=True)
        ),
        choices=Choices(max_knapsacks=None if usual == 1 else usual),
        extra_names=tuple(instance.extras),
        rules=instance.rules,
        wording=instance.wording,
        warnings=instance.warnings,
        name=instance.name,
    )
    return routed_anywhere(book)


def is_plain(book: OrderBook) -> bool:
    """Whether plain tables hold all that the book says."""
    return (
        not any(getattr(book, name) for name in TABLES if name not in _PLAIN_TABLES)
        and book.choices.made().keys() <= {"max_knapsacks"}
        and not any(row.period for row in book.calendar)
        and all(row == Route(*row[:2], None, None, row.setup_time, row.setup_cost) for row in book.routing)
        and all(
            order.profit is not None
            and order == Order(order.name, "", order.family, None, *order[4:6], extras=order.extras)
            for order in book.orders
        )
    )


def as_plain(book: OrderBook, labelled: Instance | None = None) -> Instance:
    """The plain tables in a book that ``is_plain``. Knapsacks keep the machines and periods of ``labelled``."""
    if uncapped := [row.machine or "a knapsack" for row in book.calendar if row.capacity is None]:
        raise InputError(f"The capacity of {listed(uncapped)} is missing.")
    # A compiled book has only the families that are ordered, so the plant is compiled with an order for each.
    families = list(dict.fromkeys([*(family.name for family in book.families), *families_of(book)]))
    stand_ins = [Order(name, family=name, run_time=0, profit=0) for name in families]
    plant = routed_anywhere(book).replace(orders=stand_ins, rules=()).compile()
    # Without the routing an order keeps its values where its family cannot go, as in plain tables.
    orders = book.replace(routing=(), rules=()).compile() if book.orders else plant.subset([])
    labels = {}
    if labelled and set(plant.knapsacks) <= set(labelled.knapsacks):
        for key in ("machines", "periods"):
            if names := getattr(labelled, key):
                labels[key] = [names[labelled.knapsack_index(name)] for name in plant.knapsacks]
    return plant.replace(
        **{key: getattr(orders, key) for key in ("orders", "weight", "profit", "extras")},
        family_of=np.array([plant.family_index(name) for name in orders.families])[orders.family_of],
        **labels,
        wording=book.wording,
        warnings=book.warnings,
        book=None,
    )


def routed_anywhere(book: OrderBook) -> OrderBook:
    """In plain tables a family can go anywhere unless they say otherwise. In a book with routes it needs one."""
    routed = {route.product for route in book.routing}
    families = dict.fromkeys([*(family.name for family in book.families), *families_of(book)])
    others = [Route(name) for name in families if routed and name not in routed]
    return book.replace(routing=[*book.routing, *others]) if others else book


def has_limits(source: Instance | OrderBook) -> bool:
    """Whether the table of families lets some family run in several knapsacks."""
    if isinstance(source, Instance):
        return source.has_limits
    return any(family.max_knapsacks not in (None, 1) for family in source.families)


def usual_limit(instance: Instance) -> KnapsackLimit:
    """The ``max_knapsacks`` that most families have, which a new family gets too."""
    return Counter(instance.max_knapsacks or [1]).most_common(1)[0][0] or "any"


def _cells(table: Floats, knapsacks: Sequence[str]) -> list[Any]:
    """For each row one number, or a mapping by knapsack if they differ or it cannot go everywhere."""
    if table.ndim == 1:
        return table.tolist()
    cells = table[:, 0].tolist()
    for at in np.flatnonzero((table != table[:, :1]).any(axis=1)).tolist():
        pairs = zip(knapsacks, table[at].tolist(), strict=True)
        cells[at] = {name: value for name, value in pairs if value == value}
    return cells
