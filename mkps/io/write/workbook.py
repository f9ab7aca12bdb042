"""Sheets with typed cells that print well. Text is written as text, so no name becomes a formula or a link."""

import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from functools import cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

from mkps.errors import InputError
from mkps.io.read.sources import MAX_COLUMNS

_LONGEST_TEXT = 32_767
_FIRST_DAY = date(1900, 3, 1)  # spreadsheets disagree on the days before it
_DATE_FORMAT, _TIME_FORMAT = "d mmm yyyy", "ddd d mmm yyyy hh:mm"
_MOST_PAGE_BREAKS = 1_023  # on a sheet
_HEADER: dict[str, Any] = {
    "bold": True,
    "bg_color": "#E8EEF7",
    "bottom": 1,
    "text_wrap": True,
    "valign": "top",
}
# A list of this many rows is still legible on one page, at about 60% of its size.
_ROWS_ON_A_PAGE = 80
_PORTRAIT_WIDTH = 125  # in letters
_WIDEST = 70
_WIDEST_APART = 26  # on a sheet that is made for printing, longer texts take two lines
_LINE_POINTS, _TALLEST_POINTS = 15, 409
_LETTER_POINTS = 7  # 5.25 in Excel, and this where another font stands in for Calibri


_Way = tuple[Callable[..., Any], Any]  # the function that writes a cell, and its style


class _Page(NamedTuple):
    """The points within the margins that both A4 and Letter have, and the rows of a long list to print there."""

    width: int
    height: int
    rows: int


_PORTRAIT, _LANDSCAPE = _Page(523, 698, 50), _Page(720, 501, 30)


class Workbook:
    """Sheets are added one after the other, and ``close`` gives the file.

    With ``streaming``, rows are not kept in memory, at the price of a temporary file for each sheet.
    """

    def __init__(self, *, streaming: bool = False) -> None:
        import xlsxwriter

        self._data = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._data, {"constant_memory": streaming})
        self._style = cache(lambda **properties: self._book.add_format(properties))

    def add_list(self, name: str, title: str, rows: Iterable[tuple[str, Any, str]]) -> None:
        """A sheet with a label, a value and the value's number format on each row."""
        sheet = self._add_sheet(name, [title])
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 32)
        sheet.set_column(1, 1, 70)
        for row, (label, value, number_format) in enumerate(rows, 2):
            self._write(sheet, row, 0, label, bold=True, valign="top")
            self._write(sheet, row, 1, value, number_format, text_wrap=True, align="left", valign="top")
            sheet.set_row(row, _height(len(str(value)) // 70 + 1))

    def add_table(
        self,
        name: str,
        table: Mapping[str, Sequence[Any]],
        title: Sequence[str] = (),
        number_formats: Mapping[str, str] | None = None,
        sections: Sequence[int] = (),
        *,
        apart: bool = False,
    ) -> None:
        """A sheet with a table of text, numbers and dates, where None and NaN are empty cells.

        A short table prints on one page. ``sections`` are the rows that get a line above them; a long table's
        pages break there where they can. With ``apart``, each section prints on a page of its own.
        """
        if len(table) > MAX_COLUMNS:
            raise InputError(
                f"A sheet holds {MAX_COLUMNS:,} columns, and this has {len(table):,}: use .json."
            )
        sheet, top = self._add_sheet(name, title), len(title) + 1 if title else 0
        widest, wrap = (_WIDEST_APART, {"text_wrap": True, "valign": "top"}) if apart else (_WIDEST, {})
        widths = [min(_width(header, cells), widest) for header, cells in table.items()]
        for column, (header, cells) in enumerate(table.items()):
            sheet.set_column(column, column, widths[column])
            is_text = all(isinstance(cell, str | date | None) for cell in cells[:200])
            self._write(sheet, top, column, header, **_HEADER, align="left" if is_text else "right", indent=1)
        wraps = any(len(header) + 4 > width for header, width in zip(table, widths, strict=True))
        sheet.set_row(top, _height(2 if wraps else 1))
        formats, ruled, count = [(number_formats or {}).get(header, "") for header in table], set(sections), 0
        ways: dict[tuple[int, type, bool], _Way] = {}  # looked up once for each column and type of value
        for count, values in enumerate(zip(*table.values(), strict=True), 1):
            row, is_ruled = top + count, count - 1 in ruled
            for column, value in enumerate(values):
                key, is_usual = (column, type(value), is_ruled), _is_usual(value)
                if not is_usual or (way := ways.get(key)) is None:
                    look = {"indent": 1, **wrap} | ({"top": 1} if is_ruled else {})
                    way = self._way(sheet, value, formats[column], look)
                    if is_usual:
                        ways[key] = way
                way[0](row, column, value, way[1])
        sheet.freeze_panes(top + 1, 0)
        sheet.autofilter(top, 0, top + count, len(table) - 1)
        sheet.repeat_rows(0, top)
        wide = apart or sum(widths) > _PORTRAIT_WIDTH * (1.3 if count > 40 else 1)
        page = _LANDSCAPE if wide else _PORTRAIT
        if wide:
            sheet.set_landscape()
        if apart and len(sections) > 1:
            longest = max(end - start for start, end in pairwise([*sections, count]))
            sheet.set_print_scale(
                _print_scale(page._replace(rows=min(longest * 3 // 2, _ROWS_ON_A_PAGE)), widths, top)
            )
            sheet.set_h_pagebreaks([top + 1 + row for row in sections[1:]][:_MOST_PAGE_BREAKS])
        elif count <= _ROWS_ON_A_PAGE * (0.7 if wide else 1):
            sheet.fit_to_pages(1, 1)
        elif breaks := _page_breaks(sections, count, page.rows):
            # Excel ignores page breaks on a sheet that is fitted to pages, so this one gets a scale instead.
            sheet.set_print_scale(_print_scale(page, widths, top))
            sheet.set_h_pagebreaks([top + 1 + row for row in breaks])

    def add_grid(
        self,
        name: str,
        title: Sequence[str],
        across: Sequence[Any],
        down: Sequence[str],
        cells: list[list[str]],
    ) -> None:
        """A sheet with headings across and down, and some lines of text in each cell."""
        sheet, top = self._add_sheet(name, title), len(title) + 1
        longest = max((len(line) for row in cells for cell in row for line in cell.split("\n")), default=0)
        width = min(max(longest + 1, 13), 40)
        sheet.set_column(0, 0, _width("", down))
        sheet.set_column(1, len(across), width)
        for column, heading in enumerate(["", *across]):
            self._write(sheet, top, column, heading, **_HEADER, align="left")
        box: dict[str, Any] = {"valign": "top", "border": 1, "border_color": "#C4CAD4", "text_wrap": True}
        for row, (heading, texts) in enumerate(zip(down, cells, strict=True), top + 1):
            self._write(sheet, row, 0, heading, bold=True, **box)
            for column, text in enumerate(texts, 1):
                self._write(sheet, row, column, text, **box)
            lines = max(sum(len(line) // width + 1 for line in text.split("\n")) for text in texts)
            sheet.set_row(row, _height(lines))
        sheet.freeze_panes(top + 1, 1)
        sheet.repeat_rows(top)
        sheet.repeat_columns(0)
        sheet.set_landscape()
        sheet.fit_to_pages(-(-width * len(across) // 200), 0)

    def close(self) -> bytes:
        self._book.close()
        return self._data.getvalue()

    def _add_sheet(self, name: str, title: Sequence[str]) -> Any:
        sheet = self._book.add_worksheet(name)
        for row, line in enumerate(title):
            self._write(sheet, row, 0, line, bold=not row, font_size=11 if row else 14)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def _write(
        self, sheet: Any, row: int, column: int, value: Any, number_format: str = "", **look: Any
    ) -> None:
        write, style = self._way(sheet, value, number_format, look)
        write(row, column, value, style)

    def _way(self, sheet: Any, value: Any, number_format: str, look: dict[str, Any]) -> _Way:
        if isinstance(value, date) and _is_usual(value):
            shown = _TIME_FORMAT if isinstance(value, datetime) else _DATE_FORMAT
            return sheet.write_datetime, self._style(num_format=shown, **{"align": "left"} | look)
        if value is None or value != value or value == "":
            return sheet.write_blank, self._style(**look) if look.keys() - {"indent"} else None
        if not isinstance(value, str | date):
            return sheet.write_number, self._style(
                num_format=number_format or "General", **{"align": "right"} | look
            )
        # The format "@" keeps a 007 that is typed later, but makes Excel show a long text as ###.
        text = str(value)
        look = look | {"text_wrap": True} if len(text) > _WIDEST and "indent" in look else look
        write = sheet.write_string if _is_usual(value) else partial(_write_text, sheet)
        return write, self._style(num_format="@" if len(text) < 256 else "", **look)


def _is_usual(value: Any) -> bool:
    """Whether the value is written like most others of its type."""
    if isinstance(value, str):
        return 0 < len(value) <= _WIDEST and value[0] != "<"
    return value.toordinal() >= _FIRST_DAY.toordinal() if isinstance(value, date) else value == value


def _write_text(sheet: Any, row: int, column: int, value: str | date, style: Any) -> None:
    if len(text := str(value)) > _LONGEST_TEXT:
        raise InputError(
            f'A cell holds {_LONGEST_TEXT:,} characters, and "{text[:40]}…" has more: use .json.'
        )
    if text.startswith("<r>") and text.endswith("</r>"):  # xlsxwriter would take it for its own markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _width(header: str, cells: Sequence[Any]) -> int:
    """In letters. A header may take two lines, and leaves room for its filter button."""
    sample = cells[:: len(cells) // 500 + 1]
    shown = (f"{cell:,.2f}" if isinstance(cell, float) else str(cell or "") for cell in sample)
    longest = max(map(len, shown), default=0)
    if any(isinstance(cell, date) for cell in sample):  # the number format shows more than the text does
        longest += 3 if any(isinstance(cell, datetime) for cell in sample) else 1
    least = max([len(header) // 2 + 1, *map(len, header.split())]) + 4
    return max(least, longest + 2)


def _height(lines: int) -> int:
    return min(_LINE_POINTS * lines + 2, _TALLEST_POINTS)


def _print_scale(page: _Page, widths: Sequence[int], top: int) -> int:
    """The percentage at which all columns, the headings and ``page.rows`` rows fit on the page."""
    width = sum(_LETTER_POINTS * (letters + 1) for letters in widths)
    height = _LINE_POINTS * (page.rows + top + 3)  # the title and the header are taller than a line
    return max(int(100 * min(page.width / width, page.height / height, 1)), 10)


def _page_breaks(sections: Sequence[int], count: int, page_rows: int) -> list[int]:
    """The sections that start a page, because they would not fit on the page before."""
    breaks = [0]
    for start, end in zip(sections, [*sections[1:], count], strict=False):
        if start and end - breaks[-1] > page_rows:
            breaks.append(start)
    return breaks[1:]
