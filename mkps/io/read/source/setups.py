"""The setups of an instance's families, from whichever tables give them."""

from collections.abc import Sequence

import numpy as np

from mkps.errors import listed, shorten
from mkps.io.names import Names
from mkps.io.read.findings import Log
from mkps.io.read.roles import Role
from mkps.io.read.rows.table import Typed
from mkps.io.read.source.facts import FactGrid
from mkps.io.read.source.orders import Keyed
from mkps.model.amounts import Flags, Floats, Ints


def _some(names: Names, chosen: Flags) -> str:
    return listed([names[code] for code in np.flatnonzero(chosen).tolist()])


def add_by_family(facts: FactGrid, rows: Keyed, column: Typed, owner: Ints, knapsacks: Names) -> None:
    """``owner`` is each row's product or family. What a table of knapsacks gives holds for all of them."""
    counts = (owner >= 0) | (rows.table.kind == "knapsacks")
    facts.add(rows.table, column, facts.cells(owner, rows.places(column, knapsacks), counts))


def setups(
    role: Role, tables: Sequence[Keyed], families: Names, knapsacks: Names, wanted: Flags, log: Log
) -> Floats:
    """The setup weights or costs [family, knapsack], NaN where the family cannot run.

    ``wanted`` marks where some order of the family could go.
    """
    if not (columns := [(rows, column) for rows in tables for column in rows.table.all(role)]):
        return np.zeros(wanted.shape)
    facts, what = FactGrid(role, families.all(), knapsacks.all()), role.replace("_", " ")
    for rows, column in columns:
        add_by_family(facts, rows, column, rows.family, knapsacks)
    typed, is_typed = facts.values.reshape(facts.shape), facts.answered.reshape(facts.shape)
    values, answered = typed[:-1, :-1], is_typed[:-1, :-1]
    for general in (np.s_[:-1, -1:], np.s_[-1:, :-1]):  # the family's in all knapsacks, then the knapsack's
        values, answered = np.where(answered, values, typed[general]), answered | is_typed[general]

    table, column = columns[0][0].table, columns[0][1]
    given = np.asarray(answered.any(axis=1))
    if not given.all():
        table.notice(column, f"Empty for {_some(families, ~given)}: taken as 0.")
        values[~given], answered[~given] = 0, True
    gaps = ~answered & wanted
    if (table.kind == "orders" or role == "setup_weight") and not any(other.knapsack for _, other in columns):
        lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
        barred = (answered & np.isnan(values)).any(axis=1)
        alike = np.where(barred, np.isnan(lowest), lowest == highest)
        if role == "setup_cost" and (once := alike & gaps.any(axis=1)).any():
            message = f"Typed once for {_some(families, once)}: taken as the same in every knapsack."
            table.notice(column, message)
        values[alike] = lowest[alike, None]
        pairs = np.argwhere(gaps & ~alike[:, None]).tolist()
        mend = "Fill it in" + (", or write n/a." if role == "setup_cost" else ".")
        missing = (table.about(column, f"The {facts.describe(*pair)} is missing.", mend) for pair in pairs)
        log.many_problems(missing, len(pairs))
    elif gaps.any():
        for t in np.flatnonzero(gaps.any(axis=0) & ~answered[given].any(axis=0)).tolist():
            mend = f'Add a column "{what} {knapsacks[t]}", or check the spelling of the name.'
            table.problem(None, f"No family has a {what} for {shorten(knapsacks[t])}.", mend)
        message = f"The {facts.describe(*np.argwhere(gaps)[0])} is empty, so the family cannot run there."
        log.notice(table.about(None, message, "Write 0 if it can."), int(gaps.sum()))
    return values
