"""An instance as tables that read back as the same instance."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mkps.book.dates import as_text
from mkps.io.names import cells_for, knapsack_key, literal, name_key, survives
from mkps.io.read.choices import WORDING
from mkps.io.read.rows.notes import looks_like_no_name
from mkps.io.read.tables.headings import heading_of, mentions
from mkps.io.read.tables.vocabulary import PHRASES, squash
from mkps.io.write.plan_tables import Columns
from mkps.model.amounts import Floats
from mkps.model.instance import Instance

_BARRED = "n/a"
_PER_KNAPSACK = ("weight", "profit", "setup_weight", "setup_cost", "capacity")


def separate_tables(instance: Instance) -> dict[str, Columns]:
    """Orders, families, knapsacks and, if there are any, rules."""
    knapsacks = cells_for(instance.knapsacks, _is_odd_knapsack, knapsack_key)
    families = cells_for(instance.families, _is_reserved)
    orders = list(map(name_cell, instance.orders))

    def columns(role: str, values: Floats, barred: object) -> Columns:
        split = per_knapsack(role, values, knapsacks) if values.ndim == 2 else {role: values}
        return {header: [x if x == x else barred for x in cells.tolist()] for header, cells in split.items()}

    tables = {
        "Orders": {
            "order": orders,
            "family": [families[i] for i in instance.family_of.tolist()],
            **columns("weight", instance.weight, None),
            **columns("profit", instance.profit, np.nan),
            **extra_columns(instance.extras, instance.knapsacks),
        },
        "Families": {
            "family": families,
            **columns("setup_weight", instance.setup_weight, _BARRED),
            **columns("setup_cost", instance.setup_cost, _BARRED),
        },
        "Knapsacks": {"knapsack": knapsacks},
    }
    for header, names in (("machine", instance.machines), ("period", instance.periods)):
        if names:
            tables["Knapsacks"][header] = list(map(name_cell, names))
    tables["Knapsacks"]["capacity"] = instance.capacity.tolist()
    if instance.periods or set(instance.max_knapsacks) - {1}:
        tables["Families"]["max_knapsacks"] = [limit or "any" for limit in instance.max_knapsacks]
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


def per_knapsack(
    role: str, table: Floats, knapsacks: Sequence[str], always: bool = False
) -> dict[str, Floats]:
    """One column if the knapsacks do not differ, and else one for each."""
    if not always and (table == table[:, :1]).all():
        return {role: table[:, 0]}
    return {f"{role} {name}": table[:, t] for t, name in enumerate(knapsacks)}


def _is_reserved(name: str) -> bool:
    return looks_like_no_name(name) or (squash(name) in PHRASES and bool(heading_of(name).role))


def _is_odd_knapsack(name: str) -> bool:
    headings = {role: heading_of(f"{role} {name}") for role in _PER_KNAPSACK}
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
