"""A mapped table on its way to typed rows. Its rows and values change, and its roles do not."""

from dataclasses import dataclass, field
from typing import Final

import numpy as np

from mkps.io.read.findings import Log
from mkps.io.read.mapping import MappedColumn, MappedTable
from mkps.io.read.reading import Column
from mkps.io.read.roles import Role
from mkps.io.read.tables.table import TableView
from mkps.io.read.tables.units import UnitOfMeasure
from mkps.io.read.tables.vocabulary import CHOSEN
from mkps.model.amounts import Flags, Floats, Ints


class Typed:
    """A column's values. One that is NaN is ``barred`` (n/a: it cannot go there), ``wrong``, or else empty."""

    def __init__(self, column: MappedColumn, count: int) -> None:
        self.header: Final = column.header
        self.position: Final = column.position
        self.heading: Final = column.heading
        self.role: Final[Role] = column.role
        self.knapsack: Final = column.knapsack
        self.harmless: Final = column.harmless
        self.address: Final = column.address
        self.chosen: Final = column.heading.rank == CHOSEN
        self.names_periods: Final = column.heading.sense in ("period", "week_end")
        self.texts = column.texts  # in place of the grid's cells, once some were changed
        self.values: Floats = np.empty(0)
        self.barred: Flags = np.zeros(count, bool)
        self.wrong: Flags = np.zeros(count, bool)
        self.unit = column.heading.unit  # of the cells that state none
        self.units: list[tuple[UnitOfMeasure | None, Flags]] = []  # the rows that state each unit
        self.per: float | Floats = column.heading.per  # how much of the quantity a value is for
        self.converted: tuple[str, str, str] | None = None
        self.warning = ""  # why the plan does not respect it

    @property
    def empty(self) -> Flags:
        return np.isnan(self.values) & ~self.barred & ~self.wrong

    def put(self, rows: Flags, value: float) -> None:
        self.values[rows], self.barred[rows], self.wrong[rows] = value, False, False


@dataclass(eq=False)
class Rows(TableView[Typed]):
    adds_up: bool = False
    headings: dict[int, str] = field(default_factory=dict)  # families on a line of their own, by grid row
    inactive: set[int] = field(default_factory=set)  # grid rows that give no order or route

    @classmethod
    def of(cls, table: MappedTable, log: Log) -> "Rows":
        columns = [Typed(column, len(table.rows)) for column in table.columns]
        return cls(table.grid, table.header_row, columns, table.rows, log, table.kind, table.adds_up)

    @property
    def active(self) -> Flags:
        return ~np.isin(self.rows, list(self.inactive)) if self.inactive else np.ones(len(self.rows), bool)

    def numbers(self, role: Role) -> Floats:
        """The values of the first column in a role, or NaN throughout."""
        return column.values if (column := self.one(role)) else np.full(len(self.rows), np.nan)

    def keep(self, wanted: Flags | Ints) -> None:
        self.rows = self.rows[wanted]
        for column in self.fields:
            column.barred, column.wrong = column.barred[wanted], column.wrong[wanted]
            if column.texts is not None:
                column.texts = column.texts[wanted]
            if len(column.values):
                column.values = column.values[wanted]
                column.units = [(unit, rows[wanted]) for unit, rows in column.units]

    def columns(self, for_book: bool) -> list[Column]:
        """How the columns were understood, in the roles that a user gives. One made from others is left out."""
        label, file, kind = self.grid.label, self.grid.file, self._shown_kind(for_book)
        firsts = {column.position: column for column in reversed(self.fields)}
        return [
            Column(
                label,
                c.header,
                _shown_role(c, for_book),
                self._examples(c),
                file,
                kind,
                c.chosen,
                c.converted,
                c.warning,
            )
            for c in self.fields
            if firsts[c.position] is c
        ]

    def _examples(self, column: Typed) -> tuple[str, ...]:
        cells = dict.fromkeys(self.grid.cells[self.rows[:200], column.position].tolist())
        return tuple(list(filter(None, cells))[:3] or self.distinct(column)[:3])

    def _shown_kind(self, for_book: bool) -> str:
        if not for_book or self.kind not in ("knapsacks", "families"):
            return "orders" if self.kind == "details" else self.kind
        if self.kind == "knapsacks":
            return "calendar"
        if self.all("knapsack", "allowed", "barred") or any(column.knapsack for column in self.fields):
            return "routing"
        has_items = self.all("rate", "piece_time", "profit", "cost", "stock")
        return "items" if has_items or len(self.all("product", "family")) > 1 else "families"


def _shown_role(column: Typed, for_book: bool) -> str:
    if column.role == "knapsack" and (for_book or (column.chosen and column.heading.sense)):
        return "period" if column.names_periods else "machine"
    if column.role == "status" and column.heading.sense == "active":
        return "active"
    return f"{'weight' if column.role == 'piece_time' else column.role} {column.knapsack}".strip()
