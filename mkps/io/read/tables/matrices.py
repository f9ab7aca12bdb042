"""Tables with names across the top, turned into the lists that the other steps read."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mkps.book.dates import read_dates
from mkps.io.names import knapsack_key
from mkps.io.read.roles import VALUE_ROLES
from mkps.io.read.tables.days import is_date, range_end
from mkps.io.read.tables.headings import Heading
from mkps.io.read.tables.kinds import lists_orders, made_columns
from mkps.io.read.tables.known import Known, machine_keys, made_keys
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import CELL_WORDS, PLAIN, USUAL, fold


def straighten(tables: Sequence[Table], known: Known) -> list[Table]:
    """Each table as it is, or as the tables that it stands for."""
    made, machines = made_keys(tables) | known.made, machine_keys(tables) | known.knapsacks
    has_orders = any(map(_holds_orders, tables))
    return [part for table in tables for part in _parts(table, made, machines, has_orders)]


def _holds_orders(table: Table) -> bool:
    """Due dates alone may stand down the side of a matrix of demand."""
    is_priced = any(column.heading.basis != "piece" for column in table.offers("profit"))
    is_matrix = (
        [column for column in table.fields if column.heading.role] == table.offers("due") == table.fields[:1]
    )
    return (lists_orders(table) and not is_matrix) or bool(is_priced and table.offers("weight"))


def _parts(table: Table, made: set[str], machines: set[str], has_orders: bool) -> list[Table]:
    if (lists_orders(table) and table.fields[0] not in table.offers("due")) or not len(table.rows):
        return [table]
    places = table.offers("knapsack")
    unknown = [column for column in table.fields if not column.heading.role]
    products = [column for column in table.fields[1:] if knapsack_key(column.header) in made]
    if made_columns(table):
        periods = _period_columns(table, unknown)
        per_piece = all(column.heading.basis == "piece" for column in table.offers(*VALUE_ROLES))
        if periods and per_piece and not has_orders and not places:
            return [_demand(table, periods, Heading("due", PLAIN))]
    elif products and not has_orders and _is_dated(table):
        return [_demand_by_date(table, products)]
    elif any(not column.names_periods for column in places):
        machine = next(column for column in places if not column.names_periods)
        if families := [column for column in unknown if knapsack_key(column.header) in made]:
            table.fields = [column for column in table.fields if column not in families]
            turned = _transposed(table, machine, families)
            return [turned, table] if len(table.fields) > 1 else [turned]
        if len(places) == 1 and (periods := _period_columns(table, unknown + table.offers("capacity"))):
            return [unpivoted(table, periods, Heading("knapsack", USUAL, sense="period"), "capacity")]
    elif places and not any(not column.heading.rest for column in table.offers("capacity", "weight")):
        own = [column for column in table.offers("capacity", "weight") if column.heading.rest]
        named = [column for column in unknown if knapsack_key(column.header) in machines]
        columns = own or named or [column for column in unknown if table.holds_numbers(column)]
        if named or len(columns) > 1:
            return [unpivoted(table, columns, Heading("knapsack", USUAL, sense="machine"), "capacity")]
    return [table]


def _name_of(column: Field) -> str:
    return column.heading.rest or column.header


def _period_columns(table: Table, columns: list[Field]) -> list[Field]:
    """Those with a date or a week for a header, if there are several. A column of their totals goes."""
    names = [range_end(_name_of(column), last=True) for column in columns]
    dates, other_way = read_dates(names, day_first=True), read_dates(names, day_first=False)
    periods = [
        column
        for column, *spelled in zip(columns, dates, other_way, strict=True)
        if any(spelled) or fold(_name_of(column)) in CELL_WORDS["periods"]
    ]
    if len(periods) < 2:
        return []
    table.fields = [c for c in table.fields if fold(c.header) not in CELL_WORDS["total"]]
    return periods


def _demand(table: Table, columns: list[Field], across: Heading) -> Table:
    """Products against periods, either way round: each quantity is an order, due in its period."""
    demand = unpivoted(table, columns, across, "quantity")
    demand.rows = demand.rows[~demand.says(demand.fields[-1], ("", "0", "-"))]
    return demand


def _is_dated(table: Table) -> bool:
    return table.fields[0].names_periods or table.holds(table.fields[0], is_date)


def _demand_by_date(table: Table, products: list[Field]) -> Table:
    """A period in each row and a product in each column."""
    table.fields[0].heading = Heading("due", PLAIN)
    table.fields = [column for column in table.fields if fold(column.header) not in CELL_WORDS["total"]]
    products = [
        c for c in table.fields[1:] if c in products or (not c.heading.role and table.holds_numbers(c))
    ]
    for column in products:
        column.heading = Heading()
    return _demand(table, products, Heading("order", USUAL, sense="product"))


def unpivoted(table: Table, columns: list[Field], names: Heading, role: str) -> Table:
    """A row for each cell of ``columns``, with its column's name and its value after the other columns."""
    grid, others = table.grid, [column for column in table.fields if column not in columns]
    table.rows = table.rows[~table.says(table.fields[0], CELL_WORDS["total"])]
    rows = np.repeat(table.rows, len(columns))
    moved = np.tile([column.position for column in columns], len(table.rows))
    sources = np.column_stack([*(np.full(len(rows), column.position) for column in others), moved, moved])
    cells = grid.cells[rows[:, None], sources]
    labels = [_name_of(c) if role in ("capacity", "quantity") else c.header for c in columns]
    cells[:, -2] = labels * len(table.rows)
    numbers = None if grid.numbers is None else grid.numbers[rows[:, None], sources]
    span = f"{columns[0].header} to {columns[-1].header}"
    fields = [replace(column, position=position) for position, column in enumerate(others)]
    fields.append(Field(f"{span} (headers)", len(others), names))
    fields.append(Field(span, len(others) + 1, Heading(role, PLAIN, unit=columns[0].heading.unit)))
    long = replace(
        grid, cells=cells, numbers=numbers, lengths=None, file_rows=np.append(rows, table.header_row)
    )
    return Table(long, len(rows), fields, np.arange(len(rows)), table.log)


def _transposed(table: Table, machine: Field, families: list[Field]) -> Table:
    """Families across the top, turned so that they stand at the side and the machines across the top."""
    grid = table.grid
    area = np.ix_([table.header_row, *table.rows], [column.position for column in families])
    numbers = None if grid.numbers is None else grid.numbers[area].T
    turned = replace(grid, cells=grid.cells[area].T, numbers=numbers, lengths=None, numbered=False)
    fields = [Field(f"{families[0].header} to {families[-1].header}", 0, Heading("family", PLAIN))]
    fields += [Field(name, at, Heading()) for at, name in enumerate(table.cells(machine).tolist(), 1) if name]
    return Table(turned, 0, fields, np.arange(len(families)), table.log)
