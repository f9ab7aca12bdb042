"""A plan's orders as the shop floor gets them: a list for each machine, and the orders that are made in parts."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from mkps.book.dates import day_text
from mkps.io.names import name_key
from mkps.io.write.plan_tables import Columns, accepted_orders, rejected_orders
from mkps.io.write.titles import is_extra
from mkps.model.evaluation import setup_weights_of
from mkps.model.instance import Instance
from mkps.model.origins import has_lots
from mkps.model.plan import Plan
from mkps.model.timetable import timetable_of
from mkps.wording.words import words_of


class WorkList(NamedTuple):
    name: str
    load: str  # a line on the capacity that it uses
    table: Columns
    sections: list[int]  # the first row of each period


def lists_by_machine(instance: Instance) -> bool:
    """Whether a machine and a period name each knapsack, so that one list can hold all of a machine's periods."""
    cells = set(zip(instance.machines or (), map(name_key, instance.periods or ()), strict=False))
    return len(cells) == len(instance.knapsacks)


def with_place_once(table: Columns, instance: Instance) -> Columns:
    """The table without the knapsack's name, where that only repeats its machine and period."""
    repeats = lists_by_machine(instance) and list(table)[:1] == ["knapsack"]
    return {key: cells for key, cells in table.items() if not (repeats and key == "knapsack")}


def work_lists(plan: Plan, finish: Callable[[Columns], Columns] = dict) -> list[WorkList]:
    """The rows of ``accepted_orders`` for each machine, period by period, or else for each knapsack.

    A list has no column for what its name says, so a row moves to another list by cutting and pasting. In a
    machine's list, the first order of each family in a period has the setup beside it. ``finish`` may change
    the cells of the whole table before it is split.
    """
    instance, units, words = plan.instance, plan.instance.units, words_of(plan.instance)
    position = {name: t for t, name in enumerate(instance.knapsacks)}
    accepted = accepted_orders(plan)
    places = np.array([position[name] for name in accepted["knapsack"]], int)
    names, owner = instance.knapsacks, np.arange(len(instance.knapsacks))
    period, said = np.zeros_like(owner), {"knapsack", "machine", "period"}
    if lists_by_machine(instance):
        names, _, owner, period = timetable_of(instance)
        accepted, said = _with_setups(plan, accepted, places), {"knapsack", "machine"}
    accepted = finish(
        {
            key: cells
            for key, cells in accepted.items()
            if key not in said or is_extra(key, accepted, instance)
        }
    )
    ranked = np.lexsort((period[places], owner[places]))
    ends = np.bincount(owner[places], minlength=len(names)).cumsum()
    setups = units.weight_scale.values(plan.evaluation.setup_loads)
    totals = zip(*(np.bincount(owner, part) for part in (plan.loads, instance.capacity, setups)), strict=True)
    lists = []
    for name, rows, amounts in zip(names, np.split(ranked, ends[:-1]), totals, strict=True):
        load = "{} of {} used, {} of it by setups".format(*map(words.weight, amounts))
        table = {key: [cells[row] for row in rows.tolist()] for key, cells in accepted.items()}
        sections = np.flatnonzero(np.diff(places[rows], prepend=-1)).tolist()
        lists.append(WorkList(name, load, table, sections))
    return lists


def orders_in_parts(plan: Plan) -> Columns:
    """A row for each order whose lots are made in several knapsacks, or are not all made. Empty if none is."""
    if not has_lots(plan.instance):
        return {}
    accepted, rejected = accepted_orders(plan, with_extras=False), rejected_orders(plan)
    if "quantity" not in accepted:
        return {}
    left = dict(
        zip(zip(rejected["family"], rejected["order"], strict=True), rejected["quantity"], strict=True)
    )
    rows_of = defaultdict[tuple[str, str], list[int]](list)
    for row, key in enumerate(zip(accepted["family"], accepted["order"], strict=True)):
        rows_of[key].append(row)
    split = {key: rows for key, rows in rows_of.items() if len(rows) > 1 or key in left}
    if not split:
        return {}
    quantity, knapsack = accepted["quantity"], accepted["knapsack"]
    placed = [round(sum(quantity[row] for row in rows), 9) for rows in split.values()]
    table: Columns = {
        "family": [family for family, _ in split],
        "order": [order for _, order in split],
        "quantity": [made + left.get(key, 0) for key, made in zip(split, placed, strict=True)],
        "placed": placed,
    }
    for column in ("due", "lateness"):
        if column in accepted:
            table[column] = [
                max((accepted[column][row] for row in rows), key=_latest) for rows in split.values()
            ]
    table["places"] = [
        "; ".join(f"{quantity[row]:,.10g} in {knapsack[row]}" for row in rows) for rows in split.values()
    ]
    return table


def period_text(period: Any) -> str:
    """A cell of the column "period" or "due" as people write it."""
    return day_text(period) if isinstance(period, date) else str(period)


def _latest(cell: Any) -> tuple[bool, Any]:
    return cell is not None, cell


def _with_setups(plan: Plan, accepted: Columns, places: np.ndarray) -> Columns:
    """The table with a column "changeover_weight" before "weight"."""
    instance, setup_weights = plan.instance, setup_weights_of(plan.instance, plan.setups)
    family = np.array([instance.family_index(name) for name in accepted["family"]], int)
    first = (np.diff(places, prepend=-1) != 0) | (np.diff(family, prepend=-1) != 0)
    setups = np.where(first, setup_weights[family, places], np.nan)
    columns = list(accepted.items())
    columns.insert(list(accepted).index("weight"), ("changeover_weight", setups.tolist()))
    return dict(columns)
