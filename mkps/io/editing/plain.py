"""Plain tables as three DataFrames to edit, and back."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mkps.book.model import TABLES
from mkps.book.plain import usual_limit
from mkps.book.source import dropped_rule
from mkps.errors import listed
from mkps.io.editing.edits import Frames
from mkps.io.editing.table import EditedTable
from mkps.io.names import headers_beside, name_key
from mkps.io.read.findings import Log
from mkps.io.rounding import checked_instance
from mkps.io.write.instance_tables import per_knapsack as columns_for
from mkps.model.amounts import Floats
from mkps.model.instance import Instance
from mkps.model.limits import check_size
from mkps.model.rules import Rule
from mkps.wording.findings import Finding, Place, Remedy

_PLACES = {"machine": "machines", "period": "periods"}


def plain_to_frames(instance: Instance, per_knapsack: bool) -> Frames:
    """NaN means "cannot go there".

    A value has a column for each knapsack if it differs between them, or with ``per_knapsack``.
    """

    def text(names: Sequence[str]) -> pd.Series:
        return pd.Series(names, dtype="string")

    def columns(role: str) -> dict[str, Floats]:
        values = getattr(instance, role)
        if values.ndim == 1:
            values = np.broadcast_to(values[:, None], (len(values), len(instance.knapsacks)))
        return columns_for(role, values, instance.knapsacks, per_knapsack)

    orders = {
        "order": text(instance.orders),
        "family": text([instance.families[i] for i in instance.family_of.tolist()]),
        **columns("weight"),
        **columns("profit"),
        **{header: text(instance.extras[column]) for header, column in extra_headers(instance).items()},
    }
    families = {
        "family": text(instance.families),
        **columns("setup_weight"),
        **columns("setup_cost"),
        "max_knapsacks": text([str(limit or "any") for limit in instance.max_knapsacks]),
    }
    knapsacks = {
        "knapsack": text(instance.knapsacks),
        **{column: text(names) for column, key in _PLACES.items() if (names := getattr(instance, key))},
        "capacity": instance.capacity,
    }
    return {
        "orders": pd.DataFrame(orders),
        "families": pd.DataFrame(families),
        "knapsacks": pd.DataFrame(knapsacks),
    }


def plain_from_frames(tables: Frames, original: Instance, log: Log) -> Instance:
    orders = EditedTable("Orders", tables["orders"], "order", original.orders, log)
    families = EditedTable("Families", tables["families"], "family", original.families, log)
    knapsacks = EditedTable("Knapsacks", tables["knapsacks"], "knapsack", original.knapsacks, log)
    if not knapsacks.names:
        remedy = Remedy("Add one, with its capacity.")
        log.problem(Finding("There is no knapsack.", "cell", Place(knapsacks.title), remedy))
    families.refuse_repeats(families.names)
    knapsacks.refuse_repeats(knapsacks.names)
    family_names, family_of = _owners(orders, families, log)
    orders.refuse_repeats(list(zip(orders.names, family_of, strict=True)))
    check_size(len(knapsacks.names), len(family_names), len(orders.names))
    added = len(family_names) - len(families.names)
    numbers = {
        "capacity": knapsacks.numbers("capacity"),
        "weight": orders.by_knapsack("weight", knapsacks),
        "setup_weight": _with_zeros(families.by_knapsack("setup_weight", knapsacks), added),
        "profit": orders.by_knapsack("profit", knapsacks),
        "setup_cost": _with_zeros(families.by_knapsack("setup_cost", knapsacks), added),
    }
    typed = families.cells("max_knapsacks", TABLES["families"].columns["max_knapsacks"])
    usual = usual_limit(original)
    limits = [limit or usual for limit in typed] + [usual] * added
    places = {key: knapsacks.filled(column) for column, key in _PLACES.items() if column in knapsacks.frame}
    log.raise_problems()
    return checked_instance(
        log,
        numbers,
        name=original.name,
        knapsacks=knapsacks.names,
        families=family_names,
        orders=orders.names,
        family_of=np.array(family_of, np.int64),
        max_knapsacks=[None if limit == "any" else limit for limit in limits],
        warnings=original.warnings,
        wording=original.wording,
        extras={
            column: orders.texts(header)
            for header, column in extra_headers(original).items()
            if header in orders.frame
        },
        rules=_kept_rules(original, orders, families, knapsacks, [family_names[i] for i in family_of], log),
        **places,
    )


def _with_zeros(values: Floats, rows: int) -> Floats:
    return np.concatenate([values, np.zeros((rows, *values.shape[1:]))])


def extra_headers(instance: Instance) -> dict[str, str]:
    own = ["order", "family", "weight", "profit"]
    own += [f"{role} {name}" for role in ("weight", "profit") for name in instance.knapsacks]
    return dict(zip(headers_beside(own, instance.extras), instance.extras, strict=True))


def _owners(orders: EditedTable, families: EditedTable, log: Log) -> tuple[list[str], list[int]]:
    """The families, with those added that only the orders name, and each order's position among them."""
    names, cells, renamed = list(families.names), orders.texts("family"), families.renamed()
    exact = {name: i for i, name in enumerate(names)}
    loose = {name_key(name): i for i, name in enumerate(names)}
    position = {}
    for cell in dict.fromkeys(cells):
        position[cell] = (
            exact[renamed[cell]] if cell in renamed else loose.setdefault(name_key(cell), len(names))
        )
        if position[cell] == len(names):
            names.append(cell.strip())
    orders.refuse(
        np.array([not cell.strip() for cell in cells], bool),
        "family",
        "The family is missing.",
        "Fill it in.",
    )
    deleted = set(families.before) - renamed.keys()
    mend = "Delete the order too, or give it another family."
    orders.refuse(
        np.array([cell in deleted for cell in cells], bool), "family", "This family was deleted.", mend
    )
    if added := names[len(families.names) :]:
        log.notice(Finding(f"New, and with no setup yet: {listed(added)}.", place=Place(families.title)))
    return names, [position[cell] for cell in cells]


def _kept_rules(
    original: Instance,
    orders: EditedTable,
    families: EditedTable,
    knapsacks: EditedTable,
    owners: list[str],
    log: Log,
) -> list[Rule]:
    rows = {origin: row for row, origin in enumerate(orders.origins)} if original.rules else {}
    family_now, knapsack_now, kept = {"": ""} | families.renamed(), knapsacks.renamed(), []
    for rule in original.rules:
        knapsack = knapsack_now.get(rule.knapsack or "")
        if rule.order is None:
            family, order = family_now.get(rule.family), None
        else:
            row = rows.get(original.order_index(rule.family, rule.order))
            family, order = (None, None) if row is None else (owners[row], orders.names[row])
        if family is None or (rule.knapsack and knapsack is None):
            log.notice(dropped_rule(rule))
        else:
            kept.append(Rule(rule.kind, family, knapsack, order))
    return kept
