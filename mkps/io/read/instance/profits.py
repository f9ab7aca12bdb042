"""Each order's profit in each knapsack."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mkps.amounts import Floats, Ints
from mkps.io.names import Names, name_key
from mkps.io.read.findings import Log
from mkps.io.read.instance.orders import Orders, Rows, first_rows
from mkps.io.read.instance.values import BARRED


def profits(blocks: Sequence[Orders], parts: Sequence[Rows], knapsacks: Names, log: Log) -> Floats:
    """[order, knapsack], NaN where the order cannot go."""
    counts = [len(orders.names) for orders in blocks]
    profit = np.full((sum(counts), len(knapsacks)), np.nan)
    shares = np.split(profit, np.cumsum(counts)[:-1])
    for orders, share in zip(blocks, shares, strict=True):
        _fill(share, orders.rows, orders.of_row, knapsacks, log)
    for rows in parts:
        if rows.table.kind == "profits":
            _fill(profit, rows, _looked_up(rows, blocks, log), knapsacks, log)
    for orders, share in zip(blocks, shares, strict=True):
        message = "The order has no profit in any knapsack, so it cannot be accepted."
        orders.rows.table.remark(log, first_rows(orders, np.isnan(share).all(axis=1)), None, message)
    return profit


def _fill(profit: Floats, rows: Rows, of_row: Ints, knapsacks: Names, log: Log) -> None:
    table, usable = rows.table, of_row >= 0
    orders, columns = of_row[usable], table.all("profit")
    for column in sorted(columns, key=lambda column: bool(column.knapsack)):
        values = np.where(column.values == BARRED, np.nan, column.values)[usable]
        empty = usable & np.isnan(column.values)
        if column.knapsack:
            profit[orders, knapsacks.add(column.knapsack)] = values
            message = "The cell is empty or holds an error such as #N/A, so the order cannot go there."
            table.remark(
                log, empty & table.grid.errors_look_empty, column, message, "Check it, or save as .xlsx."
            )
        elif not table.one("knapsack"):
            mend = "Fill it in, or write n/a if the order can go nowhere."
            table.refuse(log, empty & (len(columns) == 1), column, "The profit is missing.", mend)
            profit[orders] = values[:, None]
        elif empty.sum() >= len(profit) / 2 and np.bincount(of_row[usable & ~empty]).max(initial=0) == 1:
            message = (
                "The profit is empty: that could mean the same as above, or that the order cannot go there."
            )
            log.problem(table.at(int(empty.argmax()), column, message, "Fill in such cells, or write n/a."))
        else:
            table.remark(log, empty, column, "The profit is empty, so the order cannot go in this knapsack.")
            profit[orders, rows.knapsack[usable]] = values


def _looked_up(rows: Rows, blocks: Sequence[Orders], log: Log) -> Ints:
    """The order that each row of a separate table of profits is about."""
    table, column = rows.table, rows.table.one("order")
    keys = [
        (family if table.one("family") else -1, name_key(name))
        for orders in blocks
        for family, name in zip(orders.family.tolist(), orders.names, strict=True)
    ]
    uses, position = Counter(keys), {key: j for j, key in enumerate(keys)}
    asked = zip(rows.family.tolist(), map(name_key, table.names("order")), strict=True)
    found = np.array([position[key] if uses[key] == 1 else -1 for key in asked], np.int64)
    table.refuse(log, found < 0, column, "{} names no order, or several.", "Check it against the orders.")
    again = found >= 0
    again[np.unique(np.column_stack([found, rows.knapsack]), axis=0, return_index=True)[1]] = False
    table.refuse(log, again, column, "{} has a profit above already.", "Keep one row.")
    return found
