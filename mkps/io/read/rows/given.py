"""Capacities that are given beside the files."""

from collections.abc import Mapping, Sequence

import numpy as np

from mkps.errors import listed
from mkps.io.names import Names, knapsack_key, literal, name_in
from mkps.io.read.cells.grid import typed_grid
from mkps.io.read.findings import Log, refusal
from mkps.io.read.mapping import MappedColumn, MappedTable
from mkps.io.read.options import ReadOptions
from mkps.io.read.rows.table import Rows
from mkps.io.read.rows.values import GIVEN
from mkps.io.read.tables.headings import Heading
from mkps.io.read.tables.known import given_names, replaces_all
from mkps.io.read.tables.numbers import CLOCK
from mkps.io.read.tables.table import columns_with
from mkps.io.read.tables.units import HOURS
from mkps.wording.numbers import counted


def given_table(options: ReadOptions, log: Log) -> Rows:
    """The values as a table, so that they may have units and decimal commas as cells do."""
    values = options.capacity.values() if isinstance(options.capacity, Mapping) else options.capacity
    grid = typed_grid(GIVEN, None, [[str(value), "-"] for value in (*values, "")])
    grid.decimal_point, grid.numbered = True, False
    columns = MappedColumn("", 0, Heading(), "capacity"), MappedColumn("", 1, Heading("knapsack"), "knapsack")
    return Rows.of(MappedTable(grid, 0, columns, np.arange(len(values)), "knapsacks"), log)


def keep_spellings(kept: Sequence[str], names: Names) -> list[int]:
    """Add these names so that no spelling in a new file takes their place. Returns their numbers."""
    return [
        names.add(name if name_in(name) == name and names.find(name) is None else literal(name), 1 << 40)
        for name in kept
    ]


def overrule_capacities(tables: Sequence[Rows], given: Rows, options: ReadOptions) -> None:
    """Zero the files' capacities that the option replaces, so that no fault in them is reported.

    A value of the option without a unit takes theirs, unless the weights show that it is another measure.
    """
    names, everywhere = set(map(knapsack_key, given_names(options))), replaces_all(tables, options)
    weights = [column.unit for column in columns_with(tables, "weight") if column.unit]
    for table in tables if options.capacity else ():
        for column in table.all("capacity"):
            keys = [column.knapsack] * len(table.rows) if column.knapsack else table.names("knapsack")
            rows = ~column.empty & np.array([everywhere or knapsack_key(key) in names for key in keys], bool)
            unit = column.unit or next((unit for unit, _ in column.units if unit), None)
            if rows.any() and unit and all(unit.measures & other.measures for other in weights):
                given.fields[0].unit = HOURS if unit == CLOCK else unit
            table.remark(rows, column, "The capacity that was given replaces this one.")
            column.put(rows, 0)
            for count in table.all("shifts") if column.heading.is_for_part else ():
                count.put(rows, np.nan)  # what is given is the whole, and not one shift


def given_knapsacks(table: Rows, names: Sequence[str], knapsacks: Names) -> list[int]:
    """The knapsack of each value. Where the files name no knapsack, each value makes one."""
    count, known = len(table.rows), knapsacks.all()
    if not known:
        names = names or [f"Knapsack {number + 1}" for number in range(count)]
        return [knapsacks.add(name) for name in names]
    if names:
        codes = {name: known.index(name) if name in known else knapsacks.find(name) for name in names}
        if strangers := [name for name, code in codes.items() if code is None]:
            mend = f"Choose from {listed(known)}."
            raise refusal(f"There is no knapsack {listed(strangers)}.", GIVEN, mend=mend)
        return [code for code in codes.values() if code is not None]
    if count not in (1, len(known)):
        message = f"There are {count} values for {counted(len(known), 'knapsack')}: {listed(known)}."
        raise refusal(message, GIVEN, mend="Give one value for all, one for each, or NAME=VALUE.")
    table.keep(np.arange(len(known)) % count)
    return list(range(len(known)))
