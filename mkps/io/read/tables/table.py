"""A table found in a grid: its columns, its rows, and how to point at a place in it."""

import re
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mkps.errors import shorten
from mkps.io.names import knapsack_key
from mkps.io.read.cells.grid import CellGrid, Texts
from mkps.io.read.findings import Column, Log
from mkps.io.read.tables.headings import Heading
from mkps.io.read.tables.numbers import Cells
from mkps.io.read.tables.units import UnitOfMeasure
from mkps.io.read.tables.vocabulary import CELL_WORDS, CHOSEN, GUESS, fold
from mkps.model.amounts import Flags, Floats, Ints
from mkps.wording.findings import Finding, Remedy

SAMPLE_ROWS = 2_000  # enough to tell what a column holds
_TICKS = CELL_WORDS["yes"] | CELL_WORDS["no"]
Mend = str | Remedy | None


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
    texts: Texts | None = None  # in place of the grid's cells, once some were filled in or split
    harmless: bool = False  # it has no role, but is known to limit nothing
    address: str = ""  # its table and its header, if another table has the same header
    warning: str = ""  # why the plan does not respect it

    @property
    def chosen(self) -> bool:
        """Whether the user said what the column is."""
        return self.heading.rank == CHOSEN

    @property
    def names_periods(self) -> bool:
        return self.heading.sense in ("period", "week_end")

    def rename(self, **changes: Any) -> None:
        """Change what the header is taken to say."""
        self.heading = self.heading._replace(**changes)


@dataclass(eq=False)
class Table:
    grid: CellGrid
    header_row: int
    fields: list[Field]
    rows: Ints  # positions in the grid
    kind: str = (
        ""  # orders, details (more of each order), families (or products), knapsacks, rules or settings
    )
    headings: dict[int, str] = field(default_factory=dict)  # families on a line of their own, by grid row
    inactive: set[int] = field(
        default_factory=set
    )  # grid rows that give no order or route, such as cancelled ones
    adds_up: bool = False  # whether a calendar has a row for each shift, and these make the period's capacity
    doubts: dict[str, Finding] = field(
        default_factory=dict
    )  # the roles that several columns fit equally well

    def all(self, *roles: str) -> list[Field]:
        return [column for column in self.fields if column.role in roles]

    def one(self, role: str) -> Field | None:
        return next(iter(self.all(role)), None)

    def cells(self, column: Field) -> Texts:
        return self.grid.column(column.position, self.rows) if column.texts is None else column.texts

    @property
    def active(self) -> Flags:
        return ~np.isin(self.rows, list(self.inactive)) if self.inactive else np.ones(len(self.rows), bool)

    @property
    def key(self) -> Field | None:
        """The column that says which product, or else which family, a row is about."""
        return self.one("product") or self.one("family")

    def filled(self, *columns: Field) -> Flags:
        """The rows in which any of these columns holds something."""
        filled = np.asarray(self.grid.filled[:, [column.position for column in columns]].any(axis=1))[
            self.rows
        ]
        for column in columns:
            if column.texts is not None:
                filled |= column.texts != ""
        return filled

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
        if column.texts is not None:
            return list(column.texts[:SAMPLE_ROWS].tolist())
        return list(self.grid.cells[self.rows[:SAMPLE_ROWS], column.position].tolist())

    def distinct(self, column: Field) -> list[str]:
        """The different texts in the first rows or, if those are empty, in the first that are not."""
        cells = self.sample(column)
        if not any(cells) and len(self.rows) > SAMPLE_ROWS:
            cells = self.cells(column)[self.filled(column)][:SAMPLE_ROWS].tolist()
        return list(filter(None, dict.fromkeys(cells)))

    def keys(self, column: Field) -> set[str]:
        """The column's first names, in the form in which they are compared between tables."""
        return set(map(knapsack_key, self.distinct(column)))

    def holds(self, column: Field, fits: Callable[[str], object]) -> bool:
        """Whether most of the column's first cells pass a test."""
        cells = self.distinct(column)[:50]
        return 2 * sum(bool(fits(cell)) for cell in cells) > len(cells)

    def holds_ticks(self, column: Field) -> bool:
        """Whether all cells but a total say yes or no, as x, ✓, 1 and 0 do. An empty column does."""
        rows = zip(self.sample(self.fields[0]), self.sample(column), strict=True)
        cells = {cell for label, cell in rows if cell and fold(label) not in CELL_WORDS["total"]}
        return all(_plain(cell) in _TICKS for cell in cells or self.distinct(column))

    def says(self, column: Field, words: Container[str]) -> Flags:
        """The rows whose cell is one of these words, whatever its case and accents."""
        cells = self.cells(column).tolist()
        answers = {cell: _plain(cell) in words for cell in set(cells)}
        return np.fromiter(map(answers.__getitem__, cells), bool, len(cells))

    def holds_numbers(self, column: Field) -> bool:
        cells = self.distinct(column)
        return any(
            2 * Cells(cells, money).kind("number", "duration").sum() >= len(cells) > 0
            for money in (False, True)
        )

    def keep(self, wanted: Flags | Ints) -> None:
        self.rows = self.rows[wanted]
        for column in self.fields:
            if column.texts is not None:
                column.texts = column.texts[wanted]
            if len(column.values):
                column.values = column.values[wanted]
                column.units = [(unit, rows[wanted]) for unit, rows in column.units]

    def at(self, index: int, column: Field | None, message: str, mend: Mend = None) -> Finding:
        """A finding on the cell in ``rows[index]``. Its text takes the place of {} at the message's start."""
        row = self.rows[index]
        if message.startswith("{}"):
            message = f'"{self.shown(index, column)}"{message[2:]}'
        return self.grid.finding(message, row, mend, column.header if column else None)

    def shown(self, index: int, column: Field | None) -> str:
        """A cell as the file has it, short enough for a message."""
        return shorten(str(self.grid.cells[self.rows[index], column.position])) if column else ""

    def about(self, column: Field | None, message: str, mend: Mend = None) -> Finding:
        """A finding on a whole column, or on the header."""
        return self.grid.finding(
            message, None if column else self.header_row, mend, column.header if column else None
        )

    def refuse(self, log: Log, wrong: Flags, column: Field | None, message: str, mend: Mend) -> None:
        indices = np.flatnonzero(wrong).tolist()
        log.many_problems((self.at(index, column, message, mend) for index in indices), len(indices))

    def remark(self, log: Log, rows: Flags, column: Field | None, message: str, mend: Mend = None) -> None:
        if rows.any():
            log.notice(self.at(int(rows.argmax()), column, message, mend), int(rows.sum()))

    def columns(self, for_book: bool) -> list[Column]:
        """How the columns were understood, in the words of ``--column``. A name joined from two is no column."""
        grid, kind = self.grid, self._shown_kind(for_book)
        return [
            Column(
                grid.label,
                c.header,
                _shown_role(c, for_book),
                tuple(self.distinct(c)[:3]),
                grid.file,
                kind,
                c.warning,
            )
            for c in self.fields
            if c.heading.role or c.role != "knapsack"
        ]

    def _shown_kind(self, for_book: bool) -> str:
        if self.kind == "details":
            return "orders"
        if not for_book or self.kind not in ("knapsacks", "families"):
            return self.kind
        if self.kind == "knapsacks":
            return "calendar"
        if self.all("knapsack", "allowed", "barred") or any(column.knapsack for column in self.fields):
            return "routing"
        has_items = self.all("rate", "piece_time", "profit", "cost") or len(self.all("product", "family")) > 1
        return "items" if has_items else "families"


def _plain(cell: str) -> str:
    """Folded, and with 1.00 as 1."""
    return re.sub(r"^([01])([.,]0+)?(e\+?0+)?$", r"\1", fold(cell))


def _shown_role(column: Field, for_book: bool) -> str:
    if column.role == "knapsack" and (for_book or (column.chosen and column.heading.sense)):
        return "period" if column.names_periods else "machine"
    if column.role == "status" and column.heading.sense == "active":
        return "active"
    return f"{'weight' if column.role == 'piece_time' else column.role} {column.knapsack}".strip()


def advice(text: str, *roles: tuple[str, Field]) -> Remedy:
    """The remedy of saying what some columns are."""
    return Remedy(
        text, ("columns",), tuple(f"{role}={column.address or column.header}" for role, column in roles)
    )


def row_text(grid: CellGrid, row: int) -> str:
    return shorten(", ".join(grid.cells[row][grid.filled[row]][:12].tolist()))


def skip_row(grid: CellGrid, row: int, why: str, log: Log) -> None:
    log.skip(grid.finding(f'Skipped as {why}: "{row_text(grid, row)}".', row))
