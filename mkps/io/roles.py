"""Deciding what each table is, and which of its columns plays which role."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from mkps.io import vocabulary as words
from mkps.io.findings import Finding, Log, listed
from mkps.io.headings import unit_in
from mkps.io.names import knapsack_key, name_key
from mkps.io.numbers import Cells
from mkps.io.tables import Field, Table
from mkps.io.vocabulary import GUESS, PLAIN, USUAL, VAGUE, squash

_PER_KNAPSACK = ("profit", "setup_cost", "capacity")
_ROLES_OF = {
    "orders": (*words.NAME_ROLES, *words.VALUE_ROLES),
    "profits": (*words.NAME_ROLES, "profit"),
    "families": ("family", "knapsack", "setup_weight", "setup_cost", "capacity"),
    "knapsacks": ("knapsack", "capacity", "setup_weight", "setup_cost"),
    "rules": ("rule", *words.NAME_ROLES),
}
_SAMPLE = 2_000


def apply_mapping(tables: Sequence[Table], mapping: Mapping[str, str], log: Log) -> None:
    fields = [column for table in tables for column in table.fields]
    for header, choice in mapping.items():
        named = [column for column in fields if column.header == header]
        named = named or [column for column in fields if squash(column.header) == squash(header)]
        if not named:
            mend = f"The columns are {listed([column.header for column in fields], 20)}."
            log.column_problem(Finding(f"There is no column {header} to use as {choice}.", mend=mend))
        role, _, knapsack = choice.partition(" ")
        for column in named:
            unit = column.heading.unit if column.heading.role == role else unit_in(column.header, role)
            column.heading = column.heading._replace(
                role=role, rank=PLAIN + 1, rest=knapsack, unit=unit, letter=""
            )
            column.chosen = True


def settle_kind(table: Table) -> None:
    """Tables are told apart by their columns. The kind stays empty if they fit none."""

    def best(*roles: str) -> int:
        return max((column.heading.rank for column in _offering(table, *roles)), default=-1)

    setups = best("setup", "setup_weight", "setup_cost") >= 0
    earns = best("profit") > VAGUE or (best("profit") >= 0 and best("weight") >= 0)
    rule = next(iter(_offering(table, "rule")), None)
    if rule and not earns and best("weight") < 0:
        table.kind = "rules"
    elif earns or (best("order") >= USUAL and best("weight", "quantity") >= 0):
        table.kind = "orders"
    elif best("family") >= 0 and best("order") < USUAL and (setups or best("weight", "cost") >= 0):
        table.kind = "families"
    elif best("knapsack") >= 0 and best("order") < USUAL and best("capacity", "weight") >= 0:
        table.kind = "knapsacks"
    elif best("order") >= 0 and (setups or best("capacity") >= 0):
        # A column called Name or ID names whatever the table is about.
        table.kind = "orders" if best("order") >= USUAL else "families" if setups else "knapsacks"
        if table.kind != "orders":
            _recast(table, "order", "family" if setups else "knapsack")
    elif setups or best("capacity") > VAGUE:
        table.kind = "families" if setups else "knapsacks"
    if table.kind == "families":
        if best("setup_weight") < 0:
            _recast(table, "weight", "setup_weight")
        if best("setup_cost") < 0:
            _recast(table, "cost", "setup_cost")
    elif table.kind == "knapsacks" and best("capacity") < 0:
        _recast(table, "weight", "capacity")


def assign_roles(tables: Sequence[Table], named_knapsacks: Sequence[str], log: Log) -> None:
    """Knapsack tables go first, since the knapsacks' names explain other tables' headers."""
    known = {knapsack_key(name) for name in named_knapsacks}
    listed_apart = False
    for table in sorted(tables, key=lambda table: (table.kind != "knapsacks", table.kind != "families")):
        for column in table.fields:
            column.role = "extra" if table.kind == "orders" else "ignore"
            if column.heading.role == "ignore" or _is_index(table, column):
                column.role = "ignore"
        _split_bare_setups(table, log)
        for role in ("capacity", "setup_cost", "profit"):
            if role in _ROLES_OF[table.kind]:
                _choose_per_knapsack(table, role, known, log)
                known |= {
                    knapsack_key(c.knapsack) for c in table.all(role) if c.knapsack and role != "profit"
                }
        for role in ("weight", "setup_weight", "quantity", "rule", "family", "order"):
            if role in _ROLES_OF[table.kind]:
                _choose(table, role, _offering(table, role), log)
        _choose_knapsack(table, known if listed_apart else set(), known, log)
        if table.kind == "knapsacks":
            known |= set(map(knapsack_key, table.names("knapsack")[:_SAMPLE]))
            listed_apart = True
        _adopt_knapsack_columns(table, known, log)


def _offering(table: Table, *roles: str) -> list[Field]:
    return [column for column in table.fields if column.heading.role in roles]


def _recast(table: Table, old: str, new: str) -> None:
    for column in _offering(table, old):
        if not column.chosen:
            column.heading = column.heading._replace(role=new)


def _sample(table: Table, column: Field) -> list[str]:
    return [cell for cell in table.grid.cells[table.rows[:_SAMPLE], column.position].tolist() if cell]


def holds_numbers(table: Table, column: Field) -> bool:
    cells = _sample(table, column)
    return any(
        Cells.of(cells, money).kind("number", "duration").sum() > len(cells) / 2 for money in (False, True)
    )


def _is_index(table: Table, column: Field) -> bool:
    if column.chosen or not re.fullmatch(r"(?i)column \d+|unnamed: \d+|index|row|#", column.header):
        return False
    cells = _sample(table, column)
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
    return bool(numbers) and len(numbers) >= len(cells) - 2 and bool((np.diff(numbers) > 0).all())


def _split_bare_setups(table: Table, log: Log) -> None:
    """A column called just Setup is a weight or a cost: its cells tell, or the other being there does."""
    present = {column.heading.role for column in _offering(table, "setup_weight", "setup_cost")}
    for column in _offering(table, "setup"):
        cells = _sample(table, column)
        fitting = [
            role
            for role, money in (("setup_weight", False), ("setup_cost", True))
            if any(shape.unit for shape in Cells.of(cells, money).shapes)
        ] or [role for role in ("setup_weight", "setup_cost") if role not in present]
        if not holds_numbers(table, column) or not fitting:
            continue
        if len(fitting) == 1:
            column.heading = column.heading._replace(role=fitting[0], rank=USUAL)
        else:
            mend = f'Say which with --column "setup_weight={column.header}" or "setup_cost={column.header}".'
            log.column_problem(table.about(column, "This could be the setup weight or the setup cost.", mend))


def _choose(table: Table, role: str, offers: list[Field], log: Log) -> None:
    def rank(column: Field) -> tuple[bool, bool, bool, int]:
        suits = role not in words.VALUE_ROLES or holds_numbers(table, column)
        plain = not column.heading.rest
        return column.chosen, suits and bool(_sample(table, column)), plain, column.heading.rank

    ranks = {column: rank(column) for column in offers}
    best = [column for column in offers if ranks[column] == max(ranks.values())]
    if not best or (role == "quantity" and not any(ranks[best[0]][:2])):
        return
    if role in words.NAME_ROLES and best[0].chosen:
        for column in best:
            column.role = role
        return
    best = _narrowed(table, role, best)
    if len(best) > 1:
        what = role.replace("_", " ")
        message = f"The {what} could be in any of the columns {listed([column.header for column in best])}."
        mend = f'Say which with --column "{role}={best[0].header}".'
        if role == "knapsack":
            mend += " Name several to combine them, such as machine and week."
        elif role != "profit" and all(column.heading.rest for column in best):
            mend += f" A {what} is the same in every knapsack."
        log.column_problem(table.about(None, message, mend))
    column = best[0]
    column.role = role
    if (
        len(best) == 1
        and not column.chosen
        and role != "order"
        and (column.heading.rest or column.heading.rank < USUAL)
    ):
        log.notice(
            table.about(column, f"Taken as the {role.replace('_', ' ')}.", "If it is not, use --column.")
        )


def _narrowed(table: Table, role: str, best: list[Field]) -> list[Field]:
    """Breaks the ties that the table itself settles."""
    if len(best) < 2:
        return best
    cells = [table.cells(column) for column in best]
    if all(np.array_equal(cells[0], other) for other in cells[1:]):
        return best[:1]
    if role in words.NAME_ROLES:
        distinct = [len(set(column.tolist())) for column in cells]
        if role == "order":  # a name only labels an order, so the one that tells most apart will do
            return [best[int(np.argmax(distinct))]]
        if (
            len(set(distinct)) == 1
            and len(set(zip(*(c.tolist() for c in cells), strict=True))) == distinct[0]
        ):
            return [next((column for column in best if "name" in column.header.lower()), best[0])]
        return [column for column, count in zip(best, distinct, strict=True) if count > 1] or best[:1]
    totals = [column for column in best if column.heading.basis != "unit"]
    if len(totals) == 1:
        totals[0].heading = totals[0].heading._replace(basis="total")
        return totals
    measures = [
        c.heading.unit.measures for c in _offering(table, "capacity", "setup_weight") if c.heading.unit
    ]
    if role == "weight" and measures:  # the shipping weight beside the run time
        fitting = [c for c in best if c.heading.unit and c.heading.unit.measures & measures[0]]
        return fitting or [c for c in best if not c.heading.unit] or best
    return best


def _choose_per_knapsack(table: Table, role: str, known: set[str], log: Log) -> None:
    """Either one column for all knapsacks, or a column for each."""
    offers = _offering(table, role)
    if any(column.heading.rest for column in offers):
        for column in offers:
            if column.heading.letter:  # capacity G, capacity H
                column.heading = column.heading._replace(rest=column.heading.letter, unit=None)
    general = [column for column in offers if not column.heading.rest]
    each = [column for column in offers if column.heading.rest]
    recognised = [c for c in each if c.chosen or knapsack_key(c.heading.rest) in known]
    top = max((column.heading.rank for column in recognised or each if not column.chosen), default=GUESS)
    each = [column for column in each if column.heading.rank >= top]
    by_row = any(column.heading.rank >= USUAL for column in _offering(table, "knapsack"))
    if not recognised:
        if len(each) == 1 and (by_row or table.kind == "knapsacks" or (known and role != "capacity")):
            general, each = offers, []
        elif general and (len(each) < 2 or known or by_row) and max(c.heading.rank for c in general) >= top:
            each = []
    elif general:
        each = [column for column in recognised if column in each]
    seen: dict[str, Field] = {}
    for column in each:
        column.role, column.knapsack = role, column.heading.rest
        if (other := seen.setdefault(knapsack_key(column.knapsack), column)) is not column:
            message = f"Column {other.header} is for {column.knapsack} too."
            log.column_problem(table.about(column, message, "Leave one of them out."))
    if not each or len(each) < len(known):
        _choose(table, role, [c for c in general if not each or c.heading.basis != "total"], log)


def _choose_knapsack(table: Table, listed_apart: set[str], known: set[str], log: Log) -> None:
    """Line, Week and Date are often about something else, so they must fit the rest of the data."""
    offers = _offering(table, "knapsack")
    if table.kind != "knapsacks" and not any(column.heading.rank >= PLAIN for column in offers):
        unclaimed = [
            column for column in table.fields if column.role in ("extra", "ignore") and not column.chosen
        ]
        matching = [
            c
            for c in unclaimed
            if _share(table, c, known) > 0.5 and (c in offers or not holds_numbers(table, c))
        ]
        if any(column.knapsack for column in table.all("profit" if table.kind == "orders" else "setup_cost")):
            offers = []
        elif matching:
            offers = [column for column in matching if column in offers] or matching
        elif listed_apart or any(column.knapsack for column in table.all("capacity")):
            offers = [c for c in offers if _share(table, c, known) > 0]
        elif not table.one("capacity") and table.kind == "orders":
            offers = [column for column in offers if column.heading.rank > GUESS and _sample(table, column)]
            if len(offers) == 1 and _counts_order_lines(table, offers[0]):
                message = "This could be the knapsack, or the number of a line within the order."
                mend = f'Say which with --column "knapsack={offers[0].header}" or "extra={offers[0].header}".'
                log.column_problem(table.about(offers[0], message, mend))
        if len(offers) > 1:
            offers = [column for column in offers if not _counts_order_lines(table, column)] or offers
        for column in _offering(table, "knapsack"):
            if not offers and column.heading.rank >= USUAL and table.kind == "orders":
                mend = f'If orders may only go there, give --column "knapsack={column.header}".'
                log.notice(table.about(column, "Carried along: it does not limit where an order goes.", mend))
    _choose(table, "knapsack", offers, log)


def _share(table: Table, column: Field, known: set[str]) -> float:
    names = set(_sample(table, column)) if known else set()
    return sum(knapsack_key(name) in known for name in names) / max(len(names), 1)


def _counts_order_lines(table: Table, column: Field) -> bool:
    """Whether a column called Line holds 1, 2, 3 or 10, 20, 30 beside weights that differ within an order."""
    if not squash(column.header).startswith("line") or not all(map(str.isdecimal, _sample(table, column))):
        return False
    order, weight = table.one("order"), table.one("weight")
    if order is None or weight is None:
        return False
    rows = table.grid.cells[table.rows[:_SAMPLE]]
    orders = [name_key(name) for name in rows[:, order.position].tolist()]
    pairs = {pair for pair in zip(orders, rows[:, weight.position].tolist(), strict=True) if pair[1]}
    return len(pairs) > len(set(orders)) or len(set(orders)) == len(orders)


def _adopt_knapsack_columns(table: Table, known: set[str], log: Log) -> None:
    """Columns that bear only a knapsack's name hold the profits, or in a table of families the setup costs."""
    role = {"orders": "profit", "profits": "profit", "families": "setup_cost"}.get(table.kind)
    named = [
        c
        for c in table.fields
        if not c.chosen and c.role in ("extra", "ignore") and knapsack_key(c.header) in known
    ]
    if role is None or not named:
        return
    what = role.replace("_", " ")
    if table.one(role) and not table.all(role)[0].knapsack:
        message = f"This column is named after a knapsack, but the {what} is in {table.all(role)[0].header}."
        mend = f'Write "{what} <knapsack>" columns, empty where it cannot go; or give --column "extra={named[0].header}".'
        log.column_problem(table.about(named[0], message, mend))
    elif not table.one(role):
        for column in named:
            column.role, column.knapsack = role, column.header
            column.heading = column.heading._replace(unit=None)
        log.notice(table.about(named[0], f"Taken as the {what} in that knapsack."), len(named))
