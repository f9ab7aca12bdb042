"""Capacities that are given beside the files."""

from collections.abc import Mapping, Sequence

import numpy as np

from mkps.charts.numbers import counted
from mkps.errors import listed
from mkps.io.names import Names, knapsack_key
from mkps.io.read.cells.grid import typed_grid
from mkps.io.read.findings import Log, ReadOptions, located, refusal
from mkps.io.read.rows.values import GIVEN
from mkps.io.read.tables.headings import Heading
from mkps.io.read.tables.numbers import CLOCK
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.units import HOURS


def given_names(options: ReadOptions) -> list[str]:
    return list(map(str, options.capacity)) if isinstance(options.capacity, Mapping) else []


def given_table(options: ReadOptions) -> Table:
    """The values as a table, so that they may have units and decimal commas as cells do."""
    values = options.capacity.values() if isinstance(options.capacity, Mapping) else options.capacity
    grid = typed_grid(GIVEN, None, [[str(value), "-"] for value in (*values, "")])
    grid.decimal_point, grid.numbered = True, False
    fields = [Field("", 0, Heading(), "capacity"), Field("", 1, Heading("knapsack"), "knapsack")]
    return Table(grid, 0, fields, np.arange(len(values)), kind="knapsacks")


def replaces_all(tables: Sequence[Table], options: ReadOptions) -> bool:
    """Whether the option gives a capacity for every knapsack that the files name."""
    names = set(map(knapsack_key, given_names(options)))
    named = [table.keys(column) for table in tables for column in table.all("knapsack")]
    named += [
        {knapsack_key(column.knapsack)} for table in tables for column in table.fields if column.knapsack
    ]
    return bool(options.capacity) and (not names or names >= set().union(*named))


def overrule_capacities(tables: Sequence[Table], given: Table, options: ReadOptions, log: Log) -> None:
    """Zero the files' capacities that the option replaces, so that no fault in them is reported.

    A value of the option without a unit takes theirs, unless the weights show that it is another measure.
    """
    names, everywhere = set(map(knapsack_key, given_names(options))), replaces_all(tables, options)
    weights = [
        column.heading.unit for table in tables for column in table.all("weight") if column.heading.unit
    ]
    for table in tables if options.capacity else ():
        for column in table.all("capacity"):
            keys = [column.knapsack] * len(table.rows) if column.knapsack else table.names("knapsack")
            rows = ~np.isnan(column.values) & np.array(
                [everywhere or knapsack_key(key) in names for key in keys], bool
            )
            unit = column.heading.unit or next((unit for unit, _ in column.units if unit), None)
            if rows.any() and unit and all(unit.measures & other.measures for other in weights):
                given.fields[0].rename(unit=HOURS if unit == CLOCK else unit)
            table.remark(log, rows, column, "The capacity that was given replaces this one.")
            column.values[rows] = 0
            for count in table.all("shifts") if column.heading.basis in ("shift", "day") else ():
                count.values[rows] = np.nan  # what is given is the whole, and not one shift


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
                located(
                    f"There is no knapsack {listed(strangers)}.", GIVEN, mend=f"Choose from {listed(known)}."
                )
            )
        return [code for code in codes.values() if code is not None]
    if count not in (1, len(known)):
        message = f"There are {count} values for {counted(len(known), 'knapsack')}: {listed(known)}."
        raise refusal(located(message, GIVEN, mend="Give one value for all, one for each, or NAME=VALUE."))
    table.keep(np.arange(len(known)) % count)
    return list(range(len(known)))
