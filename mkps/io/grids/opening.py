"""From a file's bytes to its grids. The content decides what kind of file it is, not the name."""

import re

from mkps.io.findings import Log
from mkps.io.grids.decoding import to_utf8
from mkps.io.grids.delimited import HeaderScore, read_delimited, unfolded
from mkps.io.grids.grid import Grid
from mkps.io.grids.markup import read_markup
from mkps.io.grids.workbooks import is_workbook, read_workbook

_JSON = re.compile(rb"\s*(\{|\[\s*[\[{\]])")
_MARKUP = re.compile(rb"\s*<(\?xml|!doctype|!--|html|table|head|body|meta|style|div|workbook)", re.IGNORECASE)


def open_file(
    file: str, data: bytes, encoding: str | None, score: HeaderScore, log: Log
) -> list[Grid] | bytes:
    """The file's grids, or its text in UTF-8 if that is JSON."""
    if is_workbook(data):
        return [unfolded(grid, score) for grid in read_workbook(file, data, log)]
    data = to_utf8(file, data, encoding, log)
    if _MARKUP.match(data):
        return read_markup(file, data)
    if _JSON.match(data) or file.lower().endswith(".json"):
        return data
    return [unfolded(read_delimited(file, data, score), score)]
