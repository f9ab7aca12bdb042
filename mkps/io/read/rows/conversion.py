"""Bringing weights, setup weights and capacities to one unit, and money to another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mkps.io.read.findings import Log
from mkps.io.read.roles import CALENDAR_ROLES, MONEY_ROLES, SIZE_ROLES, Role
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.rows.values import GIVEN, is_in_minutes_and_seconds
from mkps.io.read.tables.headings import mentions, words_in
from mkps.io.read.tables.numbers import CLOCK, significant
from mkps.io.read.tables.table import columns_with
from mkps.io.read.tables.units import HOURS, MINUTES, MONEY_UNITS, SECONDS, SIZE_UNITS, UnitOfMeasure
from mkps.io.read.tables.vocabulary import fold
from mkps.model.amounts import Flags
from mkps.model.limits import MAX_DECIMALS
from mkps.wording.findings import Finding


class _Part(NamedTuple):
    """The cells of one column that are in one unit."""

    table: Rows
    column: Typed
    rows: Flags
    unit: UnitOfMeasure | None

    @property
    def shown(self) -> UnitOfMeasure | None:
        return HOURS if self.unit == CLOCK else self.unit


def apply_unit_columns(table: Rows) -> None:
    """A column such as Unit or Currency gives the unit of other columns' values, row by row."""
    for column in table.all("time_unit", "currency"):
        units = MONEY_UNITS if column.role == "currency" else SIZE_UNITS
        named = {cell: unit for cell in table.distinct(column) if (unit := units.get(fold(cell).rstrip(".")))}
        cells = table.cells(column)
        for target in table.all(*MONEY_ROLES) if column.role == "currency" else _timed_by(table, column):
            *stated, (_, bare) = target.units
            own = [(unit, bare & (cells == cell)) for cell, unit in named.items()]
            rest = np.logical_and.reduce([bare, *(~rows for _, rows in own)])
            target.units = [*stated, *own, (None, rest)]


def _timed_by(table: Rows, column: Typed) -> list[Typed]:
    """The times that its header names, as "Run Time Unit" does, or those to its left, or else the weight."""
    times, said = table.all(*SIZE_ROLES, "piece_time"), set(words_in(column.header))
    named = [own for own in times if set(words_in(own.header)) <= said]
    beside = [own for own in times if own.position == column.position - 1]
    targets = named or beside or table.all("weight", "piece_time") or times
    for target in targets:
        table.notice(target, f"The unit is taken from column {column.header}.")
    return targets


def convert_units(
    tables: Sequence[Rows], plant: Sequence[Rows], kept_unit: str | None, exact: bool, log: Log
) -> dict[str, str]:
    """Returns the names of the weight unit and the currency, where any is stated.

    ``kept_unit`` is one that the tables must be brought to, such as that of a book that they are added to.
    ``exact`` allows a smaller unit than the capacities', where that keeps every value an exact decimal.
    """
    kept = next((unit for unit in SIZE_UNITS.values() if unit.name == kept_unit), None)
    pieces, money = (_parts(tables, roles) for roles in (("piece_time",), MONEY_ROLES))
    pieces += [
        _Part(table, column, np.isfinite(column.values), column.unit)
        for table in tables
        for column in table.all("rate")
    ]
    _assume_capacity_unit(tables, pieces)
    sizes = _parts(tables, SIZE_ROLES)
    wording: dict[str, str] = {}
    if _comparable(sizes + pieces, kept, "Give weights, setup weights and capacities in one unit."):
        bare = [part for part in sizes + pieces if not part.unit]
        usual, target = _convert_sizes(sizes, kept, exact, log)
        if usual == HOURS:
            _doubt_hours(bare, pieces, tables)
        for column in (
            columns_with(plant, "setup_weight", "overtime_hours", "booked") if usual != target else ()
        ):
            column.unit = column.unit or usual
        target = target or next((part.shown for part in pieces if part.shown), None)
        for part in pieces if target else ():
            is_rate = part.column.role == "rate"
            unit = part.unit or (HOURS if is_rate and target and "time" in target.measures else usual)
            if unit and target:  # not rounded: the run time is, once the quantity has multiplied it
                times, over = (target.size, unit.size) if is_rate else (unit.size, target.size)
                part.column.values[part.rows] = part.column.values[part.rows] * times / over
        wording |= {"weight_unit": target.name} if target else {}
    if _comparable(money, None, "Give all profits and costs in one currency."):
        if signs := [
            part.unit.name.split()[-1]
            for part in money
            if part.unit and part.unit.name not in ("thousands", "cents")
        ]:
            wording["currency"] = signs[0]
        for part in money:
            if part.unit and part.unit.size != 1:
                _scale(part, part.unit.size, 1)
                message = f"The amounts are in {part.unit.name}, and were multiplied by {part.unit.size:g}."
                part.table.notice(part.column, message)
    return wording


def _doubt_hours(bare: list[_Part], pieces: list[_Part], tables: Sequence[Rows]) -> None:
    """A time without a unit is unlikely to be in hours if it is a cycle's, if the usual order would then fit
    nowhere, or if it is a setup of 45 beside minutes per piece."""
    quantities, capacities = (
        np.concatenate([[], *(c.values[c.values > 0] for c in columns_with(tables, role))])
        for role in ("quantity", "capacity")
    )
    for table, column, rows, _ in bare:
        if column.role == "piece_time":
            usual = np.median(column.values[rows]) * np.median(quantities) if len(quantities) else 0
            is_long = mentions(column.header, "cycle") or usual > 2 * capacities.max(initial=0) > 0
        else:
            in_less = any(own.table is table and own.unit in (MINUTES, SECONDS) for own in pieces)
            is_long = column.role == "setup_weight" and in_less and column.values[rows].max() >= 15
        if is_long:
            message = "No unit is given, so this was taken as hours, though it may be in minutes or seconds."
            table.warn(column, message, _unit_mend(table))


def _assume_capacity_unit(tables: Sequence[Rows], pieces: list[_Part]) -> None:
    """A capacity without a unit is in the hours or minutes of the rates and times per piece."""
    units = {part.shown for part in pieces} - {None}
    capacities = [(table, column) for table in tables for column in table.all("capacity") if len(table.rows)]
    if not units or any(c.unit or any(unit for unit, _ in c.units) for _, c in capacities):
        return
    units |= {column.unit for column in columns_with(tables, "weight", "setup_weight")}
    unit = HOURS if HOURS in units else MINUTES if MINUTES in units else None
    for table, column in capacities:
        if unit:
            column.unit = unit
            if unit != HOURS:
                table.notice(column, f"No unit is given: taken as {unit.name}.")
        elif SECONDS in units:
            table.problem(column, "The unit is not given, and others are in seconds.", _unit_mend(table))


def _unit_mend(table: Rows) -> str:
    return "Add it, as in 40h." if table.grid.file == GIVEN else 'Add it to the header, as in "(h)".'


def _parts(tables: Sequence[Rows], roles: Sequence[Role]) -> list[_Part]:
    parts = []
    for table in tables:
        for column in table.all(*roles):
            counts = np.isfinite(column.values) & (column.values != 0)  # zero is the same in every unit
            own = [_Part(table, column, rows & counts, unit) for unit, rows in column.units]
            own = [part for part in own if part.rows.any()]
            default, in_cells = column.unit, {part.shown for part in own} - {None}
            if default is None and len(in_cells) == 1 and column.role not in MONEY_ROLES:
                default = in_cells.pop()
            for part in own:
                if (
                    part.unit == CLOCK
                    and default in (MINUTES, SECONDS)
                    and not is_in_minutes_and_seconds(table, column)
                    and ":ss" not in column.header.lower()
                ):
                    short = part.rows & (np.strings.count(table.cells(column), ":") == 1)
                    message = "{} could be hours and minutes, or minutes and seconds."
                    table.refuse(short, column, message, "Write h:mm:ss, or put hours in the header.")
                if part.unit is None and len(own) > 1 and default and not column.unit:
                    table.remark(part.rows, column, f"{{}} was read as {default.name}, like the others.")
                parts.append(part._replace(unit=part.unit or default))
                if part.unit and default and not part.unit.measures & default.measures:
                    parts.append(part._replace(unit=default))  # the header disagrees: reported with the rest
    return parts


def _comparable(parts: list[_Part], kept: UnitOfMeasure | None, mend: str) -> bool:
    first: dict[UnitOfMeasure, _Part] = {}
    for part in parts:
        if part.unit and kept and not part.unit.measures & kept.measures:
            part.table.problem(
                part.column, f"This is in {part.unit.name}, and the data that is kept in {kept.name}.", mend
            )
            return False
        if part.unit and part.unit not in first:
            for unit, other in first.items():
                if not unit.measures & part.unit.measures:
                    message = (
                        f"{{}} is in {part.unit.name}, but column {other.column.header} is in {unit.name}."
                    )
                    part.table.fault(int(part.rows.argmax()), part.column, message, mend)
                    return False
            first[part.unit] = part
    return True


def _convert_sizes(
    parts: list[_Part], kept: UnitOfMeasure | None, exact: bool, log: Log
) -> tuple[UnitOfMeasure | None, UnitOfMeasure | None]:
    """To the capacities' unit, or to the largest smaller one in which every value is an exact decimal.

    Returns the capacities' unit and the one that was chosen.
    """
    stated = {part.shown for part in parts if part.shown}
    if not stated:
        return kept, kept
    parts = [part if part.unit else _with_assumed_unit(part, parts) for part in parts]
    of_capacities = {part.shown for part in parts if part.shown and part.column.role == "capacity"}
    preferred = max(of_capacities or stated, key=_size)
    usable = stated | ({MINUTES, SECONDS} if "time" in preferred.measures else set())
    choices = [preferred, *sorted((u for u in usable if u.size < preferred.size), key=_size, reverse=True)]
    choices = choices if exact else choices[:1]
    target = kept or next(
        (unit for unit in choices if all(_is_exact(part, unit) for part in parts)), choices[-1]
    )
    if others := " and ".join(sorted(unit.name for unit in stated if unit.size != target.size)):
        why = (
            f", because some are no exact decimal in {preferred.name}"
            if target not in (preferred, kept)
            else ""
        )
        message = f"Weights, setup weights and capacities are all in {target.name} now"
        log.notice(Finding(f"{message}: {others} were converted{why}."))
    for part in parts:
        if part.unit and part.unit.size != target.size:
            _scale(part, part.unit.size, target.size)
    return preferred, target


def _with_assumed_unit(part: _Part, parts: list[_Part]) -> _Part:
    """The unit of other columns in the same role, or else of all others, if they agree."""

    def units_of(*roles: Role) -> list[UnitOfMeasure]:
        return sorted(
            {other.shown for other in parts if other.shown and other.column.role in roles}, key=_size
        )

    every = units_of(*SIZE_ROLES)
    units = units_of("capacity" if part.column.role in CALENDAR_ROLES else part.column.role) or every
    if part.column.role == "capacity" and units_of("weight") == units[-1:]:
        units = units[-1:]  # setups may be in minutes, but capacities are in no smaller unit than the orders
    if units[0].size != units[-1].size:
        message = f"The unit is not given, and others are in {' and '.join(unit.name for unit in units)}."
        part.table.problem(part.column, message, _unit_mend(part.table))
        return part
    weights = [other.column.values[other.rows].min() for other in parts if other.column.role == "weight"]
    largest = part.column.values[part.rows].max()
    if part.column.role == "capacity" and units[0] == SECONDS and weights and largest < min(weights):
        units = [HOURS]  # in the orders' unit nothing would fit
    if every != [HOURS]:
        part.table.notice(part.column, f"No unit is given: taken as {units[0].name}.")
    return part._replace(unit=units[0])


def _size(unit: UnitOfMeasure) -> float:
    return unit.size


def _is_exact(part: _Part, target: UnitOfMeasure) -> bool:
    if part.unit is None or part.unit.size >= target.size:
        return True
    values = significant(part.column.values[part.rows] * part.unit.size / target.size)
    return bool(np.allclose(np.round(values, MAX_DECIMALS), values, rtol=1e-15, atol=0))


def _scale(part: _Part, times: float, over: float) -> None:
    part.column.values[part.rows] = significant(part.column.values[part.rows] * times / over)
