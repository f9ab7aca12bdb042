"""An instance as tables that read back as the same instance."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mkps.amounts import Floats
from mkps.instance import Instance
from mkps.io.names import knapsack_key, literal, name_key, spell, survives
from mkps.io.read.instance.rows import looks_like_no_name
from mkps.io.read.tables.headings import heading_of
from mkps.io.read.tables.vocabulary import PHRASES, squash
from mkps.io.write.plan_tables import Columns

_BARRED = "n/a"


def separate_tables(instance: Instance) -> dict[str, Columns]:
    """Orders, families, knapsacks and, if there are any, rules."""
    knapsacks = spell(instance.knapsacks, _is_odd_knapsack, knapsack_key)
    families = spell(instance.families, _is_reserved)
    orders = [
        name if survives(name) and name_key(name) and not _is_reserved(name) else literal(name)
        for name in instance.orders
    ]
    tables = {
        "Orders": {
            "order": orders,
            "family": [families[i] for i in instance.family_of.tolist()],
            "weight": instance.weight.tolist(),
            **{
                header: cells.tolist()
                for header, cells in per_knapsack("profit", instance.profit, knapsacks).items()
            },
            **_extras(instance),
        },
        "Families": {
            "family": families,
            "setup_weight": instance.setup_weight.tolist(),
            **{
                header: [_BARRED if cost != cost else cost for cost in costs.tolist()]
                for header, costs in per_knapsack("setup_cost", instance.setup_cost, knapsacks).items()
            },
        },
        "Knapsacks": {"knapsack": knapsacks, "capacity": instance.capacity.tolist()},
    }
    if rules := instance.rules:
        tables["Rules"] = {
            "rule": [rule.kind for rule in rules],
            "family": [families[instance.family_index(rule.family)] for rule in rules],
            "knapsack": [knapsacks[instance.knapsack_index(r.knapsack)] if r.knapsack else "" for r in rules],
            "order": [orders[instance.order_index(r.family, r.order)] if r.order else "" for r in rules],
        }
    return tables


def wide_tables(instance: Instance) -> list[Columns]:
    """A row per order with all that belongs to it, and the rules. A family without orders has a row too."""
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
    headings = {role: heading_of(f"{role} {name}") for role in ("profit", "setup_cost", "capacity")}
    understood = all(
        (h.role, h.rest, h.unit, h.rank) == (role, name, None, heading_of(role).rank)
        for role, h in headings.items()
    )
    return _is_reserved(name) or not understood


def _extras(instance: Instance) -> dict[str, list[Any]]:
    """A column whose header could be taken for a role or a knapsack has a literal as its header."""
    knapsacks = set(map(knapsack_key, instance.knapsacks))

    def reserved(header: str) -> bool:
        taken = heading_of(header).role or knapsack_key(header) in knapsacks or not squash(header)
        return bool(taken) or squash(header).startswith(("column", "unnamed", "index", "row"))

    headers = spell(list(instance.extras), reserved, squash)
    return {
        header: [cell if survives(cell) and not looks_like_no_name(cell) else literal(cell) for cell in cells]
        for header, cells in zip(headers, instance.extras.values(), strict=True)
    }
