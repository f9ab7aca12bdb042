"""Rows that are read but not planned: those with a status such as Cancelled, and all operations but one."""

import re
from collections.abc import Sequence

import numpy as np

from mkps.errors import listed, shorten
from mkps.io.names import name_key
from mkps.io.read.findings import Question
from mkps.io.read.roles import VALUE_ROLES, Roles
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.tables.table import row_text
from mkps.io.read.tables.vocabulary import CELL_WORDS, USUAL, fold, pattern
from mkps.model.amounts import Flags
from mkps.wording.findings import Remedy

_UNDER_WAY = re.compile(
    rf"\b({pattern('under_way')}"
    rf"|not (yet )?\w*({pattern('done_stems')})\w*|({pattern('partly_stems')})\w+)\b"
)
_MOST_CHOICES = 12


def obey_statuses(table: Rows, also_skipped: Sequence[str]) -> None:
    """Closed rows are left out. A status that is neither open nor closed is planned, with a warning."""
    skipped = {fold(status).strip() for status in also_skipped}
    for column in table.all("status"):
        statuses = [cell for cell in table.all_distinct(column) if cell]
        if column.heading.sense:  # a column of yes and no, such as Cancelled or Active
            closed, unclear = CELL_WORDS["yes" if column.heading.sense == "closed" else "no"], []
            only_ticked = statuses and not table.says(column, CELL_WORDS["no"]).any()
            if column.heading.sense == "active" and table.kind == "orders" and only_ticked:
                closed |= {""}
        else:
            closed = frozenset(
                fold(cell) for cell in statuses if fold(cell) in skipped or _is("closed", cell)
            )
            unclear = [cell for cell in statuses if fold(cell) not in closed and not _is("open", cell)]
        rows = table.says(column, closed)
        if table.kind == "knapsacks":
            for capacity in table.all("capacity"):
                capacity.put(rows, 0)
            table.remark(rows, column, "{} leaves the knapsack without capacity.")
        elif table.kind == "orders" or table.one("knapsack"):
            leave_out(table, rows)
            table.remark(rows, column, "{} is not open, so the row is not planned.")
            table.skip_all(rows, "not open")
        else:
            unclear = [cell for cell in statuses if fold(cell) in closed]
        if unclear:
            column.warning = f"Not respected: rows with the status {listed(unclear)} are planned as if open."
            mend = Remedy("To leave them out, skip that status.", ("skip_status",), (unclear[0],))
            table.warn(column, column.warning, mend)


def _is(state: str, cell: str) -> bool:
    """Also for "9 - Closed", and for a row of codes such as "REL CNF TECO"."""
    text = re.sub(r"^\W*\d+\W+|\W+$", "", fold(cell)).replace("_", " ")
    is_coded = cell.isupper() and all(len(word) <= 4 for word in text.split()) and "not" not in text
    codes = text.split() if is_coded else []
    return (
        text in CELL_WORDS[state]
        or any(code in CELL_WORDS[state] and len(code) > 2 for code in codes)
        or (state == "open" and bool(_UNDER_WAY.search(text)))
    )


def leave_out(table: Rows, rows: Flags) -> None:
    """The rows stay, since a family or a capacity may be typed only there, but they give no order or route."""
    table.inactive.update(table.rows[rows].tolist())
    of_order: Roles = ("weight", "profit", "cost", "quantity", "rate", "piece_time")
    for column in table.all(*VALUE_ROLES if table.one("operation") else of_order):
        if column.role != "capacity":
            column.put(rows, np.nan)


def keep_one_operation(table: Rows, chosen: str | None) -> None:
    """An order passes through all its operations, so they are no alternatives. A plan holds one of them."""
    column = table.one("operation")
    owners = table.all("order", "product", "family")
    if column is None or not owners:
        return
    cells = table.cells(column).tolist()
    keys = list(zip(*(table.cells(owner).tolist() for owner in owners), strict=True))
    for index in np.flatnonzero(~table.filled(owners[0])[1:]).tolist():
        keys[index + 1] = keys[index]
    steps: dict[tuple[str, ...], set[str]] = {}
    for key, cell, active in zip(keys, cells, table.active.tolist(), strict=True):
        steps.setdefault(key, set()).update([_step(cell)] if active and cell else [])
    several = np.array([len(steps[key]) > 1 for key in keys], bool)
    numbers_lines = column.heading.rank < USUAL and not table.one("knapsack")  # as Seq does without machines
    if numbers_lines or not several.any():
        return
    if chosen is None or _step(str(chosen)) not in map(_step, cells):
        _ask(table, column, several)
        leave_out(table, several)
    else:
        others = several & np.array([_step(cell) != _step(str(chosen)) for cell in cells])
        leave_out(table, others)
        column.warning = (
            f"Not respected: only operation {shorten(str(chosen))} is planned, and not the others."
        )
        if without := sum(len(own) > 1 and _step(str(chosen)) not in own for own in steps.values()):
            column.warning += f" {without:,} without that operation are left out."
        table.warn(column, column.warning)


def _step(cell: str) -> str:
    return name_key(cell).lstrip("0")  # a spreadsheet saves 0010 as 10


def _ask(table: Rows, column: Typed, several: Flags) -> None:
    first: dict[str, int] = {}
    for index in np.flatnonzero(several & table.filled(column)).tolist():
        first.setdefault(str(table.cells(column)[index]), index)
    steps, places = list(first)[:_MOST_CHOICES], table.names("knapsack")
    choices = {
        step: f"{column.header} {shorten(step)}" + (f" ({place})" if (place := places[first[step]]) else "")
        for step in steps
    }
    examples = {step: row_text(table.grid, table.rows[first[step]]) for step in steps}
    message = f"These are steps that follow one another ({listed(list(first))}), and mkps plans one stage."
    text = "Name the one that limits the plant. If an order needs only one of them, give the column the role extra."
    mend = Remedy(text, ("operation", "columns"), (steps[0],))
    question = Question("operation", f"Which {column.header} should be planned?", choices, examples)
    table.log.ask(question, table.about(column, message, mend))
