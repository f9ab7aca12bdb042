"""Finding the tables in a grid: their headers, and the rows below each."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from mkps.amounts import Flags, Floats, Ints
from mkps.io import vocabulary as words
from mkps.io.findings import Column, Finding, Log, shorten
from mkps.io.grid import Grid, Texts
from mkps.io.headings import Heading, header_score, heading_of, is_unit
from mkps.io.sources import MAX_TABLES, over_limit
from mkps.io.units import Unit
from mkps.io.vocabulary import PHRASES, squash

_MOST_TITLE_ROWS = 300


@dataclass(eq=False)
class Field:
    """One column of a table. Each step of the reading fills in more of it."""

    header: str
    position: int
    heading: Heading
    role: str = "extra"
    knapsack: str = ""  # the one that the column is for, if it is not for all
    chosen: bool = False  # by the user
    values: Floats = field(default_factory=lambda: np.empty(0))
    units: list[tuple[Unit | None, Flags]] = field(default_factory=list)  # the rows in each unit


@dataclass(eq=False)
class Table:
    grid: Grid
    header_row: int
    fields: list[Field]
    rows: Ints  # positions in the grid
    titles: frozenset[str] = frozenset()
    kind: str = ""  # "orders", "profits", "families", "knapsacks" or "rules"
    headings: dict[int, str] = field(
        default_factory=dict
    )  # by grid row: a family's name on a line of its own

    def all(self, *roles: str) -> list[Field]:
        return [column for column in self.fields if column.role in roles]

    def one(self, role: str) -> Field | None:
        return next(iter(self.all(role)), None)

    def cells(self, column: Field) -> Texts:
        return self.grid.cells[self.rows, column.position]

    def filled(self, *columns: Field) -> Flags:
        """The rows in which any of these columns holds something."""
        return np.asarray(self.grid.filled[:, [column.position for column in columns]].any(axis=1)[self.rows])

    def names(self, role: str) -> list[str]:
        """Each row's name in this role. Several columns, such as machine and week, make one name."""
        parts = [self.cells(column).tolist() for column in self.all(role)] or [[""] * len(self.rows)]
        return (
            parts[0]
            if len(parts) == 1
            else [" / ".join(filter(None, row)) for row in zip(*parts, strict=True)]
        )

    def examples(self, column: Field, count: int = 3) -> tuple[str, ...]:
        cells = self.grid.cells[self.rows[:200], column.position].tolist()
        return tuple(itertools.islice(filter(None, dict.fromkeys(cells)), count))

    def keep(self, wanted: Flags | Ints) -> None:
        self.rows = self.rows[wanted]
        for column in self.fields:
            if len(column.values):
                column.values = column.values[wanted]
                column.units = [(unit, rows[wanted]) for unit, rows in column.units]

    def at(self, index: int, column: Field | None, message: str, mend: str | None = None) -> Finding:
        """A finding on the cell in ``rows[index]``. Its text takes the place of {} at the message's start."""
        row = self.rows[index]
        value = None if column is None else str(self.grid.cells[row, column.position])
        if message.startswith("{}"):
            message = f'"{shorten(value or "")}"{message[2:]}'
        return self.grid.finding(message, row, mend)._replace(column=column and column.header, value=value)

    def about(self, column: Field | None, message: str, mend: str | None = None) -> Finding:
        """A finding on a whole column, or on the header."""
        found = self.grid.finding(message, None if column else self.header_row, mend)
        return found._replace(column=column and column.header)

    def refuse(self, log: Log, wrong: Flags, column: Field | None, message: str, mend: str) -> None:
        indices = np.flatnonzero(wrong)
        log.many_problems((self.at(index, column, message, mend) for index in indices), len(indices))

    def remark(
        self, log: Log, rows: Flags, column: Field | None, message: str, mend: str | None = None
    ) -> None:
        if rows.any():
            log.notice(self.at(int(rows.argmax()), column, message, mend), int(rows.sum()))

    def columns(self) -> list[Column]:
        return [
            Column(self.grid.label, c.header, f"{c.role} {c.knapsack}".strip(), self.examples(c))
            for c in self.fields
        ]


def find_tables(grid: Grid, mapping: Mapping[str, str], log: Log) -> list[Table]:
    """Tables may stand below or beside one another. Nothing is found in a sheet of notes."""
    mapped = frozenset(squash(header) for header in mapping)
    return [table for part in _side_by_side(grid, mapped) for table in _stacked(part, mapped, log)]


def likeliest_table(grid: Grid) -> Table | None:
    """For a grid whose headers are all unknown: its first row of full width, if that is all words."""
    counts = grid.filled[:_MOST_TITLE_ROWS].sum(axis=1)
    if counts.max(initial=0) < 2:
        return None
    row = int((counts >= max(2, 0.75 * counts.max())).argmax())
    header = grid.cells[row].tolist()
    if sum(cell[:1].isdigit() for cell in header) > 1:
        return None
    below = np.flatnonzero(grid.filled.any(axis=1))
    return _table(grid, row, header, below[below > row])


def row_text(grid: Grid, row: int) -> str:
    return shorten(", ".join(grid.cells[row][grid.filled[row]][:12].tolist()))


def skip_row(grid: Grid, row: int, why: str, log: Log) -> None:
    text = row_text(grid, row)
    log.skip(grid.finding(f'Skipped as {why}: "{text}".', row)._replace(value=text))


def _side_by_side(grid: Grid, mapped: frozenset[str]) -> list[Grid]:
    """An empty column parts two tables if each side has a header and they do not fill the same rows."""
    used = grid.filled.any(axis=0)
    for gap in (np.flatnonzero(used[:-1] & ~used[1:]) + 1)[:20].tolist():
        sides = [grid.part(np.s_[:gap]), grid.part(np.s_[gap:])] if used[gap:].any() else []
        tops = [_first_header(side, mapped) for side in sides]
        if sides and None not in tops:
            left, right = (side.filled.any(axis=1) for side in sides)
            named = all(
                _names_and_values(side.cells[top].tolist()) for side, top in zip(sides, tops, strict=True)
            )
            if named and abs(int(left.sum()) - int(right.sum())) > 0.2 * max(left.sum(), right.sum()):
                return [sides[0], *_side_by_side(sides[1], mapped)]
    return [grid]


def _first_header(grid: Grid, mapped: frozenset[str]) -> int | None:
    for row in np.flatnonzero(grid.filled.sum(axis=1) > 1)[:_MOST_TITLE_ROWS].tolist():
        cells = grid.cells[row].tolist()
        score = header_score(cells, mapped)
        if score > 1 and not _is_label_line(cells):
            return row
    return None


def _is_label_line(cells: list[str]) -> bool:
    """Such as "Plant:, Hamburg, Week:, 12" above the table."""
    filled = [cell for cell in cells if cell]
    labels = all(cell.endswith(":") for cell in filled[::2]) and not any(
        c.endswith(":") for c in filled[1::2]
    )
    return labels or all(heading_of(cell).rest or not heading_of(cell).role for cell in filled)


def _names_and_values(cells: list[str]) -> bool:
    if not any(PHRASES.get(squash(cell), "?")[0] in words.NAME_ROLES for cell in cells[:20]):
        return False
    roles = {heading_of(cell).role for cell in cells}
    return bool(roles & {*words.NAME_ROLES} and roles & {*words.VALUE_ROLES, "setup", "rule"})


def _header_rows(grid: Grid, first: int, mapped: frozenset[str]) -> list[int]:
    """Later headers are sought among rows without numbers, and rows that follow an empty one."""
    counts = grid.filled.sum(axis=1)
    below = wordy = np.flatnonzero(counts[first + 1 :] > 1) + first + 1
    for column in grid.cells.T:
        cells = column[wordy]
        wordy = wordy[(cells < "0") | (cells >= ":")]
    lead = int(grid.filled[first].argmax())
    alike = below[grid.cells[below, lead] == grid.cells[first, lead]]
    header, found = _squashed(grid, first), [first]
    for row in np.union1d(np.union1d(wordy, alike), below[counts[below - 1] < 2][:MAX_TABLES]).tolist():
        cells = grid.cells[row].tolist()
        explained = (
            mapped and any(squash(cell) in mapped for cell in cells) and header_score(cells, mapped) > 1
        )
        if (
            explained
            or _names_and_values(cells)
            or (row in alike[:MAX_TABLES] and _squashed(grid, row) == header)
        ):
            found.append(row)
    return found


def _squashed(grid: Grid, row: int) -> list[str]:
    return [squash(cell) for cell in grid.cells[row].tolist()]


def _stacked(grid: Grid, mapped: frozenset[str], log: Log) -> list[Table]:
    first = _first_header(grid, mapped)
    if first is None:
        return []
    used = grid.filled.any(axis=1)
    starts = _header_rows(grid, first, mapped)
    headers = list(_headers(grid, starts))
    titles = np.flatnonzero(used[: headers[0][0]]).tolist()
    blocks: dict[tuple[str, ...], tuple[int, list[str], list[Ints]]] = {}
    for (top, bottom, header), end in zip(headers, [h[0] for h in headers[1:]] + [len(used)], strict=True):
        rows = np.flatnonzero(used[bottom + 1 : end]) + bottom + 1
        key = tuple(map(squash, header))
        if key in blocks:
            skip_row(grid, top, "a repeated header", log)
        elif (
            not blocks
            and end < len(used)
            and (grid.filled[rows].sum(axis=1) < 2).all()
            and not _names_and_values(header)
        ):
            titles += [*range(top, bottom + 1), *rows.tolist()]
            continue
        blocks.setdefault(key, (bottom, header, []))[2].append(rows)
    if len(blocks) > MAX_TABLES:
        raise over_limit(grid.file, "too large", f"{MAX_TABLES:,} tables")
    for row in titles:
        skip_row(grid, row, "a title above the header", log)
    tables = [_table(grid, row, header, np.concatenate(parts)) for row, header, parts in blocks.values()]
    for table in tables:
        table.titles = frozenset(row_text(grid, row) for row in titles)
    return tables


def _headers(grid: Grid, starts: list[int]) -> Iterator[tuple[int, int, list[str]]]:
    """The first row, last row and cells of each header, which may take two rows."""
    taken = -1
    for row in starts:
        if row <= taken:
            continue
        top, bottom, header = row, row, grid.cells[row].tolist()
        above = grid.cells[row - 1].tolist() if row - 1 > taken else []
        below = grid.cells[row + 1].tolist() if row + 1 < len(grid.cells) else []
        if (
            any(below)
            and all(is_unit(cell) for cell in below if cell not in ("", "-"))
            and set(below) - {"", "-"}
        ):
            bottom = row + 1
            header = [
                f"{a} ({b.strip('()[]')})" if is_unit(b) else a for a, b in zip(header, below, strict=True)
            ]
        elif _continues(header, below) and _understood(joined := _joined(header, below)) > _understood(
            header
        ):
            bottom, header = row + 1, joined
        elif any(above[1:]) and _understood(joined := _joined(above, header)) > _understood(header):
            top, header = row - 1, joined
        taken = bottom
        yield top, bottom, header


def _continues(header: list[str], below: list[str]) -> bool:
    """A header's second row has nothing of its own below the first column's name."""
    lead = next(at for at, cell in enumerate(header) if cell)
    return any(below) and (below[lead] in ("", header[lead]) or squash(below[lead]) in words.NAME_FILLERS)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """An upper cell spans the empty cells to its right, as "Profit" does above the knapsacks' names."""
    joined, span = [], ""
    for above, below in zip(upper, lower, strict=True):
        if above.startswith("Unnamed: "):
            above = ""
        span = above or (span if below else "")
        both, alone = heading_of(f"{span} {below}"), heading_of(below)
        if not below or below == span:
            joined.append(above)
        elif (
            both.role
            and (above or heading_of(span).role not in words.NAME_ROLES)
            and (not alone.role or both.role == alone.role or not both.rest or alone.rest)
        ):
            joined.append(f"{span} {below}".strip())
        else:
            joined.append(below)
    return joined


def _understood(header: list[str]) -> int:
    return len({(heading.role, heading.rest) for heading in map(heading_of, header) if heading.role})


def _table(grid: Grid, header_row: int, header: list[str], rows: Ints) -> Table:
    used = grid.filled[rows].any(axis=0)
    fields, seen = [], set()
    for position, text in enumerate(header):
        if text or used[position]:
            shown = text if text and text not in seen else f"{text} (column {position + 1})"
            fields.append(Field(shown if text else f"column {position + 1}", position, heading_of(text)))
            seen.add(text)
    return Table(grid, header_row, fields, rows)
