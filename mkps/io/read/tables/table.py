"""A table found in a grid: its columns, its rows, and how to point at a place in it."""

from dataclasses import dataclass, field

import numpy as np

from mkps.amounts import Flags, Floats, Ints
from mkps.io.read.cells.grid import CellGrid, Texts
from mkps.io.read.findings import Column, Finding, Log, shorten
from mkps.io.read.tables.headings import Heading
from mkps.io.read.tables.numbers import Cells
from mkps.io.read.tables.units import UnitOfMeasure
from mkps.io.read.tables.vocabulary import CHOSEN, GUESS

SAMPLE_ROWS = 2_000  # enough to tell what a column holds


@dataclass(eq=False)
class Field:
    """One column of a table. Each step of the reading fills in more of it."""

    header: str
    position: int
    heading: Heading
    role: str = "extra"
    knapsack: str = ""  # the one that the column is for, if it is not for all
    values: Floats = field(default_factory=lambda: np.empty(0))
    units: list[tuple[UnitOfMeasure | None, Flags]] = field(default_factory=list)  # the rows in each unit

    @property
    def chosen(self) -> bool:
        """Whether the user said what the column is."""
        return self.heading.rank == CHOSEN


@dataclass(eq=False)
class Table:
    grid: CellGrid
    header_row: int
    fields: list[Field]
    rows: Ints  # positions in the grid
    kind: str = ""  # "orders", "profits", "families", "knapsacks" or "rules"
    headings: dict[int, str] = field(default_factory=dict)  # families on a line of their own, by grid row

    def all(self, *roles: str) -> list[Field]:
        return [column for column in self.fields if column.role in roles]

    def one(self, role: str) -> Field | None:
        return next(iter(self.all(role)), None)

    def cells(self, column: Field) -> Texts:
        return self.grid.column(column.position, self.rows)

    def filled(self, *columns: Field) -> Flags:
        """The rows in which any of these columns holds something."""
        return np.asarray(self.grid.filled[:, [column.position for column in columns]].any(axis=1))[self.rows]

    def names(self, role: str) -> list[str]:
        """Each row's name in this role. Several columns, such as machine and week, make one name."""
        parts = [self.cells(column).tolist() for column in self.all(role)] or [[""] * len(self.rows)]
        if len(parts) == 1:
            return parts[0]
        return [" / ".join(filter(None, row)) for row in zip(*parts, strict=True)]

    def offers(self, *roles: str, rank: int = GUESS) -> list[Field]:
        """The columns whose header suggests one of these roles."""
        return [c for c in self.fields if c.heading.role in roles and c.heading.rank >= rank]

    def spare(self) -> list[Field]:
        """The columns that neither have a role nor were explained by the user."""
        return [column for column in self.all("extra", "ignore") if not column.chosen]

    def sample(self, column: Field) -> list[str]:
        """The column's first cells, empty ones included."""
        return list(self.grid.cells[self.rows[:SAMPLE_ROWS], column.position].tolist())

    def distinct(self, column: Field) -> list[str]:
        return list(filter(None, dict.fromkeys(self.sample(column))))

    def holds_numbers(self, column: Field) -> bool:
        cells = self.distinct(column)
        return any(
            2 * Cells(cells, money).kind("number", "duration").sum() >= len(cells) > 0
            for money in (False, True)
        )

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
        return self.grid.finding(message, row, mend)._replace(
            column=column.header if column else None, value=value
        )

    def about(self, column: Field | None, message: str, mend: str | None = None) -> Finding:
        """A finding on a whole column, or on the header."""
        found = self.grid.finding(message, None if column else self.header_row, mend)
        return found._replace(column=column.header if column else None)

    def refuse(self, log: Log, wrong: Flags, column: Field | None, message: str, mend: str) -> None:
        indices = np.flatnonzero(wrong).tolist()
        log.many_problems((self.at(index, column, message, mend) for index in indices), len(indices))

    def remark(
        self, log: Log, rows: Flags, column: Field | None, message: str, mend: str | None = None
    ) -> None:
        if rows.any():
            log.notice(self.at(int(rows.argmax()), column, message, mend), int(rows.sum()))

    def columns(self) -> list[Column]:
        return [
            Column(
                self.grid.label,
                c.header,
                f"{c.role} {c.knapsack}".strip(),
                tuple(self.distinct(c)[:3]),
                self.grid.file,
                self.kind,
            )
            for c in self.fields
        ]


def row_text(grid: CellGrid, row: int) -> str:
    return shorten(", ".join(grid.cells[row][grid.filled[row]][:12].tolist()))


def skip_row(grid: CellGrid, row: int, why: str, log: Log) -> None:
    text = row_text(grid, row)
    log.skip(grid.finding(f'Skipped as {why}: "{text}".', row)._replace(value=text))
