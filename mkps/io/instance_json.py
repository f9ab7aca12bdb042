"""The format mkps-instance, in the oldest version that holds the data.

Version 3 adds goals, commitments and books of version 2.
"""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from mkps.io.book_json import book_to_json, book_version
from mkps.io.json_text import plain_numbers
from mkps.io.read.findings import Log
from mkps.io.read.json_instance import FORMAT, read_instance
from mkps.model.amounts import Flags, Ints, Scale
from mkps.model.commitments import has_commitments
from mkps.model.goal import Goal
from mkps.model.instance import Instance

_CELLS_AT_ONCE = 1 << 18
_MOST_PAIRS_BESIDE_BOOK = 500_000
_dump = json.JSONEncoder(ensure_ascii=False).encode


def version_needed(instance: Instance) -> int:
    """The oldest version of the instance and result formats that holds this instance."""
    wider = instance.weights_differ or instance.machines or instance.periods or instance.book is not None
    wider = wider or instance.goal.kind != "profit"
    return 2 if wider or set(instance.max_knapsacks) - {1} or "place" in instance.rule_kinds else 1


def knapsack_keys(instance: Instance) -> list[dict[str, str]]:
    """For each knapsack, its ``machine`` and ``period`` where the instance has them."""
    given = {"machine": instance.machines, "period": instance.periods}
    return [{key: names[t] for key, names in given.items() if names} for t in range(len(instance.knapsacks))]


def instance_to_json(instance: Instance) -> str:
    """One line for each knapsack, order and rule, after the order book if there is one.

    A large instance that is just as its book compiles is written as that book alone.
    """
    book = instance.book and instance.book.replace(name=instance.name)
    compiled = book.compile().fingerprint if book else ""
    if book and compiled == instance.fingerprint and instance.units.profit.size > _MOST_PAIRS_BESIDE_BOOK:
        return book_to_json(book)
    own_goal = instance.goal != (book.goal if book else Goal())
    if own_goal or has_commitments(instance):
        version = 3
    else:
        version = book_version(book) + 1 if book else version_needed(instance)
    parts = [_dump({"format": FORMAT, "version": version, "name": instance.name})[:-1]]
    notes = {"extras": list(instance.extras), "warnings": instance.warnings, "wording": instance.wording}
    parts += [f'"{key}": {_dump(value)}' for key, value in notes.items() if value]
    if own_goal:
        parts.append(f'"goal": {_dump(instance.goal.to_document())}')
    if book:
        parts.append(f'"book": {book_to_json(book, " ", compiles_to=compiled).rstrip()}')
    capacities = zip(
        instance.knapsacks, plain_numbers(instance.capacity), knapsack_keys(instance), strict=True
    )
    knapsacks = [_dump({"name": name, "capacity": size, **keys}) for name, size, keys in capacities]
    parts.append(f'"knapsacks": {_block(knapsacks, " ")}')
    # The long lists of version 2 go without spaces, which would be a fifth of the file.
    parts.append(f'"families": {_block(list(_families(instance, ", " if version == 1 else ",")), " ")}')
    if instance.rules:
        rules = [_dump({key: name for key, name in vars(rule).items() if name}) for rule in instance.rules]
        parts.append(f'"rules": {_block(rules, " ")}')
    return ",\n ".join(parts) + "}\n"


def instance_from_json(text: str) -> Instance:
    """The instance in this text, of either version. Raises ``InputError`` with all that is wrong."""
    return read_instance("instance.json", text.encode("utf-8", "replace"), Log()).instance


def _families(instance: Instance, comma: str) -> Iterator[str]:
    units = instance.units
    setup_weights = _weights(
        units.setup_weight, units.setup_weight_table, units.family_allowed, units.weight_scale
    )
    weights = _weights(units.weight, units.weight_table, units.order_allowed, units.weight_scale)
    setup_costs = _money(units.setup_cost, units.family_allowed, units.money_scale)
    profits = _money(units.profit, units.order_allowed, units.money_scale)
    columns = list(instance.extras.items())

    def text(numbers: Iterator[Any]) -> str:
        return str(next(numbers)).replace("None", "null").replace(", ", comma)

    for i, (family, limit) in enumerate(zip(instance.families, instance.max_knapsacks, strict=True)):
        orders = []
        for j in instance.orders_of(i):
            extras = {column: cells[j] for column, cells in columns if cells[j]}
            rest = f', "extras": {_dump(extras)}' if extras else ""
            name = _dump(instance.orders[j])
            orders.append(f'{{"name": {name}, "weight": {text(weights)}, "profit": {text(profits)}{rest}}}')
        head = _dump({"name": family} | ({} if limit == 1 else {"max_knapsacks": limit}))[:-1]
        setups = f'"setup_weight": {text(setup_weights)}, "setup_cost": {text(setup_costs)}'
        yield f'{head}, {setups}, "orders": {_block(orders, "  ")}}}'


def _weights(least: Ints, table: Ints | None, allowed: Flags, scale: Scale) -> Iterator[Any]:
    """One number for a row that is the same wherever it may go: the money beside it says where that is."""
    if table is None:
        return iter(plain_numbers(scale.values(least)))
    return _rows(table, allowed, scale, least, (table == least[:, None]).all(axis=1, where=allowed))


def _money(table: Ints, allowed: Flags, scale: Scale) -> Iterator[Any]:
    return _rows(table, allowed, scale, table[:, 0], ((table == table[:, :1]) & allowed).all(axis=1))


def _rows(table: Ints, allowed: Flags, scale: Scale, single: Ints, alike: Flags) -> Iterator[Any]:
    """Each row as its ``single`` number if it is ``alike``, and else as a list with None where not allowed."""
    step = _CELLS_AT_ONCE // table.shape[1]
    for first in range(0, len(table), step):
        part = slice(first, first + step)
        differing = first + np.flatnonzero(~alike[part])
        lists = iter(plain_numbers(np.where(allowed[differing], scale.values(table[differing]), np.nan)))
        for number, same in zip(plain_numbers(scale.values(single[part])), alike[part].tolist(), strict=True):
            yield number if same else next(lists)


def _block(lines: list[str], indent: str) -> str:
    separator = f",\n{indent} "
    return f"[\n{indent} {separator.join(lines)}\n{indent}]" if lines else "[]"
