"""Plain tables as three DataFrames to edit, and back."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from mkps.book.columns import Column
from mkps.book.plain import usual_limit
from mkps.book.source import dropped_rule
from mkps.errors import listed
from mkps.io.editing.edits import Frames
from mkps.io.editing.table import EditedTable
from mkps.io.names import headers_beside, name_key
from mkps.io.read.findings import Log
from mkps.io.rounding import checked_instance
from mkps.io.write.instance_tables import columns_of
from mkps.model.amounts import Floats
from mkps.model.fields import FIELDS, TABLE_OF, Field, fields_of
from mkps.model.instance import Instance
from mkps.model.limits import check_size
from mkps.model.rules import Rule
from mkps.wording.findings import Finding, Place, Remedy

_UNITS: dict[str, Any] = {"weight": "time", "money": "money"}


def columns_in(table: str) -> dict[str, Column]:
    """What the columns of a grid hold, by their headers."""
    return {field.header: _column(field) for field in FIELDS if TABLE_OF[field.rows] == table}


def to_frames(instance: Instance, every_column: bool, also: Collection[str]) -> Frames:
    """NaN means "cannot go there". With ``every_column`` each amount has a column for each knapsack."""
    names = {rows: getattr(instance, table) for rows, table in TABLE_OF.items()}
    frames = {}
    for rows, table in TABLE_OF.items():
        columns = {
            header: cells if field.is_amount else pd.Series(list(map(str, cells)), dtype="string")
            for header, field, cells in columns_of(instance, rows, names, every_column)
        }
        frames[table] = pd.DataFrame(columns)
    for header, cells in zip(extra_headers(instance), instance.extras.values(), strict=True):
        frames["orders"][header] = pd.Series(cells, dtype="string")
    return frames


def from_frames(frames: Frames, original: Instance, log: Log) -> Instance:
    tables = {
        rows: EditedTable(table.capitalize(), frames[table], rows, getattr(original, table), log)
        for rows, table in TABLE_OF.items()
    }
    orders, families, knapsacks = tables.values()
    if not knapsacks.names:
        remedy = Remedy("Add one, with its capacity.")
        log.problem(Finding("There is no knapsack.", "cell", Place(knapsacks.title), remedy))
    families.refuse_repeats(families.names)
    knapsacks.refuse_repeats(knapsacks.names)
    family_names, family_of = _owners(orders, families, log)
    orders.refuse_repeats(list(zip(orders.names, family_of, strict=True)))
    check_size(len(knapsacks.names), len(family_names), len(orders.names))
    numbers: dict[str, Floats] = {}
    others: dict[str, Any] = {}
    for field in FIELDS:
        table = tables[field.rows]
        added = len(family_names) - len(families.names) if table is families else 0
        if field.by_knapsack:
            numbers[field.name] = _with_zeros(table.by_knapsack(field.header, knapsacks), added)
        elif field.is_amount:
            numbers[field.name] = table.numbers(field.header)
        elif field.kind == "limit":
            usual, typed = (
                usual_limit(original),
                [*table.cells(field.header, _column(field)), *[None] * added],
            )
            others[field.name] = [None if (limit or usual) == "any" else limit or usual for limit in typed]
        elif field.kind == "label" and field.header in table.frame:
            others[field.name] = table.filled(field.header)
    log.raise_problems()
    extras = zip(extra_headers(original), original.extras, strict=True)
    return checked_instance(
        log,
        numbers,
        name=original.name,
        knapsacks=knapsacks.names,
        families=family_names,
        orders=orders.names,
        family_of=np.array(family_of, np.int64),
        warnings=original.warnings,
        wording=original.wording,
        extras={column: orders.texts(header) for header, column in extras if header in orders.frame},
        rules=_kept_rules(original, orders, families, knapsacks, [family_names[i] for i in family_of], log),
        **others,
    )


def extra_headers(instance: Instance) -> list[str]:
    """The headers of the orders' extra columns, which differ from those of the other columns."""
    fields = [field for field in fields_of("order") if field.kind != "extras"]
    own = [f"{field.header} {name}" for field in fields if field.by_knapsack for name in instance.knapsacks]
    return headers_beside([*(field.header for field in fields), *own], instance.extras)


def _column(field: Field) -> Column:
    if field.is_amount:
        return Column("number", unit=_UNITS[field.kind], field=field.header)
    return Column("limit" if field.kind == "limit" else "text", field=field.header)


def _with_zeros(values: Floats, rows: int) -> Floats:
    return np.concatenate([values, np.zeros((rows, *values.shape[1:]))])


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
