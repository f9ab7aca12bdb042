"""How a column and a table of the order book are declared, and the check of rows that follows from that."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain
from numbers import Integral
from types import NoneType
from typing import Any, Literal, get_type_hints

from mkps.book import dates
from mkps.errors import InputError
from mkps.model.limits import MAX_VALUE

Kind = Literal["text", "texts", "number", "flag", "limit", "period", "date", "moment", "clock", "days"]
_UNITS_OF_TIME = ("seconds", "minutes", "hours")


@dataclass(frozen=True)
class Column:
    """What a field of a row holds. A row type gives it as ``field: Annotated[type, Column(...)] = default``.

    A "limit" is a whole number or "any". A "period" is the name of one. A "date" may be that too, and a
    "moment" is always a real date; both may have a time of day. A "clock" is a time of day, and "days" are
    days of the week or one date.
    """

    kind: Kind
    header: str = ""  # in written tables, if not the field's name; {unit} and {units} are the unit of time
    unit: Literal["", "time", "money", "pieces", "fraction"] = ""
    refers_to: Literal["", "machine", "product", "customer"] = ""  # a product may also be a family
    required: bool = False
    sign: Literal["any", "not negative", "positive"] = "not negative"
    by_machine: bool = False  # a cell may be a mapping with a number for each machine
    since: int = 1  # the version of mkps-book that added it
    field: str = ""  # this and the default are taken from the row type
    default: Any = None

    def header_in(self, unit_of_time: str = "") -> str:
        units = unit_of_time if unit_of_time in _UNITS_OF_TIME else "hours"
        return (self.header or self.field).format(unit=units[:-1], units=units)

    def is_given(self, cell: Any) -> bool:
        return cell is not None and cell != self.default

    def clean(self, cell: Any) -> Any:
        """The cell as the book holds it. Raises ``ValueError`` with the reason if it cannot be used."""
        if self.kind == "number":
            if self.by_machine and isinstance(cell, dict):
                values = {_name(machine): _number(value, self.sign) for machine, value in cell.items()}
                return {machine: value for machine, value in values.items() if value is not None}
            return _number(cell, self.sign)
        value = _CLEANERS[self.kind](cell)
        return _name(value) if self.required else value

    def clean_all(self, cells: Sequence[Any]) -> Iterable[Any]:
        """As ``clean``, in turn. Most cells of a large table are empty or repeat another, and need no work."""
        types = set(map(type, cells))
        if not self.required and types == {type(self.default)} and cells.count(self.default) == len(cells):
            return cells
        if self.kind == "text" and types == {str} and all(map(str.strip, cells)):
            return cells
        if self.kind == "texts" and types == {tuple} and set(map(type, chain.from_iterable(cells))) <= {str}:
            return cells
        return map(cache(self.clean) if types <= {str, float, NoneType} else self.clean, cells)


@dataclass(frozen=True)
class Table:
    """A table of the book. ``key`` are the fields that name a row, and no two rows share them if it is ``unique``.

    A row type may have a method ``fault``, which says what is wrong between the cells of a row.
    """

    title: str
    key: tuple[str, ...]
    unique: bool = True
    since: int = 1  # the version of mkps-book that added it
    row: Any = None  # the row type, taken from ``OrderBook``

    @cached_property
    def columns(self) -> dict[str, Column]:
        hints, defaults = get_type_hints(self.row, include_extras=True), self.row._field_defaults
        return {
            field: replace(hint.__metadata__[0], field=field, default=defaults.get(field))
            for field, hint in hints.items()
        }

    def key_of(self, row: Any) -> tuple[Any, ...]:
        return tuple(getattr(row, field) for field in self.key)

    def version_for(self, rows: tuple[Any, ...]) -> int:
        """The oldest version of mkps-book that holds these rows."""
        added = [column for column in self.columns.values() if column.since > self.since]
        used = [c.since for c in added if any(c.is_given(getattr(row, c.field)) for row in rows)]
        return max([self.since, *used]) if rows else 1

    def checked(self, rows: Iterable[Any]) -> tuple[Any, ...]:
        """The rows with text as text, numbers as floats and None for a missing number.

        A row may also be a mapping of its fields. Raises ``InputError`` for the first cell that cannot be used.
        """
        make, table = self.row, self.title.lower()
        if isinstance(rows, _Checked) and (not rows or type(rows[0]) is make):
            return rows
        try:
            given = [
                row if type(row) is make else make(**row) if isinstance(row, Mapping) else make(*row)
                for row in rows
            ]
        except TypeError:
            raise InputError(
                f"Each row of the {table} must have the fields {', '.join(make._fields)}."
            ) from None
        cleaned: list[list[Any]] = []
        for column, cells in zip(self.columns.values(), zip(*given, strict=True), strict=False):
            cleaned.append([])
            try:
                cleaned[-1].extend(column.clean_all(cells))
            except ValueError as reason:
                at, what = len(cleaned[-1]), column.field.replace("_", " ")
                row = f"row {at + 1} of the {table}{self._called(given[at])}"
                raise InputError(f"The {what} in {row} is {cells[at]!r}: {reason}.") from None
        checked = _Checked(map(make._make, zip(*cleaned, strict=True)))
        if hasattr(make, "fault"):
            for number, one in enumerate(checked, 1):
                if fault := one.fault():
                    raise InputError(f"Row {number} of the {table}{self._called(one)} {fault}.")
        if self.unique and checked:
            key, count = Counter(map(self.key_of, checked)).most_common(1)[0]
            if count > 1:
                called = self._called(next(row for row in checked if self.key_of(row) == key))
                raise InputError(f"There are {count} rows{called} in the {table}: keep one.")
        return checked

    def _called(self, row: Any) -> str:
        names = ", ".join(filter(None, map(dates.as_text, self.key_of(row))))
        return f" ({names})" if names else ""


class _Checked(tuple):
    """Rows that have been checked, so that a copy of the book does not check them again."""

    __slots__ = ()


def is_count(value: object, least: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) < 2**31


def _number(cell: Any, sign: str) -> float | None:
    if cell is None:
        return None
    if isinstance(cell, bool):
        raise ValueError("it must be a number")
    try:
        value = float(cell)
    except (TypeError, ValueError, OverflowError):
        raise ValueError("it must be a number") from None
    if value != value:
        return None
    if abs(value) > MAX_VALUE:
        raise ValueError(f"the limit is {MAX_VALUE:g}")
    if sign == "positive" and value <= 0:
        raise ValueError("it must be above 0")
    if sign == "not negative" and value < 0:
        raise ValueError("it cannot be negative")
    return value


def _text(cell: Any) -> str:
    if isinstance(cell, (list, dict)):
        raise ValueError("it must be text")
    return cell if type(cell) is str else dates.as_text(cell)


def _name(cell: Any) -> str:
    if not (text := _text(cell)).strip():
        raise ValueError("it cannot be empty")
    return text


def _texts(cells: Any) -> tuple[str, ...]:
    if not isinstance(cells, (tuple, list)):
        raise ValueError("it must be a list of texts")
    return tuple(map(_text, cells))


def _flag(cell: Any) -> bool:
    if cell not in (True, False, None):
        raise ValueError("it must be true or false")
    return bool(cell)


def _limit(cell: Any) -> Any:
    if isinstance(cell, float):
        cell = None if cell != cell else int(cell) if cell.is_integer() else cell
    if cell is None or cell == "any":
        return cell
    if not is_count(cell, 1):
        raise ValueError("it must be a whole number from 1, or any")
    return int(cell)


def _date(cell: Any) -> str:
    text = _text(dates.with_time(cell))
    return "" if dates.is_no_date(text) else text


def _moment(cell: Any) -> str:
    if (text := _date(cell)) and dates.minute_of(text) is None:
        raise ValueError("it must be a date, as in 2027-03-01 or 2027-03-01 06:00")
    return text


def _clock(cell: Any) -> str:
    if (minute := dates.minute_of_day(text := _text(cell))) is None and text.strip():
        raise ValueError("it must be a time of day, as in 06:00")
    return "" if minute is None else dates.spell_clock(minute)


def _days(cell: Any) -> str:
    if (spelled := dates.read_days(_text(cell))) is None:
        raise ValueError("it must be days of the week, as in Mon-Fri or Mon,Wed, or one date")
    return spelled


_CLEANERS: dict[str, Callable[[Any], Any]] = {
    "text": _text,
    "texts": _texts,
    "flag": _flag,
    "limit": _limit,
    "period": _text,
    "date": _date,
    "moment": _moment,
    "clock": _clock,
    "days": _days,
}
