"""Choosing the one column that plays a role, among those whose headers suggest it."""

import numpy as np

from mkps.io.read.findings import Log, listed
from mkps.io.read.tables.table import Field, Table
from mkps.io.read.tables.vocabulary import NAME_ROLES, USUAL, VALUE_ROLES


def choose(table: Table, role: str, offers: list[Field], log: Log) -> None:
    """The best name wins. A tie that the table does not settle is a problem, and a weak name a notice."""

    def merit(column: Field) -> tuple[bool, bool, bool, int]:
        fits = table.holds_numbers(column) if role in VALUE_ROLES else bool(table.distinct(column))
        # Weight is the plain name, but beside Time it may well be kilograms.
        rank = min(column.heading.rank, USUAL) if role == "weight" else column.heading.rank
        return column.chosen, fits, not column.heading.rest, rank

    merits = {column: merit(column) for column in offers}
    top = max(merits.values(), default=None)
    best, what = [column for column in offers if merits[column] == top], role.replace("_", " ")
    if top is None or (role == "quantity" and not any(top[:2])):
        return
    if role in NAME_ROLES and best[0].chosen:  # several make one name
        for column in best:
            column.role = role
        return
    column, *rivals = _narrowed(table, role, best) if len(best) > 1 else best
    column.role = role
    if rivals:
        mend = f'Say which with --column "{role}={column.header}".'
        if role == "knapsack":
            mend += " Name several to combine them, such as machine and week."
        elif role != "profit" and column.heading.rest:
            mend += f" A {what} is the same in every knapsack."
        headers = listed([rival.header for rival in (column, *rivals)])
        log.column_problem(table.about(None, f"The {what} could be in any of the columns {headers}.", mend))
    elif role != "order" and (column.heading.rest or column.heading.rank < USUAL):
        log.notice(table.about(column, f"Taken as the {what}.", "If it is not, use --column."))


def _narrowed(table: Table, role: str, tied: list[Field]) -> list[Field]:
    cells = [table.cells(column) for column in tied]
    if all(np.array_equal(cells[0], other) for other in cells[1:]):
        return tied[:1]
    if role in NAME_ROLES:
        return _narrowed_names(role, tied, [column.tolist() for column in cells])
    whole = [column for column in tied if column.heading.basis != "piece"]
    if len(whole) == 1:
        whole[0].heading = whole[0].heading._replace(basis="total")
        return whole
    units = [
        column.heading.unit for column in table.offers("capacity", "setup_weight") if column.heading.unit
    ]
    if role == "weight" and units:  # the shipping weight beside the run time
        fitting = [c for c in tied if c.heading.unit and c.heading.unit.measures & units[0].measures]
        return fitting or [column for column in tied if not column.heading.unit] or tied
    return tied


def _narrowed_names(role: str, tied: list[Field], cells: list[list[str]]) -> list[Field]:
    counts = [len(set(column)) for column in cells]
    if role == "order":  # a name only labels an order, so the first that is filled in will do
        blanks = [column.count("") for column in cells]
        return [tied[blanks.index(min(blanks))]]
    if min(counts) == len(set(zip(*cells, strict=True))):  # a code and its name
        return [next((column for column in tied if "name" in column.header.lower()), tied[0])]
    return [column for column, count in zip(tied, counts, strict=True) if count > 1] or tied[:1]
