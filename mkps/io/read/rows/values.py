"""Filling the value columns with numbers, and reporting the cells that hold none."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from mkps.io.read.cells.sheet_xml import UNCALCULATED
from mkps.io.read.findings import Log, Question
from mkps.io.read.roles import MONEY_ROLES, SHARE_ROLES, VALUE_ROLES
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.tables.numbers import DIGITS, Cells, Shape, significant
from mkps.io.read.tables.units import MINUTES, PERCENT
from mkps.io.read.tables.vocabulary import CELL_WORDS
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.limits import MAX_VALUE
from mkps.wording.findings import Remedy

GIVEN = "the given capacities"  # the name of the table made from that option

_TOO_LARGE = 10 * MAX_VALUE
_MARKS = {".": "a decimal point", ",": "a decimal comma"}


class Unsettled(NamedTuple):
    """Cells such as 1,234 in a column whose other cells do not show the decimal mark."""

    table: Rows
    column: Typed
    grid_rows: Ints
    with_comma: Floats  # the column holds their values with a decimal point

    @property
    def rows(self) -> Flags:
        return np.isin(self.table.rows, self.grid_rows)


def read_values(tables: Sequence[Rows], decimal: str | None) -> list[Unsettled]:
    """The column decides the decimal mark, then its file, then the other files. Returns what none decides."""
    shown: dict[str, set[str]] = {}
    candidates = []
    for table in tables:
        for column in table.all(*VALUE_ROLES):
            marks, unsettled = _read_column(table, column, decimal)
            shown.setdefault(table.grid.file, set()).update(marks)
            candidates += [unsettled] if unsettled else []
    everywhere = {mark for file, marks in shown.items() if file != GIVEN for mark in marks}
    return [cells for cells in candidates if not _settle(cells, shown[cells.table.grid.file], everywhere)]


def _settle(cells: Unsettled, in_file: set[str], everywhere: set[str]) -> bool:
    table, column, rows = cells.table, cells.column, cells.rows
    written = "".join(table.cells(column)[rows].tolist())
    if table.grid.decimal_point and "," not in in_file and "," not in written:
        return True
    marks = in_file or everywhere
    # Amounts such as 2.059 between semicolons are likelier thousands than another file's decimals suggest.
    may_be_thousands = column.role in (*MONEY_ROLES, "quantity") and "." in written
    if len(marks) != 1 or (not in_file and marks == {"."} and may_be_thousands):
        return False
    if not in_file:
        message = f"{{}} was read with {_MARKS[min(marks)]}, as the other files have."
        table.remark(rows, column, message, Remedy("If that is wrong, give the decimal mark.", ("decimal",)))
    if marks == {","}:
        column.values[rows] = cells.with_comma
    return True


def ask_for_decimal_mark(unsettled: Sequence[Unsettled], log: Log) -> None:
    """Once totals and notes are gone, since their numbers do not matter."""
    for cells in unsettled:
        if (rows := cells.rows).any():
            table, index = cells.table, int(rows.argmax())
            point = f"{cells.column.values[index]:g}"
            comma = f"{cells.with_comma[cells.grid_rows == table.rows[index]][0]:g}"
            message = f"{{}} is ambiguous: it is {point} with {_MARKS['.']} and {comma} with {_MARKS[',']}."
            finding = table.at(
                index, cells.column, message, Remedy("Say which mark it has: point or comma.", ("decimal",))
            )
            choices = {".": f"{point} ({_MARKS['.']})", ",": f"{comma} ({_MARKS[',']})"}
            examples = {".": f"{cells.column.header} {point}", ",": f"{cells.column.header} {comma}"}
            text = f"Which number is {table.shown(index, cells.column)}?"
            log.ask(Question("decimal", text, choices, examples), finding)


def _read_column(table: Rows, column: Typed, decimal: str | None) -> tuple[set[str], Unsettled | None]:
    """Returns the decimal marks that the column shows, and the cells that it leaves open."""
    grid, count = table.grid, len(table.rows)
    stored = np.full(count, np.nan) if grid.numbers is None else grid.numbers[table.rows, column.position]
    typed = ~np.isnan(stored)
    written = np.flatnonzero(table.filled(column) & ~typed)
    cells = Cells(grid.column(column.position, table.rows[written]), column.role in MONEY_ROLES)

    def rows_of(wanted: list[bool]) -> Flags:
        rows = np.zeros(count, bool)
        if any(wanted):
            rows[written] = cells.where(wanted)
        return rows

    shows = {mark: rows_of([shape.marks == mark for shape in cells.shapes]) for mark in ".,"}
    marks = {mark for mark in ".," if shows[mark].any()}
    ambiguous = rows_of([shape.ambiguous for shape in cells.shapes])
    values = np.where(np.isinf(stored), _TOO_LARGE, stored)
    values[written] = np.clip(
        cells.values(decimal or ("," if marks == {","} else ".")), -_TOO_LARGE, _TOO_LARGE
    )
    wrong = np.zeros(count, bool)
    wrong[written] = np.isnan(values[written])
    if column.role not in SHARE_ROLES:
        wrong |= rows_of([shape.unit == PERCENT for shape in cells.shapes])
    if decimal and grid.file != GIVEN:
        wrong |= shows["," if decimal == "." else "."]
    elif len(marks) == 2:
        wrong |= ambiguous
        rarer = min(".,", key=lambda mark: int(shows[mark].sum()))
        table.remark(shows[rarer], column, f"{{}} was read with {_MARKS[rarer]}, unlike the others.")
    column.values, column.wrong = _to_digits(np.where(wrong, np.nan, values), table, column), wrong
    meanings = [_meaning(shape, column) for shape in cells.shapes]
    column.put(rows_of([meaning == "zero" for meaning in meanings]), 0)
    column.put(rows_of([meaning in ("empty", "barred") for meaning in meanings]), np.nan)
    column.barred = rows_of([meaning == "barred" for meaning in meanings])
    if table.kind == "changeovers":  # the cell's text says whether the pair is forbidden
        column.put(table.says(column, CELL_WORDS["forbidden"] | {"-", "–"}), np.nan)
    if is_in_minutes_and_seconds(table, column):  # 2:30 is no hours and minutes then
        clock = rows_of([shape.kind == "duration" for shape in cells.shapes])
        column.values[clock & (np.strings.count(table.cells(column), ":") == 1)] /= 60
    units = dict.fromkeys(shape.unit for shape in cells.shapes if shape.unit)
    column.units = [(unit, rows_of([shape.unit == unit for shape in cells.shapes])) for unit in units]
    column.units.append((None, typed | rows_of([shape.unit is None for shape in cells.shapes])))
    dashes = rows_of([shape.kind == "dash" for shape in cells.shapes])
    table.remark(dashes & (column.values == 0), column, "{} was read as 0.")
    if decimal or marks or not ambiguous.any():
        return marks, None
    return marks, Unsettled(table, column, table.rows[ambiguous], cells.values(",")[ambiguous[written]])


def _meaning(shape: Shape, column: Typed) -> Literal["", "zero", "empty", "barred"]:
    """What a dash or an n/a says in this column. Nothing, where it cannot stand."""
    role, is_dash = column.role, shape.kind == "dash"
    if shape.kind not in ("dash", "nothing") or (role == "weight" and not column.knapsack):
        return ""
    if role in ("rate", "piece_time", "weight") or (column.knapsack and role == "setup_weight"):
        return "zero" if is_dash and role == "setup_weight" else "barred"
    if not is_dash:
        return "barred" if role in MONEY_ROLES else "empty"
    # In accounts a dash is zero. For one knapsack it may as well mean "not here", unless it has a currency.
    if role == "profit" or (role == "cost" and column.knapsack):
        return "barred"
    if role == "setup_cost" and column.knapsack:
        return "zero" if shape.unit else ""
    return "empty" if role in SHARE_ROLES else "zero"


def is_in_minutes_and_seconds(table: Rows, column: Typed) -> bool:
    """By mm:ss in its header, or by minutes there in a table where some such cell is 24:00 or more."""
    if re.search(r"(?i)(?<![\w:])mm?:ss", column.header):
        return True
    columns = [own for own in table.all(*VALUE_ROLES) if own.heading.unit == MINUTES]
    if column not in columns:
        return False
    times = [cell for own in columns for cell in table.distinct(own) if re.fullmatch(r"\d+:\d\d", cell)]
    return any(int(time[:-3]) >= 24 for time in times) or (bool(times) and column.role == "piece_time")


def _to_digits(values: Floats, table: Rows, column: Typed) -> Floats:
    kept = significant(values)
    # Smaller numbers lose more to the limit on decimals, and whole cents have lost only noise.
    rounded = (np.abs(values) >= 1e6) & (values != kept)
    rounded[rounded] = np.round(kept[rounded], 2) != kept[rounded]
    table.remark(rounded, column, f"{{}} was rounded to {DIGITS} digits.")
    return kept


def check_values(table: Rows) -> None:
    """Report the cells that are no usable number. Titles, notes and totals must be gone by now."""
    for column in table.all(*VALUE_ROLES):
        if column.heading.sense == "open":  # more was delivered than ordered
            column.values[column.values < 0] = 0
        values, what = column.values, column.role.replace("_", " ")
        wrong = np.flatnonzero(column.wrong).tolist()
        table.log.many_problems(
            (table.at(i, column, *_why_wrong(table, column, i)) for i in wrong), len(wrong)
        )
        huge = np.isfinite(values) & (np.abs(values) > MAX_VALUE)
        table.refuse(huge, column, f"{{}} is too large: the limit is {MAX_VALUE:g}.", "Use a larger unit.")
        is_signed = column.role in ("profit", "margin_percent", "stock", "extra_hours")
        negative = np.isfinite(values) & (values < 0) & ~huge & (not is_signed)
        table.refuse(negative, column, f"{{}} is negative, and a {what} cannot be.", "Give 0 or more.")
        column.wrong |= huge | negative
        values[column.wrong] = np.nan
        # Exports write 0 for a machine that cannot make a product. Our own files say weight, and mean 0.
        by_machine = (
            column.knapsack and column.role in ("weight", "piece_time") and column.heading.sense != "mass"
        )
        if column.role == "rate" or by_machine:
            column.barred |= values == 0
            values[column.barred] = np.nan
        if column.role in ("rate", "piece_time") or by_machine:
            table.remark(column.barred, column, "{} was read as: cannot run there.")


def _why_wrong(table: Rows, column: Typed, index: int) -> tuple[str, str | Remedy]:
    text = str(table.grid.cells[table.rows[index], column.position])
    kind = Cells([text], column.role in MONEY_ROLES).shapes[0].kind
    if text == UNCALCULATED:
        return "The formula has no stored result.", "Open the workbook in a spreadsheet program and save it."
    if kind == "number" and "%" not in text:
        return "{} does not fit the column's decimal mark.", Remedy(
            "Write its numbers alike, or check the decimal mark.", ("decimal",)
        )
    if kind == "dash" and column.role == "setup_cost":
        return "{} could mean no cost or not allowed.", "Write 0, or n/a if the family cannot run there."
    otherwise = ", or n/a where it cannot go" if column.role in MONEY_ROLES else ""
    return "{} is not a number.", f"Give the {column.role.replace('_', ' ')} as a number{otherwise}."
