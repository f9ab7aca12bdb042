"""The dates and numbers in a column that was carried along as text, so that a spreadsheet can sort and add them."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from mkps.book.dates import read_dates, typed
from mkps.errors import InputError
from mkps.io.write.plan_tables import Columns
from mkps.model.instance import Instance

# No leading zero and at most 15 digits: 007 and long article numbers are names.
_NUMBER = (
    r"-?(?:0|[1-9]\d{{0,11}}|[1-9]\d{{0,2}}(?:[{group} \xa0\u202f']\d{{3}}){{1,3}})(?:[{mark}]\d{{1,6}})?"
)
_NUMBERS = {
    mark: re.compile(_NUMBER.format(mark=mark, group=group), re.ASCII) for mark, group in (".,", ",.")
}
_THREE_PARTS = re.compile(r"\w+\W+\w+\W+\w+( 00:00(:00)?)?")


def with_typed_extras(table: Columns, instance: Instance) -> Columns:
    """A table of orders from ``plan_tables``, with numbers and dates in the user's own columns that hold them."""
    keys, typed_table = list(table)[len(table) - len(instance.extras) :], dict(table)
    for key, every_cell in zip(keys, instance.extras.values(), strict=True):
        if values := typed_values(every_cell):
            typed_table[key] = [values.get(cell) for cell in table[key]]
    return typed_table


def typed_values(cells: Sequence[str]) -> dict[str, Any]:
    """The number or date that each cell stands for, if all that are filled are surely one or the other.

    Otherwise it is empty. A column of cells such as 1,250 or 03/04/2027, which read two ways, stays text.
    """
    filled = [cell for cell in dict.fromkeys(cells) if cell]
    return _as_numbers(filled) or _as_dates(filled)


def _as_numbers(cells: list[str]) -> dict[str, Any]:
    readings = [
        [float(re.sub(rf"[^-\d{mark}]", "", cell).replace(",", ".")) for cell in cells]
        for mark, pattern in _NUMBERS.items()
        if all(pattern.fullmatch(cell) and sum(map(str.isdigit, cell)) <= 15 for cell in cells)
    ]
    # Two cells with one value, such as 1.1 and 1.10, are positions or versions.
    sure = readings and readings[0] == readings[-1] and len(set(readings[0])) == len(cells)
    return dict(zip(cells, readings[0], strict=True)) if sure else {}


def _as_dates(cells: list[str]) -> dict[str, Any]:
    if not all(map(_THREE_PARTS.fullmatch, cells)) or not all(re.search(r"\d{4}", cell) for cell in cells):
        return {}
    try:
        days = [typed(text or "") for text in read_dates(cells)]
    except InputError:
        return {}
    return dict(zip(cells, days, strict=True)) if all(isinstance(day, date) for day in days) else {}
