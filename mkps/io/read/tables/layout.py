"""Finding the tables in a grid. They may stand below or beside one another."""

import re

import numpy as np

from mkps.io.read.cells.grid import CellGrid
from mkps.io.read.findings import Log
from mkps.io.read.sources import MAX_TABLES, over_limit
from mkps.io.read.tables.header_rows import (
    MOST_TITLE_ROWS,
    Header,
    all_headers,
    first_header,
    names_and_values,
)
from mkps.io.read.tables.headings import heading_of, mentions
from mkps.io.read.tables.table import Field, Table, row_text, skip_row
from mkps.io.read.tables.vocabulary import USUAL, pattern, squash
from mkps.model.amounts import Ints

_MOST_GAPS = 8


def find_tables(grid: CellGrid, mapped: frozenset[str], log: Log) -> list[Table]:
    """``mapped`` are the headers that the user has explained, squashed. A sheet of notes has no table."""
    tables = [table for part in _side_by_side(grid, mapped) for table in _stacked(part, mapped, log)]
    return tables or _likeliest(grid, log)


def _likeliest(grid: CellGrid, log: Log) -> list[Table]:
    """Where no header is understood: the table below the first row of full width, if that is all words."""
    counts = grid.counts[:MOST_TITLE_ROWS]
    widest = counts.max(initial=0)
    lacks_corner = (counts == widest - 1) & ~grid.filled[: len(counts), :1].any(axis=1)  # as a matrix may
    wide = np.flatnonzero((counts >= 2) & ((counts >= 0.75 * widest) | lacks_corner))
    if widest == 1 and mentions(
        f"{grid.title} {row_text(grid, int(counts.argmax()))}", "downtime", "first_headers"
    ):
        wide = np.flatnonzero(counts)  # a list of holidays needs only one column
    if not len(wide):
        return []
    header, used = (Header(wide[0], wide[0], grid.cells[wide[0]].tolist()), np.flatnonzero(grid.counts))
    named = any(heading.role and not heading.rest for heading in map(heading_of, header.cells))
    if used[-1] == header.bottom or (sum(cell[:1].isdigit() for cell in header.cells) > 1 and not named):
        return []
    return [_table(grid, header, used[used > header.bottom], log)]


def _side_by_side(grid: CellGrid, mapped: frozenset[str], gaps_left: int = _MOST_GAPS) -> list[CellGrid]:
    used = np.asarray(grid.filled.any(axis=0))
    for tried, gap in enumerate((np.flatnonzero(used[:-1] & ~used[1:]) + 1)[:gaps_left].tolist(), 1):
        left, right = grid.part(np.s_[:gap]), grid.part(np.s_[gap:])
        if used[gap:].any() and _are_two_tables(left, right, mapped):
            return [left, *_side_by_side(right, mapped, gaps_left - tried)]
    return [grid]


def _are_two_tables(left: CellGrid, right: CellGrid, mapped: frozenset[str]) -> bool:
    """An empty column inside one table leaves two halves of the same height, with different columns."""
    tops, heights, roles = [], [], []
    for side in (right, left):
        top = first_header(side, mapped)
        if top is None or not names_and_values(header := side.cells[top].tolist()):
            return False
        tops.append(top)
        heights.append(int(np.count_nonzero(side.counts[top:])))
        roles.append({h.role for h in map(heading_of, header) if h.rank >= USUAL} & {"family", "weight"})
    return tops[0] != tops[1] or min(heights) < 0.8 * max(heights) or bool(roles[0] & roles[1])


def _stacked(grid: CellGrid, mapped: frozenset[str], log: Log) -> list[Table]:
    first = first_header(grid, mapped)
    if first is None:
        return []
    counts = grid.counts
    headers = list(all_headers(grid, first, mapped))
    # A title can look like a header, but has no data below it.
    while len(headers) > 1 and not names_and_values(headers[0].cells):
        if (counts[headers[0].bottom + 1 : headers[1].top] > 1).any():
            break
        del headers[0]
    used = counts > 0
    _drop_titles(grid, headers[0].top, used, log)
    blocks: dict[tuple[str, ...], tuple[Header, list[Ints]]] = {}
    for header, end in zip(headers, [later.top for later in headers[1:]] + [len(used)], strict=True):
        key = tuple(map(squash, header.cells))
        if key in blocks:
            skip_row(grid, header.top, "a repeated header", log)
        elif len(blocks) == MAX_TABLES:
            raise over_limit(grid.file, "too large", f"{MAX_TABLES:,} tables")
        start = header.bottom + 1
        blocks.setdefault(key, (header, []))[1].append(np.flatnonzero(used[start:end]) + start)
    return [_table(grid, header, np.concatenate(parts), log) for header, parts in blocks.values()]


def _drop_titles(grid: CellGrid, top: int, used: np.ndarray, log: Log) -> None:
    """Also where they come again at the top of a later page, with another page number."""
    for count, row in enumerate(np.flatnonzero(used[:top]).tolist()):
        skip_row(grid, row, "a title above the header", log)
        if count < 10:
            lead, title = int(grid.filled[row].argmax()), _without_page(grid, row)
            for again in np.flatnonzero(grid.cells[top:, lead] == grid.cells[row, lead])[:MAX_TABLES] + top:
                if again > top + 1 and used[again] and _without_page(grid, again) == title:
                    used[again] = False
                    skip_row(grid, again, "a repeated title", log)


def _without_page(grid: CellGrid, row: int) -> str:
    return re.sub(rf"(?i)({pattern('page')})\W*\d+", "", row_text(grid, row))


def _table(grid: CellGrid, header: Header, rows: Ints, log: Log) -> Table:
    used = np.asarray(grid.filled[rows].any(axis=0))
    fields, seen = [], set()
    for position, text in enumerate(header.cells):
        if text or used[position]:
            number = f"column {position + 1}"
            shown = number if not text else f"{text} ({number})" if text in seen else text
            fields.append(Field(shown, position, heading_of(text)))
            seen.add(text)
    return Table(grid, int(header.bottom), fields, rows, log)
