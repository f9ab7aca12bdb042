"""Filling the value columns with numbers: the decimal mark, the cells that are wrong, and the quantities."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mkps.amounts import Flags
from mkps.io.findings import QUANTITY_CHOICES, Log, Question, ReadOptions
from mkps.io.grids.sheet_xml import UNCALCULATED
from mkps.io.structure.numbers import DIGITS, Cells, significant
from mkps.io.structure.tables import Field, Table
from mkps.io.structure.units import Unit
from mkps.io.structure.vocabulary import MONEY_ROLES, VALUE_ROLES
from mkps.limits import MAX_VALUE

# Beside numbers, and NaN for an empty cell, a column's values hold these two.
BARRED = np.inf  # n/a: cannot go there
WRONG = -np.inf  # reported already, or about to be
GIVEN = "--capacity"  # the name of the table made from that option

_MARKS = {".": "a decimal point", ",": "a decimal comma"}


class _Open(NamedTuple):
    """Cells such as 1,234 in a column that does not settle them, with their values if the mark is a comma."""

    table: Table
    column: Field
    rows: Flags
    with_comma: np.ndarray


def read_values(tables: Sequence[Table], options: ReadOptions, log: Log) -> None:
    evidence: dict[str, set[str]] = {}
    unsettled = []
    for table in tables:
        for column in table.all(*VALUE_ROLES):
            marks, open_cells = _read_column(table, column, options.decimal, log)
            evidence.setdefault(table.grid.file, set()).update(marks)
            unsettled += [open_cells] if open_cells else []
    everywhere = {mark for file, marks in evidence.items() if file != GIVEN for mark in marks}
    for table, column, rows, with_comma in unsettled:
        index = int(rows.argmax())
        marks = evidence[table.grid.file]
        text = str(table.grid.cells[table.rows[index], column.position])
        if (
            table.grid.decimal_point
            and "," not in marks
            and not np.strings.count(table.cells(column)[rows], ",").any()
        ):
            continue
        if not marks and len(everywhere) == 1:
            marks = everywhere
            message = f"{{}} was read with {_MARKS[min(marks)]}, as the other files have."
            log.notice(table.at(index, column, message, "Give --decimal if that is wrong."))
        if len(marks) != 1:
            either = {".": f"{column.values[index]:g}", ",": f"{with_comma[0]:g}"}
            log.ask(
                Question(
                    "decimal", f"Which number is {text}?", {m: f"{either[m]} ({_MARKS[m]})" for m in ".,"}
                ),
                table.at(
                    index,
                    column,
                    f"{{}} is ambiguous: it is {either['.']} with a decimal point and {either[',']} with a "
                    "decimal comma, and the other numbers do not settle it.",
                    "Say which with --decimal point or --decimal comma.",
                ),
            )
        elif marks == {","}:
            column.values[rows] = with_comma
    for table in tables:
        for column in table.all(*VALUE_ROLES):
            exact, column.values = column.values, significant(column.values)
            # Smaller numbers lose more to the limit on decimals, and whole cents have lost only noise.
            rounded = np.isfinite(exact) & (np.abs(exact) >= 1e6) & (exact != column.values)
            rounded[rounded] = np.round(column.values[rounded], 2) != column.values[rounded]
            table.remark(log, rounded, column, f"{{}} was rounded to {DIGITS} digits.")


def _read_column(table: Table, column: Field, decimal: str | None, log: Log) -> tuple[set[str], _Open | None]:
    """Returns the decimal marks that the column shows, and the cells that it leaves open."""
    stored = np.full(len(table.rows), np.nan)
    if table.grid.numbers is not None:
        stored = table.grid.numbers[table.rows, column.position]
    typed = ~np.isnan(stored)
    written = np.flatnonzero(table.filled(column) & ~typed)
    cells = Cells.of(
        table.grid.cells[table.rows[written], column.position].tolist(), column.role in MONEY_ROLES
    )
    shows = {mark: cells.where([shape.marks == mark for shape in cells.shapes]) for mark in ".,"}
    marks = {mark for mark in ".," if shows[mark].any()}
    if table.grid.file == GIVEN:
        decimal = None if marks else decimal
    values = cells.values(decimal or min(marks, default=".", key=lambda mark: mark != "."))
    values[np.isinf(values)] = 10 * MAX_VALUE
    values[np.isnan(values)] = WRONG
    if column.role in MONEY_ROLES:
        values[cells.kind("nothing")] = BARRED
    elif column.role != "weight":
        values[cells.kind("nothing")] = np.nan
    # In accounts a dash is zero. In a column for one knapsack it may as well mean "not here".
    if column.role == "profit":
        values[cells.kind("dash")] = BARRED
    elif column.role != "weight" and not (column.role == "setup_cost" and column.knapsack):
        values[cells.kind("dash")] = 0
    elif column.role == "setup_cost":
        values[cells.where([shape.kind == "dash" and shape.unit is not None for shape in cells.shapes])] = 0
    if decimal:
        values[shows["," if decimal == "." else "."]] = WRONG
    column.values = np.where(np.isinf(stored), 10 * MAX_VALUE, stored)
    column.values[written] = values

    def spread(chosen: Flags) -> Flags:
        rows = np.zeros(len(table.rows), bool)
        rows[written[chosen]] = True
        return rows

    named: set[Unit] = {shape.unit for shape in cells.shapes if shape.unit}
    column.units = [
        (unit, spread(cells.where([shape.unit == unit for shape in cells.shapes]))) for unit in named
    ]
    column.units.append((None, typed | spread(cells.where([shape.unit is None for shape in cells.shapes]))))
    dashed = spread(cells.kind("dash")) & (column.values == 0)
    table.remark(log, dashed, column, "{} was read as 0.")
    ambiguous = cells.where([shape.ambiguous for shape in cells.shapes])
    if len(marks) == 2 and not decimal:
        if ambiguous.any():
            column.values[spread(ambiguous)] = WRONG
        rarer = min(".,", key=lambda mark: int(shows[mark].sum()))
        table.remark(
            log, spread(shows[rarer]), column, f"{{}} was read with {_MARKS[rarer]}, unlike the others."
        )
    if decimal or marks or not ambiguous.any():
        return marks, None
    return marks, _Open(table, column, spread(ambiguous), cells.values(",")[ambiguous])


def check_values(table: Table, log: Log) -> None:
    """Report the cells that are no usable number. Titles, notes and totals must be gone by now."""
    for column in table.all(*VALUE_ROLES):
        values, what = column.values, column.role.replace("_", " ")
        wrong = np.flatnonzero(values == WRONG)
        log.many_problems((table.at(i, column, *_why_wrong(table, column, i)) for i in wrong), len(wrong))
        huge = np.isfinite(values) & (np.abs(values) > MAX_VALUE)
        table.refuse(
            log, huge, column, f"{{}} is too large: the limit is {MAX_VALUE:g}.", "Use a larger unit."
        )
        negative = np.isfinite(values) & (values < 0) & (column.role != "profit") & ~huge
        table.refuse(log, negative, column, f"{{}} is negative, and a {what} cannot be.", "Give 0 or more.")
        values[huge | negative] = WRONG


def _why_wrong(table: Table, column: Field, index: int) -> tuple[str, str]:
    text = str(table.grid.cells[table.rows[index], column.position])
    kind = Cells.of([text], column.role in MONEY_ROLES).shapes[0].kind
    if text == UNCALCULATED:
        return "The formula has no stored result.", "Open the workbook in a spreadsheet program and save it."
    if kind == "number":
        return (
            "{} does not fit the column's decimal mark.",
            "Write all its numbers alike, or check --decimal.",
        )
    if kind == "dash" and column.role == "setup_cost":
        return "{} could mean no cost or not allowed.", "Write 0, or n/a if the family cannot run there."
    mend = f"Give the {column.role.replace('_', ' ')} as a number"
    if column.role in MONEY_ROLES:
        mend += ", or n/a where it cannot go"
    return "{} is not a number.", mend + "."


def apply_quantities(table: Table, answer: str | None, log: Log) -> None:
    """A quantity multiplies only what the user, or the headers' own words, say is per piece."""
    if not (quantity := table.one("quantity")):
        for column in table.all("weight", "profit"):
            if column.heading.basis == "piece":
                message = (
                    "This is per piece, and no column gives a quantity: each order is taken as one piece."
                )
                log.notice(table.about(column, message, 'If one does, give --column "quantity=HEADER".'))
        return
    bases = {role: {column.heading.basis for column in table.all(role)} for role in ("weight", "profit")}
    amounts = quantity.values
    why = "as you chose"
    if answer is None and (amounts[~np.isnan(amounts)] == 1).all():
        answer, why = "ignore", "as every quantity is 1"
    elif answer is None and all(basis in ({"piece"}, {"total"}) for basis in bases.values()):
        per_piece = [role for role, basis in bases.items() if basis == {"piece"}]
        answer, why = (
            ("ignore", *per_piece, "both")[len(per_piece) + (len(per_piece) == 2)],
            "as the headers say",
        )
    if answer in (None, "ignore"):
        quantity.role = "extra"
    if answer is None:
        text = f"Should weight and profit be multiplied by {quantity.header}?"
        message = "This is a quantity, and weight and profit could be per piece or for the whole order."
        mend = "Give --quantity ignore, or say what it multiplies: --quantity both, weight or profit."
        log.ask(Question("quantity", text, QUANTITY_CHOICES), table.about(quantity, message, mend))
    elif answer == "ignore":
        log.notice(table.about(quantity, f"The quantity is carried along and multiplies nothing, {why}."))
    else:
        roles = ("weight", "profit") if answer == "both" else (answer,)
        log.notice(table.about(quantity, f"The {' and the '.join(roles)} were multiplied by it, {why}."))
        lacking = np.zeros(len(amounts), bool)
        for column in table.all(*roles):
            given = np.isfinite(column.values)
            lacking |= given & np.isnan(amounts)
            both = given & np.isfinite(amounts)
            column.values[both] = significant(column.values[both] * amounts[both])
        table.refuse(log, lacking, quantity, "The quantity is missing.", "Fill it in.")
