"""From a file's bytes to its grids. The content decides what kind of file it is, not the name."""

import re

from mkps.io.read.cells.decoding import to_utf8
from mkps.io.read.cells.delimited import HeaderScore, read_delimited, unfolded
from mkps.io.read.cells.grid import CellGrid
from mkps.io.read.cells.markup import read_markup
from mkps.io.read.cells.workbooks import is_workbook, read_workbook
from mkps.io.read.findings import Log

_JSON = re.compile(rb"\s*(\{|\[\s*[\[{\]])")
_MARKUP = re.compile(rb"\s*<(\?xml|!doctype|!--|html|table|head|body|meta|style|div|workbook)", re.IGNORECASE)


def open_file(
    file: str, data: bytes, encoding: str | None, score: HeaderScore, log: Log
) -> list[CellGrid] | bytes:
    """The file's grids, or its text in UTF-8 if that is JSON."""
    if is_workbook(data):
        return [unfolded(grid, score) for grid in read_workbook(file, data, log)]
    data = to_utf8(file, data, encoding, log)
    if _MARKUP.match(data):
        return read_markup(file, data)
    if _JSON.match(data) or file.lower().endswith(".json"):
        return data
    return [unfolded(read_delimited(file, data, score), score)]
