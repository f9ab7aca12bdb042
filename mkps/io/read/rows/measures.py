"""Making the units cancel: a quantity, and the rates and values that it meets, are brought to the same pieces."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mkps.errors import listed
from mkps.io.names import name_key
from mkps.io.read.cells.grid import number_text
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.tables.headings import mentions, words_in
from mkps.io.read.tables.numbers import significant
from mkps.io.read.tables.packs import pack_in
from mkps.io.read.tables.table import advice
from mkps.io.read.tables.units import HOURS, PIECES, QUANTITY_UNITS, SIZE_UNITS, Pace, UnitOfMeasure, pace_in
from mkps.io.read.tables.vocabulary import WORDS, fold
from mkps.model.amounts import Flags, Floats

Units = list[tuple[UnitOfMeasure, Flags]]  # the rows in each unit; other rows state none
# The size of each product's pack, by what is counted and what holds it.
Packs = dict[tuple[UnitOfMeasure | None, UnitOfMeasure | None], dict[str, float]]
_PALLETS = QUANTITY_UNITS["pallets"]


class _Measured(NamedTuple):
    """A quantity, or a column of values for each piece, with what a piece is in its rows."""

    table: Rows
    column: Typed
    units: Units


def divide_into_packs(table: Rows) -> None:
    """A column with all of an order's pieces, beside its packs, gives the pieces in one."""
    for column in (column for column in table.all("pack_size") if column.heading.basis == "total"):
        packs = table.numbers("quantity")
        column.values = column.values / np.where(packs > 0, packs, np.nan)


def match_measures(tables: Sequence[Rows]) -> None:
    """Leaves each value ``per`` so much of the quantity. One in an order's row that names no unit is for that row's."""
    quantities = [_Measured(t, c, _units_of_quantity(t, c)) for t in tables for c in t.all("quantity")]
    values = [
        _Measured(table, column, _units_of_value(table, column))
        for table in tables
        for column in table.all("rate", "piece_time", "weight", "profit", "cost")
    ]
    packs, bases = _pack_sizes(tables), _bases(quantities, values)
    for table, column, units in quantities:
        sizes = _sizes(table, units, bases, packs)
        if column.heading.rest.lower() in WORDS["thousands"]:
            column.values *= 1000
            table.notice(column, "The quantities are in thousands, and were multiplied by 1000.")
        if (changed := (sizes != 1) & np.isfinite(column.values)).any():
            _convert_quantity(_Measured(table, column, units), sizes, changed, bases)
        for value in (value for value in values if value.table is table and not value.units):
            _rebase(value.column, sizes)
    for value in values if quantities else ():
        _rebase(value.column, _sizes(value.table, value.units, bases, packs))
        _check_cancels(value, quantities, packs)


def _convert_quantity(
    quantity: _Measured, sizes: Floats, changed: Flags, bases: dict[str, UnitOfMeasure]
) -> None:
    (table, column, units), first = quantity, int(changed.argmax())
    unit = next(unit for unit, rows in units if rows[first])
    typed = f"{number_text(column.values[first])} {unit.name}"
    for own in (column, *table.all("made")):
        own.values = significant(own.values * sizes)
    column.converted = table.names("order")[first], typed, bases[_measure(unit)].name
    result = f"{number_text(column.values[first])} {bases[_measure(unit)].name}"
    table.remark(changed, column, f"The quantity of {typed} was read as {result}.")


def _rebase(column: Typed, sizes: Floats) -> None:
    if (sizes != 1).any() and column.role == "rate":
        column.values = column.values * sizes
    elif (sizes != 1).any():
        column.per = column.per * sizes


def _measure(unit: UnitOfMeasure) -> str:
    return min(unit.measures)


def _bases(quantities: Sequence[_Measured], values: Sequence[_Measured]) -> dict[str, UnitOfMeasure]:
    """The unit to which each measure is brought. One that is left out stays as it is typed, since all agree on it."""
    counted = {unit for quantity in quantities for unit, _ in quantity.units}
    asked = {unit for value in values for unit, _ in value.units}
    mixed = {_measure(unit) for quantity in quantities for unit in _mixed(quantity)}
    bases = {}
    for measure in {_measure(unit) for unit in counted} & ({_measure(unit) for unit in asked} | mixed):
        own = [unit for unit in counted if _measure(unit) == measure]
        wanted = [unit for unit in own if unit in asked]
        bases[measure] = (
            PIECES if measure in ("pieces", "packs") else min(wanted or own, key=lambda u: u.size)
        )
    measures = {_measure(unit) for unit in counted | asked} | ({"pieces"} if not counted else set())
    if {"pieces", "packs"} <= measures or len([unit for unit in counted if _measure(unit) == "pieces"]) > 1:
        bases |= {"pieces": PIECES, "packs": PIECES}
    else:
        bases.pop("packs", None)
    has_packs = any(value.table.one("pack_size") for value in (*values, *quantities))
    return bases if counted or PIECES in asked or has_packs else {}


def _mixed(quantity: _Measured) -> set[UnitOfMeasure]:
    """The units of the products that are ordered in several."""
    if len(quantity.units) < 2 or quantity.table.key is None:
        return set()
    products = quantity.table.cells(quantity.table.key)
    named = {unit: set(products[rows].tolist()) for unit, rows in quantity.units}
    return {unit for unit in named for other in named if other != unit and named[unit] & named[other]}


def _pack_sizes(tables: Sequence[Rows]) -> Packs:
    packs: Packs = {}
    for table in tables:
        for column in table.all("pack_size") if table.key else ():
            sizes = zip(
                table.names(table.key.role if table.key else "product"), column.values.tolist(), strict=True
            )
            packs.setdefault(pack_in(column.header), {}).update(
                (name_key(name), n) for name, n in sizes if n > 0
            )
    return packs


def _in_packs(table: Rows, unit: UnitOfMeasure, packs: Packs, depth: int = 3) -> Floats:
    """Each row's pieces in a pack, by its unit, its own columns or its product. NaN where none says.

    Exports call one pack a box here and a case there, but a pallet is never either.
    """
    sizes = np.full(len(table.rows), unit.size if unit.size != 1 else np.nan)  # as in "Box of 24"
    given = [(pack_in(column.header), column.values) for column in table.all("pack_size")]
    if table.key and packs:
        names = list(map(name_key, table.cells(table.key).tolist()))
        given += [(pack, np.array([own.get(name, np.nan) for name in names])) for pack, own in packs.items()]
    for (inner, outer), counts in sorted(given, key=lambda pair: pair[0][1] != unit) if depth else ():
        if outer is None or unit == PIECES or (outer == _PALLETS) == (unit == _PALLETS):
            each = 1 if inner in (None, PIECES) else _in_packs(table, inner or PIECES, packs, depth - 1)
            sizes = np.where(np.isnan(sizes) & (counts > 0), counts * each, sizes)
    return sizes


def _sizes(table: Rows, units: Units, bases: dict[str, UnitOfMeasure], packs: Packs) -> Floats:
    """For each row, how much of its measure's base unit its own unit is."""
    sizes = np.ones(len(table.rows))
    for unit, rows in units:
        if (measure := _measure(unit)) == "packs" and measure in bases:
            sizes[rows] = np.nan_to_num(_in_packs(table, unit, packs), nan=1)[rows]
        elif measure in bases:
            sizes[rows] = unit.size / bases[measure].size
    return sizes


def _check_cancels(value: _Measured, quantities: Sequence[_Measured], packs: Packs) -> None:
    """Say where a value is for another measure than the quantity, and nothing converts one to the other."""
    table, column, units = value
    stated = column.heading.measure
    mend = "Give both in one measure, or add a column with the pieces in each."
    is_timed = column.role in ("rate", "piece_time")
    if not any(quantity.units for quantity in quantities):
        if stated and not (_measure(stated) == "packs" and packs):
            report = table.warn if _measure(stated) == "pieces" else table.notice  # they are likelier pieces
            mend = 'If they are not, add their unit to the header, as in "Quantity (pcs)".'
            report(column, f"The quantities have no unit: taken as {stated.name}.", mend)
        return
    is_bare = all(unit == PIECES for unit, _ in units) and not mentions(column.header, "piece")
    for quantity in quantities if is_bare and is_timed and table.kind != "orders" else ():
        sizes = Counter(
            _measure(unit) for unit, _ in quantity.units if _measure(unit) not in ("pieces", "packs")
        )
        if mixed := [unit.name for unit, _ in quantity.units if sizes[_measure(unit)] > 1]:
            message = (
                f"The quantities are in {listed(mixed)}, and {column.header} does not say which it is for."
            )
            source = quantity.table.one("quantity_unit") or quantity.column
            quantity.table.warn(source, message, "Add the unit to that header.")
    wanted = {_measure(unit) for unit, _ in units}
    for quantity, (unit, rows) in ((own, pair) for own in quantities for pair in own.units if wanted):
        sized = {_measure(unit), *wanted} <= {"pieces", "packs"}
        if _measure(unit) in wanted or (
            sized
            and not np.isnan(_in_packs(quantity.table, unit, packs)[rows]).any()
            and (unit != PIECES or packs)
        ):
            continue
        message = f"This is about {units[0][0].name}, and some quantities are in {unit.name}"
        if stated and not sized:
            table.problem(column, f"{message}.", mend)
        elif sized or mentions(column.header, "piece") or len(units) > 1 or units[0][0] != PIECES:
            source = quantity.table.one("quantity_unit") or quantity.column
            table.warn(column, f"{message} ({source.header}). They were taken to be the same.", advice(mend))
        return


def _unit_named(cell: str) -> UnitOfMeasure:
    """A unit that is not known is some pack, whose size may be part of its name, as in "Box of 24"."""
    text = fold(cell).rstrip(".").removesuffix("(s)")
    size = re.search(r"\d{1,6}", text)
    return QUANTITY_UNITS.get(text) or UnitOfMeasure(
        cell, frozenset({"packs"}), max(1, int(size[0])) if size else 1
    )


def _by_unit_column(table: Rows) -> Units:
    found: dict[UnitOfMeasure, Flags] = {}
    for column in table.all("quantity_unit"):
        cells = table.cells(column)
        for cell in list(filter(None, dict.fromkeys(cells.tolist())))[:200]:
            unit = _unit_named(cell)
            found[unit] = found.get(unit, False) | ((cells == cell) & table.active)
    return [(unit, rows) for unit, rows in found.items() if rows.any()]


def _units_of_quantity(table: Rows, column: Typed) -> Units:
    """Those in its cells and its header, or else in a column such as UoM."""
    named = (
        QUANTITY_UNITS.get(word)
        for word in words_in(column.header)
        if len(word) > 2 and word not in WORDS["seldom_units"]
    )
    usual = column.unit or next(filter(None, named), None)
    units = [(unit or usual, rows) for unit, rows in column.units if rows.any()]
    stated = [
        (QUANTITY_UNITS.get(unit.name, unit), rows)
        for unit, rows in units
        if unit and unit.measures != {"time"}
    ]
    return stated or _by_unit_column(table)


def _units_of_value(table: Rows, column: Typed) -> Units:
    """What its pieces are, by its unit column, its header, or its table's unit column."""
    everywhere, header = np.ones(len(table.rows), bool), column.header
    timed = table.all("rate") or table.all("piece_time", "weight")
    if (
        column in timed
        and (paces := table.one("rate_unit"))
        and (units := _apply_paces(table, column, paces))
    ):
        return units
    if column.heading.measure:
        return [(column.heading.measure, everywhere)]
    if table.kind != "families" and column.role != "rate" and column.heading.basis != "piece":
        return []
    if table.kind == "families" and not mentions(header, "piece") and (units := _by_unit_column(table)):
        return units
    counts_units = mentions(header, "unit", "cycle") and (
        column.role == "rate" or (column in timed and table.kind == "families")
    )
    return (
        [(PIECES, everywhere)] if mentions(header, "piece") or counts_units or column.heading.per > 1 else []
    )


def _apply_paces(table: Rows, column: Typed, paces: Typed) -> Units:
    """Bring a rate, or a time per piece, to hours from the unit in each row, such as pcs/min or s/pc."""
    cells, units = table.cells(paces), []
    usual = column.unit or HOURS
    for cell in dict.fromkeys(cells.tolist()):
        rows, time = (cells == cell) & np.isfinite(column.values), SIZE_UNITS.get(fold(cell))
        pace = pace_in(cell) or Pace(time or usual, column.role == "rate", 1, None)
        if cell and not pace_in(cell) and not (time and "time" in time.measures):
            table.refuse(rows, paces, "{} is no unit of a rate.", "Write it as pcs/h, kg/min or s/pc.")
        values, hours = column.values[rows], pace.time.size / HOURS.size
        pieces, taken = (values * pace.pieces, hours) if pace.is_rate else (pace.pieces, values * hours)
        with np.errstate(divide="ignore"):
            values = pieces / taken if column.role == "rate" else taken / pieces
        column.values[rows] = np.where(np.isfinite(values), values, np.nan)
        if pace.measure:
            units.append((pace.measure, rows))
    column.unit = HOURS
    table.notice(column, f"The unit is taken from column {paces.header}.")
    return units
