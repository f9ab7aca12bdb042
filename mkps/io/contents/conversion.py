"""Bringing weights, setup weights and capacities to one unit, and money to another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mkps.amounts import Flags
from mkps.io.contents.values import GIVEN
from mkps.io.findings import Log
from mkps.io.structure.numbers import CLOCK, significant
from mkps.io.structure.tables import Field, Table
from mkps.io.structure.units import HOURS, MINUTES, MONEY_UNITS, SECONDS, SIZE_UNITS, Unit
from mkps.io.structure.vocabulary import MONEY_ROLES, SIZE_ROLES, fold
from mkps.limits import MAX_DECIMALS


class _Part(NamedTuple):
    """The cells of one column that are in one unit."""

    table: Table
    column: Field
    rows: Flags
    unit: Unit | None

    @property
    def shown(self) -> Unit | None:
        return HOURS if self.unit == CLOCK else self.unit


def apply_unit_columns(table: Table, log: Log) -> None:
    """A column such as Unit or Currency gives, row by row, the unit of the values to its left."""
    for column in table.offers("unit", "currency"):
        money = column.heading.role == "currency"
        units = MONEY_UNITS if money else SIZE_UNITS
        named = {cell: units.get(fold(cell).rstrip(".")) for cell in table.distinct(column)}
        targets = table.all(*MONEY_ROLES)
        if not money:  # a unit that is not time, or that follows the quantity, is the product's own
            left = [other for other in table.fields if other.position == column.position - 1]
            targets = [other for other in left if other.role in SIZE_ROLES] or table.all(
                "weight", "capacity"
            )[:1]
            timed = all(unit and "time" in unit.measures for unit in named.values())
            if not timed or any(other.heading.role == "quantity" for other in left):
                continue
        cells = table.cells(column)
        for target in targets:
            *stated, (_, bare) = target.units
            own = [(unit, bare & (cells == cell)) for cell, unit in named.items() if unit]
            rest = bare & ~np.logical_or.reduce([rows for _, rows in own] or [~bare])
            target.units = [*stated, *own, (None, rest)]
            if own and not money:
                log.notice(table.about(target, f"The unit is taken from column {column.header}."))


def convert_units(tables: Sequence[Table], log: Log) -> None:
    sizes, money = (_parts(tables, roles, log) for roles in (SIZE_ROLES, MONEY_ROLES))
    if _comparable(sizes, "Give weights, setup weights and capacities in one unit.", log):
        _convert_sizes(sizes, log)
    if _comparable(money, "Give all profits and costs in one currency.", log):
        for part in money:
            if part.unit and part.unit.size != 1:
                _scale(part, part.unit.size, 1)
                message = f"The amounts are in {part.unit.name}, and were multiplied by {part.unit.size:g}."
                log.notice(part.table.about(part.column, message))


def _parts(tables: Sequence[Table], roles: Sequence[str], log: Log) -> list[_Part]:
    parts = []
    for table in tables:
        for column in table.all(*roles):
            counts = np.isfinite(column.values) & (column.values != 0)  # zero is the same in every unit
            own = [_Part(table, column, rows & counts, unit) for unit, rows in column.units]
            own = [part for part in own if part.rows.any()]
            default, in_cells = column.heading.unit, {part.shown for part in own} - {None}
            if default is None and len(in_cells) == 1 and column.role not in MONEY_ROLES:
                default = in_cells.pop()
            for part in own:
                if part.unit == CLOCK and default in (MINUTES, SECONDS):
                    short = part.rows & (np.strings.count(table.cells(column), ":") == 1)
                    message = "{} could be hours and minutes, or minutes and seconds."
                    table.refuse(log, short, column, message, "Write h:mm:ss, or put hours in the header.")
                if part.unit is None and len(own) > 1 and default and not column.heading.unit:
                    table.remark(log, part.rows, column, f"{{}} was read as {default.name}, like the others.")
                parts.append(part._replace(unit=part.unit or default))
                if part.unit and default and not part.unit.measures & default.measures:
                    parts.append(part._replace(unit=default))  # the header disagrees: reported with the rest
    return parts


def _comparable(parts: list[_Part], mend: str, log: Log) -> bool:
    first: dict[Unit, _Part] = {}
    for part in parts:
        if part.unit and part.unit not in first:
            for unit, other in first.items():
                if not unit.measures & part.unit.measures:
                    message = (
                        f"{{}} is in {part.unit.name}, but column {other.column.header} is in {unit.name}."
                    )
                    log.problem(part.table.at(int(part.rows.argmax()), part.column, message, mend))
                    return False
            first[part.unit] = part
    return True


def _convert_sizes(parts: list[_Part], log: Log) -> None:
    stated = {part.shown for part in parts if part.shown}
    if not stated:
        return
    for at, part in enumerate(parts):
        if part.unit is None:
            # A capacity from the options replaces one in the file, and so has its unit.
            alike = {p.shown for p in parts if p.shown and p.column.role == part.column.role} or stated
            if len({unit.size for unit in alike}) > 1:
                names = " and ".join(sorted(unit.name for unit in alike))
                mend = (
                    "Add it, as in 40h."
                    if part.table.grid.file == GIVEN
                    else 'Add it to the header, as in "(h)".'
                )
                log.problem(
                    part.table.about(part.column, f"The unit is not given, and others are in {names}.", mend)
                )
                return
            parts[at] = part._replace(unit=min(alike))
            if min(alike) != HOURS:
                log.notice(part.table.about(part.column, f"No unit is given: taken as {min(alike).name}."))
    preferred = max(
        (p.shown for p in parts if p.shown and p.column.role == "capacity"), default=None, key=_size
    )
    preferred = preferred or max(stated, key=_size)
    smaller = stated | ({MINUTES, SECONDS} if "time" in preferred.measures else set())
    choices = [preferred, *sorted((u for u in smaller if u.size < preferred.size), key=_size, reverse=True)]
    target = next((unit for unit in choices if all(_is_exact(part, unit) for part in parts)), choices[-1])
    if target != preferred or len({unit.size for unit in stated}) > 1:
        others = " and ".join(sorted(unit.name for unit in stated if unit.size != target.size))
        why = f", because some are no exact decimal in {preferred.name}" if target != preferred else ""
        message = (
            f"Weights, setup weights and capacities are all in {target.name} now: {others} were converted"
        )
        log.notice(parts[0].table.grid.finding(f"{message}{why}.")._replace(file=None, sheet=None))
    for part in parts:
        if part.unit and part.unit.size != target.size:
            _scale(part, part.unit.size, target.size)


def _size(unit: Unit) -> float:
    return unit.size


def _is_exact(part: _Part, target: Unit) -> bool:
    if part.unit is None or part.unit.size >= target.size:
        return True
    values = significant(part.column.values[part.rows] * part.unit.size / target.size)
    return bool(np.allclose(np.round(values, MAX_DECIMALS), values, rtol=1e-15, atol=0))


def _scale(part: _Part, times: float, over: float) -> None:
    part.column.values[part.rows] = significant(part.column.values[part.rows] * times / over)
