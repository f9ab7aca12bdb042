"""Web pages and XML spreadsheets, which many ERP systems export under the name .xls."""

from html.parser import HTMLParser

from mkps.io.read.cells.grid import CellGrid, typed_grid
from mkps.io.read.findings import refusal
from mkps.io.read.sources import MAX_COLUMNS, MAX_TABLES, MAX_WORKBOOK_CELLS, over_limit


def read_markup(file: str, data: bytes) -> list[CellGrid]:
    parser = _Tables(file)
    try:
        parser.feed(data.decode())
        parser.close()
    except (AssertionError, ValueError):  # how html.parser reports broken declarations
        raise refusal("The markup in this file is damaged.", file, mend="Export it again.") from None
    grids = [typed_grid(file, name, rows) for name, rows in parser.tables if rows]
    if not grids:
        raise refusal("There is no table in this file.", file, mend="Export the orders as CSV.")
    return grids


class _Tables(HTMLParser):
    """Reads HTML's table, tr and td, and Excel 2003 XML's Table, Row and Cell."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.tables: list[tuple[str, list[list[str | float]]]] = []
        self._sheet: str | None = None
        self._spanned: dict[int, int] = {}  # column: the last row that a cell from above covers
        self._text: list[str] | None = None
        self._is_number = False
        self._padding = 0
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        given = {key.removeprefix("ss:"): value or "" for key, value in attrs}
        if tag in ("table", "tr", "row", "td", "th", "cell", "comment"):
            self._end_cell()
        if tag == "worksheet":
            self._sheet = given.get("name")
        elif tag == "table":
            self.tables.append((self._sheet or f"table {len(self.tables) + 1}", []))
            self._spanned = {}
        elif tag in ("tr", "row") and self.tables:
            self.tables[-1][1].append([])
            self._cells += 1
        elif tag in ("td", "th", "cell") and self.tables and self.tables[-1][1]:
            self._start_cell(given)
        elif tag == "data":
            self._is_number = given.get("type") == "Number"
        elif tag == "br":
            self.handle_data(" ")
        if self._cells > MAX_WORKBOOK_CELLS or len(self.tables) > MAX_TABLES:
            raise over_limit(self.file, "too large", f"{MAX_WORKBOOK_CELLS:,} cells in {MAX_TABLES:,} tables")

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "table"):
            self._end_cell()

    def handle_data(self, data: str) -> None:
        if self._text is not None:
            self._text.append(data)

    def _start_cell(self, given: dict[str, str]) -> None:
        def count(key: str, default: int) -> int:
            return min(int(given[key]), MAX_COLUMNS) if given.get(key, "").isdecimal() else default

        rows = self.tables[-1][1]
        row, before = rows[-1], len(rows[-1])
        while len(row) < count("index", 0) - 1 or self._spanned.get(len(row), 0) >= len(rows):
            row.append("")
        self._padding = max(0, count("colspan", 1) - 1 + count("mergeacross", 0))
        for column in range(len(row), len(row) + self._padding + 1):
            self._spanned[column] = len(rows) + count("rowspan", 1) - 1
        self._cells += len(row) - before + self._padding + 1
        self._text, self._is_number = [], False

    def _end_cell(self) -> None:
        if self._text is not None:
            text = " ".join("".join(self._text).split())
            self.tables[-1][1][-1] += [
                float(text) if self._is_number and text else text,
                *[""] * self._padding,
            ]
        self._text = None
