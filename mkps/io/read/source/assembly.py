"""What every source is put together from: the names in all tables, the orders, and their values."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from mkps.book import OrderBook
from mkps.errors import listed, shorten
from mkps.io.names import Names, knapsack_key, name_in
from mkps.io.read.findings import Log
from mkps.io.read.mapping import ColumnMapping
from mkps.io.read.options import ReadOptions
from mkps.io.read.rows.given import given_knapsacks, keep_spellings
from mkps.io.read.rows.steps import TypedRows
from mkps.io.read.rows.table import Rows
from mkps.io.read.source.eligibility import name_listed_knapsacks
from mkps.io.read.source.order_values import OrderValues
from mkps.io.read.source.orders import Keyed, filled_down, gather, identify
from mkps.io.read.tables.headings import words_in
from mkps.io.read.tables.known import book_machines, book_products, given_names
from mkps.io.read.tables.table import any_has, columns_with, of_kind
from mkps.io.read.tables.vocabulary import CELL_WORDS, VOCABULARY, fold
from mkps.model.limits import check_size
from mkps.wording.findings import Finding, Remedy

UNNAMED = "Knapsack 1"


class Assembly:
    """``made`` numbers the products and families. In an order book, ``knapsacks`` are the machines.

    ``beside`` is the book that the tables will be added to, whose spellings prevail.
    """

    def __init__(
        self, mapping: ColumnMapping, rows: TypedRows, options: ReadOptions, beside: OrderBook, log: Log
    ) -> None:
        self.rows, self.beside, self.log, self.given_names = rows, beside, log, given_names(options)
        self.made, self.knapsacks, self.periods = Names(), Names(knapsack_key), Names()
        self.choices: dict[str, Any] = dict(mapping.choices)
        self.wording = _wording(rows.data) | rows.units | dict(mapping.wording)
        self.name = next((table.grid.stem for table in rows.data if table.kind == "orders"), "")
        self.parts = self._identify(mapping.is_book)
        self.blocks = [gather(part) for part in self.parts if part.table.kind == "orders"]
        tables = [block.rows.table for block in self.blocks] if mapping.is_book else rows.data
        if self.blocks and not log.problem_count and not any(len(table.rows) for table in tables):
            self.blocks[0].rows.table.problem(None, "There are no orders below the header.", "Add some.")
            raise log.error()
        count = sum(len(block.names) for block in self.blocks)
        check_size(len(self.knapsacks), 0 if mapping.is_book else len(self.made), count)
        anywhere = Names()
        anywhere.add("all")
        self.values = OrderValues(self.blocks, self.parts, self.knapsacks or anywhere)

    def _identify(self, is_book: bool) -> list[Keyed]:
        tables, kept, knapsacks = self.rows.data, self.beside, self.knapsacks
        keep_spellings(book_products(kept), self.made)
        if kept.routing or not any(table.one("capacity") and table.one("knapsack") for table in tables):
            keep_spellings(book_machines(kept), knapsacks)
        has_items = any(t.kind == "families" and t.one("product") and t.one("family") for t in tables)
        parts = [identify(table, self.made, knapsacks, has_items or bool(kept.items)) for table in tables]
        for part in parts if is_book else ():
            table = part.table
            part.period = self.periods.add_all(table.names("period"))
            if table.kind == "knapsacks" and table.fields[0].role == "period" and table.one("knapsack"):
                part.period = filled_down(part.period)  # each period is typed once, above its machines
        self._name_other_knapsacks()
        if is_book:
            if not len(knapsacks) and not len(self.periods) and not kept.calendar:
                knapsacks.add_all(self.given_names)
            return parts
        if len(self.rows.capacities.rows):
            given_knapsacks(self.rows.capacities, self.given_names, knapsacks)
        if not len(knapsacks):
            knapsacks.add(UNNAMED)
        return parts

    def _name_other_knapsacks(self) -> None:
        """Those that only the shifts or lists of places name, and the option's where no table lists them all."""
        tables = self.rows.data
        lists_all = any_has(tables, "capacity") or any(
            table.kind == "orders"
            and (table.one("knapsack") or any(c.knapsack and c.role != "allowed" for c in table.fields))
            for table in tables
        )
        if not lists_all and any_has(tables, "allowed", "barred", "knapsack"):
            self.knapsacks.add_all(self.given_names)
        shifts = (cell for table in of_kind(self.rows.plant, "shifts") for cell in table.names("knapsack"))
        for cell in dict.fromkeys(shifts):
            if not re.search("[,;/]", cell) and fold(cell) not in CELL_WORDS["anywhere"]:
                self.knapsacks.add(cell)
        for table in tables:
            name_listed_knapsacks(table, self.knapsacks)

    def free_fixed_families(self) -> None:
        """Where each order names its own machine, holding a family to one of them would only keep orders out."""
        allowed, tables = self.values.allowed, [block.rows.table for block in self.blocks]
        columns = [(t, c) for t in tables for c in t.all("knapsack", "allowed") if not c.names_periods]
        is_limited = "max_knapsacks" in self.choices or any_has(self.rows.data, "max_knapsacks")
        if is_limited or not columns or (allowed.sum(axis=1) != 1).any():
            return
        table, column = columns[0]
        families = np.concatenate([block.family for block in self.blocks]).tolist()
        is_spread = len(set(zip(families, allowed.argmax(axis=1).tolist(), strict=True))) > len(set(families))
        if is_spread and column.header.lower() != "knapsack":
            self.choices["max_knapsacks"] = "any"
            mend = Remedy("To hold each to one, give that limit.", ("max_knapsacks",), ("1",))
            table.notice(column, "Each order names its own place, so a family may run in several.", mend)

    def remark_spellings(self, made: str, knapsack: str) -> None:
        for what, names in ((made, self.made), (knapsack, self.knapsacks)):
            if merged := [code for code, cells in enumerate(names.spellings) if len(cells) > 1]:
                spellings = listed([f'"{name_in(cell)}"' for cell in names.spellings[merged[0]]], 4)
                message = f"{spellings} were read as one {what}, {shorten(names[merged[0]])}."
                self.log.notice(Finding(message), len(merged))


def _wording(tables: Sequence[Rows]) -> dict[str, str]:
    """The user's own words for a machine, a period and a family. Empty for headers in the paper's words."""
    wording: dict[str, str] = {}
    for column in (c for c in columns_with(tables, "knapsack", "machine", "period", "family")):
        subject = "family" if column.role == "family" else "period" if column.names_periods else "machine"
        words, known = words_in(column.header), VOCABULARY["wording"][subject]
        said = [known[word] for word in words if word in known]
        if said and set(words).isdisjoint(VOCABULARY["wording"]["ours"]):
            wording.setdefault(subject, said[-1])
    return wording
