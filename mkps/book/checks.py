"""Checking the rows of an order book, and giving their cells one type each."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from mkps.book.dates import as_text, is_no_date
from mkps.book.tables import is_knapsack_limit
from mkps.errors import InputError
from mkps.model.limits import MAX_VALUE

TEXT_FIELDS = ("name", "product", "family", "machine", "period", "due", "earliest")
# The fields that tell one row of a table from another. Orders are told apart within their families.
_KEYS = {"items": 1, "families": 1, "routing": 2, "calendar": 2}


class _Checked(tuple):
    """Rows that have been checked, so that a copy of the book does not check them again."""

    __slots__ = ()


def checked_rows(table: str, row_type: Any, rows: Iterable[Any]) -> tuple[Any, ...]:
    """The rows with text as text, numbers as floats and None for a missing number.

    A row may also be a mapping of its fields. Raises ``InputError`` for the first cell that cannot be used.
    """
    if isinstance(rows, _Checked) and (not rows or type(rows[0]) is row_type):
        return rows
    try:
        given = [
            row if type(row) is row_type else row_type(**row) if isinstance(row, Mapping) else row_type(*row)
            for row in rows
        ]
    except TypeError:
        raise InputError(
            f"Each row of the {table} must have the fields {', '.join(row_type._fields)}."
        ) from None
    columns = []
    for field, cells in zip(row_type._fields, zip(*given, strict=True), strict=False):
        clean, column = _cleaner(table, field), []
        try:
            for cell in cells:
                column.append(clean(cell))
        except ValueError as reason:
            at = len(column)
            row = f"row {at + 1} of the {table}" + _called(table, given[at])
            raise InputError(f"The {field.replace('_', ' ')} in {row} is {cells[at]!r}: {reason}.") from None
        columns.append(column)
    checked = _Checked(map(row_type._make, zip(*columns, strict=True)))
    if table in _KEYS and checked:
        key, count = Counter(row[: _KEYS[table]] for row in checked).most_common(1)[0]
        if count > 1:
            raise InputError(f"There are {count} rows{_called(table, key)} in the {table}: keep one.")
    return checked


def _called(table: str, row: tuple[Any, ...]) -> str:
    names = ", ".join(filter(None, map(as_text, row[: _KEYS.get(table, 1)])))
    return f" ({names})" if names else ""


def _cleaner(table: str, field: str) -> Callable[[Any], Any]:
    if field in ("due", "earliest"):
        return _date
    if field in TEXT_FIELDS:
        return _name if field == "name" or (field == "product" and table != "orders") else _text
    if field in ("extras", "machines"):
        return _texts
    if field == "max_knapsacks":
        return _limit
    least, positive = -MAX_VALUE if field.endswith("profit") else 0, field in ("rate", "speed")
    by_machine = table == "orders" and field != "quantity"

    def number(cell: Any) -> Any:
        if cell is None:
            return None
        if by_machine and isinstance(cell, dict):
            values = {_name(machine): _number(value, least, positive) for machine, value in cell.items()}
            return {machine: value for machine, value in values.items() if value is not None}
        return _number(cell, least, positive)

    return number


def _number(cell: Any, least: float, positive: bool) -> float | None:
    try:
        value = float("nan" if cell is None else "?" if isinstance(cell, bool) else cell)
    except (TypeError, ValueError, OverflowError):
        raise ValueError("it must be a number") from None
    if value != value:
        return None
    if abs(value) > MAX_VALUE:
        raise ValueError(f"the limit is {MAX_VALUE:g}")
    if value < least or (positive and not value):
        raise ValueError("it must be above 0" if positive else "it cannot be negative")
    return value


def _text(cell: Any) -> str:
    if isinstance(cell, (list, dict)):
        raise ValueError("it must be text")
    return cell if type(cell) is str else as_text(cell)


def _date(cell: Any) -> str:
    return "" if is_no_date(text := _text(cell)) else text


def _name(cell: Any) -> str:
    if not (text := _text(cell)).strip():
        raise ValueError("it must be some text")
    return text


def _texts(cells: Any) -> tuple[str, ...]:
    if not isinstance(cells, (tuple, list)):
        raise ValueError("it must be a list of texts")
    return tuple(map(_text, cells))


def _limit(cell: Any) -> Any:
    if isinstance(cell, float):
        cell = None if cell != cell else int(cell) if cell.is_integer() else cell
    if not is_knapsack_limit(cell):
        raise ValueError("it must be a whole number from 1, or any")
    return cell if cell in (None, "any") else int(cell)
