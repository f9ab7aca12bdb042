"""The format mkps-instance, in the oldest version that holds the data.

Version 3 adds goals, commitments and books of version 2.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from mkps.io.book_json import book_to_json, book_version
from mkps.io.json_text import dump, list_text, object_text, plain_numbers
from mkps.io.read.findings import Log
from mkps.io.read.json_instance import FORMAT, read_instance
from mkps.model.amounts import Flags, Ints, Scale
from mkps.model.commitments import has_commitments
from mkps.model.fields import Field, Rows, fields_of
from mkps.model.goal import Goal
from mkps.model.instance import Instance

_CELLS_AT_ONCE = 1 << 18
_MOST_PAIRS_BESIDE_BOOK = 500_000


def version_needed(instance: Instance) -> int:
    """The oldest version of the instance and result formats that holds this instance."""
    wider = instance.weights_differ or instance.machines or instance.periods or instance.book is not None
    wider = wider or instance.goal.kind != "profit"
    return 2 if wider or instance.has_limits or "place" in instance.rule_kinds else 1


def instance_to_json(instance: Instance) -> str:
    """One line for each knapsack, order and rule, after the order book if there is one.

    A large instance that is just as its book compiles is written as that book alone.
    """
    book = instance.book and instance.book.replace(name=instance.name)
    compiled = book.compile().fingerprint if book else ""
    own_goal = instance.goal != (book.goal if book else Goal())
    is_large = instance.units.profit.size > _MOST_PAIRS_BESIDE_BOOK
    if book and is_large and compiled == instance.fingerprint and not own_goal:
        return book_to_json(book)
    if own_goal or has_commitments(instance):
        version = 3
    else:
        version = book_version(book) + 1 if book else version_needed(instance)
    notes = {"extras": list(instance.extras), "warnings": instance.warnings, "wording": instance.wording}
    members = {key: dump(value) for key, value in notes.items() if value}
    if own_goal:
        members["goal"] = dump(instance.goal.to_document())
    if book:
        members["book"] = book_to_json(book, " ", compiles_to=compiled).rstrip()
    # The long lists of version 2 go without spaces, which would be a fifth of the file.
    comma = ", " if version == 1 else ","
    orders = _objects(instance, "order", comma)
    lists = (
        list_text(islice(orders, len(instance.orders_of(i))), " ") for i in range(len(instance.families))
    )
    members["knapsacks"] = list_text(_objects(instance, "knapsack", comma))
    members["families"] = list_text(_objects(instance, "family", comma, _under("orders", lists)))
    if instance.rules:
        rules = ({key: name for key, name in vars(rule).items() if name} for rule in instance.rules)
        members["rules"] = list_text(map(dump, rules))
    return object_text(members, head={"format": FORMAT, "version": version, "name": instance.name}) + "\n"


def instance_from_json(text: str) -> Instance:
    """The instance in this text, of any version. Raises ``InputError`` with all that is wrong."""
    return read_instance("instance.json", text.encode("utf-8", "replace"), Log()).instance


def _objects(instance: Instance, rows: Rows, comma: str, *further: Iterable[str]) -> Iterator[str]:
    """An object for each of the rows, with their fields and these further members."""
    columns = [_members(instance, field, comma) for field in fields_of(rows)]
    for members in zip(*filter(None, columns), *further, strict=True):
        yield "{" + ", ".join(filter(None, members)) + "}"


def _members(instance: Instance, field: Field, comma: str) -> Iterable[str]:
    """For each row the field's key and value, or "" where that is left out. Empty if no row has the field."""
    if field.by_knapsack:
        texts = (
            str(value).replace("None", "null").replace(", ", comma) for value in _amounts(instance, field)
        )
        return _under(field.header, texts)
    values = getattr(instance, field.name)
    if field.is_amount:
        return _under(field.header, map(dump, plain_numbers(values)))
    if field.kind == "owner" or not values:  # an order stands within its family
        return ()
    if field.kind == "limit":
        return ("" if limit == 1 else f'"{field.header}": {dump(limit)}' for limit in values)
    if field.kind == "extras":
        rows = zip(*values.values(), strict=True)
        given = ({column: cell for column, cell in zip(values, row, strict=True) if cell} for row in rows)
        return (f'"{field.header}": {dump(cells)}' if cells else "" for cells in given)
    return _under("name" if field.kind == "name" else field.header, map(dump, values))


def _under(key: str, texts: Iterable[str]) -> Iterator[str]:
    return (f'"{key}": {text}' for text in texts)


def _amounts(instance: Instance, field: Field) -> Iterator[Any]:
    """For each row one number or a list. They come from the units, since a whole table of floats is large."""
    units = instance.units
    values, allowed = getattr(units, field.name), getattr(units, f"{field.rows}_allowed")
    if field.kind == "money":
        alike = ((values == values[:, :1]) & allowed).all(axis=1)
        return _rows(values, allowed, units.money_scale, values[:, 0], alike)
    if (table := getattr(units, f"{field.name}_table")) is None:
        return iter(plain_numbers(units.weight_scale.values(values)))
    # A weight that is the same wherever the row may go is one number: the money beside it says where that is.
    alike = (table == values[:, None]).all(axis=1, where=allowed)
    return _rows(table, allowed, units.weight_scale, values, alike)


def _rows(table: Ints, allowed: Flags, scale: Scale, single: Ints, alike: Flags) -> Iterator[Any]:
    """Each row as its ``single`` number if it is ``alike``, and else as a list with None where not allowed."""
    step = _CELLS_AT_ONCE // table.shape[1]
    for first in range(0, len(table), step):
        part = slice(first, first + step)
        differing = first + np.flatnonzero(~alike[part])
        lists = iter(plain_numbers(np.where(allowed[differing], scale.values(table[differing]), np.nan)))
        for number, same in zip(plain_numbers(scale.values(single[part])), alike[part].tolist(), strict=True):
            yield number if same else next(lists)
