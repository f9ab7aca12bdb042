"""Which rows of a grid are headers. A header may take two rows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mkps.io.read.cells.grid import CellGrid
from mkps.io.read.roles import NAME_ROLES, PER_KNAPSACK_ROLES, VALUE_ROLES
from mkps.io.read.sources import MAX_TABLES
from mkps.io.read.tables.headings import header_score, heading_of, is_unit
from mkps.io.read.tables.vocabulary import MENTIONS, NAME_FILLERS, PHRASES, USUAL, squash

MOST_TITLE_ROWS = 300


class Header(NamedTuple):
    top: int
    bottom: int
    cells: list[str]


def first_header(grid: CellGrid, mapped: frozenset[str]) -> int | None:
    """``mapped`` are the headers that the user has explained, squashed."""
    for row in np.flatnonzero(grid.counts > 1)[:MOST_TITLE_ROWS].tolist():
        cells = grid.cells[row][grid.filled[row]].tolist()
        if header_score(cells, mapped) > 1 and (mapped or not _is_title(cells)):
            return int(row)
    return None


def all_headers(grid: CellGrid, first: int, mapped: frozenset[str]) -> Iterator[Header]:
    taken = -1
    for row in (first, *_later_rows(grid, first, mapped)):
        if row > taken:
            header = _whole_header(grid, row, may_start_above=row - 1 > taken)
            taken = header.bottom
            yield header


def names_and_values(cells: list[str]) -> bool:
    """Whether a header has a column of names and one of values. Quick to say no."""
    if not any(PHRASES.get(squash(cell), ("",))[0] in NAME_ROLES for cell in cells[:20]):
        return False
    roles = {heading_of(cell).role for cell in cells}
    return bool(roles & {*NAME_ROLES} and roles & {*VALUE_ROLES, "setup", "rule", "max_knapsacks"})


def _is_title(cells: list[str]) -> bool:
    """Such as "Plant:, North, Week:, 12", or "Total profit, 5000", or sentences."""
    labels, values = cells[::2], cells[1::2]
    if all(cell.endswith(":") for cell in labels) and not any(cell.endswith(":") for cell in values):
        return True
    return all(cell[0].isdigit() for cell in values) or all(
        h.rest or not h.role for h in map(heading_of, cells)
    )


def _later_rows(grid: CellGrid, first: int, mapped: frozenset[str]) -> Iterator[int]:
    """Only rows without numbers, after a gap, or starting like the first header are looked at."""
    counts = grid.counts
    below = wordy = np.flatnonzero(counts[first + 1 :] > 1) + first + 1
    for position in range(grid.cells.shape[1]):
        cells = grid.column(position, wordy)
        wordy = wordy[(cells < "0") | (cells >= ":")]
    lead = int(grid.filled[first].argmax())
    alike = below[grid.column(lead, below) == grid.cells[first, lead]]
    after_gap = below[counts[below - 1] < 2][:MAX_TABLES]
    # A header of one cell, as over a list of holidays.
    alone = np.flatnonzero((counts[1:] == 1) & (counts[:-1] == 0))[:MAX_TABLES] + 1
    titles = grid.cells[alone, 0].tolist()
    is_header = np.array([squash(cell) in MENTIONS["first_headers"] and " " in cell for cell in titles], bool)
    alone = alone[(alone > first) & is_header]
    header = grid.cells[first].tolist()
    for row in np.unique(np.concatenate([wordy, alike, after_gap, alone])).tolist():
        texts = grid.cells[row].tolist()
        explained = mapped and not mapped.isdisjoint(map(squash, texts)) and header_score(texts, mapped) > 1
        if texts == header or explained or names_and_values(texts) or _starts_list(grid, row):
            yield row


def _starts_list(grid: CellGrid, row: int) -> bool:
    """Such as "Family, P1, P2" after a gap: the header of a table that names no value."""
    if grid.counts[row - 1] > 1 or not grid.counts[row + 1 : row + 2].any():
        return False
    first = str(grid.cells[row, grid.filled[row].argmax()])
    meaning = PHRASES.get(squash(first))
    names = (
        meaning is not None and meaning.role in NAME_ROLES and bool(meaning.rank >= USUAL or meaning.sense)
    )
    return (names and not first.endswith(":")) or squash(first) in MENTIONS["first_headers"]


def _whole_header(grid: CellGrid, row: int, may_start_above: bool) -> Header:
    cells = grid.cells[row].tolist()
    above = grid.cells[row - 1].tolist() if may_start_above else []
    below = grid.cells[row + 1].tolist() if row + 1 < len(grid.cells) else []
    units = set(below) - {"", "-"}
    if any(below) and all(map(is_unit, units)):
        pairs = zip(cells, below, strict=True)
        return Header(row, row + 1, [f"{a} ({b.strip('()[]')})" if b in units else a for a, b in pairs])
    choices = [Header(row, row, cells)]
    lead = int(grid.filled[row].argmax())
    if any(below) and (below[lead] in ("", cells[lead]) or squash(below[lead]) in NAME_FILLERS):
        choices.append(Header(row, row + 1, _joined(cells, below)))
    if any(above[1:]) and not any(cell.endswith(":") for cell in above):
        choices.append(Header(row - 1, row, _joined(above, cells)))
    return max(
        choices, key=lambda header: len({(h.role, h.rest) for h in map(heading_of, header.cells) if h.role})
    )


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """An upper cell spans the empty cells to its right, as "Profit" does above the knapsacks' names."""
    joined, span = [], ""
    for above, below in zip(upper, lower, strict=True):
        above = "" if above.startswith("Unnamed: ") else above
        span = above or (span if below else "")
        if not below or below == span:
            joined.append(above)
        else:
            joined.append(f"{span} {below}" if span and _belong_together(span, below, bool(above)) else below)
    return joined


def _belong_together(upper: str, lower: str, directly_above: bool) -> bool:
    top, bottom, both = heading_of(upper), heading_of(lower), heading_of(f"{upper} {lower}")
    if not both.role or (top.role in NAME_ROLES and not directly_above):
        return False
    if not both.rest:  # Setup, Time
        return True
    if bottom.role and not bottom.rest:  # Line A, Profit
        return both.role == bottom.role and both.role in PER_KNAPSACK_ROLES
    return bool(top.role) and not top.rest  # Profit, Line A
