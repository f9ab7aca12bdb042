"""From the rows of a table to orders: whose each row is, and which rows are one order."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from mkps.errors import shorten
from mkps.io.names import Names, name_in, name_key, numbered_apart
from mkps.io.read.declared import OWN_HEADERS
from mkps.io.read.findings import located
from mkps.io.read.roles import PER_KNAPSACK_ROLES, Role
from mkps.io.read.rows.notes import DITTO_MARKS
from mkps.io.read.rows.table import Rows, Typed
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.limits import MAX_FAMILIES, check_size


@dataclass
class Keyed:
    """A table with each row's family, knapsack and period as a number, or -1."""

    table: Rows
    family: Ints
    knapsack: Ints
    is_order: Flags  # a row without an order may still give a family's setups or a capacity
    period: Ints  # in an order book, where a knapsack column names machines

    def places(self, column: Typed, knapsacks: Names) -> Ints:
        """The knapsack that each of the column's values is for, or -1 where it is for all."""
        return np.full(len(self.family), knapsacks.add(column.knapsack)) if column.knapsack else self.knapsack


@dataclass
class Orders:
    """The orders of one table."""

    rows: Keyed
    of_row: Ints  # -1 for a row that is no order
    first: Ints  # each order's first row
    names: list[str]

    @property
    def family(self) -> Ints:
        return self.rows.family[self.first]


def identify(table: Rows, families: Names, knapsacks: Names, by_product: bool = False) -> Keyed:
    """``by_product`` makes the product stand for the family of each order that names none."""
    is_order = table.filled(*table.all("order", "weight", "profit", "quantity")) & table.active
    for role in (*PER_KNAPSACK_ROLES, "piece_time", "allowed"):
        for own in table.all(role):
            knapsacks.add(own.knapsack)
    knapsack = knapsacks.add_all(table.names("knapsack"))
    cells = _without_ditto_marks(table)
    if table.headings:
        cells = _with_headings(table, cells)
    elif table.one("product") and table.kind == "families":
        cells = table.names("product")
    elif table.one("product") and (by_product or not table.one("family")):
        cells = [family or product for family, product in zip(cells, table.names("product"), strict=True)]
    elif table.kind == "orders" and not table.one("family"):
        if not by_product:
            table.notice(None, "No column gives the family, so each order is a family of its own.")
        cells = [name or f"row {row + 1}" for name, row in zip(table.names("order"), table.rows, strict=True)]
    if (count := len(set(cells))) > 2 * MAX_FAMILIES:  # surely too many, whatever their spelling
        check_size(len(knapsacks), count, 0)
    rows = Keyed(table, families.add_all(cells), knapsack, is_order, np.full(len(cells), -1))
    if table.kind == "orders":
        _fill_family(rows)
    elif table.kind == "families" and table.one("knapsack"):
        rows.family = filled_down(rows.family)
    if table.kind in ("orders", "families"):
        lacking = (rows.family < 0) & (is_order | (table.kind == "families"))
        message = f"The {table.key.role if table.key else 'family'} is missing."
        table.refuse(lacking, table.key, message, "Fill it in.")
    if column := table.one("knapsack"):
        _fill_knapsack(rows)
        wanted = is_order if table.kind in ("orders", "details") else table.filled(*table.all("capacity"))
        if column.texts is not None:  # "any" has become an empty cell
            wanted = wanted & ~table.grid.filled[table.rows, column.position]
        if table.kind == "knapsacks" and by_product:
            wanted = wanted & ~table.filled(*table.all("period"))
        mend = "Fill it in. An order that may go in several has a row for each."
        table.refuse(wanted & (rows.knapsack < 0), column, "The knapsack is missing.", mend)
    return rows


def filled_down(codes: Ints) -> Ints:
    return codes[np.maximum.accumulate(np.where(codes >= 0, np.arange(len(codes)), 0))]


def _without_ditto_marks(table: Rows) -> list[str]:
    cells = table.names("family")
    if not DITTO_MARKS.isdisjoint(cells):
        marked = np.array([cell in DITTO_MARKS for cell in cells])
        table.remark(marked, table.one("family"), "A ditto mark was read as the family above.")
        for index in np.flatnonzero(marked).tolist():
            cells[index] = cells[index - 1] if index else ""
    return cells


def _with_headings(table: Rows, cells: list[str]) -> list[str]:
    starts = sorted(table.headings)
    above = np.searchsorted(starts, table.rows).tolist()
    fresh = np.diff(above, prepend=0).tolist()
    return [
        cell or (table.headings[starts[at - 1]] if new else "")
        for cell, at, new in zip(cells, above, fresh, strict=True)
    ]


def _fill_family(rows: Keyed) -> None:
    """An empty cell continues the family above, unless the table's habit is to repeat the family."""
    table, codes = rows.table, rows.family
    empty = (codes < 0) & rows.is_order
    if not empty.any():
        return
    repeats = int(((codes[1:] == codes[:-1]) & (codes[1:] >= 0)).sum())
    if empty.sum() <= repeats:
        names = table.names("order")
        empty[1:] &= [bool(name) and name == above for above, name in itertools.pairwise(names)]
    rows.family = np.where(empty, filled_down(codes), codes)
    message = "The family is empty and was taken from the row above."
    table.remark(empty & (rows.family >= 0), table.one("family"), message)


def _fill_knapsack(rows: Keyed) -> None:
    """Only where the table is a block for each knapsack: it leads the row, or orders come again in each."""
    table, codes = rows.table, rows.knapsack
    empty = (codes < 0) & rows.is_order
    if table.kind == "knapsacks" and table.one("period") and table.fields[0].role == "knapsack":
        rows.knapsack = filled_down(codes)  # each machine is typed once, above its periods
    if not empty.any() or empty.sum() < (codes >= 0).sum() or table.all("knapsack")[0].texts is not None:
        return
    filled, names = filled_down(codes), table.names("order")
    leads = table.fields[0].role == "knapsack"
    if leads or len(set(zip(names, filled.tolist(), strict=True))) > 1.25 * len(set(names)):
        rows.knapsack = filled
        table.remark(empty, table.one("knapsack"), "The knapsack is empty and was taken from the row above.")


def gather(rows: Keyed) -> Orders:
    table = rows.table
    cells, column = table.names("order"), table.one("order")
    usable = rows.is_order & (rows.family >= 0)
    nameless = usable & ~table.filled(*table.all("order"))
    if table.all("knapsack") or ((rows.period >= 0).any() and table.one("capacity")):
        codes = _codes(cells)
        codes = filled_down(np.where(nameless, -1, codes))
        table.refuse(nameless & (codes < 0), column, "The order's name is missing.", "Fill it in.")
        table.remark(nameless, column, "The order's name is empty and was taken from the row above.")
        for index in np.flatnonzero(nameless[1:]).tolist():
            cells[index + 1] = cells[index]
        usable &= codes >= 0
        owners = _renumbered(rows.family * (len(cells) + 1) + codes, usable)
        if table.one("product"):
            named = table.filled(*table.all("product"))
            products = filled_down(np.where(named, _codes(table.names("product")), -1))
            owners = _renumbered(owners * (len(cells) + 2) + products + 1, usable)
        of_row = _order_lines(rows, owners)
    else:
        table.remark(nameless, column, "The order has no name, so it is named after its row.")
        for index in np.flatnonzero(nameless).tolist():
            cells[index] = f"row {table.rows[index] + 1}"
        of_row = np.where(usable, usable.cumsum() - 1, -1)
    numbers, first = np.unique(of_row, return_index=True)
    first = first[numbers >= 0]
    return Orders(rows, of_row, first, [name_in(cells[index]) for index in first.tolist()])


def _codes(cells: list[str]) -> Ints:
    keys: dict[str, int] = {}
    codes = {cell: keys.setdefault(name_key(cell), len(keys)) for cell in dict.fromkeys(cells)}
    return np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))


def _renumbered(keys: Ints, usable: Flags) -> Ints:
    """0, 1, 2... for the distinct keys in the order in which they first come, and -1 where not usable."""
    _, first, inverse = np.unique(keys[usable], return_index=True, return_inverse=True)
    numbers = np.full(len(keys), -1)
    numbers[usable] = first.argsort().argsort()[inverse]
    return numbers


def _order_lines(rows: Keyed, of_row: Ints) -> Ints:
    """Splits an order number that stands for several lines: it then has several rows for one knapsack."""
    table, usable, count = rows.table, of_row >= 0, len(of_row)
    sizes = table.all("weight") or table.all("quantity")
    weight = sizes[0].values if sizes else np.zeros(count)
    heaviest = np.full(count + 1, np.nan)
    np.fmax.at(heaviest, of_row, weight)
    uneven = np.isin(of_row, of_row[weight < heaviest[of_row]])
    for column in table.all("extra") if uneven.any() else ():
        if column.heading.role in ("position", "order", "knapsack") and not column.names_periods:
            position = _codes(table.cells(column).tolist()) + 1
            of_row = _renumbered(of_row * (count + 2) + position * uneven, usable)
            break
    place = rows.knapsack * (rows.period.max(initial=0) + 2) + rows.period + 1
    place -= place.min(initial=0)
    pairs = of_row * (place.max(initial=0) + 1) + place
    _, inverse, uses = np.unique(pairs, return_inverse=True, return_counts=True)
    several = usable & np.isin(of_row, of_row[uses[inverse] > 1])
    if not several.any():
        return of_row
    # Where weights differ by knapsack they cannot tell an order's lines apart, and the rows' sequence must.
    if table.one("weight") and (
        uneven[usable & ~several].any() or _differ_by_place(weight[several], place[several])
    ):
        weight = np.zeros(count)
    keys, seen = of_row.copy(), Counter[tuple[int, float, int]]()
    lines: dict[tuple[int, float, int], int] = {}
    latest: dict[int, float] = {}
    for index in np.flatnonzero(several).tolist():
        order, knapsack = int(of_row[index]), int(place[index])
        size = latest[order] = latest.get(order, -1) if np.isnan(weight[index]) else float(weight[index])
        seen[order, size, knapsack] += 1
        keys[index] = count + lines.setdefault((order, size, seen[order, size, knapsack]), len(lines))
    return _renumbered(keys, usable)


def _differ_by_place(weight: Floats, place: Ints) -> bool:
    """Whether several knapsacks have equally many of these rows, but not the same weights in them."""
    places, counts = np.unique(place, return_counts=True)
    if len(places) < 2 or len(set(counts.tolist())) > 1 or np.isnan(weight).any():
        return False
    by_place = weight[np.lexsort((weight, place))].reshape(len(places), -1)
    return bool((by_place != by_place[0]).any())


def first_rows(orders: Orders, chosen: Flags) -> Flags:
    rows = np.zeros(len(orders.of_row), bool)
    rows[orders.first[chosen]] = True
    return rows


def distinct_names(blocks: Sequence[Orders], family_of: Ints) -> list[str]:
    """The orders' names, numbered apart where one comes again in its family."""
    typed = [name for orders in blocks for name in orders.names]
    if len(set(typed)) == len(typed):
        return typed
    names, start = numbered_apart(typed, family_of.tolist()), 0
    for orders in blocks:
        table, own = orders.rows.table, names[start : start + len(orders.names)]
        renamed = np.array([old != new for old, new in zip(orders.names, own, strict=True)], bool)
        if renamed.any():
            message = "{} comes again in its family. Each line is an order, and this one is called "
            message += f"{shorten(own[renamed.argmax()])}."
            mend = "Delete it if it is a copy."
            table.remark(first_rows(orders, renamed), table.one("order"), message, mend)
        start += len(own)
    spread = Counter(name for name, _ in set(zip(typed, family_of.tolist(), strict=True)))
    if shared := [name for name, count in spread.items() if count > 1]:
        message = (
            f"The order name {shorten(min(shared))} is in several families: each is an order of its own."
        )
        blocks[0].rows.table.log.notice(located(message, blocks[0].rows.table.grid.file), len(shared))
    return names


def extras(blocks: Iterable[Orders], roles: Sequence[Role]) -> dict[str, list[str]]:
    """The columns with these roles, with each order's first value."""
    found: dict[str, list[str]] = {}
    count = 0
    for orders in blocks:
        table = orders.rows.table
        columns = [c for c in table.all(*roles) if c.role == "extra" or c.header not in OWN_HEADERS]
        headers = numbered_apart([name_in(column.header) for column in columns], [0] * len(columns))
        for header, column in zip(headers, columns, strict=True):
            cells, given = table.cells(column), np.flatnonzero(table.filled(column) & (orders.of_row >= 0))
            source = orders.first.copy()
            source[orders.of_row[given[::-1]]] = given[::-1]
            own = cells[source]
            if len(given) > len(source):
                differs = np.zeros(len(cells), bool)
                differs[given] = cells[given] != own[orders.of_row[given]]
                table.remark(differs, column, "{} differs from the order's first row, which is what is kept.")
            values = found.setdefault(header, [])
            values += [""] * (count - len(values)) + list(map(name_in, own.tolist()))
        count += len(orders.names)
    return {header: values + [""] * (count - len(values)) for header, values in found.items()}
