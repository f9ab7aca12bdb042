"""Capacities that are given beside the files."""

from collections.abc import Mapping, Sequence

import numpy as np

from mkps.charts.numbers import counted
from mkps.io.names import Names
from mkps.io.read.cells.grid import typed_grid
from mkps.io.read.findings import Finding, ReadOptions, listed, refusal
from mkps.io.read.instance.values import GIVEN
from mkps.io.read.tables.headings import Heading
from mkps.io.read.tables.table import Field, Table


def given_names(options: ReadOptions) -> list[str]:
    return list(map(str, options.capacity)) if isinstance(options.capacity, Mapping) else []


def given_table(options: ReadOptions) -> Table:
    """The values as a table, so that they may have units and decimal commas as cells do."""
    values = options.capacity.values() if isinstance(options.capacity, Mapping) else options.capacity
    grid = typed_grid(GIVEN, None, [[str(value), "-"] for value in (*values, "")])
    grid.decimal_point, grid.numbered = True, False
    fields = [Field("", 0, Heading(), "capacity"), Field("", 1, Heading(), "knapsack")]
    return Table(grid, 0, fields, np.arange(len(values)), kind="knapsacks")


def given_knapsacks(table: Table, names: Sequence[str], knapsacks: Names) -> list[int]:
    """The knapsack of each value. Where the files name no knapsack, each value makes one."""
    count, known = len(table.rows), knapsacks.all()
    if not known:
        names = names or [f"Knapsack {number + 1}" for number in range(count)]
        return [knapsacks.add(name) for name in names]
    if names:
        codes = {name: known.index(name) if name in known else knapsacks.find(name) for name in names}
        if strangers := [name for name, code in codes.items() if code is None]:
            raise refusal(
                Finding(
                    f"There is no knapsack {listed(strangers)}.", GIVEN, mend=f"Choose from {listed(known)}."
                )
            )
        return [code for code in codes.values() if code is not None]
    if count not in (1, len(known)):
        message = f"There are {count} values for {counted(len(known), 'knapsack')}: {listed(known)}."
        raise refusal(Finding(message, GIVEN, mend="Give one value for all, one for each, or NAME=VALUE."))
    table.keep(np.arange(len(known)) % count)
    return list(range(len(known)))
