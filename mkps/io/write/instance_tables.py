"""An instance as tables that read back as the same instance."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from mkps.book.dates import as_text
from mkps.io.names import cells_for, knapsack_key, literal, name_key, survives
from mkps.io.read.choices import WORDING
from mkps.io.read.rows.notes import looks_like_no_name
from mkps.io.read.tables.headings import heading_of, mentions
from mkps.io.read.tables.vocabulary import PHRASES, squash
from mkps.io.write.plan_tables import Columns
from mkps.model.fields import FIELDS, KINDS, TABLE_OF, Field, Rows, fields_of
from mkps.model.instance import Instance

_BARRED = "n/a"


def columns_of(
    instance: Instance, rows: Rows, names: Mapping[Rows, Sequence[str]], by_knapsack: bool = False
) -> Iterator[tuple[str, Field, Any]]:
    """The header, the field and the cells of each column in the table of these rows, but for the extras.

    ``names`` are the cells that stand for the orders, families and knapsacks. An amount has a column for each knapsack
    if it differs between them, or with ``by_knapsack``.
    """
    for field in sorted(fields_of(rows), key=lambda field: KINDS.index(field.kind)):
        values: Any = names[rows] if field.kind == "name" else getattr(instance, field.name)
        if field.kind == "owner":
            values = [names["family"][i] for i in values.tolist()]
        elif field.kind == "limit":
            values = [limit or "any" for limit in values]
        if field.by_knapsack:
            table = values if values.ndim == 2 else values[:, None]
            if by_knapsack or not (table == table[:, :1]).all():
                table = np.broadcast_to(table, (len(table), len(instance.knapsacks)))
                for name, cells in zip(names["knapsack"], table.T, strict=True):
                    yield f"{field.header} {name}", field, cells
            else:
                yield field.header, field, table[:, 0]
        elif values is not None and field.kind != "extras":
            yield field.header, field, values


def separate_tables(instance: Instance) -> dict[str, Columns]:
    """Orders, families, knapsacks and, if there are any, rules."""
    knapsacks = cells_for(instance.knapsacks, _is_odd_knapsack, knapsack_key)
    families = cells_for(instance.families, _is_reserved)
    orders = list(map(name_cell, instance.orders))
    names: dict[Rows, list[str]] = {"order": orders, "family": families, "knapsack": knapsacks}
    tables: dict[str, Columns] = {}
    for rows, name in TABLE_OF.items():
        table = tables[name.capitalize()] = {}
        for header, field, cells in columns_of(instance, rows, names):
            if field.is_amount:
                barred = _BARRED if rows == "family" else None  # an empty setup would be read as 0
                table[header] = [x if x == x else barred for x in cells.tolist()]
            elif field.kind == "label":
                table[header] = list(map(name_cell, cells))
            elif field.kind != "limit" or instance.periods or instance.has_limits:
                table[header] = cells
    tables["Orders"] |= extra_columns(instance.extras, instance.knapsacks)
    if rules := instance.rules:
        tables["Rules"] = {
            "rule": [rule.kind for rule in rules],
            "family": [families[instance.family_index(r.family)] if r.family else "" for r in rules],
            "knapsack": [knapsacks[instance.knapsack_index(r.knapsack)] if r.knapsack else "" for r in rules],
            "order": [orders[instance.order_index(r.family, r.order)] if r.order else "" for r in rules],
        }
    return tables


def settings_table(
    choices: Mapping[str, Any], wording: Mapping[str, str], warnings: Sequence[str]
) -> dict[str, Columns]:
    """A table of what has no column anywhere, or none if there is nothing of the kind."""
    words = {
        f"{key}_word" if key in ("machine", "period", "family") else key: wording.get(key) for key in WORDING
    }
    rows = [*choices.items(), *words.items(), *(("warning", warning) for warning in warnings)]
    rows = [(setting, as_text(value)) for setting, value in rows if value is not None]
    return (
        {"Settings": {"setting": [row[0] for row in rows], "value": [row[1] for row in rows]}} if rows else {}
    )


def name_cell(name: str) -> str:
    return (
        name if not name or (survives(name) and name_key(name) and not _is_reserved(name)) else literal(name)
    )


def wide_tables(instance: Instance) -> list[Columns]:
    """A row per order with all that belongs to it, and the rules. A family without orders has a row too.

    The instance must have no machines or periods.
    """
    orders, families, knapsacks, *rules = separate_tables(instance).values()
    idle = np.setdiff1d(np.arange(len(instance.families)), instance.family_of)
    owners = np.concatenate([instance.family_of, idle])
    rows = np.argsort(owners, kind="stable").tolist()
    wide: Columns = {
        header: [cells[j] if j < len(cells) else "" for j in rows] for header, cells in orders.items()
    }
    wide |= {header: [cells[i] for i in owners[rows].tolist()] for header, cells in families.items()}
    wide |= {f"capacity {name}": [size] * len(rows) for name, size in zip(*knapsacks.values(), strict=True)}
    return [wide, *rules]


def _is_reserved(name: str) -> bool:
    return looks_like_no_name(name) or (squash(name) in PHRASES and bool(heading_of(name).role))


def _is_odd_knapsack(name: str) -> bool:
    headings = {field.header: heading_of(f"{field.header} {name}") for field in FIELDS if field.is_amount}
    understood = all(
        (h.role, h.rest, h.unit, h.rank) == (role, name, None, heading_of(role).rank)
        for role, h in headings.items()
    )
    return _is_reserved(name) or not understood


def extra_columns(extras: Mapping[str, Sequence[str]], places: Sequence[str]) -> Columns:
    """A column whose header could be taken for a role or a knapsack has a literal as its header."""
    knapsacks = set(map(knapsack_key, places))

    def reserved(header: str) -> bool:
        taken = heading_of(header).role or knapsack_key(header) in knapsacks or not squash(header)
        taken = taken or mentions(header, "made", "open", "per", "pack_size", "unit")
        return bool(taken) or squash(header).startswith(("column", "unnamed", "index", "row"))

    headers = cells_for(list(extras), reserved, squash)
    return {
        header: [cell if survives(cell) and not looks_like_no_name(cell) else literal(cell) for cell in cells]
        for header, cells in zip(headers, extras.values(), strict=True)
    }
