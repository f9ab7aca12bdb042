"""The rows of tables, put into a finished workbook as XML.

XlsxWriter takes about 15 microseconds for a cell, and a large schedule has a million. So it writes all else, and in
place of a table's rows one row of empty cells that have the styles. That row is replaced here.
"""

import io
import math
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from mkps.errors import InputError

WIDEST = 70  # in letters, of a column
KINDS = ("empty", "number", "day", "time", "text", "wide text", "long text")
_LONGEST_TEXT = 32_767
_FIRST_DAY = date(1900, 3, 1).toordinal()  # spreadsheets disagree on the days before it
_DAY_ZERO = datetime(1899, 12, 30)
_STRINGS = "xl/sharedStrings.xml"
# What XML cannot hold is written as _x0007_, and so is the start of a text that looks like that.
_NOT_IN_XML = re.compile(r"[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ROWS_AT_ONCE = 2_000


class Body(NamedTuple):
    """The rows of a table. Each style is a position in the row of styles, or None where no cell is needed."""

    first_row: int  # from 0
    columns: Sequence[Sequence[Any]]
    styles: Sequence[
        Mapping[tuple[str, bool], int | None]
    ]  # for each column, by kind and whether it is ruled
    ruled: set[int]  # the rows of the table that have a line above them


def kind_of(value: Any) -> str:
    """One of ``KINDS``. Raises ``InputError`` for a text that no cell holds."""
    if isinstance(value, date) and value.toordinal() >= _FIRST_DAY:
        return "time" if isinstance(value, datetime) else "day"
    if not isinstance(value, str | date):
        return "number" if value is not None and math.isfinite(value) else "empty"
    if len(text := str(value)) <= WIDEST:
        return "text" if text else "empty"
    if len(text.encode("utf-16-le", "replace")) > 2 * _LONGEST_TEXT:
        raise InputError(
            f'A cell holds {_LONGEST_TEXT:,} characters, and "{text[:40]}…" has more: use .json.'
        )
    return "wide text" if len(text) < 256 else "long text"


def with_bodies(workbook: bytes, bodies: Mapping[int, Body]) -> bytes:
    """The workbook with the rows of these sheets, which are numbered from 1."""
    parts = {f"xl/worksheets/sheet{number}.xml": body for number, body in bodies.items()}
    data, texts = io.BytesIO(), dict[str, int]()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=4) as target,
    ):
        strings = source.read(_STRINGS).decode()
        known = strings.count("<si>")
        for name in (name for name in source.namelist() if name != _STRINGS):
            with target.open(name, "w") as part:
                xml = source.read(name).decode()
                if name not in parts:
                    part.write(xml.encode())
                    continue
                for piece in _sheet(
                    xml, parts[name], lambda text: texts.setdefault(text, known + len(texts))
                ):
                    part.write(piece.encode())
        start = re.sub(r"<sst (xmlns=\S+)[^>]*", r"<sst \1", strings, count=1)  # the counts are optional
        added = "".join(f'<si><t xml:space="preserve">{_escaped(text)}</t></si>' for text in texts)
        with target.open(_STRINGS, "w") as part:
            part.write(f"{start.removesuffix('</sst>')}{added}</sst>".encode("utf-8", "replace"))
    return data.getvalue()


def _sheet(xml: str, body: Body, number_of: Callable[[str], int]) -> Iterator[str]:
    from xlsxwriter.utility import xl_col_to_name

    head, _, rest = xml.partition(f'<row r="{body.first_row + 1}"')
    row_of_styles, _, tail = rest.partition("</row>")
    numbers, count = re.findall(r' s="(\d+)"', row_of_styles), len(body.columns[0])
    letters = [xl_col_to_name(column) for column in range(len(body.columns))]
    yield re.sub(r'(?<=<dimension ref=")[^"]*', f"A1:{letters[-1]}{body.first_row + count}", head, count=1)

    @lru_cache(maxsize=1 << 16)
    def cell(column: int, value: Any, is_ruled: bool) -> str:
        """What follows the cell's address, or "" for no cell."""
        kind = kind_of(value)
        if (style := body.styles[column][kind, is_ruled]) is None:
            return ""
        if kind == "empty":
            return f' s="{numbers[style]}"/>'
        if kind in ("day", "time"):
            moment = value if kind == "time" else datetime.fromordinal(value.toordinal())
            value = (moment - _DAY_ZERO) / timedelta(days=1)
        elif kind != "number":
            return f' s="{numbers[style]}" t="s"><v>{number_of(str(value))}</v></c>'
        return f' s="{numbers[style]}"><v>{value:.16G}</v></c>'

    for first in range(0, count, _ROWS_AT_ONCE):
        rows = range(first, min(first + _ROWS_AT_ONCE, count))
        names, ruled = [str(body.first_row + row + 1) for row in rows], [row in body.ruled for row in rows]
        columns = [
            [
                (text := cell(column, value, is_ruled)) and f'<c r="{letters[column]}{name}"{text}'
                for name, value, is_ruled in zip(names, values[first : rows.stop], ruled, strict=True)
            ]
            for column, values in enumerate(body.columns)
        ]
        yield "".join(
            f'<row r="{name}">{"".join(cells)}</row>' for name, *cells in zip(names, *columns, strict=True)
        )
    yield tail


def _escaped(text: str) -> str:
    return escape(_NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
